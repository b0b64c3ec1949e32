"""Cardinality bin packing (Corollary 12): the additive gap is O(log k · log n)."""

from fractions import Fraction
from typing import Literal

import ordcover as oc
from ordcover_plugins._pieces import Piece, Positive, share


class Cardinality(oc.Instance):
    """A bin holds at most `max_items` pieces, whose sizes add up to at most the capacity."""

    problem: Literal["cardinality"] = "cardinality"
    capacity: oc.Quantity
    max_items: Positive
    items: list[Piece]


@oc.hookimpl
def ordcover_problem() -> type[Cardinality]:
    return Cardinality


@oc.hookimpl
def ordcover_replacement_order(instance: Cardinality) -> oc.ReplacementOrder:
    return oc.TotalOrder(piece.size for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: Cardinality) -> oc.FeasibilityOracle:
    load = oc.total(piece.size for piece in instance.items)
    return oc.RuleOracle(load <= instance.capacity, oc.pieces() <= instance.max_items)


@oc.hookimpl
def ordcover_pseudo_size(instance: Cardinality) -> oc.PseudoSize:
    """max(size, 1/k). Either term adds up to at most 1 in a bin."""
    slot = Fraction(1, instance.max_items)
    shares = (max(share(piece.size, instance.capacity), slot) for piece in instance.items)
    return oc.PseudoSizeTable(shares, alpha=2)


@oc.hookimpl
def ordcover_implied_by_fields() -> bool:
    return True

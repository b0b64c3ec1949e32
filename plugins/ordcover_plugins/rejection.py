"""Bin packing with rejection (Corollary 16): the additive gap is O(d log² n) for d chains."""

from typing import Literal

import ordcover as oc
from ordcover_plugins._geometric import GeometricRounding
from ordcover_plugins._pieces import Piece, share


class RejectablePiece(Piece):
    """A piece that may be left out, at its penalty for each copy."""

    penalty: oc.Quantity


class Rejection(oc.Instance):
    """Each piece is packed, or rejected at its penalty."""

    problem: Literal["rejection"] = "rejection"
    capacity: oc.Quantity
    bin_cost: oc.Quantity = 1
    items: list[RejectablePiece]


@oc.hookimpl
def ordcover_problem() -> type[Rejection]:
    return Rejection


@oc.hookimpl
def ordcover_replacement_order(instance: Rejection) -> oc.ReplacementOrder:
    """It needs no more chains than the paper's one for each penalty, and often far fewer."""
    return oc.ProductOrder((piece.size, piece.penalty) for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: Rejection) -> list[oc.FeasibilityOracle]:
    load = oc.total(piece.size for piece in instance.items)
    penalty = oc.largest(piece.penalty for piece in instance.items)
    return [
        oc.RuleOracle(load <= instance.capacity, oc.Cost(instance.bin_cost)),
        oc.RuleOracle(oc.pieces() <= 1, oc.Cost(penalty), rejects=True),
    ]


@oc.hookimpl
def ordcover_pseudo_size(instance: Rejection) -> oc.PseudoSize:
    """The size itself."""
    shares = (share(piece.size, instance.capacity) for piece in instance.items)
    return oc.PseudoSizeTable(shares, alpha=1)


def round_penalties(
    instance: Rejection, epsilon: oc.Quantity | float | None = None
) -> GeometricRounding[Rejection]:
    """Corollary 17: merge penalties within a factor 1 + ε, by default the paper's ε."""
    return GeometricRounding(instance, "penalty", ordcover_feasibility_oracle, epsilon)

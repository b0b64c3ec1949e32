"""Open-end bin packing (Corollary 13): the additive gap is O(log² n)."""

from typing import Literal

import ordcover as oc
from ordcover_plugins._pieces import Piece, share


class OpenEnd(oc.Instance):
    """One piece may stick out: a bin fits if it does without its smallest, or largest, piece."""

    problem: Literal["open-end"] = "open-end"
    capacity: oc.Quantity
    drop: Literal["smallest", "largest"] = "smallest"
    strict: bool = False
    items: list[Piece]


@oc.hookimpl
def ordcover_problem() -> type[OpenEnd]:
    return OpenEnd


@oc.hookimpl
def ordcover_replacement_order(instance: OpenEnd) -> oc.ReplacementOrder:
    return oc.TotalOrder(piece.size for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: OpenEnd) -> oc.FeasibilityOracle:
    sizes = [piece.size for piece in instance.items]
    return oc.RuleOracle(
        oc.Capacity(sizes, instance.capacity, exempt=instance.drop, strict=instance.strict)
    )


@oc.hookimpl
def ordcover_pseudo_size(instance: OpenEnd) -> oc.PseudoSize:
    """The size itself: at most 1 for the piece that sticks out, and 1 for the rest together."""
    shares = (share(piece.size, instance.capacity) for piece in instance.items)
    return oc.PseudoSizeTable(shares, alpha=2)

"""Bin packing with general cost structure (Corollary 14): the additive gap is O(log² n)."""

from itertools import pairwise
from typing import Literal

from pydantic import Field, field_validator

import ordcover as oc
from ordcover_plugins._pieces import Piece, share


class GeneralCost(oc.Instance):
    """A bin with k pieces costs f(k), which is concave and never falls."""

    problem: Literal["general-cost"] = "general-cost"
    capacity: oc.Quantity
    costs: list[oc.Quantity] = Field(min_length=1, description="f(1), f(2), …; the last repeats")
    items: list[Piece]

    @field_validator("costs")
    @classmethod
    def _concave_and_nondecreasing(cls, costs: list[oc.Quantity]) -> list[oc.Quantity]:
        rises = [later - earlier for earlier, later in pairwise([0, *costs])]
        for pieces, (before, rise) in enumerate(pairwise(rises), start=2):
            if rise < 0:
                raise ValueError(f"must not fall, but f({pieces}) is less than f({pieces - 1})")
            if rise > before:
                raise ValueError(
                    f"must be concave from f(0) = 0, but piece {pieces} adds {float(rise):g} "
                    f"where piece {pieces - 1} adds {float(before):g}"
                )
        return costs


@oc.hookimpl
def ordcover_problem() -> type[GeneralCost]:
    return GeneralCost


@oc.hookimpl
def ordcover_replacement_order(instance: GeneralCost) -> oc.ReplacementOrder:
    return oc.TotalOrder(piece.size for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: GeneralCost) -> oc.FeasibilityOracle:
    sizes = [piece.size for piece in instance.items]
    return oc.RuleOracle(oc.Capacity(sizes, instance.capacity), oc.CostByCount(instance.costs))


@oc.hookimpl
def ordcover_pseudo_size(instance: GeneralCost) -> oc.PseudoSize:
    """The size itself, since no bin costs more than the last entry of `costs`."""
    shares = (share(piece.size, instance.capacity) for piece in instance.items)
    return oc.PseudoSizeTable(shares, alpha=1)

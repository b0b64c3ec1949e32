"""Bin packing and cutting stock: use the fewest bins of one capacity."""

from typing import Literal

import ordcover as oc
from ordcover_plugins._pieces import Piece, share


class BinPacking(oc.Instance):
    """The sizes in a bin, with a kerf between neighbours, add up to at most the capacity."""

    problem: Literal["bin-packing"] = "bin-packing"
    capacity: oc.Quantity
    kerf: oc.Quantity = 0
    items: list[Piece]


@oc.hookimpl
def ordcover_problem() -> type[BinPacking]:
    return BinPacking


@oc.hookimpl
def ordcover_replacement_order(instance: BinPacking) -> oc.ReplacementOrder:
    return oc.TotalOrder(piece.size for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: BinPacking) -> oc.FeasibilityOracle:
    sizes = [piece.size for piece in instance.items]
    return oc.RuleOracle(oc.Capacity(sizes, instance.capacity, gap=instance.kerf))


@oc.hookimpl
def ordcover_pseudo_size(instance: BinPacking) -> oc.PseudoSize:
    """The share of a bin that a piece takes. Each piece brings one kerf, and the bin spares one."""
    room = instance.capacity + instance.kerf
    shares = (share(piece.size + instance.kerf, room) for piece in instance.items)
    return oc.PseudoSizeTable(shares, alpha=1)


@oc.hookimpl
def ordcover_implied_by_fields() -> bool:
    return True


@oc.hookimpl
def ordcover_file_formats() -> list[oc.FileFormat]:
    from ordcover_plugins._formats import BPPLIB, OR_LIBRARY

    return [BPPLIB, OR_LIBRARY]

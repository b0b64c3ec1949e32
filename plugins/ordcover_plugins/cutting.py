"""A workshop's order: stock, kerf, trim, a limit on pieces, offcuts and optional pieces at once."""

from typing import Literal

import ordcover as oc
from ordcover_plugins._pieces import Piece, Positive, Stocked, only


class Cut(Piece):
    """A piece. With a `penalty`, each copy may stay uncut at that price."""

    penalty: oc.Quantity | None = None


class Bar(oc.Record):
    """A kind of bar or roll. It costs its capacity and is unlimited, unless stated otherwise."""

    name: str | None = None
    capacity: oc.Quantity
    cost: oc.Quantity | None = None
    count: oc.Count | None = None


class Cutting(Stocked):
    """The sizes in a bar, a kerf between neighbours and the trim add up to at most its capacity."""

    problem: Literal["cutting"] = "cutting"
    capacity: oc.Quantity | None = None
    bin_types: list[Bar] | None = None
    kerf: oc.Quantity = 0
    trim: oc.Quantity = 0
    max_items: Positive | None = None
    min_offcut: oc.Quantity | None = None
    items: list[Cut]


@oc.hookimpl
def ordcover_problem() -> type[Cutting]:
    return Cutting


@oc.hookimpl
def ordcover_feasibility_oracle(instance: Cutting) -> list[oc.FeasibilityOracle]:
    length = oc.Capacity([piece.size for piece in instance.items], 0, gap=instance.kerf)
    knives = [oc.MaxPieces(instance.max_items)] if instance.max_items else []
    oracles: list[oc.FeasibilityOracle] = []
    for bar in instance.bin_types or [Bar(capacity=instance.capacity or 0, cost=1)]:
        room = bar.capacity - instance.trim
        limits = [length.with_capacity(max(room, 0)), *(knives if room >= 0 else [oc.MaxPieces(0)])]
        price = oc.FixedCost(bar.capacity if bar.cost is None else bar.cost)
        oracles.append(oc.RuleOracle(*limits, price, name=bar.name, count=bar.count))
    optional = [piece.penalty is not None for piece in instance.items]
    if any(optional):
        penalty = oc.CostByLargest(piece.penalty or 0 for piece in instance.items)
        oracles.append(oc.RuleOracle(oc.MaxPieces(1), *only(optional), penalty, rejects=True))
    return oracles


@oc.hookimpl
def ordcover_trim(instance: Cutting) -> oc.Quantity:
    return instance.trim


@oc.hookimpl
def ordcover_min_offcut(instance: Cutting) -> oc.Quantity | None:
    return instance.min_offcut


@oc.hookimpl
def ordcover_implied_by_fields() -> Literal["fallback"]:
    return "fallback"

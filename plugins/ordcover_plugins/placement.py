"""Workloads on kinds of machine, with replicas kept apart and pieces tied to labelled machines."""

from collections import defaultdict
from itertools import combinations_with_replacement
from typing import Literal, Self

from pydantic import model_validator

import ordcover as oc
from ordcover_plugins._pieces import Positive, Sizes, Stocked, check_dimensions, only


class Workload(oc.Item):
    """A piece. No two with the same `apart` share a machine; `only_on` names where it may run."""

    size: Sizes
    apart: str | None = None
    only_on: list[str] | None = None


class Machine(oc.Record):
    """A kind of machine. It costs 1 and is unlimited, unless stated otherwise."""

    name: str | None = None
    capacity: Sizes
    cost: oc.Quantity = 1
    count: oc.Count | None = None
    labels: list[str] | None = None

    def admits(self, piece: Workload) -> bool:
        return not piece.only_on or not {self.name, *(self.labels or ())}.isdisjoint(piece.only_on)


class Placement(Stocked):
    """Pieces fit their machine in every dimension, may run on it, and may share it."""

    problem: Literal["placement"] = "placement"
    capacity: Sizes | None = None
    bin_types: list[Machine] | None = None
    max_items: Positive | None = None
    items: list[Workload]

    @model_validator(mode="after")
    def _dimensions_agree(self) -> Self:
        check_dimensions(
            "bin_types[0].capacity" if self.bin_types else "the capacity",
            [machine.capacity for machine in _machines(self)],
            [piece.size for piece in self.items],
        )
        return self


def _machines(instance: Placement) -> list[Machine]:
    return instance.bin_types or [Machine(capacity=instance.capacity or [0])]


@oc.hookimpl
def ordcover_problem() -> type[Placement]:
    return Placement


@oc.hookimpl
def ordcover_feasibility_oracle(instance: Placement) -> list[oc.FeasibilityOracle]:
    machines = _machines(instance)
    resources = oc.Capacity([piece.size for piece in instance.items], machines[0].capacity)
    slots = [oc.MaxPieces(instance.max_items)] if instance.max_items else []
    pairs = _kept_apart(instance.items)
    apart = [oc.Conflicts(pairs)] if pairs else []
    return [
        oc.RuleOracle(
            resources.with_capacity(machine.capacity),
            *slots,
            *apart,
            *only([machine.admits(piece) for piece in instance.items]),
            oc.FixedCost(machine.cost),
            name=machine.name,
            count=machine.count,
        )
        for machine in machines
    ]


def _kept_apart(pieces: list[Workload]) -> list[tuple[int, int]]:
    rows_of = defaultdict(list)
    for row, piece in enumerate(pieces):
        if piece.apart is not None:
            rows_of[piece.apart].append(row)
    return [pair for rows in rows_of.values() for pair in combinations_with_replacement(rows, 2)]


@oc.hookimpl
def ordcover_implied_by_fields() -> Literal["fallback"]:
    return "fallback"

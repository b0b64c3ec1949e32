"""Capacity in any number of dimensions."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any, Literal, Self

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.rule import Rule
from ordcover.rules.formula import Formula
from ordcover.rules.rule import quantities
from ordcover.rules.terms import pieces, total


class Capacity(Rule):
    """The sizes in a bin add up to at most `capacity`, in every dimension.

    `sizes` has a number for each row of `items`, or a vector if `capacity` is one. `gap` is lost
    between neighbouring pieces. `exempt` leaves the smallest or the largest piece out of the sum,
    and `strict` demands less than the capacity.
    """

    def __init__(
        self,
        sizes: Iterable[Any],
        capacity: Any,
        *,
        gap: Exact | float = 0,
        exempt: Literal["smallest", "largest"] | None = None,
        strict: bool = False,
    ) -> None:
        self.limits = _limits(capacity)
        self.columns = _columns(sizes, len(self.limits), isinstance(capacity, Iterable))
        (self.gap,) = quantities([gap], "Capacity's gap")
        if exempt not in (None, "smallest", "largest"):
            raise PluginError(f"Capacity: exempt must be 'smallest' or 'largest', not {exempt!r}")
        self.exempt = exempt
        self.strict = strict

    def with_capacity(self, capacity: Any) -> Self:
        """The same rule for another kind of bin. It shares the sizes, and so the pricing work."""
        other = copy(self)
        other.limits = _limits(capacity)
        if len(other.limits) != len(self.limits):
            raise PluginError(f"Capacity: {capacity} does not have {len(self.limits)} dimensions")
        return other

    def loads(self, pattern: Mapping[int, int]) -> list[Exact]:
        """What counts against the capacity, in each dimension."""
        gaps = self.gap * (sum(pattern.values()) - 1) if self.gap else 0
        loads = [sum(sizes[i] * n for i, n in pattern.items()) + gaps for sizes in self.columns]
        if self.exempt is None:
            return loads
        pick = min if self.exempt == "smallest" else max
        left_out = (pick(sizes[i] for i in pattern) for sizes in self.columns)
        return [load - size for load, size in zip(loads, left_out, strict=True)]

    def allows(self, pattern: Mapping[int, int]) -> bool:
        for load, limit in zip(self.loads(pattern), self.limits, strict=True):
            if load > limit or (self.strict and load == limit):
                return False
        return True

    def formulas(self) -> list[Formula]:
        """The same rule, one dimension at a time."""
        formulas = []
        for sizes, limit in zip(self.columns, self.limits, strict=True):
            keys = [-size for size in sizes] if self.exempt == "smallest" else sizes
            load = total(sizes, without_last=keys if self.exempt else None)
            load += self.gap * (pieces() - 1)
            formulas.append(load < limit if self.strict else load <= limit)
        return formulas

    def keys(self, rows: int) -> Sequence[Sequence[object]]:
        return self.columns


def capacity_rules(oracle: FeasibilityOracle) -> list[Capacity]:
    """The rules that measure a kind of bin."""
    return [rule for rule in oracle.capacities() if isinstance(rule, Capacity)]


def _limits(capacity: Any) -> list[Exact]:
    return quantities(capacity if isinstance(capacity, Iterable) else [capacity], "Capacity")


def _columns(sizes: Iterable[Any], dimensions: int, vectors: bool) -> list[list[Exact]]:
    if not vectors:
        return [quantities(sizes, "Capacity's sizes")]
    rows = [quantities(size, "Capacity's sizes") for size in sizes]
    for index, row in enumerate(rows):
        if len(row) != dimensions:
            raise PluginError(f"Capacity: size {index} has {len(row)} dimensions, not {dimensions}")
    return [[row[dimension] for row in rows] for dimension in range(dimensions)]

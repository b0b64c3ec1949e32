"""The problem as the methods see it: types with counts, and kinds of bin."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar, cast

import numpy as np

from ordcover.engine.reductions.packing import (
    Column,
    Packing,
    Pattern,
    covered,
    renumbered,
    stock_left,
    substitute,
)
from ordcover.engine.reductions.shape import Ints, Shape, ShapeCompiler
from ordcover.engine.spare_core import SpareCore
from ordcover.errors import InfeasibleError
from ordcover.model.checked_oracle import CheckedOracle
from ordcover.model.numbers import Exact, common_step, divided
from ordcover.model.record import Item, item_label
from ordcover.model.set_system import SetSystem
from ordcover.rules.costs import CostByLargest
from ordcover.rules.oracle import is_made_of_rules

_COSTS_KEPT = 500_000

Derived = TypeVar("Derived")


@dataclass
class Meter:
    """Counted work: roughly nanoseconds, but the same in every run."""

    work: int = 0


class Covering:
    """Cover `counts[t]` copies of each type t with bins, at most `stock[k]` of kind k.

    Items that replace each other both ways are one type, and `rows[t]` is the row that stands
    for type t when an oracle is asked.
    """

    def __init__(self, system: SetSystem, items: Sequence[Item]) -> None:
        self.system = system
        self.items = items
        self.spare_core = SpareCore()
        self.kinds = [CheckedOracle(oracle, k, items) for k, oracle in enumerate(system.oracles())]
        self.stock = [kind.stock for kind in self.kinds]
        self.order = system.order()
        ordered = system.counts()
        self.members = self.order._ties([row for row, n in enumerate(ordered) if n])
        self.rows = [tied[0] for tied in self.members]
        self.counts = [sum(ordered[row] for row in tied) for tied in self.members]
        self.ordered = self.counts
        """The counts before any bin was fixed. No oracle is asked about more copies."""
        self.meter = Meter()
        """Shared by all coverings that are made from this one."""
        self._costs: dict[Column, Exact | None] = {}
        self._remembered: dict[object, Any] = {}

    def remember(self, key: object, derive: Callable[[], Derived]) -> Derived:
        """Something that depends on the types alone, derived once for all their residuals."""
        if key not in self._remembered:
            self._remembered[key] = derive()
        return cast("Derived", self._remembered[key])

    def in_units_of(self, unit: Exact) -> "Covering":
        """The same covering, with every cost divided by `unit`."""
        other = self.restricted(range(len(self.rows)), self.counts, self.stock)
        other.kinds = [kind.in_units_of(unit) for kind in self.kinds]
        other.alone = [[cost and divided(cost, unit) for cost in costs] for costs in self.alone]
        return other

    def detached(self) -> "Covering":
        """The same covering for another thread. Of what is remembered, only tuples never change."""
        other = copy(self)
        other.meter, other.spare_core, other._costs = Meter(), SpareCore(), dict(self._costs)
        other._remembered = {k: v for k, v in self._remembered.items() if isinstance(v, tuple)}
        return other

    def residual(
        self, counts: Sequence[int], stock: Sequence[int | None] | None = None
    ) -> "Covering":
        """The same types with other counts, which may be zero."""
        other = copy(self)
        other.counts = list(counts)
        if stock is not None:
            other.stock = list(stock)
            other._forget("cheapest_alone", "cost_step", "ruled", "opaque")
        return other

    def restricted(
        self, types: Sequence[int], counts: Sequence[int], stock: Sequence[int | None] | None = None
    ) -> "Covering":
        """Only `types`, renumbered from 0, with other counts."""
        other = self.residual(counts, stock)
        other.members = [self.members[index] for index in types]
        other.rows = [self.rows[index] for index in types]
        other.ordered = other.counts
        other._costs, other._remembered = {}, {}
        other._forget("alone", "cheapest_alone", "least_costs", "dearest_alone", "dearest_needed")
        other._forget("chains", "shapes", "uniform_shape")
        return other

    def _forget(self, *derived: str) -> None:
        for name in derived:
            self.__dict__.pop(name, None)

    def cost(self, kind: int, pattern: Pattern) -> Exact | None:
        """The oracle's exact cost of a non-empty pattern; None if it does not fit."""
        if len(pattern) == 1 and pattern[0][1] == 1:
            return self.alone[kind][pattern[0][0]]
        column, rows = (kind, pattern), self.rows
        if column not in self._costs:
            if len(self._costs) >= _COSTS_KEPT:
                self._costs.clear()
            self._costs[column] = self.kinds[kind].cost({rows[index]: n for index, n in pattern})
        return self._costs[column]

    def fitting_cost(self, column: Column) -> Exact:
        """The cost of a column that must fit, if the plugin keeps its promises."""
        kind, pattern = column
        if (cost := self.cost(kind, pattern)) is None:
            raise self.kinds[kind].fault(
                "refuses what it accepted before with more or larger items; check the "
                "replacement order with `ordcover check`. This showed",
                {self.rows[index]: copies for index, copies in pattern},
            )
        return cost

    def total_cost(self, packing: Packing) -> Exact:
        """The exact cost of a packing whose bins all fit."""
        return sum(self.fitting_cost(column) * bins for column, bins in packing.items())

    def stock_after(self, packing: Packing) -> list[int | None]:
        """What a packing leaves of the stock."""
        return [bins and max(0, bins) for bins in stock_left(self.stock, packing)]

    def after(self, packing: Packing) -> "Covering":
        """What a packing leaves to cover, and of the stock."""
        slots = covered(packing, len(self.counts))
        left = [max(0, count - held) for count, held in zip(self.counts, slots, strict=True)]
        return self.residual(left, self.stock_after(packing))

    def holds_one(self, kind: int) -> bool:
        """Is it known that a bin of this kind takes no second piece?"""
        shape = self.shapes[kind]
        return self.kinds[kind].oracle.rejects or (shape is not None and shape.max_pieces == 1)

    def replaces(self, j: int, i: int) -> bool:
        """May type j take the place of type i?"""
        return self.order.replaces(self.rows[j], self.rows[i])

    def label(self, index: int) -> str:
        """How messages name a type."""
        return item_label(self.items, self.rows[index])

    def expand(self, packing: Packing) -> Packing:
        """A packing of exactly the counts, in rows of `items`."""
        ordered = self.system.counts()
        if all(len(tied) == 1 for tied in self.members) and self.rows == sorted(self.rows):
            return renumbered(packing, dict(enumerate(self.rows)))
        supply = {t: [(row, ordered[row]) for row in tied] for t, tied in enumerate(self.members)}
        return substitute(packing, supply)

    @property
    def pieces(self) -> int:
        return sum(self.counts)

    @cached_property
    def cost_step(self) -> Exact | None:
        """Every plan costs a multiple of this; None if unknown."""
        steps = [kind.cost_step for kind, n in zip(self.kinds, self.stock, strict=True) if n != 0]
        known = [step for step in steps if step is not None]
        return (common_step(known) or None) if len(known) == len(steps) else None

    @cached_property
    def alone(self) -> list[list[Exact | None]]:
        """By kind and type: the cost of a bin with just one piece; None if it does not fit."""
        return [[kind.cost({row: 1}) for row in self.rows] for kind in self.kinds]

    @cached_property
    def cheapest_alone(self) -> list[tuple[Column, Exact]]:
        """For each type, its cheapest bin in stock. The type must fit one."""
        in_stock = [(kind, costs) for kind, costs in enumerate(self.alone) if self.stock[kind] != 0]
        cheapest: list[tuple[Column, Exact]] = []
        for index in range(len(self.rows)):
            offers = [(cost, k) for k, costs in in_stock if (cost := costs[index]) is not None]
            if not offers:
                where = "" if len(in_stock) == len(self.kinds) else " that is in stock"
                raise InfeasibleError(f"the item {self.label(index)} fits in no bin{where}")
            cost, kind = min(offers)
            cheapest.append(((kind, ((index, 1),)), cost))
        return cheapest

    @cached_property
    def least_costs(self) -> list[Exact]:
        """By kind: no bin costs less, since taking pieces out never raises a cost."""
        return [min((c for c in costs if c is not None), default=0) for costs in self.alone]

    @cached_property
    def dearest_needed(self) -> float:
        """The greatest cost of a single piece in a bin that a good plan is likely to need.

        A piece may have to go to an unlimited kind, unless cheaper ones have a bin for every piece.
        """
        costs = np.array(self.alone, np.float64).reshape(len(self.kinds), -1)
        supply = np.array([self.pieces if n is None else n for n in self.stock], np.float64)
        order = np.argsort(costs, axis=0)
        costs = np.take_along_axis(costs, order, axis=0)
        before = np.cumsum(supply[order], axis=0) - supply[order]
        return float(np.fmax.reduce(costs[(before < self.pieces) & (supply[order] > 0)], initial=0))

    @cached_property
    def dearest_alone(self) -> float:
        """The greatest cost of a single piece in a bin of a kind that is limited or cheapest."""
        limited = (costs for costs, n in zip(self.alone, self.stock, strict=True) if n is not None)
        costs = [cost for _, cost in self.cheapest_alone]
        return float(max([*costs, *(c for kind in limited for c in kind if c)], default=0))

    @cached_property
    def chains(self) -> list[list[int]]:
        """A minimum chain decomposition of the types, each chain largest first."""
        type_of = {row: index for index, row in enumerate(self.rows)}
        return [[type_of[row] for row in chain] for chain in self.order.chains(self.rows)]

    @property
    def neighbours(self) -> Ints:
        """A row for each type to cover and the next such in its chain, which may take its slot."""
        chains = (filter(self.counts.__getitem__, chain) for chain in self.chains)
        pairs = [pair for chain in chains for pair in pairwise(chain)]
        return np.array(pairs, np.int64).reshape(-1, 2)

    @cached_property
    def shapes(self) -> list[Shape | None]:
        """For each kind, what its rules or declared capacities say; None for a bare oracle."""
        compiler = ShapeCompiler(self.rows, self.ordered)
        return [self._shape(kind, compiler) for kind in range(len(self.kinds))]

    @cached_property
    def ruled(self) -> bool:
        """Do rules say all there is to say about every kind in stock?"""
        kinds = zip(self.shapes, self.stock, strict=True)
        return all(bins == 0 or (shape is not None and shape.complete) for shape, bins in kinds)

    @property
    def dimensions(self) -> int:
        """The most capacities of any kind. Pricing gets harder with each."""
        return max(len(shape.capacity) if shape else 1 for shape in self.shapes)

    @cached_property
    def opaque(self) -> bool:
        """Is there a kind in stock of which not even formulas say all?"""
        kinds = zip(self.shapes, self.stock, strict=True)
        return any(bins != 0 and (shape is None or shape.opaque) for shape, bins in kinds)

    @cached_property
    def uniform_shape(self) -> Shape | None:
        """The shape, if there is one ruled kind of one cost, so that only bins are counted."""
        shape = self.shapes[0] if len(self.kinds) == 1 else None
        return shape if shape is not None and shape.complete and shape.flat_cost else None

    def _shape(self, kind: int, compiler: ShapeCompiler) -> Shape | None:
        oracle = self.kinds[kind].oracle
        if is_made_of_rules(oracle):
            shape = compiler.compile(oracle.limits, oracle.costs, whole=True)
            shape.divide_costs(self.kinds[kind].unit)
        elif declared := oracle.capacities():
            # A bin costs at least as much as any of its items would alone.
            alone: list[Exact] = [0] * len(self.items)
            for index, row in enumerate(self.rows):
                alone[row] = self.alone[kind][index] or 0
            shape = compiler.compile(declared, [CostByLargest(alone)], whole=False)
        else:
            return None
        if oracle.rejects:
            shape.max_pieces = min(shape.max_pieces, 1)
        return shape

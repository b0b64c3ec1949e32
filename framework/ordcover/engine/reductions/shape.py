"""Rules as integer arrays, which is what the compiled kernels read."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ordcover.model.numbers import Exact, common_step, simplify
from ordcover.model.rule import Rule
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.capacity import Capacity
from ordcover.rules.costs import Cost
from ordcover.rules.formula import Formula, lead_keys
from ordcover.rules.limits import Conflicts, MaxClasses, MaxPieces, Only
from ordcover.rules.linear import Knapsack, Scope
from ordcover.rules.terms import distinct

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

UNLIMITED = 2**60
"""No weight or capacity is greater, so that a few of them add up within 64 bits."""
_RELAXED_ROOM = 2**40
"""An axis that is only implied needs no more digits."""
_MOST_COUNTED = 4096


class Axis(NamedTuple):
    """A linear capacity, in whole units: weight = ⌊(size + gap) / unit⌋."""

    rule: int
    """The place of its `Capacity` among the limits; -1 if it comes from a formula."""
    dimension: int
    unit: Exact
    weights: Ints
    capacity: int
    slack: Ints
    """1 for each size that had too many digits, so that its weight is a little light."""
    exempts: bool = False
    """True if a leader may weigh less. Otherwise the weights alone fit the capacity."""

    @property
    def rounded(self) -> bool:
        return bool(self.slack.any())


@dataclass(eq=False)
class Shape:
    """What the rules say about one kind of bin, for a list of types.

    Every feasible pattern fits the shape, at no greater cost. A pattern's *leader* is its first
    type in `lead_order`. One copy of the leader weighs `lead_weights` in place of `weights`, and
    the bin costs `lead_cost[leader] + count_cost[pieces]`, where the last count cost repeats.
    """

    axes: list[Axis]
    weights: Ints
    capacity: Ints
    lead_order: Ints
    lead_weights: Ints
    lead_cost: Floats
    count_cost: Floats
    exact: bool
    """True if the converse holds too: what fits the shape is feasible, at just that cost."""
    complete: bool
    """True if it is exact but for rounded weights, so that `rounding_slack` makes up for them."""
    ordered: bool = False
    """True if the leader matters. Otherwise `lead_order` is merely a good order to search in."""
    max_pieces: int = UNLIMITED
    labels: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    max_classes: int = UNLIMITED
    rivals: NDArray[np.bool_] = field(default_factory=lambda: np.zeros((0, 0), np.bool_))
    implied: list[Axis] = field(default_factory=list)
    """Further axes that need no leader. They bar nothing more, but give better bounds."""
    unsaid: list[Formula] = field(default_factory=list)
    """The formulas that the arrays only relax."""
    unsaid_cost: Combination | None = None
    """The whole cost, if the arrays only bound it."""
    opaque: bool = False
    """True if even with those two, only the oracle knows all."""

    @property
    def rounding_slack(self) -> Ints:
        """Added to each weight, it makes every pattern that fits truly fit."""
        return np.column_stack([axis.slack for axis in self.axes]) if self.axes else self.weights

    @property
    def flat_cost(self) -> bool:
        """Do all bins of this kind cost the same?"""
        return bool(np.ptp(self.lead_cost) == 0 and np.ptp(self.count_cost[1:]) == 0)

    def divide_costs(self, unit: Exact) -> None:
        """Whole numbers of units come out whole, whatever the unit."""
        for costs in (self.lead_cost, self.count_cost) if unit != 1 else ():
            costs /= float(unit)
            whole = np.rint(costs)
            np.copyto(costs, whole, where=np.abs(whole - costs) <= 1e-15 * costs)


class ShapeCompiler:
    """Makes the shapes of one list of rows, for patterns within `counts`.

    Kinds that share their sizes share their weights.
    """

    MAX_TYPES_IN_CONFLICT = 10_000

    def __init__(self, rows: Sequence[int], counts: Sequence[int]) -> None:
        self._rows = rows
        self._scope = Scope(rows, counts)
        self._padded: dict[tuple[int, Exact], tuple[list[Exact], Exact]] = {}
        self._weights: dict[tuple[int, Exact, Exact], tuple[Ints, Ints]] = {}

    def compile(self, limits: Sequence[Rule], costs: Sequence[Cost], whole: bool) -> Shape:
        """`whole` says that the rules are all there is to the oracle."""
        none = np.zeros(0, np.int64)
        free = np.zeros(len(self._rows)), np.zeros(2)
        shape = Shape([], none, none, none, none, *free, exact=False, complete=False)
        shape.opaque = not whole
        formulas = [f for place, rule in enumerate(limits) for f in self._add(shape, place, rule)]
        cost = Combination((1, rule.atom) for rule in costs)
        self._stack(shape, {})
        scope = self._scope
        if keys := lead_keys([cost, *(formula.atom for formula in formulas)]):
            scope = scope.led_by(keys, shape.lead_order.tolist())
        leading: dict[int, Ints] = {}
        for formula in formulas:
            self._add_formula(shape, formula, scope, leading)
        admitted = [rule.admitted for rule in limits if isinstance(rule, Only)]
        if admitted:
            self._admit_only(shape, frozenset.intersection(*admitted), leading)
        if formulas or admitted:
            self._stack(shape, leading)
        self._add_cost(shape, cost, scope)
        shape.ordered = bool(leading) or bool(np.ptp(shape.lead_cost))
        if shape.ordered:
            dearest_first = np.argsort(-shape.lead_cost[shape.lead_order], kind="stable")
            order = shape.lead_order[dearest_first].tolist()
            shape.lead_order = np.array(scope.led_by(keys, order).ranking, np.int64)
        shape.complete = not (shape.opaque or shape.unsaid or shape.unsaid_cost)
        shape.exact = shape.complete and not any(axis.rounded for axis in shape.axes)
        return shape

    def _add(self, shape: Shape, place: int, rule: Rule) -> list[Formula]:
        """Tighten the shape by a rule that it has a field for, or else give its formulas."""
        if isinstance(rule, Formula):
            return [rule]
        if isinstance(rule, Capacity):
            if rule.exempt:
                return rule.formulas()
            shape.axes += (self._axis(rule, place, d) for d in range(len(rule.limits)))
        elif isinstance(rule, MaxPieces):
            shape.max_pieces = min(shape.max_pieces, rule.limit)
        elif isinstance(rule, MaxClasses):
            if shape.labels.size:
                return [distinct({label} for label in rule.labels) <= rule.limit]
            number_of: dict[object, int] = {}
            labels = (number_of.setdefault(rule.labels[row], len(number_of)) for row in self._rows)
            shape.labels = np.fromiter(labels, np.int64)
            shape.max_classes = min(rule.limit, UNLIMITED)
        elif isinstance(rule, Conflicts) and len(self._rows) <= self.MAX_TYPES_IN_CONFLICT:
            self._add_conflicts(shape, rule)
        elif not isinstance(rule, Only):
            shape.opaque = True
        return []

    def _stack(self, shape: Shape, leading: Mapping[int, Ints]) -> None:
        """Set the arrays from the axes. `leading` has the lead weights of some, by their place."""
        columns = [axis.weights for axis in shape.axes] or [np.zeros(len(self._rows), np.int64)]
        shape.weights = shape.lead_weights = np.stack(columns, axis=1)
        if leading:
            shape.lead_weights = np.stack([leading.get(*own) for own in enumerate(columns)], axis=1)
        shape.capacity = np.array([axis.capacity for axis in shape.axes] or [0], dtype=np.int64)
        bulk = (shape.weights / np.maximum(shape.capacity, 1)).sum(axis=1)
        shape.lead_order = np.argsort(-bulk, kind="stable")

    def _axis(self, rule: Capacity, position: int, dimension: int) -> Axis:
        column = rule.columns[dimension]
        key = (id(column), rule.gap)
        if key not in self._padded:
            padded = [column[row] + rule.gap for row in self._rows]
            self._padded[key] = padded, common_step([*padded, rule.gap]) or 1
        padded, unit = self._padded[key]
        room = rule.limits[dimension] + rule.gap
        unit = _coarse_enough(unit, room, UNLIMITED)
        if (*key, unit) not in self._weights:
            self._weights[*key, unit] = _in_units(padded, unit)
        weights, slack = self._weights[*key, unit]
        return Axis(position, dimension, unit, weights, _units(room, unit, rule.strict), slack)

    def _add_conflicts(self, shape: Shape, rule: Conflicts) -> None:
        if not shape.rivals.size:
            shape.rivals = np.zeros((len(self._rows),) * 2, np.bool_)
        type_of = {row: index for index, row in enumerate(self._rows)}
        for row, index in type_of.items():
            rivals = [type_of[other] for other in rule.rivals.get(row, ()) if other in type_of]
            shape.rivals[index, rivals] = True

    def _add_formula(
        self, shape: Shape, formula: Formula, scope: Scope, leading: dict[int, Ints]
    ) -> None:
        own_keys = lead_keys([formula.atom])
        knapsacks, exact = formula.relaxation(scope if own_keys else self._scope)
        if not exact:
            shape.unsaid.append(formula)
        if not own_keys and not exact:
            knapsacks = [knapsack.in_shares() for knapsack in knapsacks]
        elif not exact:
            led = any(map(scope.leader_has_greatest, own_keys))
            knapsacks = formula.implied(scope) + [k for k in knapsacks if led and k.weights.any()]
        elif not all(knapsack.has_one_room for knapsack in knapsacks):
            shape.implied += (_axis_of(k, False)[0] for k in formula.implied(scope))
        for knapsack in knapsacks:
            if knapsack.weights @ self._scope.copies >= knapsack.rooms.min():
                axis, lead_weights = _axis_of(knapsack, exact)
                if lead_weights is not axis.weights:
                    leading[len(shape.axes)] = lead_weights
                shape.axes.append(axis)

    def _admit_only(self, shape: Shape, rows: frozenset[int], leading: dict[int, Ints]) -> None:
        """What may not enter is too heavy for the first axis."""
        barred = np.array([row not in rows for row in self._rows])
        if not barred.any():
            return
        if not shape.axes:
            shape.axes.append(Axis(-1, 0, 1, 0 * barred, 1, 0 * barred))
        first = shape.axes[0]
        too_heavy = max(first.capacity, 0) + 1
        shape.axes[0] = first._replace(weights=np.where(barred, too_heavy, first.weights))
        if 0 in leading:
            leading[0] = np.where(barred, too_heavy, leading[0])

    def _add_cost(self, shape: Shape, cost: Combination, scope: Scope) -> None:
        """A bin costs at least what its leader would alone, and the surcharge for its pieces."""
        summands, constant = cost.summands()
        counted = Combination((f, atom) for f, atom in summands if atom.is_count)
        rest = Combination((f, atom) for f, atom in summands if not atom.is_count)
        shape.lead_cost = shape.lead_cost + float(constant)
        if summands:
            shape.lead_cost = cost.alone(scope).astype(np.float64)
        complete = rest.is_led(scope)
        if counted.parts:
            most = min(shape.max_pieces, _most_pieces(shape, sum(scope.counts)))
            costs = [counted.height({0: 1})]
            while costs[-1] < counted.most and len(costs) < min(most, _MOST_COUNTED):
                costs.append(counted.height({0: len(costs) + 1}))
            shape.count_cost = np.array([0, *(float(each - costs[0]) for each in costs)])
            complete &= costs[-1] == counted.most or len(costs) >= most
        shape.unsaid_cost = None if complete else cost


def _most_pieces(shape: Shape, ordered: int) -> int:
    """No bin holds more: a leader, and as many of the lightest as fit."""
    lightest = shape.weights.min(axis=0).tolist()
    pairs = zip(shape.capacity.tolist(), lightest, strict=True)
    return min([ordered, *(1 + room // weight for room, weight in pairs if weight)])


def _axis_of(knapsack: Knapsack, exact: bool) -> tuple[Axis, Ints]:
    """The axis, and its lead weights: a leader with less room weighs that much more."""
    sizes, rooms, strict = knapsack
    largest_room, beside_leader = rooms.max(), rooms - sizes
    unit = common_step(sizes) or 1
    unit = _coarse_enough(unit, largest_room, UNLIMITED if exact else _RELAXED_ROOM)
    weights, slack = _in_units(sizes, unit)
    slack *= exact
    if knapsack.has_one_room and (capacity := _units(largest_room, unit, strict)) >= 0:
        return Axis(-1, 0, unit, weights, capacity, slack), weights
    exempts = bool(beside_leader.max() == beside_leader.min())
    capacity = max(0, _units(beside_leader[0] if exempts else largest_room, unit, strict))
    left = np.array([max(-1, _units(room, unit, strict)) for room in beside_leader], np.int64)
    return Axis(-1, 0, unit, weights, capacity, slack, exempts), capacity - left


def _coarse_enough(unit: Exact, room: Exact, most: int) -> Exact:
    if room < unit * (most - 1):
        return unit
    # A power of ten keeps the short decimals exact, however long some others are.
    digits = math.log10(room.numerator) - math.log10(room.denominator * most)
    return simplify(Fraction(10) ** math.ceil(digits + 1e-6))


def _in_units(sizes: Iterable[Exact], unit: Exact) -> tuple[Ints, Ints]:
    """The whole units of each size, and 1 where something is left over."""
    above, below = unit.denominator, unit.numerator
    parts = [divmod(size.numerator * above, size.denominator * below) for size in sizes]
    return (
        np.array([min(whole, UNLIMITED) for whole, _ in parts], dtype=np.int64),
        np.array([rest > 0 for _, rest in parts], dtype=np.int64),
    )


def _units(room: Exact, unit: Exact, strict: bool) -> int:
    return -(-room // unit) - 1 if strict else room // unit

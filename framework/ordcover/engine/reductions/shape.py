"""Rules as integer arrays, which is what the compiled kernels read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ordcover.model.numbers import Exact, common_step, simplify
from ordcover.model.rule import Rule
from ordcover.rules.capacity import Capacity
from ordcover.rules.costs import CostByCount, CostByLargest, FixedCost
from ordcover.rules.limits import Conflicts, MaxClasses, MaxPieces

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

UNLIMITED = 2**60
"""No weight or capacity is greater, so that a few of them add up within 64 bits."""


class Axis(NamedTuple):
    """One dimension of a capacity rule, in whole units: weight = ⌊(size + gap) / unit⌋."""

    rule: int
    dimension: int
    unit: Exact
    weights: Ints
    capacity: int
    slack: Ints
    """1 for each size that had too many digits, so that its weight is a little light."""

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

    @property
    def rounding_slack(self) -> Ints:
        """Added to each weight, it makes every pattern that fits truly fit."""
        return np.column_stack([axis.slack for axis in self.axes]) if self.axes else self.weights

    @property
    def flat_cost(self) -> bool:
        """Do all bins of this kind cost the same?"""
        return bool(np.ptp(self.lead_cost) == 0 and np.ptp(self.count_cost[1:]) == 0)


class ShapeCompiler:
    """Makes the shapes of one list of rows. Kinds that share their sizes share their weights."""

    MAX_TYPES_IN_CONFLICT = 10_000

    def __init__(self, rows: Sequence[int]) -> None:
        self._rows = rows
        self._padded: dict[tuple[int, Exact], tuple[list[Exact], Exact]] = {}
        self._weights: dict[tuple[int, Exact, Exact], tuple[Ints, Ints]] = {}

    def compile(self, limits: Sequence[Rule], costs: Sequence[Rule], whole: bool) -> Shape:
        """`whole` says that the rules are all there is to the oracle."""
        shape = self._capacities(limits)
        lead_costs = [rule for rule in costs if isinstance(rule, CostByLargest)]
        understood = [
            self._add_limit(shape, rule, may_lead=not lead_costs)
            for rule in limits
            if not isinstance(rule, Capacity) or rule.exempt
        ]
        understood += [self._add_cost(shape, rule) for rule in costs]
        shape.complete = whole and all(understood)
        shape.exact = shape.complete and not any(axis.rounded for axis in shape.axes)
        return shape

    def _capacities(self, limits: Sequence[Rule]) -> Shape:
        axes = [
            self._axis(rule, position, dimension)
            for position, rule in enumerate(limits)
            if isinstance(rule, Capacity) and not rule.exempt
            for dimension in range(len(rule.limits))
        ]
        types = len(self._rows)
        weights = np.stack([axis.weights for axis in axes] or [np.zeros(types, np.int64)], axis=1)
        capacity = np.array([axis.capacity for axis in axes] or [0], dtype=np.int64)
        bulk = (weights / np.maximum(capacity, 1)).sum(axis=1)
        order = np.argsort(-bulk, kind="stable")
        free = np.zeros(types), np.zeros(2)
        return Shape(axes, weights, capacity, order, weights, *free, exact=False, complete=False)

    def _axis(self, rule: Capacity, position: int, dimension: int) -> Axis:
        column = rule.columns[dimension]
        key = (id(column), rule.gap)
        if key not in self._padded:
            padded = [column[row] + rule.gap for row in self._rows]
            self._padded[key] = padded, common_step([*padded, rule.gap]) or 1
        padded, unit = self._padded[key]
        room = rule.limits[dimension] + rule.gap
        if room >= unit * (UNLIMITED - 1):
            # A power of ten keeps the short decimals exact, however long some others are.
            unit = simplify(Fraction(10) ** math.ceil(math.log10(room / UNLIMITED) + 1e-6))
        if (*key, unit) not in self._weights:
            above, below = unit.denominator, unit.numerator
            parts = [divmod(size.numerator * above, size.denominator * below) for size in padded]
            long_gap = bool(rule.exempt and rule.gap % unit)
            self._weights[*key, unit] = (
                np.array([min(whole, UNLIMITED) for whole, _ in parts], dtype=np.int64),
                np.array([long_gap or rest > 0 for _, rest in parts], dtype=np.int64),
            )
        weights, slack = self._weights[*key, unit]
        capacity = -(-room // unit) - 1 if rule.strict else room // unit
        return Axis(position, dimension, unit, weights, capacity, slack)

    def _add_limit(self, shape: Shape, rule: Rule, may_lead: bool) -> bool:
        """Tighten the shape by a rule. False if the shape cannot express it."""
        if isinstance(rule, MaxPieces):
            shape.max_pieces = min(shape.max_pieces, rule.limit)
        elif isinstance(rule, MaxClasses) and not shape.labels.size:
            number_of: dict[object, int] = {}
            labels = (number_of.setdefault(rule.labels[row], len(number_of)) for row in self._rows)
            shape.labels = np.fromiter(labels, np.int64)
            shape.max_classes = min(rule.limit, UNLIMITED)
        elif isinstance(rule, Conflicts) and len(self._rows) <= self.MAX_TYPES_IN_CONFLICT:
            self._add_conflicts(shape, rule)
        elif isinstance(rule, Capacity) and len(rule.limits) == 1 and may_lead:
            return not shape.ordered and self._add_exempting(shape, rule)
        else:
            return False
        return True

    def _add_conflicts(self, shape: Shape, rule: Conflicts) -> None:
        if not shape.rivals.size:
            shape.rivals = np.zeros((len(self._rows),) * 2, np.bool_)
        type_of = {row: index for index, row in enumerate(self._rows)}
        for row, index in type_of.items():
            rivals = [type_of[other] for other in rule.rivals.get(row, ()) if other in type_of]
            shape.rivals[index, rivals] = True

    def _add_exempting(self, shape: Shape, rule: Capacity) -> bool:
        """The exempt piece leads, and weighs only its gap."""
        axis = self._axis(rule, -1, 0)
        kept = len(shape.axes)
        gaps = np.full(len(self._rows), min(rule.gap // axis.unit, UNLIMITED))
        shape.axes.append(axis)
        shape.lead_weights = np.column_stack([shape.weights[:, :kept], gaps])
        shape.weights = np.column_stack([shape.weights[:, :kept], axis.weights])
        shape.capacity = np.append(shape.capacity[:kept], axis.capacity)
        self._lead_by(shape, rule.columns[0], largest_first=rule.exempt == "largest")
        return True

    def _add_cost(self, shape: Shape, rule: Rule) -> bool:
        if isinstance(rule, FixedCost):
            shape.lead_cost = shape.lead_cost + float(rule.amount)
        elif isinstance(rule, CostByCount):
            added = np.array([0, *map(float, rule.costs)])
            length = max(len(added), len(shape.count_cost))
            tables = (np.pad(t, (0, length - len(t)), "edge") for t in (added, shape.count_cost))
            shape.count_cost = np.add(*tables)
        elif isinstance(rule, CostByLargest):
            # The leader's value is one of the bin's, so it is a lower bound in any order.
            shape.lead_cost = shape.lead_cost + [float(rule.values[row]) for row in self._rows]
            if shape.ordered:
                return False
            self._lead_by(shape, rule.values, largest_first=True)
        else:
            return False
        return True

    def _lead_by(self, shape: Shape, keys: Sequence[Exact], largest_first: bool) -> None:
        held = [keys[row] for row in self._rows]
        if any(key != held[0] for key in held) or shape.lead_weights is not shape.weights:
            order = sorted(shape.lead_order.tolist(), key=held.__getitem__, reverse=largest_first)
            shape.lead_order = np.array(order, dtype=np.int64)
            shape.ordered = True

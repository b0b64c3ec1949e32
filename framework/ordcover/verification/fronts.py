"""Pricing by dynamic programming, for one capacity with limits on pieces and on classes.

A front lists the undominated (weight, price) pairs of the patterns so far (Nemhauser and Ullmann),
and there is one for each number of pieces and of classes. Rows are added in turn. Each is first
tried as the pattern's last row, which sets the cost and is the exempt piece if there is one.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ordcover.model.numbers import Exact
from ordcover.rules.capacity import Capacity
from ordcover.rules.costs import CostByCount, CostByLargest, FixedCost
from ordcover.rules.limits import MaxClasses, MaxPieces
from ordcover.rules.oracle import is_made_of_rules
from ordcover.verification.axes import (
    Axis,
    Budget,
    Excess,
    OverBudgetError,
    Piece,
    axis_of,
    fractional_worth,
    piece_axes,
    scale_for,
)
from ordcover.verification.kinds import Kind

_WORD = 2**61
_LONGEST_FRONTS = 4_000_000
_COST_OF_A_MERGE = 1500
_COST_OF_LONG_WEIGHTS = 15


class _Front(NamedTuple):
    """Both arrays rise."""

    weights: NDArray[Any]
    prices: NDArray[np.int64]


_Fronts: TypeAlias = dict[tuple[int, int], _Front]


def excess_by_fronts(kind: Kind, pieces: Sequence[Piece], budget: Budget) -> tuple[Excess, bool]:
    """Bounds on the excess, and whether they are as close as the digits of a word allow."""
    unknown = Excess(0, sum(piece.price * piece.copies for piece in pieces)), False
    capacities = [rule for rule in kind.rules if type(rule) is Capacity]
    if sum(len(rule.limits) for rule in capacities) > 1 or not kind.rules:
        return unknown
    program = _Program(kind, pieces, capacities[0] if capacities else None, budget)
    try:
        high = program.greatest_excess()
    except OverBudgetError:
        return unknown
    low = high - program.rounding if program.is_whole_story else 0
    return Excess(max(low, 0), high), program.is_whole_story


class _Program:
    def __init__(
        self, kind: Kind, pieces: Sequence[Piece], capacity: Capacity | None, budget: Budget
    ) -> None:
        rows = [piece.row for piece in pieces]
        self.budget = budget
        self.axis = axis_of(capacity, 0, rows) if capacity else Axis(dict.fromkeys(rows, 0), 0)
        self.exempt = capacity.exempt if capacity else None
        classes = [rule for rule in kind.rules if type(rule) is MaxClasses]
        self.classes = classes[0] if classes and not self.exempt else None
        self.pieces = self._in_turn(pieces)
        costs = kind.oracle.costs if is_made_of_rules(kind.oracle) else []
        self._count_pieces(kind, [rule for rule in costs if type(rule) is CostByCount])
        dearest = max(piece.price for piece in pieces)
        self.scale = scale_for(
            pieces, Fraction(_WORD, fractional_worth(pieces, self.axis) + dearest)
        )
        self.rounding: Exact = 0
        self.is_whole_story = (
            bool(costs)
            and all(type(r) in (Capacity, MaxPieces) or r is self.classes for r in kind.rules)
            and all(type(rule) in (FixedCost, CostByCount, CostByLargest) for rule in costs)
            and sum(type(rule) is CostByLargest for rule in costs) <= 1
            and all(before.alone <= after.alone for before, after in pairwise(self.pieces))
        )

    def _in_turn(self, pieces: Sequence[Piece]) -> list[Piece]:
        """The exempt piece of a pattern comes last, and classes stay together."""
        sign = -1 if self.exempt == "smallest" else 1
        weights = self.axis.weights
        if self.exempt:
            return sorted(pieces, key=lambda piece: (sign * weights[piece.row], piece.alone))
        place: dict[object, int] = {}
        ranked = sorted(pieces, key=lambda piece: (piece.alone, -weights[piece.row]))
        return sorted(ranked, key=lambda piece: place.setdefault(self._class(piece), len(place)))

    def _class(self, piece: Piece) -> object:
        return self.classes.labels[piece.row] if self.classes else None

    def _count_pieces(self, kind: Kind, rules: Sequence[CostByCount]) -> None:
        """Pieces are counted only as far as their number limits a bin or changes its cost."""
        units = [piece._replace(price=1) for piece in self.pieces]
        fitting = max(1, math.floor(fractional_worth(units, self.axis)) + bool(self.exempt))
        limit = min((axis.room for axis in piece_axes(kind, ())), default=fitting)
        self.max_pieces = limit if limit < fitting else math.inf
        priced = min(fitting, max((len(rule.costs) for rule in rules), default=1))
        self.counted = limit if limit < fitting else priced - 1
        self.surcharges = [
            sum(rule.costs[min(others, len(rule.costs) - 1)] - rule.costs[0] for rule in rules)
            for others in range(priced)
        ]

    def greatest_excess(self) -> Exact:
        """Never too little: prices are rounded up, by at most `rounding` in all."""
        wide = object if self.axis.room >= _WORD else np.int64
        fronts = {(0, 0): _Front(np.zeros(1, wide), np.zeros(1, np.int64))}
        best: Exact = 0
        for _, members in groupby(self.pieces, self._class):
            opened = fronts
            if self.classes:
                limit = self.classes.limit
                opened = {(n, used + 1): f for (n, used), f in fronts.items() if used < limit}
            for piece in members:
                for copies in _bundles(min(piece.copies, self._most(piece)) - 1):
                    self._add(opened, piece, copies)
                best = max([best, *self._ending_in(opened, piece)])
                self._add(opened, piece, 1)
            for key, front in opened.items() if self.classes else ():
                self._merge(fronts, key, front)
        return best

    def _most(self, piece: Piece) -> int:
        weight = self.axis.weights[piece.row]
        return self.axis.room // weight + 1 if weight else piece.copies

    def _ending_in(self, fronts: _Fronts, last: Piece) -> Iterator[Exact]:
        room = self.axis.room - (0 if self.exempt else self.axis.weights[last.row])
        for (others, _), front in fronts.items():
            if others < self.max_pieces and (fit := _fitting(front, room)):
                cost = last.alone + self.surcharges[min(others, len(self.surcharges) - 1)]
                yield Fraction(int(front.prices[fit - 1]), self.scale) + last.price - cost

    def _add(self, fronts: _Fronts, piece: Piece, copies: int) -> None:
        weight, scaled = self.axis.weights[piece.row] * copies, piece.price * copies * self.scale
        if weight > self.axis.room:
            return
        price = math.ceil(scaled)
        self.rounding += Fraction(price != scaled, self.scale)
        for (held, used), front in list(fronts.items()):
            # One place is kept for the last piece.
            if held + copies < self.max_pieces and (
                fit := _fitting(front, self.axis.room - weight)
            ):
                grown = _Front(front.weights[:fit] + weight, front.prices[:fit] + price)
                self._merge(fronts, (min(held + copies, self.counted), used), grown)
        if sum(len(front.prices) for front in fronts.values()) > _LONGEST_FRONTS:
            raise OverBudgetError

    def _merge(self, fronts: _Fronts, key: tuple[int, int], front: _Front) -> None:
        weights, prices = map(np.concatenate, zip(fronts.get(key, front), front, strict=True))
        effort = _COST_OF_LONG_WEIGHTS if weights.dtype == object else 1
        self.budget.spend(_COST_OF_A_MERGE + effort * len(weights))
        order = np.argsort(weights, kind="stable")
        weights, prices = weights[order], prices[order]
        dearer = np.append(True, prices[1:] > np.maximum.accumulate(prices)[:-1])
        weights, prices = weights[dearer], prices[dearer]
        last_of_weight = np.append(weights[:-1] < weights[1:], True)
        fronts[key] = _Front(weights[last_of_weight], prices[last_of_weight])


def _fitting(front: _Front, room: int) -> int:
    return int(np.searchsorted(front.weights, room, side="right"))


def _bundles(copies: int) -> Iterator[int]:
    """1, 2, 4, … and the rest: some of them add up to each number up to `copies`."""
    size = 1
    while copies > 0:
        yield min(size, copies)
        copies -= size
        size *= 2

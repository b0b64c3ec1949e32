"""Pricing by dynamic programming, for one capacity with limits on pieces and on classes.

A front lists the undominated (weight, price) pairs of the patterns so far (Nemhauser and Ullmann),
and there is one for each number of pieces and of classes. Rows are added in turn. Each is first
tried as the pattern's last row, which sets the cost and is the exempt piece or the leader.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ordcover.model.numbers import Exact
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.capacity import Capacity
from ordcover.rules.formula import Formula
from ordcover.rules.limits import MaxClasses, MaxPieces, Only
from ordcover.rules.linear import Scope
from ordcover.rules.oracle import is_made_of_rules
from ordcover.verification.axes import (
    Axis,
    Budget,
    Excess,
    OverBudgetError,
    Piece,
    axis_of,
    fractional_worth,
    in_whole_numbers,
    piece_axes,
    ranked_scope,
    scale_for,
)
from ordcover.verification.kinds import Kind

_WORD = 2**61
_LONGEST_FRONTS = 4_000_000
_MOST_COUNTED = 10_000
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
    dimensions = sum(len(rule.limits) for rule in capacities)
    if dimensions + len(kind.formulas) > 1 or not kind.rules:
        return unknown
    load = _load_of_formula(kind, pieces) if kind.formulas else _load(capacities, pieces)
    if load is None:
        return unknown
    program = _Program(kind, load, budget)
    try:
        high = program.greatest_excess()
    except OverBudgetError:
        return unknown
    low = high - program.rounding if program.is_whole_story else 0
    return Excess(max(low, 0), high), program.is_whole_story


class _Load(NamedTuple):
    """The one capacity. `beside` is the room that each row leaves as a pattern's last."""

    pieces: Sequence[Piece]
    axis: Axis
    beside: Mapping[int, int]
    ranked: bool = False
    """True if the pieces must be taken in this order."""
    exact: bool = True


def _load(capacities: Sequence[Capacity], pieces: Sequence[Piece]) -> _Load:
    rows = [piece.row for piece in pieces]
    axis = axis_of(capacities[0], 0, rows) if capacities else Axis(dict.fromkeys(rows, 0), 0)
    if not (capacities and capacities[0].exempt):
        return _Load(pieces, axis, {row: axis.room - axis.weights[row] for row in rows})
    sign = -1 if capacities[0].exempt == "smallest" else 1
    in_turn = sorted(pieces, key=lambda piece: (sign * axis.weights[piece.row], piece.alone))
    return _Load(in_turn, axis, dict.fromkeys(rows, axis.room), ranked=True)


def _load_of_formula(kind: Kind, pieces: Sequence[Piece]) -> _Load | None:
    scope, (formula,) = ranked_scope(kind, pieces), kind.formulas
    knapsacks, exact = formula.relaxation(scope)
    if not exact:
        knapsacks = [knapsack for knapsack in formula.implied(scope) if knapsack.weights.any()]
    if len(knapsacks) != 1:
        return None
    weights, beside = in_whole_numbers(knapsacks[0], scope.rows)
    in_turn = [pieces[place] for place in reversed(scope.ranking or range(len(pieces)))]
    return _Load(in_turn, Axis(weights, max(0, *beside.values())), beside, True, exact)


class _Program:
    def __init__(self, kind: Kind, load: _Load, budget: Budget) -> None:
        self.budget = budget
        self.axis, self.beside = load.axis, load.beside
        classes = [rule for rule in kind.rules if type(rule) is MaxClasses]
        self.classes = classes[0] if classes and not load.ranked else None
        self.pieces = load.pieces if load.ranked else self._in_turn(load.pieces)
        summands = kind.cost_term.summands()[0]
        by_count = Combination(pair for pair in summands if pair[1].is_count)
        by_last = Combination(pair for pair in summands if not pair[1].is_count)
        all_counted = self._count_pieces(kind, by_count, load.ranked)
        dearest = max(piece.price for piece in self.pieces)
        self.scale = scale_for(
            self.pieces, Fraction(_WORD, fractional_worth(self.pieces, self.axis) + dearest)
        )
        self.rounding: Exact = 0
        rows = [piece.row for piece in reversed(self.pieces)]
        known = Capacity, Formula, MaxPieces, Only
        self.is_whole_story = (
            is_made_of_rules(kind.oracle)
            and load.exact
            and all_counted
            and all(type(rule) in known or rule is self.classes for rule in kind.rules)
            and by_last.is_led(Scope(rows, [1] * len(rows), range(len(rows))))
        )

    def _in_turn(self, pieces: Sequence[Piece]) -> list[Piece]:
        """The dearest piece of a pattern comes last, and classes stay together."""
        weights = self.axis.weights
        place: dict[object, int] = {}
        ranked = sorted(pieces, key=lambda piece: (piece.alone, -weights[piece.row]))
        return sorted(ranked, key=lambda piece: place.setdefault(self._class(piece), len(place)))

    def _class(self, piece: Piece) -> object:
        return self.classes.labels[piece.row] if self.classes else None

    def _count_pieces(self, kind: Kind, cost: Combination, last_is_free: bool) -> bool:
        """Pieces are counted only as far as their number limits a bin or changes its cost.

        False if that is too far, so that the last surcharge is only a lower bound.
        """
        units = [piece._replace(price=1) for piece in self.pieces]
        fitting = max(1, math.floor(fractional_worth(units, self.axis)) + last_is_free)
        limit = min((axis.room for axis in piece_axes(kind, ())), default=fitting)
        self.max_pieces = limit if limit < fitting else math.inf
        costs = [cost.height({0: 1})]
        while costs[-1] < cost.most and len(costs) < min(fitting, limit, _MOST_COUNTED):
            costs.append(cost.height({0: len(costs) + 1}))
        self.counted = limit if limit < fitting else len(costs) - 1
        self.surcharges = [each - costs[0] for each in costs]
        return len(costs) < _MOST_COUNTED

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
        room = self.beside[last.row]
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

"""Pricing by branch and bound, for any oracle. The oracle has the last word on each pattern."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, islice
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from ordcover.model.numbers import Exact
from ordcover.model.order import ReplacementOrder
from ordcover.model.rule import Rule
from ordcover.rules.limits import Conflicts
from ordcover.verification.axes import (
    Axis,
    Budget,
    Excess,
    OverBudgetError,
    Piece,
    capacity_axes,
    fractional_worth,
    piece_axes,
    scale_for,
)
from ordcover.verification.kinds import Kind

_DEEPEST = 300
_COST_OF_A_NODE = 40
_COST_OF_A_QUESTION = 50
_BLENDING_ROUNDS = 60


class _Option(NamedTuple):
    """A piece, with its price scaled and rounded up."""

    row: int
    price: int
    copies: int
    weight: int = 0
    packed: int = 0
    chain: int = 0
    larger: tuple[int, ...] = ()
    """Rows of the same price that this one replaces. They serve, in turn, once it is used up."""


_Promise: TypeAlias = Callable[[int], int]
"""From a position among the options, the most that (added price − whole cost) can come to."""


class Judge(Protocol):
    """What a search asks of a kind. No cost is below `least_cost`, or falls as pieces are added."""

    @property
    def rules(self) -> Sequence[Rule]: ...

    @property
    def least_cost(self) -> Exact: ...

    def cost(self, pattern: Mapping[int, int]) -> Exact | None: ...


def excess_by_branching(
    kind: Kind, pieces: Sequence[Piece], order: ReplacementOrder, harmless: Exact, budget: Budget
) -> Excess:
    """Bounds on the excess. Patterns whose excess is at most `harmless` are passed over."""
    rows = [piece.row for piece in pieces]
    if axes := capacity_axes(kind, rows, [piece.copies for piece in pieces]):
        return excess_by_weight(kind, pieces, axes + piece_axes(kind, rows), harmless, budget)
    return _ByChain(kind, pieces, budget, order.chains(rows)).run(harmless)


def excess_by_weight(
    kind: Judge, pieces: Sequence[Piece], axes: Sequence[Axis], harmless: Exact, budget: Budget
) -> Excess:
    """The same, where every pattern that fits lies within the axes."""
    if len(axes) > 1:  # Prices often follow one axis alone, which a blend would blur.
        ceiling = min(fractional_worth(pieces, axis) for axis in axes) - kind.least_cost
        budget.left -= 10 * len(pieces) * len(axes)
        if ceiling <= harmless:
            return Excess(0, max(0, ceiling))
    none = Axis({piece.row: 0 for piece in pieces}, 0)
    return _ByWeight(kind, pieces, budget, axes or [none]).run(harmless)


class _Search(ABC):
    """Grows a pattern one copy at a time, taking the options in a fixed order."""

    options: list[_Option]

    def __init__(self, kind: Judge, pieces: Sequence[Piece], budget: Budget) -> None:
        self.kind = kind
        self.budget = budget
        self.pieces = {piece.row: piece for piece in pieces}
        dearest = max(piece.price for piece in pieces)
        self.scale = int(scale_for(pieces, 2**100 * math.ceil(Fraction(1, dearest))))
        self.pattern: Counter[int] = Counter()
        self.best: Exact = 0
        self.bar = 0

    @abstractmethod
    def outlook(self, options: list[_Option], cost: int) -> tuple[list[_Option], _Promise]:
        """The options that may yet join the pattern, which costs at least `cost`."""

    def run(self, harmless: Exact) -> Excess:
        self.bar = math.floor(harmless * self.scale)
        least = math.floor(self.kind.least_cost * self.scale)
        ceiling = Fraction(sum(option.price * option.copies for option in self.options), self.scale)
        try:
            options, promise = self.outlook(self.options, least)
            ceiling = Fraction(promise(0) if options else 0, self.scale)
            self._branch(0, least, options, promise, 0)
        except OverBudgetError:
            return Excess(self.best, max(self.best, ceiling))
        return Excess(self.best, max(self.best, min(harmless, ceiling)))

    def _branch(
        self, worth: int, cost: int, options: list[_Option], promise: _Promise, depth: int
    ) -> None:
        if depth > _DEEPEST:
            raise OverBudgetError
        for position, option in enumerate(options):
            if worth + promise(position) <= self.bar:
                return
            self.budget.spend(_COST_OF_A_NODE + len(options) - position)
            taken, used_up = self._next_copy(option)
            self.put(taken, 1)
            self._visit(worth + option.price, cost, options[position + used_up :], depth + 1)
            self.put(taken, -1)

    def _next_copy(self, option: _Option) -> tuple[_Option, bool]:
        """The row that supplies an option's next copy, and whether that is its last."""
        if not option.larger:
            return option, self.pattern[option.row] + 1 == option.copies
        rows = (option.row, *option.larger)
        row = next(row for row in rows if self.pattern[row] < self.pieces[row].copies)
        return option._replace(row=row), sum(self.pattern[r] for r in rows) + 1 == option.copies

    def _visit(self, worth: int, least: int, options: list[_Option], depth: int) -> None:
        options, promise = self.outlook(options, least)
        if worth - least <= self.bar and (not options or worth + promise(0) <= self.bar):
            return
        if (exact_cost := self.ask()) is None:
            return
        cost = math.floor(exact_cost * self.scale)
        if worth - cost > self.bar:
            price = sum(self.pieces[row].price * copies for row, copies in self.pattern.items())
            self.best = max(self.best, price - exact_cost)
            self.bar = max(self.bar, math.floor(self.best * self.scale))
        if cost > least:
            options, promise = self.outlook(options, cost)
        self._branch(worth, cost, options, promise, depth)

    def put(self, option: _Option, copies: int) -> None:
        self.pattern[option.row] += copies
        if not self.pattern[option.row]:
            self.pattern.pop(option.row)

    def ask(self) -> Exact | None:
        self.budget.left -= _COST_OF_A_QUESTION + 5 * len(self.pattern)
        return self.kind.cost(self.pattern)

    def option(self, piece: Piece, weight: int = 0, packed: int = 0) -> _Option:
        return _Option(piece.row, math.ceil(piece.price * self.scale), piece.copies, weight, packed)


class _ByWeight(_Search):
    """Dantzig's bound on a blend of the axes.

    All axes share one long integer, each with a spare top bit that an overload borrows.
    """

    def __init__(
        self, kind: Judge, pieces: Sequence[Piece], budget: Budget, axes: Sequence[Axis]
    ) -> None:
        super().__init__(kind, pieces, budget)
        self.conflicts = [rule for rule in kind.rules if type(rule) is Conflicts]
        width = max(axis.room for axis in axes).bit_length() + 1
        # A wrong declaration may make a piece heavier than its axis.
        pieces = [p for p in pieces if all(axis.weights[p.row] <= axis.room for axis in axes)]
        blend = _blend(pieces, axes)

        def pack(numbers: list[int]) -> int:
            return sum(number << (width * place) for place, number in enumerate(numbers))

        self.spare_bits = pack([1 << (width - 1)] * len(axes))
        self.rooms = pack([axis.room for axis in axes]) | self.spare_bits
        self.room = blend.room
        self.options = [
            self.option(
                p, weight=blend.weights[p.row], packed=pack([a.weights[p.row] for a in axes])
            )
            for p in pieces
        ]
        self.options.sort(key=lambda option: Fraction(option.weight, option.price))

    def put(self, option: _Option, copies: int) -> None:
        super().put(option, copies)
        self.rooms -= copies * option.packed
        self.room -= copies * option.weight

    def outlook(self, options: list[_Option], cost: int) -> tuple[list[_Option], _Promise]:
        rooms, spare, whole_room = self.rooms, self.spare_bits, self.room
        options = [option for option in options if (rooms - option.packed) & spare == spare]
        for rule in self.conflicts:
            rivals = set().union(*(rule.rivals.get(row, ()) for row in self.pattern))
            options = [option for option in options if option.row not in rivals]

        def promise(position: int) -> int:
            gain, room = -cost, whole_room
            for _, price, copies, weight, _, _, _ in islice(options, position, None):
                if weight * copies > room:
                    return gain + price * room // weight
                gain += price * copies
                room -= weight * copies
            return gain

        return options, promise


def _blend(pieces: Sequence[Piece], axes: Sequence[Axis]) -> Axis:
    """A weighted sum of the axes. Any weights are valid, so floats may look for good ones."""
    if len(axes) == 1 or not pieces:
        return axes[0]
    shares = np.array([[a.weights[p.row] / (a.room or 1) for a in axes] for p in pieces])
    prices = np.array([float(piece.price) for piece in pieces]) + 1e-300
    copies = np.array([float(piece.copies) for piece in pieces])
    factors = np.full(len(axes), 1 / len(axes))
    for step in range(_BLENDING_ROUNDS):
        weights = shares @ factors + 1e-18
        order = np.argsort(weights / prices)
        filled = np.minimum(np.cumsum((weights * copies)[order]), 1)
        loads = (np.diff(filled, prepend=0) / weights[order]) @ shares[order]
        factors *= np.exp(np.clip(loads - 1, -1, 1) / math.sqrt(step + 1))
        factors /= factors.sum()
    parts = [(int(factor * 2**40), axis) for factor, axis in zip(factors, axes, strict=True)]
    blended = {
        piece.row: sum(part * axis.weights[piece.row] // (axis.room or 1) for part, axis in parts)
        for piece in pieces
    }
    return Axis(blended, sum(part for part, _ in parts))


class _ByChain(_Search):
    """Along a chain, what still fits is a tail, and no more copies fit than of its last item."""

    def __init__(
        self, kind: Judge, pieces: Sequence[Piece], budget: Budget, chains: list[list[int]]
    ) -> None:
        super().__init__(kind, pieces, budget)
        self.options = []
        for number, chain in enumerate(chains):
            for _, alike in groupby(map(self.pieces.__getitem__, chain), lambda piece: piece.price):
                smallest, *larger = reversed(list(alike))
                option = self.option(smallest)._replace(
                    copies=smallest.copies + sum(piece.copies for piece in larger),
                    chain=number,
                    larger=tuple(piece.row for piece in larger),
                )
                self.options.append(option)

    def outlook(self, options: list[_Option], cost: int) -> tuple[list[_Option], _Promise]:
        tails = []
        for _, links in groupby(options, lambda option: option.chain):
            chain = list(links)
            if costs := self._costs_of_more(chain):
                start = bisect_left(chain, True, hi=len(chain) - 1, key=self._fits)
                tails.append((chain[start:], costs))
        fitting = [option for tail, _ in tails for option in tail]
        gains: list[int] = []
        for tail, costs in reversed(tails):
            later = gains[-1] if gains else 0
            dearest: list[int] = []
            for option in reversed(tail):
                dearest = sorted(dearest + [option.price] * min(option.copies, len(costs)))
                dearest = dearest[: -len(costs) - 1 : -1]
                if len(tails) == 1:
                    gains.append(max(map(int.__sub__, accumulate(dearest), costs)) + cost)
                else:
                    gains.append(later + sum(dearest))
            self.budget.left -= len(tail) * (15 + len(costs))
        return fitting, lambda position: gains[-1 - position] - cost

    def _costs_of_more(self, chain: list[_Option]) -> list[int]:
        """The least that the pattern costs with 1, 2, … more pieces of a chain, while they fit."""
        costs: list[int] = []
        for copies in range(1, sum(option.copies for option in chain) + 1):
            if copies > _DEEPEST:
                raise OverBudgetError
            if (cost := self._cost_with(chain[-1], copies)) is None:
                break
            costs.append(math.floor(cost * self.scale))
        return costs

    def _fits(self, option: _Option) -> bool:
        return self._cost_with(option, 1) is not None

    def _cost_with(self, option: _Option, copies: int) -> Exact | None:
        self.put(option, copies)
        cost = self.ask()
        self.put(option, -copies)
        return cost

"""Linear bounds on formulas, over some rows of `items`."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ordcover.model.numbers import Exact, simplify

Vector: TypeAlias = NDArray[np.object_]
"""An exact number for each row of a scope."""

MOST_ENTRIES = 2_000_000
"""Lines times rows. Past this, lines are left out, and the rest are no longer exact."""
_SHARE_UNITS = 2**44
_MARGIN = 1e-12


class Scope:
    """The bins in question: they hold at most `counts[k]` copies of `rows[k]`.

    A bin's *leader* is its first piece in `ranking`, a list of places in `rows`. Without a
    ranking, what is said of a leader holds for each piece in the bin.
    """

    def __init__(
        self, rows: Sequence[int], counts: Sequence[int], ranking: Sequence[int] | None = None
    ) -> None:
        self.rows = rows
        self.counts = counts
        self.ranking = ranking

    @cached_property
    def copies(self) -> Vector:
        return vector(self.counts)

    def take(self, column: Sequence[Exact]) -> Vector:
        """The scope's part of a column that has an entry for each row of `items`."""
        return vector([column[row] for row in self.rows])

    def each(self, number: Exact) -> Vector:
        return np.full(len(self.rows), number, object)

    def leader_has_greatest(self, keys: Sequence[Exact]) -> bool:
        """Does no piece of any bin have a greater key than its leader?"""
        if self.ranking is None:
            return len({keys[row] for row in self.rows}) <= 1
        ranked = [keys[self.rows[place]] for place in self.ranking]
        return ranked == sorted(ranked, reverse=True)

    def led_by(self, columns: Iterable[Sequence[Exact]], order: Sequence[int]) -> "Scope":
        """Ranked by the greatest keys, the first column foremost, and among ties as in `order`."""
        ranking = list(order)
        for keys in reversed(list(columns)):
            ranking.sort(key=[keys[row] for row in self.rows].__getitem__, reverse=True)
        return Scope(self.rows, self.counts, ranking)


class Line(NamedTuple):
    """The sum of `weights` over a bin's pieces, plus its leader's offset. No weight is negative."""

    weights: Vector
    offsets: Vector


class Floor(NamedTuple):
    """A quantity is at least each of the lines. If `exact`, it is the greatest of them."""

    lines: list[Line]
    exact: bool


class Knapsack(NamedTuple):
    """The `weights` in a bin add up to at most its leader's room, or to less if `strict`."""

    weights: Vector
    rooms: Vector
    strict: bool = False

    @property
    def has_one_room(self) -> bool:
        return bool((self.rooms == self.rooms[0]).all())

    def in_shares(self) -> "Knapsack":
        """With one room for all: weight ÷ room adds up to at most 1. It needs an unranked scope."""
        if self.has_one_room:
            return self
        shares = [
            _SHARE_UNITS + 1 if weight > room else weight and weight * _SHARE_UNITS // room
            for weight, room in zip(self.weights, self.rooms, strict=True)
        ]
        return Knapsack(vector(shares), np.full(len(shares), _SHARE_UNITS, object))


class Relaxation(NamedTuple):
    """What fits obeys all the knapsacks. If `exact`, what obeys them fits."""

    knapsacks: list[Knapsack]
    exact: bool


def vector(numbers: Iterable[Exact]) -> Vector:
    return np.fromiter(numbers, object)


def quotient(above: Exact, below: Exact) -> Exact:
    return above if below == 1 else simplify(Fraction(above, below))


def just_below(number: float) -> Exact:
    """A short exact number, no greater than the true value of a few float operations."""
    mantissa, exponent = math.frexp(number - abs(number) * _MARGIN)
    return simplify(math.floor(mantissa * 2**44) * Fraction(2) ** (exponent - 44))


def concave_cut(
    load: Callable[[NDArray[np.float64]], NDArray[Any]], rooms: Vector, scope: Scope
) -> Knapsack:
    """The intersection cut for `load` ≤ room, where the load is concave and rises from 0 or more.

    `load(t)[k]` is that of t[k] copies of the k-th row alone. The bins that are too full form a
    convex set, so if t[k] copies are too many, 1/t[k] adds up to at most 1 in a bin that fits.
    """
    limits = rooms.astype(np.float64) * (1 + _MARGIN)
    low, high = np.full(len(limits), -1.0), np.full(len(limits), 64.0)
    for _ in range(44):
        middle = (low + high) / 2
        too_many = load(np.exp2(middle)) > limits
        low, high = np.where(too_many, low, middle), np.where(too_many, middle, high)
    shares = np.floor(np.exp2(-high) * (_SHARE_UNITS * (1 - _MARGIN))).astype(np.int64)
    return Knapsack(vector(shares.tolist()), scope.each(_SHARE_UNITS))

"""Linear bounds that every bin of a kind obeys, as a whole number for each piece.

Over a bin, a *share* adds up to at most `WHOLE`, and a *charge* to at most the bin's cost. Both
stay true when rounded down.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ordcover.model.numbers import Exact
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.capacity import Capacity
from ordcover.rules.formula import Formula, lead_keys
from ordcover.rules.linear import Scope, Vector, vector
from ordcover.verification.axes import Piece, axis_of, in_whole_numbers, piece_axes
from ordcover.verification.kinds import Kind

BITS = 100
WHOLE = 1 << BITS
_MOST_COUNTED = 10_000


def shares_of(kind: Kind, pieces: Sequence[Piece]) -> list[Vector]:
    """Those of its capacities, formulas and limit on pieces."""
    scope = Scope([piece.row for piece in pieces], [piece.copies for piece in pieces])
    axes, formulas = piece_axes(kind, scope.rows), list(kind.formulas)
    for rule in kind.rules:
        if type(rule) is Capacity and rule.exempt:
            formulas += rule.formulas()
        elif type(rule) is Capacity:
            axes += (axis_of(rule, dimension, scope.rows) for dimension in range(len(rule.limits)))
    shares = [_share(vector(axis.weights.values()), axis.room) for axis in axes]
    shares += (share for formula in formulas for share in _of_formula(formula, scope, pieces))
    return [share for share in shares if share.any()]


def _share(weights: Vector, rooms: Vector | int) -> Vector:
    """A piece that fits alone outweighs its room only if a capacity is wrongly declared."""
    share: Vector = np.minimum(weights * WHOLE // np.maximum(rooms, 1, dtype=object), WHOLE)
    return share


def _of_formula(formula: Formula, scope: Scope, pieces: Sequence[Piece]) -> Iterator[Vector]:
    scopes = [scope]
    if keys := lead_keys([formula.atom]):
        scopes.append(scope.led_by(keys, range(len(pieces))))
    worths = [[Fraction(piece.price) for piece in pieces]]
    if len({piece.alone for piece in pieces}) > 1:
        worths.append([Fraction(piece.price, piece.alone or 1) for piece in pieces])
    for each in scopes:
        for knapsack in formula.relaxation(each).knapsacks:
            weights, beside = (vector(n.values()) for n in in_whole_numbers(knapsack, scope.rows))
            rooms = weights + beside
            if each.ranking is not None:
                # A piece's leader comes no later than itself.
                rooms[each.ranking] = np.maximum.accumulate(rooms[each.ranking])
            yield _share(weights, rooms)
            if not knapsack.has_one_room:
                yield from (_capped(weights, max(0, beside.max()), one) for one in worths)


def _capped(weights: Vector, beside: int, worths: Sequence[Fraction]) -> Vector:
    """Where no piece counts for more than some top, a leader adds at most that to the room.

    Any top is valid. At this one, the steepest rate of worth to weight reaches the greatest worth.
    """
    rates = (worth / weight for worth, weight in zip(worths, weights, strict=True) if weight)
    top = math.ceil(max(worths) / max(rates, default=1) * WHOLE)
    return _share(np.minimum(weights * WHOLE, top), beside * WHOLE + top)


def charges_of(
    kind: Kind, pieces: Sequence[Piece], shares: Sequence[Vector], scale: int
) -> list[Vector]:
    """In costs times `scale`. A bin's least cost says as much where all bins cost the same."""
    least = kind.least_cost
    above = vector((piece.alone - least) * scale // 1 for piece in pieces)
    costs = _costs_by_count(kind, pieces, shares)
    if len(costs) == 1 and not above.any():
        return []
    # A bin costs at least what each of its pieces costs alone, so each may pay its share of that.
    charges = [share * (above + least * scale // 1) >> BITS for share in shares]
    if len(costs) > 1:
        curve = _Curve(costs, scale)
        charges += (vector(map(curve.charge, s)) + (s * above >> BITS) for s in shares)
    return charges


def _costs_by_count(kind: Kind, pieces: Sequence[Piece], shares: Sequence[Vector]) -> list[Exact]:
    """The least that a bin of 1, 2, … pieces costs. No fuller bin costs less than the last."""
    counted = Combination(pair for pair in kind.cost_term.summands()[0] if pair[1].is_count)
    fitting = (WHOLE // lightest + 1 for share in shares if (lightest := share.min()))
    most = min(_MOST_COUNTED, sum(piece.copies for piece in pieces), *fitting)
    heights = [counted.height({0: 1})]
    while heights[-1] < counted.most and len(heights) < most:
        heights.append(counted.height({0: len(heights) + 1}))
    return [kind.least_cost + height - heights[0] for height in heights]


class _Curve:
    """A concave function h below a table of costs by count, as the least of some lines.

    A piece of share s pays s·h(1/s). That is at most a·s + b for each line a + b·k, so k pieces in
    a bin pay at most h(k).
    """

    def __init__(self, costs: Sequence[Exact], scale: int) -> None:
        points = list(enumerate([0, *costs]))
        corners = points[:1]
        for point in points[1:]:
            while len(corners) > 1 and _slope(*corners[-2:]) <= _slope(corners[-2], point):
                corners.pop()
            corners.append(point)
        slopes = [*(_slope(*edge) for edge in pairwise(corners)), Fraction(0)]
        lines = [(cost - b * count, b) for (count, cost), b in zip(corners, slopes, strict=True)]
        self._starts = [count for count, _ in corners]
        hull = ((cost, lines[self._edge(k)], k) for k, cost in points[1:])
        fit = min((cost / (a + b * k) for cost, (a, b), k in hull if a + b * k), default=0)
        self._lines = [(a * fit * scale // 1, b * fit * scale // 1) for a, b in lines]

    def _edge(self, count: int) -> int:
        return bisect_right(self._starts, count) - 1

    def charge(self, share: int) -> int:
        start, slope = self._lines[self._edge(WHOLE // share) if share else -1]
        return (start * share >> BITS) + slope


def _slope(left: tuple[int, Exact], right: tuple[int, Exact]) -> Fraction:
    return Fraction(right[1] - left[1], right[0] - left[0])

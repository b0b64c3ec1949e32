"""Theorem 9: doubling groups, and the table that covers them optimally."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, pattern_of, substitute
from ordcover.engine.reductions.shape import Floats
from ordcover.model.oracle_size import most_that_fit
from ordcover.paper.grouping import Counts, Grouping, split_into_groups

Vector: TypeAlias = tuple[int, ...]
"""Copies of each type of the rounded instance."""


class _Offer(NamedTuple):
    cost: float
    kind: int


def group_by_doubling(chain: Sequence[int], counts: Sequence[int]) -> Grouping:
    """Groups of 1, 2, 4, … pieces, each rounded up. Any cover, taken twice, covers them."""
    grouping = Grouping()
    pieces = [(index, counts[index]) for index in chain]
    for group in split_into_groups(pieces, (2**level for level in count())):
        grouping.round_up(group)
    return grouping


def table_entries(counts: Counts) -> int:
    """How many vectors b′ ≤ b there are."""
    return math.prod(copies + 1 for copies in counts.values())


def cover_by_table(covering: Covering, counts: Counts, clock: Clock) -> Packing | None:
    """The cheapest cover, by A(b) = min over p of A(max(0, b − p)) + w(p). None if time runs out.

    It asks only the oracles, and ignores limits on the stock.
    """
    types, whole = list(counts), tuple(counts.values())
    offers = _useful_patterns(covering, types, whole, clock)
    table = np.full([copies + 1 for copies in whole], np.inf)
    table.flat[0] = 0
    for pattern, offer in offers.items():
        if clock.expired:
            return None
        _allow_pattern(table, pattern, offer.cost)
    if clock.expired:
        return None
    slots = Counter(
        {
            (offers[pattern].kind, pattern_of(dict(zip(types, pattern, strict=True)))): bins
            for pattern, bins in _read_back(table, offers).items()
        }
    )
    return substitute(slots, {index: [(index, copies)] for index, copies in counts.items()})


def _read_back(table: Floats, offers: dict[Vector, _Offer]) -> Counter[Vector]:
    """The patterns that attain the last entry, each taken as often in a row as it does."""
    patterns, costs = np.array(list(offers)), np.array([cost for cost, _ in offers.values()])
    left = np.array(table.shape) - 1
    chosen: Counter[Vector] = Counter()

    def attains(place: int, bins: int) -> bool:
        total = table[*np.maximum(left - bins * patterns[place], 0)] + bins * costs[place]
        return math.isclose(total, table[*left], rel_tol=1e-12)

    while left.any():
        rests = np.maximum(left - patterns, 0)
        best = int(np.where((rests < left).any(axis=1), table[*rests.T] + costs, np.inf).argmin())
        bins = max(1, most_that_fit(partial(attains, best), int(left.max())))
        chosen[tuple(patterns[best].tolist())] += bins
        left = np.maximum(left - bins * patterns[best], 0)
    return chosen


def _allow_pattern(table: Floats, pattern: Vector, cost: float) -> None:
    """Any number of bins is a sum of distinct powers of two, so each power takes one pass."""
    axes = [(axis, np.arange(table.shape[axis]), n) for axis, n in enumerate(pattern) if n]
    most_bins = max(math.ceil(places[-1] / copies) for _, places, copies in axes)
    for bins in (2**power for power in range(most_bins.bit_length())):
        rest = table
        for axis, places, copies in axes:
            rest = rest.take(places - bins * copies, axis, mode="clip")
        np.minimum(table, rest + bins * cost, out=table)


def _useful_patterns(
    covering: Covering, types: list[int], whole: Vector, clock: Clock
) -> dict[Vector, _Offer]:
    """The patterns that fit and cannot take one more piece for free, found size by size."""
    kinds = [kind for kind, bins in enumerate(covering.stock) if bins != 0]

    def cheapest(vector: Vector) -> _Offer | None:
        pattern = pattern_of(dict(zip(types, vector, strict=True)))
        costs = ((covering.cost(kind, pattern), kind) for kind in kinds)
        return min((_Offer(float(c), kind) for c, kind in costs if c is not None), default=None)

    useful: dict[Vector, _Offer] = {}
    layer = {(0,) * len(types): _Offer(math.inf, -1)}
    while layer:
        following: dict[Vector, _Offer | None] = {}
        for vector, offer in layer.items():
            if clock.expired:
                return useful
            larger = [
                (*vector[:axis], copies + 1, *vector[axis + 1 :])
                for axis, copies in enumerate(vector)
                if copies < whole[axis]
            ]
            following |= {other: cheapest(other) for other in larger if other not in following}
            if all(rival.cost > offer.cost for rival in filter(None, map(following.get, larger))):
                useful[vector] = offer
        layer = {vector: offer for vector, offer in following.items() if offer}
    return useful

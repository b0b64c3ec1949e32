"""For a total order: cut the sorted pieces into bins, at the cheapest places.

With true costs that gives a plan. It gives a bound if each bin is charged its *floor*, the cost it
would have if all its pieces but the largest were the order's smallest: then only a bin's largest
piece and its number of pieces count, and dealing the pieces out in sorted order makes no bin's
largest piece larger. The two meet wherever the oracle itself depends on nothing else.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, pairwise
from typing import TypeAlias

from ordcover.engine.bins.probe import OutOfTimeError
from ordcover.engine.reductions.packing import Pattern, pattern_of
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns
from ordcover.model.numbers import Exact, simplify

_MAX_PIECES = 5000
_MAX_TYPES = 2000
_MAX_QUESTIONS = 150_000

_Cut: TypeAlias = tuple[int, int, int]
"""A kind of bin, where its pieces start, and their number."""


def split_sorted(run: Run) -> Turns:
    """The step. It needs a total order, and rules need none of it.

    It offers the cheapest split and proves its bound. Too many pieces get a weaker bound only.
    """
    covering = run.covering
    if covering.ruled or len(covering.chains) > 1 or len(covering.counts) > _MAX_TYPES:
        return
    yield Bid(20_000 * len(covering.counts), promise=20)  # It often ends the solve.
    (chain,), cost = covering.chains, cache(covering.cost)

    @cache
    def smallest(pieces: int) -> Counter[int]:
        held = Counter[int]()
        for index in reversed(chain):
            if not pieces:
                break
            held[index] = min(pieces, covering.counts[index])
            pieces -= held[index]
        return held

    def floor(kind: int, largest: int, length: int) -> Exact | None:
        return cost(kind, pattern_of(Counter([largest]) + smallest(length - 1)))

    if covering.pieces > _MAX_PIECES:
        with suppress(OutOfTimeError):
            run.prove(_least_shares(run, _Bins(run, floor)))
        return
    pieces = [index for index in chain for _ in range(covering.counts[index])]

    def content(start: int, length: int) -> Pattern:
        return pattern_of(Counter(pieces[start : start + length]))

    with suppress(OutOfTimeError):
        bins = _Bins(run, lambda kind, start, length: cost(kind, content(start, length)))
        _, cuts = _cheapest_split(bins, len(pieces))
        run.offer(Counter((kind, content(start, length)) for kind, start, length in cuts))
    with suppress(OutOfTimeError):
        bins = _Bins(run, lambda kind, start, length: floor(kind, pieces[start], length))
        run.prove_by_search(_cheapest_split(bins, len(pieces))[0])


class _Bins:
    """Bins whose cost rises with their length. Too many questions raise OutOfTimeError."""

    def __init__(self, run: Run, cost: Callable[[int, int, int], Exact | None]) -> None:
        self._cost = cost
        self._kinds = [kind for kind, bins in enumerate(run.covering.stock) if bins != 0]
        self._clock = run.clock.share(0.5)
        self._questions = 0
        self._meter = run.covering.meter

    def longest(self, start: int, most: int) -> Iterator[tuple[int, int, Exact]]:
        """For each kind and each cost that it can have: (kind, the greatest length, cost)."""
        for kind in self._kinds:
            ask, length = cache(partial(self._ask, kind, start)), 0
            while length < most and (cost := ask(length + 1)) is not None:
                length, too_long, stride = length + 1, most + 1, 1
                while too_long - length > 1:
                    middle = min(length + stride, (length + too_long) // 2)
                    if ask(middle) == cost:
                        length, stride = middle, 2 * stride
                    else:
                        too_long = middle
                yield kind, length, cost

    def _ask(self, kind: int, start: int, length: int) -> Exact | None:
        self._questions += 1
        self._meter.work += 10_000
        if self._questions > _MAX_QUESTIONS or self._clock.expired:
            raise OutOfTimeError
        return self._cost(kind, start, length)


def _cheapest_split(bins: _Bins, pieces: int) -> tuple[Exact, list[_Cut]]:
    """A shortest path over the places between pieces."""
    best: dict[int, tuple[Exact, _Cut]] = {0: (0, (0, 0, 0))}
    places = [0]
    while (start := heapq.heappop(places)) < pieces:
        for kind, length, cost in bins.longest(start, pieces - start):
            end, total = start + length, best[start][0] + cost
            if end not in best:
                heapq.heappush(places, end)
            if end not in best or total < best[end][0]:
                best[end] = total, (kind, start, length)
    cuts = [best[pieces][1]]
    while start := cuts[-1][1]:
        cuts.append(best[start][1])
    return best[pieces][0], cuts


def _least_shares(run: Run, floors: _Bins) -> Proof:
    """Price each type at the least floor per piece of a bin in which it is the largest.

    No piece is then dearer than the largest in its bin, so no bin is priced above its cost.
    """
    counts, rising = run.covering.counts, run.covering.chains[0][::-1]
    prices: list[Exact] = [0] * len(counts)
    for index, pieces in zip(rising, accumulate(counts[index] for index in rising), strict=True):
        shares = (Fraction(cost, length) for _, length, cost in floors.longest(index, pieces))
        prices[index] = simplify(min(shares))
    for larger, smaller in pairwise(rising[::-1]):
        prices[smaller] = min(prices[smaller], prices[larger])
    return Proof(sum(price * n for price, n in zip(prices, counts, strict=True)), "prices", prices)

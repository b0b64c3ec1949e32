"""For a total order: cut the sorted pieces into bins, at the cheapest places.

With true costs that gives a plan. It gives a bound if each bin is charged as though all its pieces
but the largest were the smallest type: then only a bin's largest piece and its number of pieces
count, and dealing the pieces out in sorted order makes no bin's largest piece larger. The two meet
wherever the oracle itself depends on nothing else.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeAlias

from ordcover.clock import Clock
from ordcover.methods.run import Run
from ordcover.model.numbers import Exact
from ordcover.pricing.probing.probe import OutOfTimeError
from ordcover.reductions.packing import Pattern, pattern_of

_MAX_PIECES = 5000
_MAX_QUESTIONS = 150_000

_Cut: TypeAlias = tuple[int, int, int]
"""A kind of bin, its first piece, and its number of pieces."""
_CostOfCut: TypeAlias = Callable[[int, int, int], Exact | None]


def split_sorted(run: Run) -> None:
    """Offer the cheapest split and prove its bound, if the order is total and the pieces few."""
    covering = run.covering
    if len(covering.chains) > 1 or covering.pieces > _MAX_PIECES:
        return
    pieces = [index for index in covering.chains[0] for _ in range(covering.counts[index])]
    kinds = [kind for kind, bins in enumerate(covering.stock) if bins != 0]
    cost = cache(covering.cost)

    def content(start: int, length: int) -> Pattern:
        return pattern_of(Counter(pieces[start : start + length]))

    def true_cost(kind: int, start: int, length: int) -> Exact | None:
        return cost(kind, content(start, length))

    def least_cost(kind: int, start: int, length: int) -> Exact | None:
        held = Counter({pieces[-1]: length - 1})
        held[pieces[start]] += 1
        return cost(kind, pattern_of(held))

    if split := _Splitter(true_cost, kinds, len(pieces), run.clock.share(0.5)).cheapest():
        run.offer(Counter((kind, content(start, length)) for kind, start, length in split[1]))
    if split := _Splitter(least_cost, kinds, len(pieces), run.clock.share(0.5)).cheapest():
        run.prove_by_search(split[0])


class _Splitter:
    """A shortest path over the places between pieces."""

    def __init__(self, cost: _CostOfCut, kinds: list[int], pieces: int, clock: Clock) -> None:
        self._cost = cost
        self._kinds = kinds
        self._pieces = pieces
        self._clock = clock
        self._questions = 0

    def cheapest(self) -> tuple[Exact, list[_Cut]] | None:
        """None if it takes too many questions, or too long."""
        best: dict[int, tuple[Exact, _Cut]] = {0: (0, (0, 0, 0))}
        places = [0]
        try:
            while (start := heapq.heappop(places)) < self._pieces:
                for kind in self._kinds:
                    for length, cost in self._longest(kind, start):
                        end, total = start + length, best[start][0] + cost
                        if end not in best:
                            heapq.heappush(places, end)
                        if end not in best or total < best[end][0]:
                            best[end] = total, (kind, start, length)
        except OutOfTimeError:
            return None
        cuts = [best[self._pieces][1]]
        while start := cuts[-1][1]:
            cuts.append(best[start][1])
        return best[self._pieces][0], cuts

    def _longest(self, kind: int, start: int) -> Iterator[tuple[int, Exact]]:
        """For each cost that a bin from `start` on can have, its greatest length."""
        ask = cache(partial(self._ask, kind, start))
        length, most = 0, self._pieces - start
        while length < most and (cost := ask(length + 1)) is not None:
            length, too_long, stride = length + 1, most + 1, 1
            while too_long - length > 1:
                middle = min(length + stride, (length + too_long) // 2)
                if ask(middle) == cost:
                    length, stride = middle, 2 * stride
                else:
                    too_long = middle
            yield length, cost

    def _ask(self, kind: int, start: int, length: int) -> Exact | None:
        self._questions += 1
        if self._questions > _MAX_QUESTIONS or self._clock.expired:
            raise OutOfTimeError
        return self._cost(kind, start, length)

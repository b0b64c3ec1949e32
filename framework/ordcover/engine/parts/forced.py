"""Bins that a plan at the bound may be taken to hold, which leave a smaller problem.

A bin that two or three pieces fill to the brim is *forced* if each other way to fill the first
piece's bin, within the waste that the bound allows, holds one of the two others. Whatever else is
in that bin can then change places with the third. This is Martello and Toth's dominance.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Generator, Sequence

from ordcover.engine.reductions.packing import Packing, pattern_of, renumbered
from ordcover.engine.reductions.shape import UNLIMITED
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Step, Turns, turns_of
from ordcover.model.plan import Progress

_PROMISE = 30
_LARGEST_SHARE = 0.97
"""A rest with more of the types is not worth a search of its own."""
_MOST_TYPES = 3000
_MOST_BITS = 200_000_000
"""Types times capacity, for a table of sums."""
_HEAD_START = 50_000_000
"""For the LP of the whole, whose prices would make a certificate."""


def solve_after_forced_bins(run: Run, steps: Sequence[Step]) -> Turns:
    """The step. It needs one kind of bin, with a capacity and no other rule."""
    covering, shape, types = run.covering, run.covering.uniform_shape, len(run.covering.counts)
    if shape is None or not shape.exact or len(shape.axes) != 1 or types > _MOST_TYPES:
        return
    if shape.ordered or shape.labels.size or shape.rivals.size or shape.max_pieces < UNLIMITED:
        return
    yield Bid(700 * min(covering.pieces, 3 * types, 300) ** 2, _PROMISE)
    # A full bin still has room for a piece of no size.
    if not (price := covering.least_costs[0]) or not shape.axes[0].weights.all():
        return
    aim = -(-run.bound // price)
    forced = yield from _forced_bins(
        run, shape.axes[0].weights.tolist(), shape.axes[0].capacity, aim
    )
    rest = covering.after(forced)
    kept = [index for index, count in enumerate(rest.counts) if count]
    if len(kept) > _LARGEST_SHARE * types or forced.total() > aim:
        return
    if not kept:
        run.offer(forced)
        return

    def offer(_: Progress) -> None:
        if inner.best is not None:
            run.offer(forced + renumbered(inner.best, dict(enumerate(kept))))

    part = rest.restricted(kept, [rest.counts[index] for index in kept], [None])
    inner, spare = Run(part, run.clock, run.seed, run.solver, offer), (aim - forced.total()) * price
    for bid in turns_of(inner, steps):
        if inner.bound > spare:
            break
        yield bid._replace(promise=_PROMISE)
    if inner.bound > spare:
        yield Bid(_HEAD_START)
        run.prove_by_search((aim + 1) * price)


def _forced_bins(
    run: Run, sizes: list[int], capacity: int, aim: int
) -> Generator[Bid, None, Packing]:
    """If any plan has at most `aim` bins, one such plan holds all of these."""
    left, meter = list(run.covering.counts), run.covering.meter
    volume = sum(size * n for size, n in zip(sizes, left, strict=True))
    pieces = _Pieces(sizes, left, capacity, max(0, aim * capacity - volume))
    forced: Packing = Counter()
    known = -1
    while known < len(forced):
        known = len(forced)
        for first in reversed(pieces.ascending):
            if left[first] and (company := pieces.forced_company(first)):
                pattern = pattern_of(Counter([first, *company]))
                forced[0, pattern] += (bins := min(left[i] // n for i, n in pattern))
                for index, copies in pattern:
                    left[index] -= copies * bins
            if run.clock.expired:
                return forced
        meter.work, work, pieces.work = meter.work + pieces.work, pieces.work, 0
        yield Bid(work, _PROMISE)
    return forced


class _Pieces:
    """Those that are left. Its caller counts `left` down."""

    def __init__(self, sizes: list[int], left: list[int], capacity: int, waste: int) -> None:
        self._sizes, self._left, self._capacity, self._waste = sizes, left, capacity, waste
        self._type_of = {size: index for index, size in enumerate(sizes)}
        self.ascending = sorted(range(len(sizes)), key=sizes.__getitem__)
        self._sorted = sorted(sizes)
        tight = 2 * waste < capacity and len(self._type_of) == len(sizes)
        self._seeks_pairs = tight and len(sizes) * capacity <= _MOST_BITS
        self.work = 0

    def forced_company(self, first: int) -> list[int]:
        """The other pieces of its forced bin, if it has one."""
        room = self._capacity - self._sizes[first]
        self._left[first] -= 1
        try:
            if (second := self._type_of.get(room)) is not None and self._left[second]:
                return [second]
            pair = self._only_pair(room) if self._seeks_pairs else []
            return pair if pair and not self._fills_without(pair, room) else []
        finally:
            self._left[first] += 1

    def _only_pair(self, room: int) -> list[int]:
        pair: list[int] = []
        half = bisect_right(self._sorted, room // 2)
        self.work += 1000 + 30 * half
        for place in range(half - 1, -1, -1):
            larger, smaller = self._type_of.get(room - self._sorted[place]), self.ascending[place]
            if (
                larger is not None
                and self._left[smaller]
                and self._left[larger] > (larger == smaller)
            ):
                if pair:
                    return []
                pair = [larger, smaller]
        return pair

    def _fills_without(self, pair: list[int], room: int) -> bool:
        """Can pieces of other types leave no more than the waste?"""
        sums, within, least = 1, (2 << room) - 1, max(0, room - self._waste)
        for index in self.ascending[: bisect_right(self._sorted, room)]:
            size, chunk = self._sizes[index], 1
            copies = 0 if index in pair else min(self._left[index], room // size)
            while copies:
                chunk = min(chunk, copies)
                sums |= (sums << size * chunk) & within
                copies, chunk = copies - chunk, 2 * chunk
                self.work += 500 + room // 8
            if sums >> least:
                return True
        return False

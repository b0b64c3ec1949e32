"""Next fit with no kernel: a first plan for an order too large to interpret in the time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, Pattern

_BINS_BETWEEN_CHOICES = 100


def pack_hastily(covering: Covering, order: Sequence[int]) -> Packing | None:
    """Cut the pieces, lined up by type, into runs that fit. None if the stock runs out."""
    line, stock = _Line(covering, order), list(covering.stock)
    packing: Packing = Counter()
    start, kind, length = 0, 0, 1
    while start < line.length:
        keeps_kind = len(packing) % _BINS_BETWEEN_CHOICES and stock[kind] != 0
        length = line.longest_run(start, kind, length) if keeps_kind else 0
        if not length:
            runs = {k: line.longest_run(start, k, 1) for k, left in enumerate(stock) if left != 0}
            offers = [
                (covering.fitting_cost((k, line.pattern(start, n))) / n, k, n)
                for k, n in runs.items()
                if n
            ]
            if not offers:
                return None
            _, kind, length = min(offers)
        pattern, left = line.pattern(start, length), stock[kind]
        bins = max(1, line.alike_from(start) // length)
        if left is not None:
            bins = min(bins, left)
            stock[kind] = left - bins
        packing[kind, pattern] += bins
        start += bins * length
    return packing


class _Line:
    def __init__(self, covering: Covering, order: Sequence[int]) -> None:
        self._covering = covering
        self._types = [index for index in order if covering.counts[index]]
        self._ends = list(accumulate(covering.counts[index] for index in self._types))
        self.length = covering.pieces

    def alike_from(self, start: int) -> int:
        return self._ends[bisect_left(self._ends, start + 1)] - start

    def pattern(self, start: int, length: int) -> Pattern:
        place, stop, held = bisect_left(self._ends, start + 1), start + length, []
        while start < stop:
            held.append((self._types[place], min(self._ends[place], stop) - start))
            start, place = self._ends[place], place + 1
        return tuple(sorted(held))

    def longest_run(self, start: int, kind: int, guess: int) -> int:
        """Gallop from the guess, then bisect."""
        fitting, refused, stride = 0, self.length - start + 1, 1
        while refused - fitting > 1:
            guess = guess if fitting < guess < refused else (fitting + refused) // 2
            if self._covering.cost(kind, self.pattern(start, guess)) is None:
                refused, guess = guess, guess - stride
            else:
                fitting, guess = guess, guess + stride
            stride *= 2
        return fitting

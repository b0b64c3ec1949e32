"""The least greatest load on a fixed number of bins, by bisection on their capacity."""

from typing import NamedTuple

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.run import Run
from ordcover.errors import InfeasibleError
from ordcover.goals.leveling import (
    Ints,
    annealed,
    least_greatest_load,
    levelled,
    loads_of,
    longest_first,
)
from ordcover.goals.variant import System, search
from ordcover.model.record import Item
from ordcover.rules.capacity import Capacity
from ordcover.rules.limits import MaxPieces
from ordcover.rules.oracle import RuleOracle

_NEAR_ENOUGH = 1e-4
"""A gap that ends the search, where there are very many items or their weights are very fine."""
_FEW_SIZES = 200
"""Up to here a search takes no longer than annealing."""
_MOST_SIZES = 3000
"""With more distinct sizes, the exchanges have choice enough, and a search would be slow."""
_LEVELLING_SHARE = 0.15
_PROBE_SHARE = 0.3
"""Of the time left. It doubles when a search runs out of it, since the next would too."""


class Balanced(NamedTuple):
    """Each item's bin, and a proved bound on the greatest load."""

    bin_of: Ints
    bound: int


def balance_loads(weights: Ints, bins: int, most: int | None, clock: Clock, seed: int) -> Balanced:
    """Spread whole weights, whose sum is below 2^60, with at most `most` items in a bin.

    Ctrl-C stops the clock, and gives the best so far.
    """
    items = len(weights)
    if most is not None and items > bins * most:
        raise InfeasibleError(
            f"{bins} bins with at most {most} in each hold only {bins * most} of the {items} pieces"
        )
    if items <= bins:
        return Balanced(np.arange(items), int(weights.max(initial=0)))
    unit = int(np.gcd.reduce(weights)) or 1
    bisection = _Bisection(weights // unit, bins, min(most or items, items), clock, seed)
    try:
        bisection.run()
    except KeyboardInterrupt:
        clock.interrupted = True
    return Balanced(bisection.best, bisection.bound * unit)


class _Bisection:
    def __init__(self, weights: Ints, bins: int, most: int, clock: Clock, seed: int) -> None:
        self._weights, self._bins, self._most = weights, bins, most
        self._clock, self._seed, self._rng = clock, seed, np.random.default_rng(seed)
        self.best = longest_first(weights, bins, most)
        self.bound = least_greatest_load(weights, bins)
        is_fine = len(weights) > 10_000 or (len(weights) > 20 and self.bound > 10**6)
        self._slack = int(self.bound * _NEAR_ENOUGH) if is_fine else 0

    def run(self) -> None:
        sizes, counts = np.unique(self._weights, return_counts=True)
        load = self._level(self.best, _LEVELLING_SHARE if len(sizes) <= _MOST_SIZES else 1)
        low, share = self.bound, _PROBE_SHARE
        if len(sizes) > _FEW_SIZES and load - self._slack > self.bound:
            load = self._anneal()
        while len(sizes) <= _MOST_SIZES and not self._clock.expired:
            # Below `low` a search gave up. The nearest capacity that would be a gain goes last.
            highest = load - 1 - self._slack
            if highest < self.bound:
                return
            capacity = (min(low, highest) + highest + 1) // 2
            clock = self._clock.share(share if low < highest else 1)
            packing, is_impossible = self._pack(sizes, counts, capacity, clock)
            if packing is not None:
                load = self._level(self._assignment(packing, counts))
            elif is_impossible:
                self.bound = low = capacity + 1
            elif low < highest:
                low, share = capacity + 1, min(1, 2 * share)
            else:
                return

    def _level(self, bin_of: Ints, share: float = _LEVELLING_SHARE) -> int:
        clock, even = self._clock.share(share), self._slack // 20
        self.best = levelled(self._weights, bin_of, self._bins, self._most, even, clock, self._rng)
        return int(loads_of(self._weights, self.best, self._bins).max())

    def _anneal(self) -> int:
        weights, clock = self._weights, self._clock.share(_LEVELLING_SHARE)
        return self._level(annealed(weights, self.best, self._bins, self._most, clock, self._rng))

    def _pack(
        self, sizes: Ints, counts: Ints, capacity: int, clock: Clock
    ) -> tuple[Packing | None, bool]:
        """A packing in no more than the bins; else whether it is proved that there is none."""
        slots = [MaxPieces(self._most)] if self._most < len(self._weights) else []
        oracle = RuleOracle(Capacity(sizes.tolist(), capacity), *slots)
        covering = Covering(System(counts.tolist(), [oracle]), [Item()] * len(sizes))
        packing, bound, _ = search(Run(covering, clock, self._seed), target=self._bins)
        self._clock.interrupted |= clock.interrupted
        return packing and covering.expand(packing), bound > self._bins

    def _assignment(self, packing: Packing, counts: Ints) -> Ints:
        """The bin of each item, from a packing of the distinct sizes."""
        ascending = np.argsort(self._weights, kind="stable")
        unused = (np.cumsum(counts) - counts).tolist()
        bin_of, first = np.empty(len(ascending), np.int64), 0
        for (_, pattern), bins in packing.items():
            for size, copies in pattern:
                items = ascending[unused[size] : unused[size] + bins * copies]
                bin_of[items] = np.repeat(np.arange(first, first + bins), copies)
                unused[size] += bins * copies
            first += bins
        return bin_of

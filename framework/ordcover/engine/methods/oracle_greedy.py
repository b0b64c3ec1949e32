"""A greedy packing that asks only the oracles."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from random import Random

from ordcover.engine.clock import Clock
from ordcover.engine.pricing.probing.filling import Filler
from ordcover.engine.pricing.probing.probe import EMPTY, Load, OutOfTimeError, probes_of
from ordcover.engine.pricing.probing.sizes import least_sizes
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, Pattern

_GRACE = 0.15
"""Seconds past the limit. They give small orders a fair plan even with no time at all."""
_WINDOW_TYPES = 600
_WINDOW_CHAINS = 200
CHECKS_A_BIN = 2
"""The oracle sees each bin of the last plan once when it is offered and twice when it is built."""
_HASTY_CALLS = 3
"""For each type: next fit's questions, and those that check its bins."""
_SIZING_CALLS = 6
"""For each chain."""
_OVERHEAD = 2e-5
"""Seconds that go with a question, besides the oracle's own."""


def pack_with_oracle(covering: Covering, clock: Clock) -> Packing | None:
    """Fill one bin at a time, largest items first. None if the stock runs out.

    As time runs short it turns to next fit, and in the end to a bin for each piece.
    """
    if not any(covering.counts):
        return Counter()
    extended = with_grace(clock)
    for thrifty in (True, False):
        packer = _Packer(covering, extended)
        with suppress(OutOfTimeError):
            packer.largest_first(thrifty)
            packer.next_fit()
        if packer.finish():
            return packer.packing
        if extended.expired:
            break
    return None


def with_grace(clock: Clock) -> Clock:
    """A clock that runs a moment longer, unless the user has stopped it."""
    return Clock(0 if clock.interrupted else clock.remaining + _GRACE)


class _Packer:
    def __init__(self, covering: Covering, clock: Clock) -> None:
        self.packing: Packing = Counter()
        self._covering = covering
        self._clock = clock
        self._left = list(covering.counts)
        self._types_left = sum(map(bool, self._left))
        self._stock = [math.inf if bins is None else bins for bins in covering.stock]
        self._fillers = [Filler(probe) for probe in probes_of(covering, clock).values()]
        self._apart = [math.inf] * len(self._left)
        """By type, the cost of a bin of its own, where such bins never run out."""
        for kind in (kind for kind, bins in enumerate(covering.stock) if bins is None):
            for index, cost in enumerate(covering.alone[kind]):
                if cost is not None:
                    self._apart[index] = min(self._apart[index], float(cost))

    def largest_first(self, thrifty: bool) -> None:
        """Take the kind cheapest for its load if `thrifty`, else the one that holds most."""
        for filler in self._fillers:
            filler.probe.cost_with(EMPTY, 0, 2)  # This shows how fast the oracle is.
        if not self._fillers or self._hurried(_SIZING_CALLS * len(self._covering.chains)):
            return
        sizes = least_sizes(filler.probe for filler in self._fillers)
        dearness = self._dearness()
        worth = [size * cost for size, cost in zip(sizes, dearness, strict=True)]
        ceilings = self._apart if thrifty else [math.inf] * len(sizes)

        def fault(option: tuple[int, Load]) -> tuple[float, float]:
            held = option[1].copies.items()
            price = option[1].cost / (sum(worth[t] * n for t, n in held) or 1e-300)
            bulk = sum(sizes[t] * n for t, n in held)
            return (price, -bulk) if thrifty else (-bulk, price)

        window = _Window(self._covering.chains, self._left, lambda t: (-dearness[t], -sizes[t]))
        while (ranking := window.ranking()) and not self._hurried():
            options = [
                (filler.probe.kind, filler.fill(EMPTY, ranking, self._left, ceilings))
                for filler in self._able(ranking[0])
            ]
            if not options:
                return
            kind, load = min(options, key=fault)
            self._use(kind, load.pattern)

    def next_fit(self) -> None:
        """About one question for each type. It stops at a type for which no bin is left."""
        waiting = [t for chain in self._covering.chains for t in chain if self._left[t]][::-1]
        while waiting and (able := self._able(waiting[-1])):
            filler = min(able, key=lambda f: f.probe.covering.kinds[f.probe.kind].oracle.rejects)
            load = EMPTY
            for index in reversed(waiting):
                load = filler.add(load, index, self._left[index], self._apart[index])
                if load.copies.get(index, 0) < self._left[index]:
                    break
            self._use(filler.probe.kind, load.pattern)
            while waiting and not self._left[waiting[-1]]:
                waiting.pop()

    def finish(self) -> bool:
        """Place whatever is left, with no regard to the clock. False if the stock runs out."""
        if all(self._apart[t] < math.inf for t, left in enumerate(self._left) if left):
            for index in (t for t, left in enumerate(self._left) if left):
                while self._left[index]:
                    kinds = (filler.probe.kind for filler in self._able(index))
                    cheapest = min(kinds, key=lambda k: self._covering.alone[k][index] or 0)
                    self._use(cheapest, ((index, 1),))
        else:
            for filler in self._fillers:
                filler.probe.watch(Clock(math.inf))
            self.next_fit()
        return not self._types_left

    def _dearness(self) -> list[float]:
        """By type, the cost of a bin of its own in the kinds that hold several pieces."""
        covering = self._covering
        kinds = [filler.probe.kind for filler in self._fillers]
        kinds = [kind for kind in kinds if not covering.kinds[kind].oracle.rejects] or kinds
        alone = zip(*(covering.alone[kind] for kind in kinds), strict=True)
        return [float(max(cost or 0 for cost in costs)) for costs in alone]

    def _able(self, index: int) -> list[Filler]:
        alone, stock = self._covering.alone, self._stock
        fillers = ((filler, filler.probe.kind) for filler in self._fillers)
        return [filler for filler, k in fillers if stock[k] and alone[k][index] is not None]

    def _hurried(self, first: int = 0) -> bool:
        """After `first` more questions, would the time left be too short for next fit?"""
        pace = max(filler.probe.answers.seconds_per_call for filler in self._fillers) + _OVERHEAD
        calls = first + _HASTY_CALLS * self._types_left + CHECKS_A_BIN * len(self.packing)
        return self._clock.remaining < calls * pace

    def _use(self, kind: int, pattern: Pattern) -> None:
        bins = int(min(self._stock[kind], *(self._left[t] // copies for t, copies in pattern)))
        self._stock[kind] -= bins
        self.packing[kind, pattern] += bins
        for index, copies in pattern:
            self._left[index] -= copies * bins
            self._types_left -= not self._left[index]


class _Window:
    """The types on offer for the next bin: all of a small order, a fair sample of a large one."""

    def __init__(
        self, chains: list[list[int]], left: list[int], key: Callable[[int], tuple[float, float]]
    ) -> None:
        self._left = left
        self._key = key
        self._ranking: list[int] = []
        self._reserve = []
        for chain in chains:
            live = [index for index in chain if left[index]]
            strands = -(-len(live) // _WINDOW_TYPES)
            self._reserve += [live[offset::strands] for offset in range(strands)]
        Random(0).shuffle(self._reserve)
        self._low_water = 0

    def ranking(self) -> list[int]:
        """The types in the window that have copies left, in the order of the key."""
        left = self._left
        ranking = [index for index in self._ranking if left[index]]
        if self._reserve and len(ranking) <= self._low_water:
            kept = len(ranking)
            for _ in range(_WINDOW_CHAINS):
                if self._reserve and len(ranking) - kept < _WINDOW_TYPES:
                    ranking += self._reserve.pop()
            ranking.sort(key=self._key)
            self._low_water = (len(ranking) - kept) // 4
        self._ranking = ranking
        return ranking

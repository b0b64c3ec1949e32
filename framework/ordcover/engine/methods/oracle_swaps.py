"""Local search on a packing, by questions to the oracles.

It empties a bin, and then trades the pieces left out for lighter ones from the other bins, always
below the old cost. A piece gains weight for as long as it stays out, so that in the end the ones
that are easy to place are those outside.
"""

import math
from collections import Counter
from random import Random

from ordcover.engine.clock import Clock
from ordcover.engine.pricing.probing.probe import EMPTY, Load, Probe, probes_of
from ordcover.engine.pricing.probing.sizes import estimated_costs
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing

_MAX_BINS = 300
"""One attempt works on this many bins, and leaves the others as they are."""
_BINS_A_STEP = 40
_LOOSE_TYPES = 7
_LEAST_WEIGHT = 1e-6
_GROWTH = 0.1
_MOST_EMPTIED = 6
_PATIENCE = 3000
_PATIENCE_WHERE_COSTS_VARY = 12


class SwapSearch:
    """Keeps its place between calls, unless it is given another packing."""

    def __init__(self, covering: Covering, seed: int, clock: Clock) -> None:
        self._random = Random(seed)
        self._probes = probes_of(covering, clock)
        costs = estimated_costs(self._probes.values())
        dearest = max(costs) or 1
        self._shares = [cost / dearest + _LEAST_WEIGHT for cost in costs]
        self._packing: Packing = Counter()
        self._attempt: _Attempt | None = None

    @property
    def work(self) -> int:
        return sum(probe.work for probe in self._probes.values())

    def improve(self, packing: Packing, work: int) -> Packing | None:
        """A cheaper packing, if one turns up within that many questions."""
        if packing != self._packing:
            self._packing, self._attempt = packing, None
        stop = self.work + work
        while self.work < stop:
            if self._attempt is None or self._attempt.patience <= 0:
                self._attempt = _Attempt(self._probes, packing, self._shares, self._random)
            if self._attempt.step():
                found, self._attempt = self._attempt.packing(), None
                return found
        return None


class _Attempt:
    def __init__(
        self, probes: dict[int, Probe], packing: Packing, shares: list[float], random: Random
    ) -> None:
        self._probes = probes
        self._shares = shares
        self._random = random
        self._weights = list(shares)
        listed = [column for column, bins in packing.items() for _ in range(min(bins, 50))]
        chosen = random.sample(listed, min(len(listed), _MAX_BINS))
        self._untouched = packing - Counter(chosen)
        self._bins = [(k, probes[k].promised(pattern, math.inf)) for k, pattern in chosen]
        stock = next(iter(probes.values())).covering.stock
        self._spare = {kind: stock[kind] or math.inf for kind in probes}
        for (kind, _), bins in packing.items():
            self._spare[kind] -= bins
        costs = [load.cost for _, load in self._bins]
        costs_vary = min(costs) < max(costs) or len(probes) > 1
        self.patience = _PATIENCE_WHERE_COSTS_VARY if costs_vary else _PATIENCE
        self._slack = -1e-9 * sum(costs) - 1e-300
        """What the cost may still rise by."""
        self._outside: Counter[int] = Counter()
        if not costs_vary:
            self._bins.sort(key=lambda entry: -self._weight(entry[1]) * (1 + random.random() / 4))
        for _ in range(min(len(costs), random.randint(1, _MOST_EMPTIED) if costs_vary else 1)):
            kind, load = self._bins.pop()
            self._outside.update(load.copies)
            self._slack += load.cost
            self._spare[kind] += 1

    def packing(self) -> Packing:
        return self._untouched + Counter((kind, load.pattern) for kind, load in self._bins)

    def step(self) -> bool:
        """Try to place one piece. True once none is left out."""
        self.patience -= 1
        index = self._random.choice(list(self._outside))
        if not (self._open_bin(index) or self._trade(index)):
            for waiting in self._outside:
                self._weights[waiting] += _GROWTH * self._shares[waiting] + _GROWTH / 10
        return not self._outside

    def _open_bin(self, index: int) -> bool:
        """Put as much as fits of what is outside in a new bin, if the slack pays for it."""
        options = []
        for kind, probe in self._probes.items():
            alone = probe.grown(EMPTY, index) if self._spare[kind] else None
            if alone is not None and alone.cost <= self._slack:
                load = self._refilled(probe, alone, self._outside)
                if load.cost <= self._slack:
                    options.append((load.cost / self._weight(load), kind, load))
        if not options:
            return False
        _, kind, load = min(options, key=lambda option: option[0])
        self._spare[kind] -= 1
        self._bins.append((kind, EMPTY))
        self._replace(len(self._bins) - 1, load)
        return True

    def _trade(self, index: int) -> bool:
        """Force a piece into the first bin that comes out heavier for it."""
        places = self._random.sample(range(len(self._bins)), min(len(self._bins), _BINS_A_STEP))
        for place in places:
            kind, load = self._bins[place]
            probe = self._probes[kind]
            start = probe.grown(load, index) or probe.grown(self._core(place), index)
            if start is None:
                continue
            other = self._refilled(probe, start, self._outside + Counter(load.copies))
            heavier = self._weight(other) > self._weight(load) * (1 + 1e-9)
            if heavier and other.cost - load.cost <= self._slack:
                self._replace(place, other)
                return True
        return False

    def _core(self, place: int) -> Load:
        """What stays in a bin during a trade: nothing, unless it holds many types."""
        kind, load = self._bins[place]
        if (staying := len(load.copies) - _LOOSE_TYPES) <= 0 or self._random.random() < 0.2:
            return EMPTY
        kept = self._random.sample(list(load.copies.items()), staying)
        return self._probes[kind].promised(kept, load.cost)

    def _refilled(self, probe: Probe, load: Load, supply: Counter[int]) -> Load:
        weights, noise = self._weights, self._random.random
        ranking = sorted(supply, key=lambda index: -weights[index] * (1 + noise()))
        for index in ranking:
            if copies := probe.most_copies(load, index, supply[index] - load.copies.get(index, 0)):
                load = probe.grown(load, index, copies) or load
        return load

    def _replace(self, place: int, other: Load) -> None:
        kind, load = self._bins[place]
        self._bins[place] = kind, other
        self._slack -= other.cost - load.cost
        self._outside = self._outside + Counter(load.copies) - Counter(other.copies)

    def _weight(self, load: Load) -> float:
        return sum(self._weights[index] * copies for index, copies in load.copies.items())

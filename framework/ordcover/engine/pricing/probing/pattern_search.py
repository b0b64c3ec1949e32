"""Local search for patterns of positive excess. It proves nothing."""

from collections.abc import Iterable
from random import Random

import numpy as np

from ordcover.engine.pricing.pricer import Request
from ordcover.engine.pricing.probing.filling import Filler
from ordcover.engine.pricing.probing.probe import EMPTY, Load, Probe
from ordcover.engine.pricing.probing.sizes import estimated_sizes
from ordcover.engine.reductions.packing import Pattern

_WORK = 3000
_ENOUGH = 60
_STEPS = 6
"""A walk ends after this many moves in a row that gain nothing."""
_SEEDS = 60
_FRESH_SHARE = 0.25
_NOISE = 0.15


class PatternSearch:
    """Walks from the best patterns found so far, and from fresh ones, by emptying and refilling."""

    def __init__(self, probe: Probe, seed: int) -> None:
        self._probe = probe
        self._filler = Filler(probe)
        self._sizes = np.array(estimated_sizes(probe))
        self._fits = np.array([cost is not None for cost in probe.covering.alone[probe.kind]])
        self._random = Random(seed)
        self._noise = np.random.default_rng(seed)

    def search(
        self, request: Request, seeds: Iterable[Pattern], found: dict[Pattern, float]
    ) -> None:
        """Put the patterns of positive excess in `found`, with their costs."""
        useful = np.flatnonzero((request.prices > 0) & (request.limits > 0) & self._fits)
        if not useful.size:
            return
        prices, sizes = request.prices[useful], self._sizes[useful]
        noise = 1 + _NOISE * self._noise.random((2, useful.size))
        scores = [prices, prices / sizes, prices / np.sqrt(sizes), *(prices / sizes * noise)]
        rankings = [useful[np.argsort(-score, kind="stable")].tolist() for score in scores]
        walk = _Walk(self._filler, request, rankings, self._random, found)
        probe, starts = self._probe, iter(seeds)
        stop = probe.work + _WORK * 4**request.effort
        while probe.work < stop and len(found) < _ENOUGH:
            seed = None if self._random.random() < _FRESH_SHARE else next(starts, None)
            walk.start(seed or ((self._random.choice(rankings[0]), 1),), _STEPS << request.effort)
            probe.work += 1 + len(rankings[0]) // 8


class _Walk:
    """The moves at one set of prices."""

    def __init__(
        self,
        filler: Filler,
        request: Request,
        rankings: list[list[int]],
        random: Random,
        found: dict[Pattern, float],
    ) -> None:
        self._filler = filler
        self._probe = filler.probe
        self._prices: list[float] = request.prices.tolist()
        self._limits: list[int] = request.limits.tolist()
        self._tolerance = request.tolerance
        self._bar = request.tolerance + request.toll(filler.probe.kind)
        self._rankings = rankings
        self._random = random
        self._found = found

    def start(self, seed: Pattern, patience: int) -> None:
        """Improve a pattern, which need not fit or respect the limits."""
        held = {index: min(copies, self._limits[index]) for index, copies in seed}
        load = self._probe.load_of(held.items()) or self._keep(EMPTY, held)
        load = self._fill(load, self._random.choice(self._rankings))
        excess, idle = self._note(load), 0
        while idle < patience and load.copies:
            other = self._neighbour(load)
            other_excess = self._note(other)
            idle = 0 if other_excess > excess + self._tolerance else idle + 1
            if other_excess >= excess:
                load, excess = other, other_excess

    def _neighbour(self, load: Load) -> Load:
        random, by_price = self._random, self._rankings[0]
        if random.random() < 0.2:
            forced = self._probe.grown(EMPTY, random.choice(by_price)) or EMPTY
            return self._fill(self._keep(forced, load.copies), by_price)
        rest, taken = self._emptied(load)
        self._note(rest)
        # Each way of refilling first leaves out a type just taken, or the move would be undone.
        self._limits[taken], limit = rest.copies.get(taken, 0), self._limits[taken]
        if random.random() < 0.5:
            start = random.randrange(len(by_price))
            rest = self._fill_one(rest, by_price[start:])
            other = self._fill(rest, by_price)
        else:
            other = self._fill(rest, random.choice(self._rankings))
        self._limits[taken] = limit
        return self._fill(other, (taken,))

    def _emptied(self, load: Load) -> tuple[Load, int]:
        """The load without a few pieces or without one of its chains, and a type that it lost."""
        random, chain_number = self._random, self._probe.chain_number
        held, types = load.copies.copy(), list(load.copies)
        taken = random.choice(types)
        if len(self._probe.chains) > 1 and random.random() < 0.3:
            held = {t: n for t, n in held.items() if chain_number[t] != chain_number[taken]}
        else:
            for index in (taken, *random.choices(types, k=random.randrange(3))):
                held[index] -= (
                    random.randint(1, held[index]) if held[index] > 3 else held[index] > 0
                )
        return self._probe.promised(held.items(), load.cost), taken

    def _keep(self, load: Load, wanted: dict[int, int]) -> Load:
        """The load with as much of `wanted` as fits, the dearest types tending to come first."""
        prices, random = self._prices, self._random.random
        ranking = sorted(wanted, key=lambda index: -prices[index] * (1 + random()))
        return self._filler.fill(load, ranking, wanted, prices)

    def _fill_one(self, load: Load, ranking: list[int]) -> Load:
        """The load with one more piece from the tail of the ranking's first type."""
        index = self._probe.first_below(load, ranking[0])
        if index is None or load.copies.get(index, 0) >= self._limits[index]:
            return load
        return self._probe.grown(load, index) or load

    def _fill(self, load: Load, ranking: Iterable[int]) -> Load:
        return self._filler.fill(load, ranking, self._limits, self._prices)

    def _note(self, load: Load) -> float:
        prices = self._prices
        excess = sum(prices[index] * copies for index, copies in load.copies.items()) - load.cost
        if not load.copies:
            return -np.inf
        if excess > self._bar:
            self._found[load.pattern] = load.cost
        return excess

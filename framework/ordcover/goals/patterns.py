"""Fewer distinct bins at no greater cost.

Again and again, the pieces of some of the patterns are packed anew by a beam search. Each of its
steps takes one pattern as often as the demand and the budget allow.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, covered
from ordcover.engine.run import Run
from ordcover.goals.kinds import fixed_price
from ordcover.goals.pool import TOLERANCE, Floats, Ints, Pool, choices, room_of

_POOL = 3000
_MOST_TYPES = 30
_OTHER_KINDS = 3
_WIDTHS = (10, 30, 100)
_PATIENCE = 10**7
"""The work without a gain that ends the search: some seconds."""
_STEP_WORK = 600
_STEPS = 1500
_FINISHES = 5


def reduce_patterns(run: Run, packing: Packing, clock: Clock) -> Iterator[Packing]:
    """Packings with ever fewer distinct bins. It ends after a long time without a gain."""
    covering, rng = run.covering, np.random.default_rng(run.seed)
    tries = work = 0
    while not clock.expired:
        columns = [column for column in packing if not covering.kinds[column[0]].oracle.rejects]
        if len(columns) < 2 or work > _PATIENCE or tries > 20 + 2 ** min(len(columns), 20):
            return
        part = Counter({column: packing[column] for column in _some(columns, rng)})
        rest = packing - part
        beam = _Beam(covering, part, rest, rng)
        found = beam.search(clock)
        tries, work = tries + 1, work + beam.work
        if found:
            before, packing = len(packing), rest + found
            if len(packing) < before:
                tries = work = 0
                yield packing


def _some(columns: Sequence[Column], rng: np.random.Generator) -> list[Column]:
    """A few patterns, most of which share types with each other."""
    wanted = rng.integers(min(3, len(columns)), min(len(columns), 16) + 1)
    sample = [columns[place] for place in rng.permutation(len(columns))[:200]]
    chosen: list[Column] = []
    types: set[int] = set()
    while len(chosen) < wanted and (len(chosen) < 2 or len(types) < _MOST_TYPES):
        new = [sum(index not in types for index, _ in pattern) for _, pattern in sample]
        chosen.append(sample.pop(int(np.argmin(new + rng.uniform(0, 2.5, len(new))))))
        types.update(index for index, _ in chosen[-1][1])
    return chosen


class _State(NamedTuple):
    demand: Ints
    budget: float
    stock: Ints
    live: Ints
    """The pool's patterns that may still serve."""
    taken: tuple[tuple[int, int], ...]
    """Each pattern taken, with its bins."""


class _Beam:
    """Packs the pieces of `part` in no more patterns, and in fewer if it can."""

    def __init__(
        self, covering: Covering, part: Packing, rest: Packing, rng: np.random.Generator
    ) -> None:
        self._covering, self._part, self._rng = covering, part, rng
        counts = covered(part, len(covering.counts))
        types = [index for index, count in enumerate(counts) if count]
        demand = np.array([counts[index] for index in types])
        self._cost = covering.total_cost(part)
        self._stock = self._usable_stock(rest)
        rooms = [room_of(covering, kind, types) for kind in np.flatnonzero(self._stock).tolist()]
        self._pool = pool = Pool(covering, types, demand, rooms, float(self._cost))
        pool.sample(_POOL, rng)
        for kind, pattern in part:
            copies = np.array([dict(pattern).get(index, 0) for index in types])
            pool.add(kind, copies, np.array([float(covering.fitting_cost((kind, pattern)))]))
        self._losses = np.maximum(pool.costs - pool.copies @ pool.prices, 1e-30)
        self._shares = 1 / np.maximum(pool.copies, 1e-30)
        budget = float(self._cost) * (1 + TOLERANCE) + 1e-20
        self._first = _State(demand, budget, self._stock, np.arange(len(pool.costs)), ())
        self.work = pool.work
        self._tastes = rng.uniform([0, 0.5, 0.1], [1, 2, 1.5])

    def search(self, clock: Clock) -> Packing | None:
        states, width = [self._first], int(self._rng.choice(_WIDTHS))
        if packing := self._finished(self._first):
            return packing
        for _ in range(len(self._part) - 1):
            offers: list[tuple[float, int, int, int]] = []
            for place, state in enumerate(states):
                if clock.expired:
                    return None
                states[place] = state = self._narrowed(state)
                patterns, bins = self._steps(state)
                left = state.demand - self._pool.copies[patterns] * bins[:, None]
                for step in self._may_finish(left):
                    if packing := self._finished(self._after(state, patterns[step], bins[step])):
                        return packing
                scores = self._scores(state, patterns, bins, left)
                best = np.argsort(scores)[: width if len(states) == 1 else width // 3]
                offers += zip(scores[best], repeat(place), patterns[best], bins[best])
            states = self._distinct(states, sorted(offers), width)
        return None

    def _narrowed(self, state: _State) -> _State:
        pool, live = self._pool, state.live
        spare = state.budget - pool.prices @ state.demand
        live = live[(self._losses[live] <= spare) & (state.stock[pool.kinds[live]] > 0)]
        return state._replace(live=live[(pool.copies[live] <= state.demand).all(axis=1)])

    def _steps(self, state: _State) -> tuple[Ints, Ints]:
        """The patterns to take next, and how often: each as often as possible, or nearly."""
        pool, live = self._pool, state.live
        spare = state.budget - pool.prices @ state.demand
        most = ((state.demand + 0.5) * self._shares[live]).min(axis=1)
        most = np.minimum(
            np.minimum(most, spare / self._losses[live]), state.stock[pool.kinds[live]]
        )
        bins = most.astype(np.int64)
        self.work += len(live) + _STEP_WORK
        tries = int(np.clip(_STEPS // max(len(live), 1), 1, 40))
        entries, fewer = choices(np.minimum(bins, tries) - 1, tries)
        return live[entries], bins[entries] - fewer

    def _may_finish(self, left: Ints) -> Ints:
        """The demands that are copies of one pattern which is within some kind's limits."""
        bulk = np.min([(left @ room.weights).max(axis=1) for room in self._pool.rooms], axis=0)
        least = np.where(left, left, 2**62).min(axis=1)
        steps = np.flatnonzero(bulk <= least * (1 + TOLERANCE))
        common = np.gcd.reduce(left[steps], axis=1)
        found: Ints = steps[bulk[steps] <= common * (1 + TOLERANCE)][:_FINISHES]
        return found

    def _finished(self, state: _State) -> Packing | None:
        """The state's packing with at most one more pattern, if the oracles accept it."""
        covering, pool = self._covering, self._pool
        packing: Packing = Counter()
        for pattern, bins in state.taken:
            packing[pool.column(int(pool.kinds[pattern]), pool.copies[pattern])] += bins
        endings: list[Packing] = [] if state.demand.any() else [Counter()]
        common = int(np.gcd.reduce(state.demand))
        for room in pool.rooms:
            fewest = max(1, math.ceil((state.demand @ room.weights).max() - TOLERANCE))
            most = min(common, int(state.stock[room.kind]))
            for bins in islice((n for n in range(fewest, most + 1)[:1000] if common % n == 0), 8):
                endings.append(Counter({pool.column(room.kind, state.demand // bins): bins}))
        for whole in (packing + ending for ending in endings):
            fits = all(covering.cost(*column) is not None for column in whole)
            if fits and covering.total_cost(whole) <= self._cost and whole != self._part:
                return whole
        return None

    def _scores(self, state: _State, patterns: Ints, bins: Ints, left: Ints) -> Floats:
        """Less is better: few types and few bins to go, and much to spare for them."""
        pool = self._pool
        spare = state.budget - pool.prices @ state.demand - self._losses[patterns] * bins
        unit = pool.costs.mean() or 1
        to_go = left @ pool.rooms[0].weights.sum(axis=1)
        features = [
            np.count_nonzero(left, axis=1),
            2 * np.log2(1 + to_go),
            -np.log2(np.maximum(spare, 0) / unit + 0.02),
        ]
        scores: Floats = self._tastes @ features + self._rng.uniform(0, 0.3, len(bins))
        return scores

    def _distinct(
        self, states: Sequence[_State], offers: Sequence[tuple[float, int, int, int]], width: int
    ) -> list[_State]:
        kept: dict[bytes, _State] = {}
        for _, place, pattern, bins in offers:
            state = self._after(states[place], pattern, bins)
            kept.setdefault(state.demand.tobytes(), state)
            if len(kept) == width:
                break
        return list(kept.values())

    def _after(self, state: _State, pattern: int, bins: int) -> _State:
        pool, stock = self._pool, state.stock.copy()
        stock[pool.kinds[pattern]] -= bins
        demand = state.demand - pool.copies[pattern] * bins
        budget = state.budget - pool.costs[pattern] * bins
        return _State(demand, budget, stock, state.live, (*state.taken, (int(pattern), int(bins))))

    def _usable_stock(self, rest: Packing) -> Ints:
        """The kinds in use, and a few others. Of free stock, no more than is in use."""
        covering, used = self._covering, Counter[int]()
        for (kind, _), bins in self._part.items():
            used[kind] += bins
        left = covering.stock_after(rest)
        stock = np.zeros(len(left), np.int64)
        for kind in {*used, *self._rng.permutation(len(left))[:_OTHER_KINDS].tolist()}:
            if fixed_price(covering.kinds[kind]) == 0:
                stock[kind] = used[kind]
            elif not covering.kinds[kind].oracle.rejects:
                stock[kind] = 2**62 if (held := left[kind]) is None else held
        return stock

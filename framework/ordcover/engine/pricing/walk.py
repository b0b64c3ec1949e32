"""Heuristic pricing: a walk from pattern to pattern, by emptying and refilling."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ordcover.engine.bins.growing import Chains, close_chain, is_open, most_copies, reopen
from ordcover.engine.bins.judge import HALTED, WORK, Bins, judge
from ordcover.engine.bins.view import view_of
from ordcover.engine.dice import new_dice, roll
from ordcover.engine.jit import Kernel, by_reference, helper, large_helper
from ordcover.engine.pricing.pricer import Request
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Pattern
from ordcover.engine.reductions.shape import Floats, Ints

_WORK = 1_000_000
_WORK_FOR_ORACLES = 8_000_000
_ENOUGH = 60
_PATIENCE = 6
"""A walk ends after this many moves in a row that gain nothing."""
_NOISE = 0.15
_LONGEST = 300


class _Quest(NamedTuple):
    kind: int
    prices: Floats
    left: Ints
    """The limits, less what the pattern holds."""
    rankings: Ints
    """Orders in which to refill. The first is by price."""
    seeds: Ints
    """Rows as in `found`."""
    found: Ints
    """Each row has a length, and then that many (type, copies) pairs."""
    costs: Floats
    held: Floats
    """The load of the growing pattern by axis, and then its cost."""
    bar: float
    patience: int
    dice: Ints


class Walk:
    """Walks from the patterns that it is given, and from fresh ones."""

    def __init__(self, covering: Covering, kind: int, seed: int) -> None:
        self._view, self._kind = view_of(covering), kind
        self._dice, self._noise = new_dice(seed), np.random.default_rng(seed)

    def search(self, request: Request, seeds: Sequence[Pattern]) -> dict[Pattern, float]:
        """Patterns of positive excess, with their costs."""
        view, kind = self._view, self._kind
        admitted = view.bins.alone[kind] < math.inf
        useful = np.flatnonzero((request.prices > 0) & (request.limits > 0) & admitted)
        if not useful.size:
            return {}
        prices, sizes = request.prices[useful], view.sizes(request.clock)[kind, useful]
        noisy = sizes * (1 + _NOISE * self._noise.random((2, useful.size)))
        scores = prices / np.vstack([sizes**0, sizes, np.sqrt(sizes), noisy])
        width = 2 * min(useful.size, _LONGEST) + 1
        rows = np.zeros((len(seeds), width), np.int64)
        for row, seed in zip(rows, seeds, strict=True):
            flat = [number for entry in seed[: width // 2] for number in entry]
            row[: len(flat) + 1] = len(flat) // 2, *flat
        quest = _Quest(
            kind, request.prices, request.limits.copy(),
            useful[np.argsort(-scores, axis=1, kind="stable")], rows,
            np.zeros((_ENOUGH, width), np.int64), np.zeros(_ENOUGH), np.zeros(len(view.bins.load)),
            request.tolerance + request.toll(kind), _PATIENCE << request.effort, self._dice,
        )  # fmt: skip
        work = (_WORK_FOR_ORACLES if view.bins.asks[kind] else _WORK) * 4**request.effort
        with view.working(request.clock) as bins:
            total = _walk.sized(work / 30)(bins, view.chains, quest, work)
        found = zip(quest.found[:total].tolist(), quest.costs.tolist(), strict=False)
        return {
            tuple(sorted(zip(row[1 : 2 * row[0] : 2], row[2::2], strict=False))): cost
            for row, cost in found
        }


@Kernel
def _walk(bins: Bins, chains: Chains, quest: _Quest, work: int) -> int:
    """Returns how many patterns it has found."""
    bins, chains, quest = by_reference(bins), by_reference(chains), by_reference(quest)
    current, dice, total, seed = np.zeros(quest.found.shape[1], np.int64), quest.dice, 0, 0
    by_price, excesses = quest.rankings[0], np.zeros(len(quest.found))
    while bins.status[WORK] < work and total < len(quest.found) and not bins.status[HALTED]:
        source, excess, idle = current, -math.inf, 0
        current[0] = 0
        if seed < len(quest.seeds) and roll(dice, 4):
            source, seed = quest.seeds[seed], seed + 1
        while idle < quest.patience and total < len(quest.found) and bins.status[WORK] < work:
            reopen(chains)
            length, fresh = 0, excess == -math.inf
            if not source[0] or (not fresh and roll(dice, 4) == 0):
                length = _add(by_price[roll(dice, len(by_price))], 1, 0, bins, chains, quest)
            length, barred = _keep_most(source, length, fresh or length > 0, bins, chains, quest)
            for index in quest.rankings[roll(dice, len(quest.rankings))]:
                if index != barred:
                    length = _add(index, quest.left[index], length, bins, chains, quest)
            if barred >= 0:
                length = _add(barred, quest.left[barred], length, bins, chains, quest)
            cost, worth = judge(bins, quest.kind, length) if length else math.inf, 0.0
            for entry in range(length):
                worth += quest.prices[bins.types[entry]] * bins.copies[entry]
                quest.left[bins.types[entry]] += bins.copies[entry]
            bins.status[WORK] += 100 + 3 * len(by_price)
            idle = 0 if worth - cost > excess + 1e-12 * worth else idle + 1
            if worth - cost >= excess and cost < math.inf:
                source, excess = current, worth - cost
                _write(current, length, bins)
            # Distinct patterns hardly ever have just the same excess.
            new = worth - cost > quest.bar
            for other in range(total if new else 0):
                new &= abs(excesses[other] - worth + cost) > 1e-15 * worth
            if new:
                _write(quest.found[total], length, bins)
                quest.costs[total], excesses[total] = cost, worth - cost
                total += 1
    return total


@large_helper
def _keep_most(
    source: Ints, length: int, everything: bool, bins: Bins, chains: Chains, quest: _Quest
) -> tuple[int, int]:
    """Add a pattern but for a few pieces, or for one chain. Also returns a type that it lost."""
    entries, dice, barred = source[0], quest.dice, -1
    start = roll(dice, max(entries, 1))
    dropped = 0 if everything else 1 + roll(dice, 3)
    by_chain = not everything and len(chains.types) > 0 and roll(dice, 3) == 0
    for turn in range(entries):
        entry = (start + turn) % entries
        index, copies = source[1 + 2 * entry], source[2 + 2 * entry]
        if dropped and (not turn or roll(dice, entries - turn) < dropped):
            barred, dropped = index if barred < 0 else barred, dropped - 1
            copies -= 1 + (roll(dice, copies) if copies > 3 else 0)
        if not (by_chain and chains.end[index] == chains.end[barred]):
            length = _add(index, copies, length, bins, chains, quest)
    return length, barred


@large_helper
def _add(index: int, copies: int, length: int, bins: Bins, chains: Chains, quest: _Quest) -> int:
    """Add what fits and pays of some copies, and return the new length."""
    kind, copies = quest.kind, min(copies, quest.left[index])
    if copies <= 0 or not is_open(chains, index) or 2 * length + 3 > quest.found.shape[1]:
        return length
    for axis in range(bins.weights.shape[1] if length and not bins.ordered[kind] else 0):
        if bins.weights[index, axis] > bins.capacity[kind, axis] - quest.held[axis]:
            return length
    cost = quest.held[-1] if length else math.inf
    copies = most_copies(bins, kind, length, index, copies, cost, quest.prices[index])
    if copies < 0:
        close_chain(bins, chains, kind, length, index, quest.left)
    if copies <= 0:
        return length
    quest.left[index] -= copies
    length += 1
    for entry in range(length - 1):
        if bins.types[entry] == index:
            bins.copies[entry] += copies
            length -= 1
    quest.held[-1] = judge(bins, kind, length)
    for axis in range(bins.weights.shape[1]):
        quest.held[axis] = bins.load[axis]
    return length


@helper
def _write(row: Ints, length: int, bins: Bins) -> None:
    row[0] = length
    for entry in range(length):
        row[1 + 2 * entry], row[2 + 2 * entry] = bins.types[entry], bins.copies[entry]

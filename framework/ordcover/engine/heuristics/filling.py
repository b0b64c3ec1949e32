"""The greedy kernel: fill one bin, repeat it as often as the counts allow, and go on.

At its plainest this is first fit. With `samples`, a bin is first steered towards its even share
of what is left on each axis. With `backtracks`, it is then searched for the least slack, after
Gupta and Ho. Of several kinds, the one whose bin is worth most for its cost is taken.
"""

import math
from typing import NamedTuple

import numpy as np

from ordcover.engine.bins.growing import Chains, close_chain, is_open, most_copies, reopen
from ordcover.engine.bins.judge import WORK, Bins, appraise
from ordcover.engine.dice import roll
from ordcover.engine.heuristics.minima import next_fitting, remove, tree_of_minima
from ordcover.engine.heuristics.swapping import Swaps, improve
from ordcover.engine.jit import Kernel, allocating_helper, by_reference, helper, large_helper
from ordcover.engine.reductions.packing import Bools, Stock
from ordcover.engine.reductions.shape import Floats, Ints

_NO_LIMIT = 2**62
_MOST_STEERED = 400
_MEMORY = 0.8
_DOUBT = 0.25


class Pile(NamedTuple):
    """What there is to pack, and into what. The kernel counts `left` and `stock` down."""

    left: Ints
    stock: Ints
    welcome: Bools
    """By kind and type."""
    worth: Floats
    apart: Floats
    """A piece joins no bin whose cost it raises by more than this."""
    tolls: Floats
    """By kind, what a bin is charged beside its cost."""
    bar: float = 0.0
    """A bin that is worth less than this for its cost is passed over, and so is its leader."""
    work: int = 2**49
    """No bin is begun after this much."""


def stock_array(stock: Stock) -> Ints:
    """The stock as a pile has it."""
    return np.array([_NO_LIMIT if bins is None else min(bins, _NO_LIMIT) for bins in stock])


class Style(NamedTuple):
    """How to fill a bin."""

    leaders: Ints
    """Each bin starts with the first of these types that is left."""
    order: Ints
    """The others are tried in this order."""
    backtracks: int = 0
    samples: int = 0
    """How many types each step of the steering compares."""
    greed: float = 0.0
    """From 0, where steering seeks the right direction alone, to 1, where it favours size."""
    swaps: int = 0
    """The steps of the search that then makes the bin worth more."""
    next_fit: bool = False
    """True if a bin is closed at the first refusal, which spares a slow oracle."""


class _Bench(NamedTuple):
    lightest: Floats
    free: Floats
    target: Floats
    total: Floats
    """By axis, the weight of all that is left."""
    live: Ints
    """How many types may be left, and then those."""
    positions: Ints
    """By entry of the growing bin, its place in the order."""
    best: Ints
    """The best bin so far: types, and copies."""
    taken: Ints
    dice: Ints


@Kernel
def fill_bins(
    bins: Bins, chains: Chains, pile: Pile, style: Style, swaps: Swaps
) -> tuple[Ints, Floats]:
    """Returns what `Filled.read` takes."""
    bins, chains, pile = by_reference(bins), by_reference(chains), by_reference(pile)
    swaps = by_reference(swaps)
    kinds, bench = len(pile.stock), _new_bench(bins, pile, style, swaps.dice)
    place_of = np.zeros(len(pile.left), np.int64)
    for index in range(len(place_of)):
        place_of[index] = -1
    for place in range(len(style.order)):
        place_of[style.order[place]] = place
    hope, tried_at = np.empty(kinds), np.zeros(kinds, np.int64)
    for kind in range(kinds):
        hope[kind] = math.inf
    entries, costs, written = np.empty((256, 4), np.int64), np.empty(256), 0
    place, turn = 0, 0
    while place < len(style.leaders) and bins.status[WORK] < pile.work:
        leader, best, chosen, length, turn = style.leaders[place], -1.0, -1, 0, turn + 1
        while pile.left[leader]:
            kind = _most_hopeful(leader, best, turn, hope, tried_at, bins, pile)
            if kind < 0:
                break
            filled = _fill_one(leader, kind, bins, chains, pile, style, bench)
            if style.swaps:
                filled = improve(
                    bins,
                    swaps,
                    kind,
                    filled,
                    style.swaps,
                    pile.left,
                    pile.welcome,
                    pile.worth,
                    bench.live,
                    bench.best,
                )
            cost, worth = appraise(bins, kind, filled), 1e-100
            for entry in range(filled):
                worth += pile.worth[bins.types[entry]] * bins.copies[entry]
            merit = worth / (max(0.0, cost + pile.tolls[kind]) + 1e-9 * worth)
            hope[kind] = (
                merit
                if hope[kind] == math.inf
                else max(merit, _MEMORY * hope[kind] + (1 - _MEMORY) * merit)
            )
            if merit > max(best, pile.bar):
                best, chosen, length = merit, kind, filled
                if written + length > len(costs):
                    entries, costs = _longer(entries, costs, length)
                for entry in range(length):
                    row = written + entry
                    entries[row, 0], entries[row, 1], costs[row] = kind, 0, cost
                    entries[row, 2], entries[row, 3] = bins.types[entry], bins.copies[entry]
        if chosen < 0:
            place += 1
        else:
            pattern = entries[written : written + length]
            entries[written, 1] = _withdraw(chosen, pattern, bins, pile, bench, place_of)
            written += length
    return entries[:written], costs[:written]


@large_helper
def _most_hopeful(
    leader: int, best: float, turn: int, hope: Floats, tried_at: Ints, bins: Bins, pile: Pile
) -> int:
    """The next kind to try: one whose bins have lately beaten the best so far. Else -1."""
    chosen = -1
    for kind in range(len(hope)):
        if tried_at[kind] < turn and pile.stock[kind] and pile.welcome[kind, leader]:
            # The longer a kind has waited, the less its past says.
            own = hope[kind] * (1 + _DOUBT * (turn - tried_at[kind]) / len(hope))
            own = math.inf if bins.single[kind] else own
            chosen, best = (kind, own) if own > best else (chosen, best)
    bins.status[WORK] += 50 + 3 * len(hope)
    if chosen >= 0:
        tried_at[chosen] = turn
    return chosen


@allocating_helper
def _new_bench(bins: Bins, pile: Pile, style: Style, dice: Ints) -> _Bench:
    types, axes = bins.weights.shape
    total, live = np.zeros(axes), np.zeros(types + 1, np.int64)
    for index in style.order:
        live[0] += 1
        live[live[0]] = index
        for axis in range(axes):
            total[axis] += pile.left[index] * bins.weights[index, axis]
    bins.status[WORK] += 20 * types * axes
    return _Bench(
        tree_of_minima(bins.weights, style.order, pile.left),
        np.zeros(axes),
        np.zeros(axes),
        total,
        live,
        np.zeros(len(bins.types), np.int64),
        np.zeros((2, len(bins.types)), np.int64),
        np.zeros(types, np.int64),
        dice,
    )


@large_helper
def _fill_one(
    leader: int, kind: int, bins: Bins, chains: Chains, pile: Pile, style: Style, bench: _Bench
) -> int:
    """Leave the fullest bin found as the question, and return its length."""
    free, best = bench.free, bench.best
    for axis in range(len(free)):
        free[axis] = bins.capacity[kind, axis] - bins.lead_weights[leader, axis]
    bins.types[0], bins.copies[0] = leader, 1
    pile.left[leader] -= 1
    reopen(chains)
    depth = fixed = 1
    steering, backtracks = style.samples > 0, style.backtracks
    position, length, least_slack = 0, 0, math.inf
    while True:
        index = _steer(kind, bins, pile, style, bench) if steering else -1
        if index < 0:
            steering = False
            position = next_fitting(position, free, bench.lightest) if position >= 0 else -1
            index = style.order[position] if position >= 0 else -1
            bins.status[WORK] += 15 * len(free)
        if index >= 0:
            copies = _joining(index, kind, depth, steering, bins, chains, pile, bench)
            bins.types[depth], bins.copies[depth] = index, copies
            bench.positions[depth] = position
            if copies < 0 and style.next_fit:
                position = -2
            elif copies < 0:
                close_chain(bins, chains, kind, depth, index, pile.left)
            copies = max(copies, 0)
            depth += 1 if copies else 0
            if steering:
                fixed, position = depth, -1
                steering = depth < _MOST_STEERED and (copies > 0 or roll(bench.dice, 8) > 0)
        else:
            slack = 0.0
            for axis in range(len(free)):
                slack += free[axis] * bins.scale[axis] if free[axis] < math.inf else 0.0
            if slack < least_slack:
                length, least_slack = depth, slack
                for entry in range(depth):
                    best[0, entry], best[1, entry] = bins.types[entry], bins.copies[entry]
            if not slack or depth == fixed or not backtracks:
                break
            backtracks -= 1
            index, position, copies = bins.types[depth - 1], bench.positions[depth - 1], -1
            bins.copies[depth - 1] -= 1
            depth -= 0 if bins.copies[depth - 1] else 1
            reopen(chains)
        pile.left[index] -= copies
        for axis in range(len(free)):
            free[axis] -= copies * bins.weights[index, axis]
        position += 1
    for entry in range(depth):
        pile.left[bins.types[entry]] += bins.copies[entry]
    for entry in range(length):
        bins.types[entry], bins.copies[entry] = best[0, entry], best[1, entry]
    return length


@helper
def _joining(
    index: int,
    kind: int,
    depth: int,
    steering: bool,
    bins: Bins,
    chains: Chains,
    pile: Pile,
    bench: _Bench,
) -> int:
    """How many copies of a type join the growing bin; -1 if the judge refuses even one."""
    if not (pile.left[index] and pile.welcome[kind, index] and is_open(chains, index)):
        return 0
    fitting = 4e18
    for axis in range(len(bench.free)):
        if bench.free[axis] < fitting * bins.weights[index, axis]:
            fitting = max(0.0, bench.free[axis] // bins.weights[index, axis])
    copies = min(pile.left[index], 1 + int(fitting / 16) if steering else int(fitting))
    # `free` takes the first piece for the leader.
    unsure, ranks = bins.picky[kind], bins.lead_rank[kind]
    for entry in range(depth if bins.ordered[kind] else 0):
        unsure |= ranks[bins.types[entry] if entry else index] < ranks[bins.types[0]]
    if unsure:
        may_rise = bins.asks[kind] or bins.programmed[kind]
        cost = appraise(bins, kind, depth) if may_rise else math.inf
        return most_copies(bins, kind, depth, index, copies, cost, pile.apart[index])
    return int(copies)


@large_helper
def _steer(kind: int, bins: Bins, pile: Pile, style: Style, bench: _Bench) -> int:
    """Of a sample of the types that fit, the one that leads most nearly to the target, or -1."""
    free, target, live, axes = bench.free, bench.target, bench.live, len(bench.free)
    needed = 1.0
    for axis in range(axes):
        needed = max(needed, bench.total[axis] / max(bins.capacity[kind, axis], 1.0))
    for axis in range(axes):
        room = max(bins.capacity[kind, axis], 1.0)
        spare = room - bench.total[axis] / needed
        target[axis] = (free[axis] - spare) / room**2 if room < math.inf else 0.0
    chosen, best = -1, 0.0
    samples = min(style.samples, live[0])
    stride, place = live[0] / samples, float(roll(bench.dice, live[0]))
    for _ in range(samples):
        place += stride - (live[0] if place + stride >= live[0] else 0)
        index = live[1 + int(place)]
        along, squared, fits = 0.0, 1e-300, True
        for axis in range(axes):
            weight = bins.weights[index, axis]
            fits &= weight <= free[axis]
            along += weight * target[axis]
            squared += (weight / max(bins.capacity[kind, axis], 1.0)) ** 2
        if fits and along > 0 and pile.left[index] and pile.welcome[kind, index]:
            length = math.sqrt(squared)
            score = along / (length * (1 - style.greed) + style.greed * 0.1)
            if score > best:
                chosen, best = index, score
    bins.status[WORK] += samples * (4 + 2 * axes)
    return chosen


@large_helper
def _withdraw(
    kind: int, pattern: Ints, bins: Bins, pile: Pile, bench: _Bench, place_of: Ints
) -> int:
    """Take the bin from the pile as often as possible, and return how often."""
    count, taken, live, used_up = pile.stock[kind], bench.taken, bench.live, False
    length = len(pattern)
    for entry in range(length):
        index = pattern[entry, 2]
        taken[index] += pattern[entry, 3]
        count = min(count, pile.left[index] // taken[index])
    pile.stock[kind] -= count
    for entry in range(length):
        index = pattern[entry, 2]
        pile.left[index] -= count * taken[index]
        for axis in range(len(bench.total)):
            bench.total[axis] -= count * taken[index] * bins.weights[index, axis]
        if taken[index] and not pile.left[index]:
            if place_of[index] >= 0:
                remove(place_of[index], bench.lightest)
            used_up = True
        taken[index] = 0
    if used_up and roll(bench.dice, 1 + live[0] // (16 * length)) == 0:
        listed, live[0] = live[0], 0
        for place in range(1, listed + 1):
            if pile.left[live[place]]:
                live[0] += 1
                live[live[0]] = live[place]
    return int(count)


@allocating_helper
def _longer(entries: Ints, costs: Floats, at_least: int) -> tuple[Ints, Floats]:
    length = 2 * len(costs) + at_least
    more_entries, more_costs = np.empty((length, 4), np.int64), np.empty(length)
    for row in range(len(costs)):
        more_costs[row] = costs[row]
        for field in range(4):
            more_entries[row, field] = entries[row, field]
    return more_entries, more_costs

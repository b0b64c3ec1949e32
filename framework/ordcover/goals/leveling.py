"""Even loads on a fixed number of bins: longest first, then exchanges between pairs of bins."""

import heapq
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.clock import Clock

Ints: TypeAlias = NDArray[np.int64]

_MOST_SLOTS = 256
_OFFERS = 2**14
"""How many handfuls of items all bins together offer in one round."""
_PATIENCE = 200_000
"""So many turns of one bin without a gain end the search."""
_COOLING_TURNS = 500_000
_COOLING_ROUNDS = 1500


def longest_first(weights: Ints, bins: int, most: int) -> Ints:
    """Graham's rule: each item in turn, the heaviest first, goes to the lightest bin with room."""
    order = np.argsort(-weights, kind="stable")
    # One number holds the load and the bin, which is much faster than a pair.
    heap, held, chosen = list(range(bins)), [0] * bins, []
    for weight in weights[order].tolist():
        chosen.append(lightest := heap[0] % bins)
        held[lightest] += 1
        if held[lightest] < most:
            heapq.heapreplace(heap, heap[0] + weight * bins)
        else:
            heapq.heappop(heap)
    bin_of = np.empty(len(weights), np.int64)
    bin_of[order] = chosen
    return bin_of


def least_greatest_load(weights: Ints, bins: int) -> int:
    """A proved bound: the mean, and that of the k·bins + 1 heaviest some bin holds k + 1."""
    sums = np.concatenate([[0], np.cumsum(np.sort(weights)[::-1])])
    ends = np.arange(1, len(weights) + 1, bins)
    crowded = sums[ends] - sums[ends - 1 - np.arange(len(ends))]
    return max(int(crowded.max()), -(-int(sums[-1]) // bins))


def loads_of(weights: Ints, bin_of: Ints, bins: int) -> Ints:
    """Exactly, where `np.bincount` would add floats."""
    loads = np.zeros(bins, np.int64)
    np.add.at(loads, bin_of, weights)
    return loads


def levelled(
    weights: Ints,
    bin_of: Ints,
    bins: int,
    most: int,
    even: int,
    clock: Clock,
    rng: np.random.Generator,
) -> Ints:
    """No greater loads than the greatest, more even, and no bin empty.

    Loads that differ by no more than `even` are left alone. It needs an item for every bin.
    """
    bin_of = _without_empty_bins(bin_of, bins)
    loads = loads_of(weights, bin_of, bins)
    slots = _slots(bin_of, bins, most, rng)
    padded = np.append(weights, 0)
    fruitless, patience = 0, np.clip(_PATIENCE // bins, 8, 40)
    while fruitless < patience and (spread := np.ptp(loads)) > max(even, 1) and not clock.expired:
        _deal_again(padded, slots, loads, rng)
        _exchange(padded, slots, loads, rng)
        fruitless = 0 if np.ptp(loads) < 0.999 * spread else fruitless + 1
    filled = slots >= 0
    bin_of[slots[filled]] = np.nonzero(filled)[0]
    return _without_empty_bins(bin_of, bins)


def annealed(
    weights: Ints, bin_of: Ints, bins: int, most: int, clock: Clock, rng: np.random.Generator
) -> Ints:
    """No greater loads than the greatest. Fading noise on the loads leads out of a dead end."""
    best, loads = bin_of.copy(), loads_of(weights, bin_of, bins)
    slots, padded = _slots(bin_of, bins, most, rng), np.append(weights, 0)
    greatest, best_slots = loads.max(), slots.copy()
    # The noise starts at the heaviest bin's excess, and is bounded so that no sum overflows.
    excess = min(greatest - np.median(loads), 2.0**54)
    rounds = min(_COOLING_TURNS // bins, _COOLING_ROUNDS)
    for turn, heat in enumerate(np.geomspace(1, 0.01, rounds)):
        if clock.expired:
            break
        noise = np.rint(rng.normal(0, excess * heat, bins)).astype(np.int64)
        loads += noise
        _deal_again(padded, slots, loads, rng)
        if turn % 3 == 0:
            _exchange(padded, slots, loads, rng)
        loads -= noise
        if loads.max() < greatest:
            greatest, best_slots = loads.max(), slots.copy()
    filled = best_slots >= 0
    best[best_slots[filled]] = np.nonzero(filled)[0]
    return best


def _without_empty_bins(bin_of: Ints, bins: int) -> Ints:
    bin_of = bin_of.copy()
    if len(empty := np.flatnonzero(np.bincount(bin_of, minlength=bins) == 0)):
        firsts = np.unique(bin_of, return_index=True)[1]
        bin_of[np.delete(np.arange(len(bin_of)), firsts)[: len(empty)]] = empty
    return bin_of


def _slots(bin_of: Ints, bins: int, most: int, rng: np.random.Generator) -> Ints:
    """For each bin, items that may move, and -1 for each place that is free for one more."""
    held = np.bincount(bin_of, minlength=bins)
    width = min(most, int(held.max()) + 2, max(8, 4 * len(bin_of) // bins), _MOST_SLOTS)
    shuffled = rng.permutation(len(bin_of))
    items = shuffled[np.argsort(bin_of[shuffled], kind="stable")]
    owners = bin_of[items]
    places = np.arange(len(items)) - (np.cumsum(held) - held)[owners]
    movable = places < (width - np.minimum(2, most - held))[owners]
    slots = np.full((bins, width), -1)
    slots[owners[movable], places[movable]] = items[movable]
    return slots


def _deal_again(weights: Ints, slots: Ints, loads: Ints, rng: np.random.Generator) -> None:
    """Take a few items from every bin, and give the heaviest handful to the lightest bin."""
    rng.permuted(slots, axis=1, out=slots)
    handfuls = slots[:, : rng.integers(1, max(2, slots.shape[1] // 2 + 1))]
    taken = weights[handfuls].sum(axis=1)
    loads -= taken
    lightest, heaviest = np.argsort(loads), np.argsort(-taken)
    handfuls[lightest] = handfuls[heaviest]
    loads[lightest] += taken[heaviest]


def _exchange(weights: Ints, slots: Ints, loads: Ints, rng: np.random.Generator) -> None:
    """Pair heavy bins with light ones. Each pair trades the handfuls that even it out best."""
    pairs, width = len(loads) // 2, slots.shape[1]
    ranked = np.argsort(loads)
    light, heavy = rng.permutation(ranked[:pairs]), ranked[-pairs:]
    size = rng.integers(1, max(1, min(3, width // 2)) + 1)
    offers = int(min(np.clip(_OFFERS // len(loads), 8, 1024), 3 * width**size))
    handfuls = rng.random((2 * offers, width)).argsort(axis=1)[:, :size]
    given = weights[slots[heavy]][:, handfuls[:offers]].sum(axis=2)
    taken = weights[slots[light]][:, handfuls[offers:]].sum(axis=2)
    excess = loads[heavy] - loads[light]
    # A trade leaves the difference |excess - 2 given + 2 taken|: least for neighbours in this list.
    keys = np.hstack([2 * given - excess[:, None], 2 * taken])
    order = keys.argsort(axis=1)
    differences = np.diff(np.take_along_axis(keys, order, axis=1), axis=1)
    differences[(order[:, 1:] < offers) == (order[:, :-1] < offers)] = np.iinfo(np.int64).max
    best = differences.argmin(axis=1)
    gains = np.flatnonzero(differences[np.arange(pairs), best] < excess)
    out, back = np.sort([order[gains, best[gains]], order[gains, best[gains] + 1]], axis=0)
    moved = given[gains, out] - taken[gains, back - offers]
    loads[heavy[gains]] -= moved
    loads[light[gains]] += moved
    here, there = (heavy[gains, None], handfuls[out]), (light[gains, None], handfuls[back])
    slots[here], slots[there] = slots[there], slots[here]

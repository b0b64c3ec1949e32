"""Making one bin worth more: a tabu search that adds, drops and swaps pieces.

It may overload the bin, at a fine for each axis that rises while that axis is overloaded. So it
crosses the edge of what fits again and again, which is where the tight bins lie.
"""

import math
from typing import NamedTuple

import numpy as np

from ordcover.engine.bins.judge import WORK, Bins, judge
from ordcover.engine.dice import roll
from ordcover.engine.jit import helper, large_helper
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import Floats, Ints

MOST_PIECES = 400
_MOST_CANDIDATES = 512
_GOERS = 5
"""How many of the bin's pieces each step offers."""
_RISE, _FALL = 1.25, 0.93


class Swaps(NamedTuple):
    """Room to work in. Candidate 0 stands for "none"."""

    types: Ints
    """By candidate, as are the next five."""
    worth: Floats
    left: Ints
    barred_until: Ints
    quarrels: Ints
    """How many of its rivals the bin holds."""
    fined: Floats
    weights: Floats
    """By axis and candidate."""
    free: Floats
    fines: Floats
    held: Ints
    """The candidates in the bin, but for its leader."""
    dice: Ints


def new_swaps(axes: int, dice: Ints) -> Swaps:
    """Room for any bin with that many axes."""
    size = _MOST_CANDIDATES + MOST_PIECES + 1
    numbers, amounts = np.zeros((5, size), np.int64), np.zeros((4, max(size, axes)))
    return Swaps(
        numbers[0], amounts[0], numbers[1], numbers[2], numbers[3], amounts[1],
        np.zeros((axes, size)), amounts[2], amounts[3], numbers[4], dice,
    )  # fmt: skip


@large_helper
def improve(
    bins: Bins, swaps: Swaps, kind: int, length: int, steps: int, left: Ints, welcome: Bools,
    worth: Floats, live: Ints, best: Ints,
) -> int:  # fmt: skip
    """Leave the best bin found as the question, and return its length. `best` has it too."""
    count, pieces = _gather(bins, swaps, kind, length, left, welcome, worth, live)
    if count > 1:
        length = _search(bins, swaps, kind, count, pieces, steps, best) or length
    for entry in range(length):
        bins.types[entry], bins.copies[entry] = best[0, entry], best[1, entry]
    return length


@large_helper
def _gather(
    bins: Bins, swaps: Swaps, kind: int, length: int, left: Ints, welcome: Bools, worth: Floats,
    live: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Take the question's pieces, and a sample of the `live` types that could join its leader.

    Returns the numbers of candidates and of pieces held; no candidates if the bin is too full.
    """
    leader, axes, count, pieces = bins.types[0], bins.weights.shape[1], 1, 0
    for entry in range(length):
        pieces += bins.copies[entry]
    if pieces >= MOST_PIECES:
        return 0, 0
    for axis in range(axes):
        swaps.free[axis] = bins.capacity[kind, axis] - bins.lead_weights[leader, axis]
    left[leader] -= 1
    pieces, place = 0, roll(swaps.dice, live[0])
    for turn in range(length + live[0]):
        place = place + 1 if place < live[0] else 1
        index = bins.types[turn] if turn < length else live[place]
        fits = left[index] > 0 and welcome[kind, index]
        fits &= bins.lead_rank[kind, index] >= bins.lead_rank[kind, leader]
        fits &= not (len(bins.rivals) and bins.rivals[leader, index])
        for axis in range(axes):
            fits &= bins.weights[index, axis] <= swaps.free[axis]
            swaps.weights[axis, count] = bins.weights[index, axis]
        if fits:
            swaps.types[count], swaps.worth[count] = index, worth[index]
            # Until all are gathered, a type with none left is not taken twice.
            swaps.left[count], swaps.barred_until[count], left[index] = left[index], 0, 0
            swaps.quarrels[count] = 0
            count += 1
        if count >= _MOST_CANDIDATES + length:
            break
    for candidate in range(1, count):
        left[swaps.types[candidate]] = swaps.left[candidate]
    left[leader] += 1
    for entry in range(length):
        for candidate in range(1, min(count, length + 1)):
            if swaps.types[candidate] == bins.types[entry]:
                for _ in range(bins.copies[entry] - (0 if entry else 1)):
                    pieces = _exchange(bins, swaps, count, pieces, -1, candidate)
    bins.status[WORK] += 4 * count * (2 + axes)
    return count, pieces


@large_helper
def _search(
    bins: Bins, swaps: Swaps, kind: int, count: int, pieces: int, steps: int, best: Ints
) -> int:
    """Search from the gathered bin. Returns the length of a better one in `best`, or 0."""
    leader, axes, worth, length = bins.types[0], bins.weights.shape[1], 0.0, 0
    for slot in range(pieces):
        worth += swaps.worth[swaps.held[slot]]
    record = (worth - _surcharge(bins, kind, pieces)) + 1e-12 * worth
    for axis in range(axes):
        swaps.fines[axis] = _rate(swaps, axis, count)
    newest = -1
    for step in range(1, steps + 1):
        best_score, best_slot, best_comer = -math.inf, -1, 0
        start, goers = roll(swaps.dice, max(pieces, 1)), min(pieces, _GOERS)
        for turn in range(goers + 1):
            slot = (start + turn * max(1, pieces // _GOERS)) % pieces if turn < goers else -1
            goer = swaps.held[slot] if slot >= 0 else 0
            if goer == newest or (not goer and pieces + 1 >= MOST_PIECES):
                continue
            _fine_candidates(bins, swaps, count, goer)
            kept = worth - swaps.worth[goer]
            for dropping in range(2 if goer else 1):
                base = kept - _surcharge(bins, kind, pieces + (0 if goer else 1) - dropping)
                least = min(best_score, record) - base
                for comer in range(1 - dropping, 1 if dropping else count):
                    gain = swaps.worth[comer] - swaps.fined[comer]
                    if gain <= least or comer == goer or (comer and not swaps.left[comer]):
                        continue
                    if base + gain > record and not swaps.fined[comer]:
                        written = _write(bins, swaps, kind, leader, pieces, slot, comer, best)
                        if written:
                            record, length = base + gain + 1e-12 * worth, written
                    if base + gain > best_score and (not comer or swaps.barred_until[comer] < step):
                        best_score, best_slot, best_comer = base + gain, slot, comer
                    least = min(best_score, record) - base
        bins.status[WORK] += 60 + (goers + 1) * (20 + count * (3 + axes) // 3)
        newest = best_comer if best_comer else -1
        goer = swaps.held[best_slot] if best_slot >= 0 else 0
        swaps.barred_until[goer] = step + 2 + roll(swaps.dice, 6)
        worth += swaps.worth[best_comer] - swaps.worth[goer]
        pieces = _exchange(bins, swaps, count, pieces, best_slot, best_comer)
        for axis in range(axes):
            swaps.fines[axis] *= _RISE if swaps.free[axis] < 0 else _FALL
    return length


@helper
def _rate(swaps: Swaps, axis: int, count: int) -> float:
    """The candidates' worth for each unit of their weight."""
    worth, weight = 1e-100, 1.0
    for candidate in range(1, count):
        worth += swaps.worth[candidate]
        weight += swaps.weights[axis, candidate]
    return worth / weight


@helper
def _surcharge(bins: Bins, kind: int, others: int) -> float:
    return float(bins.count_cost[kind, min(others + 1, bins.count_cost.shape[1] - 1)])


@helper
def _fine_candidates(bins: Bins, swaps: Swaps, count: int, goer: int) -> None:
    """By candidate, the fine if it takes the goer's place."""
    fined = swaps.fined
    for candidate in range(count):
        fined[candidate] = 0.0
    for candidate in range(1, count if len(bins.rivals) else 0):
        leaving = goer > 0 and bins.rivals[swaps.types[goer], swaps.types[candidate]]
        fined[candidate] = math.inf if swaps.quarrels[candidate] > (1 if leaving else 0) else 0.0
    for axis in range(len(swaps.weights)):
        weights, fine = swaps.weights[axis], swaps.fines[axis]
        room = swaps.free[axis] + weights[goer]
        for candidate in range(count if room < math.inf else 0):
            over = weights[candidate] - room
            fined[candidate] += fine * (over if over > 0 else 0.0)


@large_helper
def _exchange(bins: Bins, swaps: Swaps, count: int, pieces: int, slot: int, comer: int) -> int:
    """Empty a slot, unless it is -1, and add a candidate. Returns the number of pieces."""
    goer = swaps.held[slot] if slot >= 0 else 0
    if goer:
        pieces -= 1
        swaps.held[slot] = swaps.held[pieces]
    if comer:
        swaps.held[pieces] = comer
        pieces += 1
    swaps.left[goer] += 1
    swaps.left[comer] -= 1
    for axis in range(len(swaps.weights)):
        swaps.free[axis] += swaps.weights[axis, goer] - swaps.weights[axis, comer]
    for candidate in range(1, count if len(bins.rivals) else 0):
        rivals = bins.rivals[swaps.types[candidate]]
        swaps.quarrels[candidate] += 1 if comer and rivals[swaps.types[comer]] else 0
        swaps.quarrels[candidate] -= 1 if goer and rivals[swaps.types[goer]] else 0
    return pieces


@large_helper
def _write(
    bins: Bins, swaps: Swaps, kind: int, leader: int, pieces: int, slot: int, comer: int, best: Ints
) -> int:
    """If the judge takes the bin after that exchange, put it in `best` and return its length."""
    bins.types[0], bins.copies[0], length = leader, 1, 1
    for place in range(pieces + 1):
        candidate = swaps.held[place] if place < pieces else comer
        if candidate and place != slot:
            bins.types[length], bins.copies[length] = swaps.types[candidate], 1
            length += 1
    if judge(bins, kind, length) == math.inf:
        return 0
    for entry in range(length):
        best[0, entry], best[1, entry] = bins.types[entry], 1
    return length

"""Placing pieces by allowing overloads, and then evening them out. It suits many in a bin.

A step takes a bin that is overloaded, and makes the best move or swap with a sample of the others.
Where none helps, that bin's overloads weigh more from then on. A total cost above the budget
counts as one more overload.
"""

import math

from ordcover.engine.bins.judge import QUESTIONS, WORK, Bins
from ordcover.engine.dice import roll
from ordcover.engine.heuristics.shelf import (
    BUDGET,
    CLOSED,
    COST_WEIGHT,
    TOTAL,
    Shelf,
    appraise_trade,
    hand_over,
    refresh,
)
from ordcover.engine.jit import helper, large_helper
from ordcover.engine.reductions.shape import Ints

_SAMPLED = 12
"""Pieces of each bin."""
_FEW_TRIALS = 600
_MOST_TRIALS = 6000
"""A step ends after few trials if it has found a gain, and after the most in any case."""
_MOST_QUESTIONS = 60
_GROWTH = 0.3
_HOMES = 300


@large_helper
def scatter(bins: Bins, shelf: Shelf) -> None:
    """Put each unplaced piece, the largest first, where it adds least overload."""
    unplaced, none, count = shelf.unplaced, len(shelf.types) - 1, len(shelf.kinds)
    while unplaced[0]:
        piece = unplaced[1]
        for slot in range(2, unplaced[0] + 1):
            piece = unplaced[slot] if shelf.bulk[unplaced[slot]] > shelf.bulk[piece] else piece
        home, least, start = -1, math.inf, roll(shelf.dice, count)
        for turn in range(count):
            place = (start + turn) % count
            if shelf.kinds[place] != CLOSED and (turn < _HOMES or shelf.touched[place]):
                strain, cost = _after_swap(bins, shelf, place, none, piece)
                rise = strain - _strain(shelf, place) + _overspending(shelf, cost)
                rise -= 1e-9 if shelf.touched[place] else 0.0
                home, least = (place, rise) if rise < least else (home, least)
        bins.status[WORK] += 3 * count + 10 * min(count, _HOMES)
        if home < 0:
            return
        hand_over(piece, unplaced, shelf.held[home])
        refresh(bins, shelf, home)


@helper
def troubled_bin(bins: Bins, shelf: Shelf) -> int:
    """An overloaded bin, or any if the cost is too high; -1 if all is well."""
    count = len(shelf.kinds)
    start, some = roll(shelf.dice, count), -1
    bins.status[WORK] += count
    for turn in range(count):
        place = turn + start - (count if turn + start >= count else 0)
        if shelf.touched[place] and _strain(shelf, place) > 0:
            return place
        some = place if some < 0 and shelf.held[place, 0] else some
    return some if shelf.money[TOTAL] > shelf.money[BUDGET] else -1


@large_helper
def rebalance(bins: Bins, shelf: Shelf, source: int, move: Ints) -> None:
    """Make one step."""
    _find_swap(bins, shelf, source, move)
    partner = move[0]
    if partner >= 0:
        hand_over(move[1], shelf.held[source], shelf.held[partner])
        if move[2] != len(shelf.types) - 1:
            hand_over(move[2], shelf.held[partner], shelf.held[source])
        refresh(bins, shelf, source)
        refresh(bins, shelf, partner)
    elif _strain(shelf, source) > 0:
        for axis in range(shelf.free.shape[1]):
            if shelf.free[source, axis] < 0:
                usual = bins.scale[axis] if axis < len(bins.scale) else 1.0
                shelf.pressure[source, axis] += _GROWTH * usual
    else:
        shelf.money[COST_WEIGHT] *= 1.05


@large_helper
def _find_swap(bins: Bins, shelf: Shelf, source: int, move: Ints) -> None:
    """Set `move` to the best partner, the piece that goes there and the one that comes back."""
    held, none, count = shelf.held, len(shelf.types) - 1, len(shelf.kinds)
    own, excess = _strain(shelf, source), _overspending(shelf, 0.0)
    best, trials, move[0] = -1e-12, 0, -1
    start, last_question = roll(shelf.dice, count), bins.status[QUESTIONS] + _MOST_QUESTIONS
    for turn in range(count):
        partner = turn + start - (count if turn + start >= count else 0)
        if trials > (_FEW_TRIALS if move[0] >= 0 else _MOST_TRIALS):
            break
        if bins.status[QUESTIONS] > last_question:
            break
        if partner == source or shelf.kinds[partner] == CLOSED:
            continue
        before = own + _strain(shelf, partner) + excess
        mine, theirs = held[source, 0], held[partner, 0]
        offset = roll(shelf.dice, 1 << 20)
        for first in range(min(mine, _SAMPLED)):
            goer = held[source, 1 + (first + offset) % mine]
            slot = (offset >> 10) % max(theirs, 1)
            for second in range(min(theirs, _SAMPLED) + 1):
                slot = slot + 1 if slot < theirs else 1
                comer = held[partner, slot] if second else none
                trials += 1
                if shelf.types[comer] == shelf.types[goer]:
                    continue
                here, rise_here = _after_swap(bins, shelf, source, goer, comer)
                if here - before >= best or (own > 0 and here >= own):
                    continue
                there, rise_there = _after_swap(bins, shelf, partner, comer, goer)
                change = here + there + _overspending(shelf, rise_here + rise_there) - before
                if change < best:
                    best, move[0], move[1], move[2] = change, partner, goer, comer
    bins.status[WORK] += 100 + trials * (6 + 2 * bins.weights.shape[1])


@helper
def _strain(shelf: Shelf, place: int) -> float:
    strain = 0.0
    for axis in range(shelf.free.shape[1]):
        strain += max(0.0, -shelf.free[place, axis]) * shelf.pressure[place, axis]
    return strain


@helper
def _overspending(shelf: Shelf, rise: float) -> float:
    excess = shelf.money[TOTAL] + rise - shelf.money[BUDGET]
    return float(max(0.0, excess) * shelf.money[COST_WEIGHT])


@helper
def _after_swap(bins: Bins, shelf: Shelf, place: int, goer: int, comer: int) -> tuple[float, float]:
    """The strain that a bin would have, and how much more it would cost."""
    kind, size, none = shelf.kinds[place], shelf.held[place, 0], len(shelf.types) - 1
    strain, axes = 0.0, bins.weights.shape[1]
    if comer != none and (
        bins.alone[kind, shelf.types[comer]] == math.inf
        or (goer == none and size + 2 > shelf.held.shape[1])
    ):
        return math.inf, 0.0
    if bins.plain[kind] and size > 1:
        for axis in range(axes):
            over = shelf.weights[comer, axis] - shelf.weights[goer, axis] - shelf.free[place, axis]
            strain += max(0.0, over) * shelf.pressure[place, axis]
        return strain, 0.0
    return _after_swap_in_full(bins, shelf, place, goer, comer)


@large_helper
def _after_swap_in_full(
    bins: Bins, shelf: Shelf, place: int, goer: int, comer: int
) -> tuple[float, float]:
    kind, none, axes, strain = shelf.kinds[place], len(shelf.types) - 1, len(bins.scale), 0.0
    cost = appraise_trade(bins, shelf, place, goer, none, comer, none)
    for axis in range(axes):
        over = bins.load[axis] - bins.capacity[kind, axis]
        strain += max(0.0, over) * shelf.pressure[place, axis]
    strain += bins.load[axes] * shelf.pressure[place, axes]
    return (strain, cost - shelf.costs[place]) if cost < math.inf else (math.inf, 0.0)

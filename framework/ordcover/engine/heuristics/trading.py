"""Placing pieces by trades, in which no bin is ever overloaded. It suits few pieces in a bin.

Each step trades up to two unplaced pieces for up to two of one bin's, so as to place the most
*urgency*. Pieces that stay out grow more urgent, which leads the search out of every dead end.
"""

import math

from ordcover.engine.bins.judge import QUESTIONS, WORK, Bins, is_overloaded
from ordcover.engine.dice import roll
from ordcover.engine.heuristics.shelf import (
    BUDGET,
    CLOSED,
    TOTAL,
    Shelf,
    appraise_trade,
    hand_over,
    refresh,
)
from ordcover.engine.jit import helper, large_helper
from ordcover.engine.reductions.shape import Floats, Ints

_GROWTH = 0.1
_OFFERED = 6
"""The most unplaced pieces that one step considers."""
MOST_OFFERS = _OFFERED * (_OFFERED + 1) // 2
_MOST_TRIALS = 40_000
_MOST_QUESTIONS = 150
"""After this many of either, a step makes do with the best trade so far."""


@large_helper
def trade(bins: Bins, shelf: Shelf, offers: Ints, worth: Floats, move: Ints) -> None:
    """Make one step."""
    none = len(shelf.types) - 1
    _find_move(bins, shelf, offers, worth, _list_offers(shelf, offers, worth), move)
    place = move[0]
    if place >= 0:
        for slot in range(1, 5):
            if move[slot] != none and slot <= 2:
                hand_over(move[slot], shelf.held[place], shelf.unplaced)
            elif move[slot] != none:
                hand_over(move[slot], shelf.unplaced, shelf.held[place])
                shelf.settled_until[move[slot]] = shelf.step[0] + 2 + roll(shelf.dice, 3)
        refresh(bins, shelf, place)


@helper
def urge(shelf: Shelf) -> None:
    """After each step."""
    for slot in range(1, shelf.unplaced[0] + 1):
        piece = shelf.unplaced[slot]
        shelf.urgency[piece] += shelf.bulk[piece] * _GROWTH


@helper
def _list_offers(shelf: Shelf, offers: Ints, worth: Floats) -> int:
    """Single unplaced pieces and pairs of them, the most urgent first."""
    unplaced, none = shelf.unplaced, len(shelf.types) - 1
    sample, offered = min(unplaced[0], _OFFERED), 0
    for first in range(1, sample + 1):
        drawn = first + roll(shelf.dice, unplaced[0] - first + 1)
        unplaced[first], unplaced[drawn] = unplaced[drawn], unplaced[first]
        for second in range(first):
            one, other = unplaced[first], unplaced[second] if second else none
            place, urgency = offered, shelf.urgency[one] + shelf.urgency[other]
            while place and worth[place - 1] < urgency:
                offers[place, 0], offers[place, 1] = offers[place - 1, 0], offers[place - 1, 1]
                worth[place] = worth[place - 1]
                place -= 1
            offers[place, 0], offers[place, 1], worth[place] = one, other, urgency
            offered += 1
    return offered


@large_helper
def _find_move(
    bins: Bins, shelf: Shelf, offers: Ints, worth: Floats, offered: int, move: Ints
) -> None:
    """Set `move` to the best bin, two pieces out and two in."""
    held, weights, urgency, types = shelf.held, shelf.weights, shelf.urgency, shelf.types
    none, step, free = len(types) - 1, shelf.step[0], shelf.free
    best, trials, move[0] = -math.inf, 20, -1
    start, last_question = roll(shelf.dice, len(held)), bins.status[QUESTIONS] + _MOST_QUESTIONS
    for turn in range(len(held)):
        place = turn + start - (len(held) if turn + start >= len(held) else 0)
        kind, size = shelf.kinds[place], held[place, 0]
        if trials > _MOST_TRIALS or bins.status[QUESTIONS] > last_question:
            break
        if kind == CLOSED:
            continue
        # A new leader may change the room, so then only the judge can tell.
        axes = 0 if bins.ordered[kind] else weights.shape[1]
        for first in range(size + 1):
            one = held[place, first] if first else none
            trials += 1
            if shelf.settled_until[one] > step or worth[0] - urgency[one] <= best:
                continue
            for second in range(max(first, 1)):
                other = held[place, second] if second else none
                if shelf.settled_until[other] > step:
                    continue
                loss = urgency[one] + urgency[other]
                for offer in range(offered):
                    trials += 1
                    if worth[offer] - loss <= best:
                        break
                    comer, partner, axis = offers[offer, 0], offers[offer, 1], 0
                    while axis < axes and (
                        weights[comer, axis] + weights[partner, axis]
                        <= free[place, axis] + weights[one, axis] + weights[other, axis]
                    ):
                        axis += 1
                    if axis < axes or types[comer] == types[one] or types[comer] == types[other]:
                        continue
                    if partner != none and (
                        types[partner] == types[one] or types[partner] == types[other]
                    ):
                        continue
                    if _is_allowed(bins, shelf, place, one, other, comer, partner):
                        best = worth[offer] - loss
                        move[0], move[1], move[2] = place, one, other
                        move[3], move[4] = comer, partner
    bins.status[WORK] += 6 * trials


@large_helper
def _is_allowed(
    bins: Bins, shelf: Shelf, place: int, one: int, other: int, comer: int, partner: int
) -> bool:
    if shelf.held[place, 0] + 3 > shelf.held.shape[1]:
        return False
    cost = appraise_trade(bins, shelf, place, one, other, comer, partner)
    affordable = shelf.money[TOTAL] + cost - shelf.costs[place] <= shelf.money[BUDGET]
    return bool(affordable) and not is_overloaded(bins, shelf.kinds[place])

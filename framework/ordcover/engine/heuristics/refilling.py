"""Placing a piece by force: it goes into an emptied bin, which then takes back what it can.

A rule that only an oracle knows may need many pieces to leave together, which no trade does.
"""

import math

from ordcover.engine.bins.judge import QUESTIONS, WORK, Bins, judge
from ordcover.engine.dice import roll
from ordcover.engine.heuristics.shelf import BUDGET, CLOSED, TOTAL, Shelf, hand_over, refresh
from ordcover.engine.jit import helper, large_helper
from ordcover.engine.reductions.shape import Floats, Ints

MOST_STRANGERS = 8
"""The unplaced pieces that one step considers."""
_MOST_QUESTIONS = 200
_MOST_BINS = 40


@large_helper
def refill(bins: Bins, shelf: Shelf, queue: Ints, ranks: Floats) -> None:
    """Refill the first bin that then holds more urgency, if one is soon found."""
    held, unplaced = shelf.held, shelf.unplaced
    drawn = 1 + roll(shelf.dice, unplaced[0])
    unplaced[1], unplaced[drawn] = unplaced[drawn], unplaced[1]
    last_question = bins.status[QUESTIONS] + _MOST_QUESTIONS
    for _ in range(_MOST_BINS):
        place = roll(shelf.dice, len(held))
        if bins.status[QUESTIONS] > last_question:
            return
        if shelf.kinds[place] == CLOSED or not bins.asks[shelf.kinds[place]]:
            continue
        taken = _first_fit(bins, shelf, place, queue, _line_up(shelf, place, queue, ranks))
        gain = 0.0
        for entry in range(taken):
            gain += shelf.urgency[queue[entry]]
        for slot in range(1, held[place, 0] + 1):
            gain -= shelf.urgency[held[place, slot]] * (1 + 1e-9)
        if gain > 0:
            while held[place, 0]:
                hand_over(held[place, 1], held[place], unplaced)
            for entry in range(taken):
                hand_over(queue[entry], unplaced, held[place])
            refresh(bins, shelf, place)
            return


@helper
def _line_up(shelf: Shelf, place: int, queue: Ints, ranks: Floats) -> int:
    """The first unplaced piece, then the bin's and other unplaced ones, roughly by urgency."""
    own = shelf.held[place, 0]
    length = own + min(shelf.unplaced[0], MOST_STRANGERS)
    for entry in range(length):
        piece = shelf.held[place, entry + 1] if entry < own else shelf.unplaced[entry - own + 1]
        rank = math.inf if entry == own else shelf.urgency[piece] * (1000 + roll(shelf.dice, 3000))
        slot = entry
        while slot and ranks[slot - 1] < rank:
            queue[slot], ranks[slot] = queue[slot - 1], ranks[slot - 1]
            slot -= 1
        queue[slot], ranks[slot] = piece, rank
    return int(length)


@helper
def _first_fit(bins: Bins, shelf: Shelf, place: int, queue: Ints, length: int) -> int:
    """Move the pieces that the bin takes within the budget to the front, and count them."""
    dearest, taken = shelf.money[BUDGET] - shelf.money[TOTAL] + shelf.costs[place], 0
    for entry in range(min(length, shelf.held.shape[1] - 3)):
        bins.types[taken], bins.copies[taken] = shelf.types[queue[entry]], 1
        if judge(bins, shelf.kinds[place], taken + 1) <= dearest:
            queue[taken], queue[entry] = queue[entry], queue[taken]
            taken += 1
    bins.status[WORK] += length * length
    return taken

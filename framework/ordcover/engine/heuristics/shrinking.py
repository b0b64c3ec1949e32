"""The start of an attempt: close a few bins, and open others that cost less.

That one move drops a bin, changes its kind, merges bins or splits one. The pieces of the closed
bins are left for the search to place.
"""

import math

from ordcover.engine.bins.judge import WORK, Bins
from ordcover.engine.dice import roll
from ordcover.engine.heuristics.shelf import CLOSED, Shelf, hand_over, refresh, set_kind
from ordcover.engine.jit import helper, large_helper
from ordcover.engine.reductions.shape import Floats, Ints

MOST_CHANGED = 3
"""Bins closed, and bins opened, in one move."""
_TOURNAMENT = 4


@large_helper
def drop_emptiest(bins: Bins, shelf: Shelf) -> None:
    """Where all bins are alike, there is one move that is worth making."""
    emptiest, least = 0, math.inf
    for place in range(len(shelf.kinds)):
        bulk = 0.0
        for slot in range(1, shelf.held[place, 0] + 1):
            bulk += shelf.bulk[shelf.held[place, slot]]
        if shelf.held[place, 0] and bulk < least:
            emptiest, least = place, bulk
    _close(bins, shelf, emptiest)


@large_helper
def shrink(bins: Bins, shelf: Shelf, least_costs: Floats, moves: Ints, spare: Floats) -> None:
    """Make the best of some random moves. A move is a row of bins to close, and one of kinds."""
    _sum_spare_room(bins, shelf, spare)
    cautious, best = roll(shelf.dice, 2) == 0, math.inf
    for slot in range(MOST_CHANGED):
        moves[2, slot] = moves[3, slot] = -1
    for _ in range(1 << 2 * roll(shelf.dice, 5)):
        saving = _draw_move(shelf, least_costs, moves)
        bins.status[WORK] += 300
        risk = _risk(bins, shelf, moves, spare, saving, cautious) if saving > 0 else math.inf
        if risk < best:
            best = risk
            for slot in range(MOST_CHANGED):
                moves[2, slot], moves[3, slot] = moves[0, slot], moves[1, slot]
    for place in moves[2]:
        if place >= 0:
            _close(bins, shelf, place)
    place = 0
    for kind in moves[3]:
        while place < len(shelf.kinds) and shelf.kinds[place] != CLOSED:
            place += 1
        if kind >= 0 and shelf.stock[kind] > 0 and place < len(shelf.kinds):
            set_kind(shelf, place, kind)
            refresh(bins, shelf, place)


@large_helper
def _close(bins: Bins, shelf: Shelf, place: int) -> None:
    while shelf.held[place, 0]:
        hand_over(shelf.held[place, 1], shelf.held[place], shelf.unplaced)
    set_kind(shelf, place, CLOSED)
    refresh(bins, shelf, place)


@helper
def _sum_spare_room(bins: Bins, shelf: Shelf, spare: Floats) -> None:
    for axis in range(len(spare)):
        spare[axis] = 0.0
        for place in range(len(shelf.kinds)):
            spare[axis] += shelf.free[place, axis] if shelf.kinds[place] != CLOSED else 0.0
    bins.status[WORK] += len(shelf.kinds) * len(spare)


@large_helper
def _draw_move(shelf: Shelf, least_costs: Floats, moves: Ints) -> float:
    """Put a move in the first two rows, and return the most that it can save."""
    closing = 1 + roll(shelf.dice, 1 + roll(shelf.dice, MOST_CHANGED))
    opening = min(MOST_CHANGED, max(0, closing - 2 + roll(shelf.dice, 4)))
    saving = 0.0
    for slot in range(MOST_CHANGED):
        place = _poor_bin(shelf) if slot < closing else -1
        for earlier in range(slot):
            place = -1 if moves[0, earlier] == place else place
        kind = roll(shelf.dice, len(least_costs)) if slot < opening else -1
        if kind >= 0 and not shelf.stock[kind] and (place < 0 or shelf.kinds[place] != kind):
            kind = -1
        moves[0, slot], moves[1, slot] = place, kind
        saving += shelf.costs[place] * (1 - 1e-9) if place >= 0 else 0.0
        saving -= least_costs[kind] if kind >= 0 else 0.0
    return saving


@helper
def _poor_bin(shelf: Shelf) -> int:
    """Of a few bins, the one whose cost most exceeds the worth of its pieces."""
    poorest, most = -1, -math.inf
    for _ in range(1 + roll(shelf.dice, _TOURNAMENT)):
        place = roll(shelf.dice, len(shelf.kinds))
        loss = shelf.costs[place]
        for slot in range(1, shelf.held[place, 0] + 1):
            loss -= shelf.worth[shelf.held[place, slot]]
        if shelf.kinds[place] != CLOSED and loss > most:
            poorest, most = place, loss
    return poorest


@large_helper
def _risk(
    bins: Bins, shelf: Shelf, moves: Ints, spare: Floats, saving: float, cautious: bool
) -> float:
    """Less the room that stays on the tightest axis, or else the load displaced per saving."""
    tightest, displaced = 1e9, 0.0
    for axis in range(len(spare)):
        lost, load, opened = 0.0, 0.0, 0.0
        for slot in range(MOST_CHANGED):
            place, kind = moves[0, slot], moves[1, slot]
            room = bins.capacity[shelf.kinds[place], axis]
            if place >= 0 and room < math.inf:
                lost += room
                load += room - shelf.free[place, axis]
            opened += bins.capacity[kind, axis] if kind >= 0 else 0.0
        tightest = min(tightest, (spare[axis] + opened - lost) * bins.scale[axis])
        displaced += max(0.0, load - opened) * bins.scale[axis]
    if tightest < 0:
        return 1e200 - tightest * 1e190
    return -tightest if cautious else (displaced + 1e-3) / saving

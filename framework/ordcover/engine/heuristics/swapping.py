"""The local search kernel: fit all pieces into fewer bins by swaps with those left out.

Each step swaps up to two unplaced pieces for up to two of one bin's, so as to place the most
*urgency*. Pieces that stay out grow more urgent, which leads the search out of every dead end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.jit import Kernel, helper
from ordcover.engine.reductions.shape import Floats, Ints

_GROWTH = 0.1
_OFFERED = 6
"""The most unplaced pieces that one step considers."""


class Pieces(NamedTuple):
    """Single pieces. The last one stands for "none": it weighs nothing and is never urgent."""

    weights: Ints
    types: Ints
    bulk: Floats
    labels: Ints
    """By type, as is `rivals`."""
    rivals: NDArray[np.bool_]
    max_classes: int


class State(NamedTuple):
    """A search that can be resumed."""

    held: Ints
    """By bin: how many pieces, then the pieces, then at least two spare places."""
    unplaced: Ints
    """How many, then the pieces."""
    free: Ints
    urgency: Floats
    settled_until: Ints
    """The step before which a piece may not leave its bin."""
    counters: Ints
    """The number of steps so far, and the random state."""


@Kernel
def swap_until_placed(pieces: Pieces, state: State, work: int) -> int:
    """Search until no piece is unplaced or the work is spent. Returns the work left."""
    none = len(pieces.types) - 1
    offers = np.empty((_OFFERED * (_OFFERED + 1) // 2, 2), np.int64)
    worth = np.empty(len(offers), np.float64)
    move = np.empty(5, np.int64)
    while state.unplaced[0] and work > 0:
        state.counters[0] += 1
        offered = _list_offers(state, none, offers, worth)
        work -= _find_move(pieces, state, offers, worth, offered, move)
        if move[0] >= 0:
            for place in range(1, 5):
                if move[place] != none:
                    _shift(move[place], move[0], place > 2, pieces, state)
        for place in range(1, state.unplaced[0] + 1):
            piece = state.unplaced[place]
            state.urgency[piece] += pieces.bulk[piece] * _GROWTH
    return work


@helper
def _random(state: State, below: int) -> int:
    state.counters[1] = state.counters[1] * 48271 % 2147483647
    return int(state.counters[1] % below)


@helper
def _list_offers(state: State, none: int, offers: Ints, worth: Floats) -> int:
    """Single unplaced pieces and pairs of them, the most urgent first."""
    unplaced = state.unplaced
    sample, offered = min(unplaced[0], _OFFERED), 0
    for first in range(1, sample + 1):
        drawn = first + _random(state, unplaced[0] - first + 1)
        unplaced[first], unplaced[drawn] = unplaced[drawn], unplaced[first]
        for second in range(first):
            one, other = unplaced[first], unplaced[second] if second else none
            place, urgency = offered, state.urgency[one] + state.urgency[other]
            while place and worth[place - 1] < urgency:
                offers[place, 0], offers[place, 1] = offers[place - 1, 0], offers[place - 1, 1]
                worth[place] = worth[place - 1]
                place -= 1
            offers[place, 0], offers[place, 1], worth[place] = one, other, urgency
            offered += 1
    return offered


@helper
def _find_move(
    pieces: Pieces, state: State, offers: Ints, worth: Floats, offered: int, move: Ints
) -> int:
    """Set `move` to the best bin, two pieces out and two in. Returns the work done."""
    held, weights, urgency, types = state.held, pieces.weights, state.urgency, pieces.types
    none, axes, step = len(types) - 1, weights.shape[1], state.counters[0]
    best, work, move[0] = -np.inf, 20, -1
    start = _random(state, len(held))
    for turn in range(len(held)):
        target = turn + start - (len(held) if turn + start >= len(held) else 0)
        size = held[target, 0]
        for first in range(size + 1):
            one = held[target, first] if first else none
            work += 1
            if state.settled_until[one] > step or worth[0] - urgency[one] <= best:
                continue
            for second in range(max(first, 1)):
                other = held[target, second] if second else none
                if state.settled_until[other] > step:
                    continue
                loss = urgency[one] + urgency[other]
                for offer in range(offered):
                    work += 1
                    if worth[offer] - loss <= best:
                        break
                    comer, partner, axis = offers[offer, 0], offers[offer, 1], 0
                    while axis < axes and (
                        weights[comer, axis] + weights[partner, axis]
                        <= state.free[target, axis] + weights[one, axis] + weights[other, axis]
                    ):
                        axis += 1
                    if axis < axes or types[comer] == types[one] or types[comer] == types[other]:
                        continue
                    if partner != none and (
                        types[partner] == types[one] or types[partner] == types[other]
                    ):
                        continue
                    if _get_along(target, one, other, comer, partner, pieces, state):
                        best = worth[offer] - loss
                        move[0], move[1], move[2] = target, one, other
                        move[3], move[4] = comer, partner
    return work


@helper
def _get_along(
    target: int, one: int, other: int, comer: int, partner: int, pieces: Pieces, state: State
) -> bool:
    """Would the bin obey the rules on classes and conflicts?"""
    held, none = state.held, len(pieces.types) - 1
    size = held[target, 0]
    if not len(pieces.labels) and not len(pieces.rivals):
        return True
    held[target, size + 1], held[target, size + 2], classes = comer, partner, 0
    for place in range(1, size + 3):
        piece = held[target, place]
        if piece == none or piece == one or piece == other:  # noqa: SIM109
            continue
        opens = len(pieces.labels) > 0
        for earlier in range(1, place):
            mate = held[target, earlier]
            if mate != one and mate != other:
                mine, theirs = pieces.types[piece], pieces.types[mate]
                if len(pieces.rivals) and pieces.rivals[mine, theirs]:
                    return False
                opens = opens and pieces.labels[mine] != pieces.labels[theirs]
        classes += opens
    return classes <= pieces.max_classes


@helper
def _shift(piece: int, target: int, inward: bool, pieces: Pieces, state: State) -> None:
    source = state.unplaced if inward else state.held[target]
    destination = state.held[target] if inward else state.unplaced
    place = 1
    while source[place] != piece:
        place += 1
    source[place] = source[source[0]]
    source[0] -= 1
    destination[0] += 1
    destination[destination[0]] = piece
    for axis in range(pieces.weights.shape[1]):
        weight = pieces.weights[piece, axis]
        state.free[target, axis] += -weight if inward else weight
    if inward:
        state.settled_until[piece] = state.counters[0] + 2 + _random(state, 3)

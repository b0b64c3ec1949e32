"""The state of the local search: numbered pieces in numbered bins."""

from typing import NamedTuple

from ordcover.engine.bins.judge import WORK, Bins, appraise
from ordcover.engine.jit import helper, large_helper
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import Floats, Ints

CLOSED = -1
TOTAL, BUDGET, SAVED, COST_WEIGHT, TYPICAL = range(5)
"""The entries of `Shelf.money`."""


class Shelf(NamedTuple):
    """The last piece stands for "none": it has the type -1, weighs nothing and is never urgent."""

    types: Ints
    weights: Floats
    bulk: Floats
    worth: Floats
    urgency: Floats
    settled_until: Ints
    """The step before which a piece may not leave its bin."""

    held: Ints
    """By bin: how many pieces, and then the pieces."""
    kinds: Ints
    """By bin. A bin that is not CLOSED may still be empty."""
    free: Floats
    """By bin and axis, and then less the measure of other broken rules. Negative if overloaded."""
    costs: Floats
    pressure: Floats
    """By bin and axis, what an overload there weighs."""
    unplaced: Ints
    """How many, then the pieces."""
    stock: Ints

    saved_held: Ints
    """The best packing so far, to which a failed attempt goes back."""
    saved_kinds: Ints
    touched: Bools
    money: Floats
    step: Ints
    dice: Ints


@large_helper
def appraise_trade(
    bins: Bins, shelf: Shelf, place: int, one: int, other: int, comer: int, partner: int
) -> float:
    """Appraise a bin as it would be with two pieces out and two in, any of which may be none."""
    held, none, length = shelf.held, len(shelf.types) - 1, 0
    for slot in range(1, held[place, 0] + 3):
        beyond = slot - held[place, 0]
        piece = held[place, slot] if beyond <= 0 else comer if beyond == 1 else partner
        if piece != none and piece != one and piece != other:
            bins.types[length], bins.copies[length] = shelf.types[piece], 1
            length += 1
    return appraise(bins, max(shelf.kinds[place], 0), length)


@large_helper
def refresh(bins: Bins, shelf: Shelf, place: int) -> None:
    """Work out a bin's room and cost after a change."""
    none, kind, axes = len(shelf.types) - 1, shelf.kinds[place], bins.weights.shape[1]
    cost = appraise_trade(bins, shelf, place, none, none, none, none)
    for axis in range(axes):
        shelf.free[place, axis] = bins.capacity[kind, axis] - bins.load[axis]
    shelf.free[place, axes] = -bins.load[axes]
    shelf.money[TOTAL] += cost - shelf.costs[place]
    shelf.costs[place] = cost
    shelf.touched[place] = True


@helper
def hand_over(piece: int, source: Ints, destination: Ints) -> None:
    """Move a piece from one list to another, each of which starts with its length."""
    slot = 1
    while source[slot] != piece:
        slot += 1
    source[slot] = source[source[0]]
    source[0] -= 1
    destination[0] += 1
    destination[destination[0]] = piece


@helper
def set_kind(shelf: Shelf, place: int, kind: int) -> None:
    """Open, close or change a bin, and keep count of the stock."""
    if shelf.kinds[place] != CLOSED:
        shelf.stock[shelf.kinds[place]] += 1
    if kind != CLOSED:
        shelf.stock[kind] -= 1
    shelf.kinds[place] = kind


@large_helper
def settle(bins: Bins, shelf: Shelf, keep: bool) -> None:
    """End an attempt: save the bins that it touched, or put them back as they were."""
    total = 0.0
    for place in range(len(shelf.kinds)):
        if shelf.touched[place]:
            source = shelf.held[place] if keep else shelf.saved_held[place]
            for slot in range(source[0] + 1):
                shelf.held[place, slot] = shelf.saved_held[place, slot] = source[slot]
            kind = shelf.kinds[place] if keep else shelf.saved_kinds[place]
            shelf.saved_kinds[place] = kind if source[0] else CLOSED
            set_kind(shelf, place, shelf.saved_kinds[place])
            refresh(bins, shelf, place)
            shelf.touched[place] = False
            for axis in range(shelf.pressure.shape[1]):
                shelf.pressure[place, axis] = bins.scale[axis] if axis < len(bins.scale) else 1.0
        total += shelf.costs[place]
    bins.status[WORK] += 2 * len(shelf.kinds)
    shelf.unplaced[0] = 0
    shelf.money[TOTAL] = shelf.money[SAVED] = total
    shelf.money[BUDGET] = total * (1 - 1e-10) - 1e-300
    shelf.money[COST_WEIGHT] = 1 / shelf.money[TYPICAL]

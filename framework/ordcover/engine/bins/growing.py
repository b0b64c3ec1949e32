"""Adding pieces to a bin, with what the order implies in place of most questions."""

import math
from typing import NamedTuple

from ordcover.engine.bins.judge import Bins, judge
from ordcover.engine.jit import helper, large_helper
from ordcover.engine.reductions.shape import Ints


class Chains(NamedTuple):
    """The chains end to end, each largest first. Empty where no oracle is asked."""

    types: Ints
    place: Ints
    """By type, where it stands in `types`."""
    end: Ints
    """By type, the last place of its chain."""
    open_from: Ints
    """By a chain's last place: no type before this place fits the growing bin."""


@helper
def reopen(chains: Chains) -> None:
    """Forget the refusals, since the bin has lost a piece."""
    for place in range(len(chains.open_from)):
        chains.open_from[place] = 0


@helper
def is_open(chains: Chains, index: int) -> bool:
    """Might a piece of this type still fit?"""
    return not len(chains.types) or bool(chains.place[index] >= chains.open_from[chains.end[index]])


@large_helper
def most_copies(
    bins: Bins, kind: int, length: int, index: int, limit: int, cost: float, worth: float
) -> int:
    """How many copies, up to `limit`, can join a bin of that cost, for at most `worth` each.

    -1 if not even one fits. They are written into the question, after its `length` entries.
    """
    bins.types[length] = index
    enough, too_many = 0, limit + 1
    while too_many - enough > 1:
        bins.copies[length] = copies = min(2 * enough + 1, (enough + too_many) // 2)
        grown = judge(bins, kind, length + 1)
        if grown == math.inf and not enough:
            return -1
        if grown < math.inf and grown <= cost + worth * copies:
            enough = copies
        else:
            too_many = copies
    bins.copies[length] = enough
    return enough


@large_helper
def close_chain(bins: Bins, chains: Chains, kind: int, length: int, index: int, left: Ints) -> None:
    """After a refusal, bisect for the largest type of its chain that is left and fits."""
    if not bins.asks[kind]:
        return
    refused, end = chains.place[index], chains.end[index]
    fitting, middle, stride = end + 1, end, 1
    while fitting - refused > 1:
        place = middle
        while place > refused and not left[chains.types[place]]:
            place -= 1
        bins.types[length], bins.copies[length] = chains.types[place], 1
        if place > refused and judge(bins, kind, length + 1) < math.inf:
            fitting = place
        else:
            refused = middle
        # The answer often lies near the start, so gallop before bisecting.
        middle, stride = min(refused + stride, (refused + fitting) // 2), 4 * stride
    chains.open_from[end] = fitting

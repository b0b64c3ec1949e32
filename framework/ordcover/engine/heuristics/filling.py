"""The greedy kernel: fill one bin, repeat it as often as the counts allow, and go on.

Without backtracking this is first fit decreasing. With it, each bin is searched for the least
slack, after Gupta and Ho.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.jit import Kernel, allocating_helper, helper
from ordcover.engine.reductions.shape import Ints

_ABSENT = 2**63 - 1


class Pile(NamedTuple):
    """The types, in the order in which a bin tries them."""

    left: Ints
    """The copies not yet placed; the kernel counts them down."""
    weights: Ints
    lead_weights: Ints
    leaders: Ints
    """Each bin starts with the first of these that has copies left."""
    labels: Ints
    rivals: NDArray[np.bool_]


class Room(NamedTuple):
    """One kind of bin."""

    capacity: Ints
    max_pieces: int
    max_classes: int
    stock: int


@Kernel
def fill_bins(pile: Pile, room: Room, backtracks: int) -> Ints:
    """Returns, for each pattern: its bins, its length, and that many (type, copies) pairs."""
    count, axes = pile.weights.shape
    lightest = _tree_of_minima(pile)
    chosen = np.zeros((count + 1, 2), np.int64)
    best = np.zeros((count + 1, 2), np.int64)
    free = np.empty(axes, np.int64)
    output = np.empty(8 * count + 8, np.int64)
    written, stock = 0, room.stock
    for leader in pile.leaders:
        while stock and pile.left[leader] and _fits(pile.lead_weights[leader], room.capacity):
            length = _fill_one(leader, pile, room, backtracks, lightest, chosen, best, free)
            if written + 2 * length + 2 > len(output):
                output = _doubled(output)
            bins = _withdraw(best, length, stock, pile, lightest)
            stock -= bins
            output[written], output[written + 1] = bins, length
            for entry in range(2 * length):
                output[written + 2 + entry] = best[entry >> 1, entry & 1]
            written += 2 * length + 2
    return output[:written]


@helper
def _fill_one(
    leader: int,
    pile: Pile,
    room: Room,
    backtracks: int,
    lightest: Ints,
    chosen: Ints,
    best: Ints,
    free: Ints,
) -> int:
    """Put the fullest bin found in `best`, and return its length. The leader may appear twice."""
    for axis in range(len(free)):
        free[axis] = room.capacity[axis] - pile.lead_weights[leader, axis]
    chosen[0, 0], chosen[0, 1] = leader, 1
    depth, pieces, position, length, least_slack = 1, 1, 0, 0, np.inf
    while True:
        position = _next_fitting(position, free, lightest) if pieces < room.max_pieces else -1
        if position >= 0:
            copies = min(pile.left[position] - (position == leader), room.max_pieces - pieces)
            copies = _allowed_copies(position, copies, chosen, depth, pile, room, free)
            chosen[depth, 0], chosen[depth, 1] = position, copies
            depth += copies > 0
        else:
            slack = 0.0
            for axis in range(len(free)):
                slack += free[axis] / max(room.capacity[axis], 1)
            if slack < least_slack:
                length, least_slack = depth, slack
                for entry in range(2 * depth):
                    best[entry >> 1, entry & 1] = chosen[entry >> 1, entry & 1]
            if not slack or depth == 1 or not backtracks:
                return length
            backtracks -= 1
            position, copies = chosen[depth - 1, 0], -1
            chosen[depth - 1, 1] -= 1
            depth -= chosen[depth - 1, 1] == 0
        for axis in range(len(free)):
            free[axis] -= copies * pile.weights[position, axis]
        pieces += copies
        position += 1


@helper
def _allowed_copies(
    position: int, copies: int, chosen: Ints, depth: int, pile: Pile, room: Room, free: Ints
) -> int:
    for axis in range(len(free)):
        if copies > 1 and pile.weights[position, axis]:
            copies = min(copies, free[axis] // pile.weights[position, axis])
    if len(pile.rivals):
        for earlier in range(depth):
            if pile.rivals[position, chosen[earlier, 0]]:
                return 0
        copies = min(copies, 1) if pile.rivals[position, position] else copies
    if len(pile.labels) and depth >= room.max_classes:
        chosen[depth, 0], classes = position, 0
        for one in range(depth + 1):
            first = 0
            while pile.labels[chosen[first, 0]] != pile.labels[chosen[one, 0]]:
                first += 1
            classes += first == one
        if classes > room.max_classes:
            return 0
    return copies


@helper
def _withdraw(pattern: Ints, length: int, stock: int, pile: Pile, lightest: Ints) -> int:
    """Take the pattern from the pile as often as possible, and return how often."""
    bins = stock
    for entry in range(length):
        again = entry > 0 and pattern[entry, 0] == pattern[0, 0]
        bins = min(bins, pile.left[pattern[entry, 0]] // (pattern[entry, 1] + again))
    for entry in range(length):
        position = pattern[entry, 0]
        pile.left[position] -= bins * pattern[entry, 1]
        if not pile.left[position]:
            node = len(lightest) // 2 + position
            for axis in range(lightest.shape[1]):
                lightest[node, axis] = _ABSENT
            while node > 1:
                node >>= 1
                _merge(node, lightest)
    return bins


@allocating_helper
def _tree_of_minima(pile: Pile) -> Ints:
    """A segment tree: node k has the least weights under its children 2k and 2k + 1."""
    count, axes = pile.weights.shape
    leaves = 1
    while leaves <= count:
        leaves *= 2
    lightest = np.empty((2 * leaves, axes), np.int64)
    for position in range(leaves):
        present = position < count and pile.left[position] > 0
        for axis in range(axes):
            lightest[leaves + position, axis] = pile.weights[position, axis] if present else _ABSENT
    for node in range(leaves - 1, 0, -1):
        _merge(node, lightest)
    return lightest


@helper
def _merge(node: int, lightest: Ints) -> None:
    for axis in range(lightest.shape[1]):
        lightest[node, axis] = min(lightest[2 * node, axis], lightest[2 * node + 1, axis])


@helper
def _next_fitting(position: int, free: Ints, lightest: Ints) -> int:
    """The first position from this one on that has copies left and fits; -1 if there is none."""
    leaves = len(lightest) // 2
    node = leaves + position if position else 1
    while True:
        axis = 0
        while axis < len(free) and lightest[node, axis] <= free[axis]:
            axis += 1
        if axis < len(free):
            while node & 1:
                node >>= 1
            if not node:
                return -1
            node += 1
        elif node >= leaves:
            return node - leaves
        else:
            node *= 2


@helper
def _fits(weights: Ints, free: Ints) -> bool:
    axis = 0
    while axis < len(free) and weights[axis] <= free[axis]:
        axis += 1
    return axis == len(free)


@allocating_helper
def _doubled(array: Ints) -> Ints:
    larger = np.empty(2 * len(array), np.int64)
    for place in range(len(array)):
        larger[place] = array[place]
    return larger

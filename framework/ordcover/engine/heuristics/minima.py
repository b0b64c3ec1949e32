"""A segment tree over a list of types, which finds the next one that fits without a scan.

Node k has the least weights under its children 2k and 2k + 1.
"""

import math

import numpy as np

from ordcover.engine.jit import allocating_helper, helper
from ordcover.engine.reductions.shape import Floats, Ints


@allocating_helper
def tree_of_minima(weights: Floats, order: Ints, left: Ints) -> Floats:
    """The tree of the types in `order` that have copies left."""
    leaves = 1
    while leaves <= len(order):
        leaves *= 2
    lightest = np.empty((2 * leaves, weights.shape[1]))
    for place in range(leaves):
        present = place < len(order) and left[order[place]] > 0
        for axis in range(weights.shape[1]):
            lightest[leaves + place, axis] = weights[order[place], axis] if present else math.inf
    for node in range(leaves - 1, 0, -1):
        _merge(node, lightest)
    return lightest


@helper
def remove(place: int, lightest: Floats) -> None:
    """Take the type at this place of the order out."""
    node = len(lightest) // 2 + place
    for axis in range(lightest.shape[1]):
        lightest[node, axis] = math.inf
    while node > 1:
        node >>= 1
        _merge(node, lightest)


@helper
def next_fitting(place: int, free: Floats, lightest: Floats) -> int:
    """The first place from this one on whose type fits the free room; -1 if there is none."""
    leaves = len(lightest) // 2
    node = leaves + place if place else 1
    while True:
        axis = 0
        while axis < len(free) and lightest[node, axis] <= min(free[axis], 1e300):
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
def _merge(node: int, lightest: Floats) -> None:
    for axis in range(lightest.shape[1]):
        lightest[node, axis] = min(lightest[2 * node, axis], lightest[2 * node + 1, axis])

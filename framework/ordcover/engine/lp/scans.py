"""Passes over the master's columns that run at every node."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.jit import Kernel
from ordcover.engine.reductions.shape import Floats, Ints


class Screen(NamedTuple):
    """What a subproblem demands of a column, by type."""

    limits: Ints
    weights: Ints
    least_load: int
    banned_kinds: Ints
    bans: Ints
    """A row of copies for each banned pattern, and then its number of pieces."""
    bans_cover_subsets: bool


@Kernel
def weighted_sums(starts: Ints, rows: Ints, values: Floats, row_weights: Floats) -> Floats:
    """row_weights · A."""
    sums = np.empty(len(starts) - 1, np.float64)
    for column in range(len(sums)):
        total = 0.0
        for entry in range(starts[column], starts[column + 1]):
            total += values[entry] * row_weights[rows[entry]]
        sums[column] = total
    return sums


@Kernel
def pass_screen(
    starts: Ints, rows: Ints, values: Floats, kinds: Ints, screen: Screen
) -> NDArray[np.bool_]:
    """Which columns pass. A column's types come before its side rows; kind -1 always passes."""
    passed = np.empty(len(kinds), np.bool_)
    types = len(screen.limits)
    for column in range(len(kinds)):
        end, load, pieces, allowed = starts[column], 0.0, 0.0, True
        while allowed and end < starts[column + 1] and rows[end] < types:
            allowed = values[end] <= screen.limits[rows[end]]
            load += values[end] * screen.weights[rows[end]]
            pieces += values[end]
            end += 1
        allowed = allowed and load >= screen.least_load
        for ban in range(len(screen.bans) if allowed else 0):
            entry = starts[column]
            while entry < end and values[entry] <= screen.bans[ban, rows[entry]]:
                entry += 1
            if entry == end and screen.banned_kinds[ban] == kinds[column]:
                allowed &= not screen.bans_cover_subsets and pieces != screen.bans[ban, types]
        passed[column] = allowed or kinds[column] < 0
    return passed

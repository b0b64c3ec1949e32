"""The arrays of the dense simplex method."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.jit import helper
from ordcover.engine.reductions.shape import Floats, Ints

BOARD_SIZE = 32


class Columns(NamedTuple):
    """Minimise costs · x subject to A x = rhs and x ≥ 0. A includes +1 and -1 for every row."""

    starts: Ints
    rows: Ints
    values: Floats
    costs: Floats
    enabled: NDArray[np.bool_]
    live_rows: Ints
    """Each row's number in the basis; -1 if it is left out."""


class Basis(NamedTuple):
    """What stays warm between solves."""

    members: Ints
    """The basic column at each place."""
    inverse: Floats
    """Transposed: indexed by row, then place."""
    weights: Floats
    """By place."""
    duals: Floats


class Tableau(NamedTuple):
    """The working columns, copied side by side, and what a pivot needs of them."""

    inverse: Floats
    starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    values: Floats
    numbers: Ints
    """Each one's number in `Columns`."""
    basic: Ints
    """The working column at each place of the basis."""
    reduced: Floats
    edges: Floats
    """Squared lengths: of each column's edge in the primal method, of each row in the dual."""
    pivot_row: Floats
    pivot_column: Floats
    leaving_row: Floats
    """The inverse's row at the leaving place."""
    back_solved: Floats
    sums: Floats
    """By chunk of a pass: its part of a sum over the inverse's lines."""
    terms: Floats
    board: Ints
    """With `terms`, what two threads know of the current pass."""


def new_tableau(working: Ints, entries: int, basis: Basis, chunks: int) -> Tableau:
    """Room for those columns, which `gather` fills."""
    count, places = len(working), len(basis.members)
    return Tableau(
        basis.inverse, np.empty(count + 1, np.uint32), np.empty(entries, np.uint32),
        np.empty(entries), working, np.empty(places, np.int64),
        np.empty(count), np.empty(count), np.empty(count),
        np.empty(places), np.empty(places), np.empty(places),
        np.empty((chunks, places)), np.empty(2), np.zeros(BOARD_SIZE, np.int64),
    )  # fmt: skip


@helper
def gather(columns: Columns, basis: Basis, tableau: Tableau, working_index: Ints) -> None:
    working, rows, values = tableau.numbers, tableau.rows, tableau.values
    tableau.starts[0] = entries = 0
    for j in range(len(working)):
        working_index[working[j]] = j
        for entry in range(columns.starts[working[j]], columns.starts[working[j] + 1]):
            row = columns.live_rows[columns.rows[entry]]
            if row >= 0:
                rows[entries], values[entries] = row, columns.values[entry]
                entries += 1
        tableau.starts[j + 1], tableau.edges[j] = entries, 1.0
    for place in range(len(basis.members)):
        tableau.basic[place] = working_index[basis.members[place]]


@helper
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total


@helper
def add_multiple(target: Floats, source: Floats, factor: float) -> None:
    for k in range(len(target)):
        target[k] += factor * source[k]

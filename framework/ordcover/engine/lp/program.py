"""The one form of LP that every back end solves."""

from typing import NamedTuple, Protocol

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.lp.scans import weighted_sums
from ordcover.engine.reductions.shape import Floats, Ints


class Program:
    """Minimise costs · x subject to A x = rhs and x ≥ 0, using only the enabled columns.

    Surplus columns make each row an inequality, which a back end may also state as such.
    A is stored by columns. Rows and columns are only ever added, so a back end can stay warm.
    """

    def __init__(self, rows: int) -> None:
        self.rhs = np.zeros(rows)
        self.idle = np.zeros(rows, np.bool_)
        """Rows that a back end may leave out."""
        self.costs = np.zeros(0)
        self.enabled = np.zeros(0, np.bool_)
        self.starts = np.zeros(1, np.int64)
        self.rows = np.zeros(0, np.int64)
        self.values = np.zeros(0)
        self.surpluses = self.artificials = np.zeros(0, np.int64)
        """By row: the columns that hold just a -1, and just a 1, in it."""

    def add_columns(self, costs: Floats, lengths: Ints, rows: Ints, values: Floats) -> None:
        """Append enabled columns, none of them empty."""
        self.costs = np.concatenate([self.costs, costs])
        self.enabled = np.concatenate([self.enabled, np.ones(len(costs), np.bool_)])
        self.starts = np.concatenate([self.starts, self.starts[-1] + np.cumsum(lengths)])
        self.rows = np.concatenate([self.rows, rows])
        self.values = np.concatenate([self.values, values])

    def add_rows(self, coefficients: Floats) -> None:
        """Append rows, given densely by column and then row, with a right-hand side of 0."""
        columns, rows = coefficients.nonzero()
        places = self.starts[columns + 1]
        self.rows = np.insert(self.rows, places, rows + len(self.rhs))
        self.values = np.insert(self.values, places, coefficients[columns, rows])
        self.starts = self.starts + np.searchsorted(columns, np.arange(len(self.starts)))
        self.rhs = np.concatenate([self.rhs, np.zeros(coefficients.shape[1])])
        self.idle = np.concatenate([self.idle, np.zeros(coefficients.shape[1], np.bool_)])

    def add_unit_columns(self, penalty: float) -> int:
        """Give each new row a free surplus column and an artificial one. Returns how many."""
        rows = np.arange(len(self.surpluses), len(self.rhs))
        numbers, ones = len(self.costs) + np.arange(len(rows)), np.ones(len(rows), np.int64)
        self.surpluses = np.concatenate([self.surpluses, numbers])
        self.artificials = np.concatenate([self.artificials, numbers + len(rows)])
        for cost, value in (0.0, -1.0), (penalty, 1.0):
            self.add_columns(np.full(len(rows), cost), ones, rows, np.full(len(rows), value))
        return 2 * len(rows)

    def dense(self, columns: Ints) -> Floats:
        """These columns of A, by row and then column."""
        lengths = self.starts[columns + 1] - self.starts[columns]
        places = np.repeat(np.arange(len(columns)), lengths)
        entries = np.arange(len(places)) + (self.starts[columns + 1] - np.cumsum(lengths))[places]
        matrix = np.zeros((len(self.rhs), len(columns)))
        matrix[self.rows[entries], places] = self.values[entries]
        return matrix

    def column_sums(self, row_weights: Floats, first: int = 0) -> Floats:
        """row_weights · A, for the columns from `first` on."""
        sums = weighted_sums.sized((len(self.rows) - self.starts[first]) / 2)
        return sums(self.starts[first:], self.rows, self.values, row_weights)


class Solution(NamedTuple):
    """An optimum. Nothing trusts it: bounds are proved apart, and packings are checked."""

    weights: Floats
    duals: Floats
    work: int = 0


class Backend(Protocol):
    """Solves one program again and again as it changes."""

    def solve(self, program: Program, clock: Clock) -> Solution | None:
        """None if the time ran out or the solver failed."""

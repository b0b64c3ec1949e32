"""The warm back end for LPs of up to some hundreds of rows."""

from contextlib import nullcontext
from functools import partial

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.lp import simplex
from ordcover.engine.lp.passes import OVER
from ordcover.engine.lp.program import Backend, Program, Solution
from ordcover.engine.lp.tableau import Basis, Columns, new_tableau
from ordcover.engine.reductions.shape import Floats, Ints
from ordcover.engine.spare_core import SpareCore

_WORK_BETWEEN_LOOKS = 400_000_000
_WORKING_COLUMNS_PER_ROW = 4
_RETRIES = 3
_ROWS_TO_SHARE = 180
_ROWS_TO_GAIN_FULLY = 270
_SAVING = 0.37
"""A second thread saves this share of the time with that many more rows, and less with fewer."""
_CHUNKS = 8
_GOLDEN = 0.6180339887498949


class DenseBackend:
    """Runs `simplex` on the rows in use and the most promising columns, until no column helps.

    If it cannot finish, HiGHS takes over.
    """

    def __init__(self, spare_core: SpareCore) -> None:
        self._spare_core = spare_core
        self._has_code = False
        """The spare core must not load machine code: a fork could copy the loader's lock."""
        self._live = np.zeros(0, np.int64)
        """The program's rows that the basis covers."""
        self._basis = _basis(self._live, np.zeros((0, 0)))
        self._duals = np.zeros(0)
        self._fallback: Backend | None = None

    def solve(self, program: Program, clock: Clock) -> Solution | None:
        if self._fallback is None:
            solution = self._solve(program, clock)
            if solution is not None or clock.expired:
                return solution
            from ordcover.engine.lp.highs_backend import HighsBackend

            self._fallback = HighsBackend()
        return self._fallback.solve(program, clock)

    def _solve(self, program: Program, clock: Clock) -> Solution | None:
        self._drop_idle_rows(program)
        self._add_needed_rows(program)
        live, rows = self._live, len(self._live)
        places = np.full(len(program.rhs), -1)
        places[live] = np.arange(rows)
        usable = program.enabled.copy()
        usable[program.surpluses] = usable[program.artificials] = places >= 0
        columns = Columns(
            program.starts, program.rows, program.values, program.costs, usable, places
        )
        # Lowering each row by a different hair breaks the ties on which the method would stall.
        rhs = program.rhs[live]
        rhs -= (1 + live * _GOLDEN % 1) * (1e-7 + 1e-11 * np.abs(rhs))
        pivots = min(20 * rows, _WORK_BETWEEN_LOOKS // rows**2) + 20
        retries, pivots_left, work = _RETRIES, 400 * rows, 0
        working = self._working_columns(program, columns, only_if_helpful=False)
        while working is not None:
            if pivots_left <= 0 or retries < 0 or clock.expired:
                return None
            status, done = self._optimise(columns, working, rhs, pivots)
            work += done
            pivots_left -= 1 if status == simplex.OPTIMAL else pivots
            self._duals = np.zeros(len(places))
            if status == simplex.INACCURATE:
                retries -= 1
                self._invert(program, afresh=retries <= 0)
            else:
                self._duals[live] = self._basis.duals
            working = self._working_columns(program, columns, status == simplex.OPTIMAL)
        weights = np.zeros(len(program.costs))
        weights[self._basis.members] = np.maximum(self._basis.weights, 0)
        return Solution(weights, self._duals, work)

    def _optimise(
        self, columns: Columns, working: Ints, rhs: Floats, pivots: int
    ) -> tuple[int, int]:
        """The status, and the work."""
        core, rows = self._spare_core, len(rhs)
        worth = min(max(rows - _ROWS_TO_SHARE, 0) / _ROWS_TO_GAIN_FULLY, 1)
        shared = core.is_free and worth > 0 and self._has_code
        entries = int((columns.starts[working + 1] - columns.starts[working]).sum())
        tableau = new_tableau(working, entries, self._basis, _CHUNKS if shared else 1)
        optimise = partial(simplex.optimise.compiled, columns, tableau, rhs, self._basis, pivots)
        try:
            with core.calling(partial(optimise, True)) if shared else nullcontext():
                status, unused = optimise(False)
        finally:
            tableau.board[OVER] = True
        self._has_code = True
        work = (pivots - unused + 5) * (rows**2 // 4 + 10 * len(working))
        work -= int(work * worth * _SAVING * shared)
        core.wanted += int(work * worth)
        return status, work

    def _working_columns(
        self, program: Program, columns: Columns, only_if_helpful: bool
    ) -> Ints | None:
        """Those to work on next. None if all were at work, or none of the others would help."""
        chosen = columns.enabled.copy()
        room = _WORKING_COLUMNS_PER_ROW * len(self._live) + 100
        if np.count_nonzero(chosen) > room:
            reduced = np.where(chosen, program.costs - program.column_sums(self._duals), 1e30)
            if only_if_helpful and reduced.min() >= -4 * simplex.DUAL_TOLERANCE:
                return None
            reduced[program.surpluses[self._live]] = -np.inf
            reduced[program.artificials[self._live]] = -np.inf
            chosen[np.argpartition(reduced, room)[room:]] = False
        elif only_if_helpful:
            return None
        chosen[self._basis.members] = True
        working = np.flatnonzero(chosen)
        # Columns of equal length side by side keep the processor's branch predictor right.
        lengths = np.minimum(program.starts[working + 1] - program.starts[working], 255)
        return working[np.argsort(lengths.astype(np.uint8), kind="stable")]

    def _drop_idle_rows(self, program: Program) -> None:
        """A row leaves with its basic unit column, and what remains of the inverse is right."""
        idle = program.idle[self._live]
        if 8 * np.count_nonzero(idle) <= len(idle):
            return
        members, inverse = self._basis[:2]
        place_of = np.full(len(program.costs), -1)
        place_of[members] = np.arange(len(members))
        units = (place_of[unit[self._live]] for unit in (program.surpluses, program.artificials))
        unit_place = np.maximum(*units)
        leaving = idle & (unit_place >= 0)
        if 8 * np.count_nonzero(leaving) > len(idle):
            staying = np.delete(np.arange(len(members)), unit_place[leaving])
            self._live = self._live[~leaving]
            self._basis = _basis(members[staying], inverse[~leaving].take(staying, axis=1))

    def _add_needed_rows(self, program: Program) -> None:
        """Rows join with their surplus columns, which leaves the old inverse as one block."""
        needed = ~program.idle
        needed[self._live] = False
        if len(self._duals) < len(needed):
            self._duals = np.append(self._duals, np.zeros(len(needed) - len(self._duals)))
        if not needed.any():
            return
        old, known, joining = self._basis, len(self._live), np.flatnonzero(needed)
        self._live = np.concatenate([self._live, joining])
        members = np.concatenate([old.members, program.surpluses[joining]])
        self._basis = _basis(members, -np.eye(len(members)))
        if known:
            self._basis.inverse[:known, :known] = old.inverse
            coefficients = program.dense(old.members)[joining]
            for place in np.flatnonzero(coefficients.any(axis=1)).tolist():
                self._basis.inverse[:known, known + place] = old.inverse @ coefficients[place]
        else:
            self._invert(program, afresh=True)

    def _invert(self, program: Program, afresh: bool) -> None:
        basis, live = self._basis, self._live
        if not afresh:
            try:
                basis.inverse[:] = np.linalg.inv(program.dense(basis.members)[live].T)
                return
            except np.linalg.LinAlgError:
                pass
        needed = program.rhs[live] > 0
        covers = program.artificials.copy()
        singles = np.flatnonzero((np.diff(program.starts) == 1) & program.enabled)
        singles = singles[program.values[program.starts[singles]] == 1]
        covers[program.rows[program.starts[singles]]] = singles  # The later, real one wins.
        basis.members[:] = np.where(needed, covers[live], program.surpluses[live])
        basis.inverse[:] = np.diag(np.where(needed, 1.0, -1.0))


def _basis(members: Ints, inverse: Floats) -> Basis:
    return Basis(members, inverse, np.zeros(len(members)), np.zeros(len(members)))

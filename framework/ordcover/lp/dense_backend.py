"""The warm back end for LPs of up to some hundreds of rows."""

import numpy as np

from ordcover.clock import Clock
from ordcover.lp import simplex
from ordcover.lp.program import Backend, Program, Solution
from ordcover.rules.shape import Ints

_WORK_BETWEEN_LOOKS = 400_000_000
_WORKING_COLUMNS_PER_ROW = 3
_RETRIES = 3
_GOLDEN = 0.6180339887498949


class DenseBackend:
    """Runs `simplex` on the most promising columns, until no other column helps.

    If it cannot finish, HiGHS takes over.
    """

    def __init__(self) -> None:
        self._basis = simplex.Basis(np.zeros(0, np.int64), np.zeros((0, 0)), *np.zeros((2, 0)))
        self._fallback: Backend | None = None

    def solve(self, program: Program, clock: Clock) -> Solution | None:
        if self._fallback is None:
            solution = self._solve(program, clock)
            if solution is not None or clock.expired:
                return solution
            from ordcover.lp.highs_backend import HighsBackend

            self._fallback = HighsBackend()
        return self._fallback.solve(program, clock)

    def _solve(self, program: Program, clock: Clock) -> Solution | None:
        rows = len(program.rhs)
        self._extend_basis(program)
        columns = simplex.Columns(
            program.starts, program.rows, program.values, program.costs, program.enabled
        )
        # Lowering each row by a different hair breaks the ties on which the method would stall.
        rhs = program.rhs - 1e-7 * (1 + np.arange(rows) * _GOLDEN % 1) * (1 + abs(program.rhs) / 1e4)
        pivots = min(20 * rows, _WORK_BETWEEN_LOOKS // rows**2) + 20
        retries, pivots_left, status = _RETRIES, 400 * rows, simplex.UNFINISHED
        while pivots_left > 0 and not clock.expired:
            working = self._working_columns(program, status == simplex.OPTIMAL)
            if working is None:
                weights = np.zeros(len(program.costs))
                weights[self._basis.members] = np.maximum(self._basis.weights, 0)
                return Solution(weights, self._basis.duals.copy())
            status = simplex.optimise.compiled(columns, working, rhs, self._basis, pivots)
            pivots_left -= pivots if status != simplex.OPTIMAL else 1
            if status == simplex.INACCURATE:
                if not retries:
                    break
                retries -= 1
                self._invert(program, afresh=not retries)
        return None

    def _working_columns(self, program: Program, optimal: bool) -> Ints | None:
        """Those to work on next; None if the basis is optimal for all."""
        chosen = program.enabled.copy()
        room = (2 + _WORKING_COLUMNS_PER_ROW) * len(program.rhs)
        if np.count_nonzero(chosen) > room:
            reduced = np.where(chosen, program.costs - program.column_sums(self._basis.duals), 1e30)
            if optimal and reduced.min() >= -4 * simplex.DUAL_TOLERANCE:
                return None
            reduced[program.surpluses] = reduced[program.artificials] = -np.inf
            chosen[np.argpartition(reduced, room)[room:]] = False
        elif optimal:
            return None
        chosen[self._basis.members] = True
        working = np.flatnonzero(chosen)
        # Columns of equal length side by side keep the processor's branch predictor right.
        lengths = np.minimum(program.starts[working + 1] - program.starts[working], 255)
        return working[np.argsort(lengths.astype(np.uint8), kind="stable")]

    def _extend_basis(self, program: Program) -> None:
        """New rows join with their surplus columns, which leaves the old inverse as one block."""
        old, rows = self._basis, len(program.rhs)
        known = len(old.members)
        if known == rows:
            return
        members = np.concatenate([old.members, program.surpluses[known:]])
        duals = np.concatenate([old.duals, np.zeros(rows - known)])
        self._basis = simplex.Basis(members, -np.eye(rows), np.zeros(rows), duals)
        if known:
            new_rows = program.dense(old.members)[known:]
            self._basis.inverse[:known, :known] = old.inverse
            self._basis.inverse[:known, known:] = old.inverse @ new_rows.T
        else:
            self._invert(program, afresh=True)

    def _invert(self, program: Program, afresh: bool) -> None:
        basis = self._basis
        if not afresh:
            try:
                basis.inverse[:] = np.linalg.inv(program.dense(basis.members).T)
                return
            except np.linalg.LinAlgError:
                pass
        needed = program.rhs > 0
        basis.members[:] = np.where(needed, program.artificials, program.surpluses)
        basis.inverse[:] = np.diag(np.where(needed, 1.0, -1.0))

"""A HiGHS model that is kept warm between solves."""

import highspy
import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.highs import Model, check
from ordcover.engine.lp.program import Program, Solution

_SLICE_WORK = 200_000_000
"""Ctrl-C cannot reach HiGHS, so it runs in slices. A pause alters its path, so they are counted."""
_LONGEST_SLICE_SECONDS = 0.8
_STILL_GOING = highspy.HighsModelStatus.kIterationLimit, highspy.HighsModelStatus.kTimeLimit
_PRIMAL, _DUAL = 4, 1


class HighsBackend:
    """Sends HiGHS only what has changed since the last solve."""

    def __init__(self) -> None:
        model = Model(presolve="off", dual_feasibility_tolerance=1e-10, simplex_scale_strategy=0)
        self._highs, self._set = model.highs, model.set
        self._rhs = self._costs = np.zeros(0)
        self._enabled = np.zeros(0, np.bool_)

    def solve(self, program: Program, clock: Clock) -> Solution | None:
        self._send_rows(program)
        self._send_columns(program)
        self._set(simplex_strategy=_DUAL if self._send_changes(program) else _PRIMAL)
        pivot_work = 50 * len(program.rhs) + 7 * len(program.costs) + 2 * len(program.rows)
        self._set(simplex_iteration_limit=1 + _SLICE_WORK // pivot_work)
        restarted, pivots = False, 5
        while not clock.expired:
            # The limit counts the model's whole life, not this run.
            allowed = min(clock.remaining, _LONGEST_SLICE_SECONDS)
            self._set(time_limit=self._highs.getRunTime() + allowed)
            self._highs.run()
            pivots += max(0, self._highs.getInfo().simplex_iteration_count)
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                solution = self._highs.getSolution()
                work = pivots * pivot_work
                return Solution(np.array(solution.col_value), np.array(solution.row_dual), work)
            if status not in _STILL_GOING:
                if restarted:
                    break
                restarted = True
                self._restart_with_care()
        return None

    def _restart_with_care(self) -> None:
        self._highs.clearSolver()
        self._set(simplex_strategy=_DUAL)
        self._set(simplex_scale_strategy=2)
        self._set(presolve="on")

    def _send_rows(self, program: Program) -> None:
        known, count = len(self._rhs), len(program.rhs) - len(self._rhs)
        if not count:
            return
        rows = program.rows[: program.starts[len(self._costs)]]
        entries = np.flatnonzero(rows >= known)
        entries = entries[np.argsort(rows[entries], kind="stable")]
        starts = np.searchsorted(rows[entries], np.arange(known, known + count))
        columns = np.searchsorted(program.starts, entries, side="right") - 1
        check(
            self._highs.addRows(
                count, program.rhs[known:], program.rhs[known:], len(entries),
                starts.astype(np.int32), columns.astype(np.int32), program.values[entries],
            )
        )  # fmt: skip
        self._rhs = np.concatenate([self._rhs, program.rhs[known:]])

    def _send_columns(self, program: Program) -> None:
        known, count = len(self._costs), len(program.costs) - len(self._costs)
        if not count:
            return
        start = program.starts[known]
        check(
            self._highs.addCols(
                count, program.costs[known:], np.zeros(count), np.full(count, np.inf),
                len(program.rows) - start, (program.starts[known:-1] - start).astype(np.int32),
                program.rows[start:].astype(np.int32), program.values[start:],
            )
        )  # fmt: skip
        self._costs = np.concatenate([self._costs, program.costs[known:]])
        self._enabled = np.concatenate([self._enabled, np.ones(count, np.bool_)])

    def _send_changes(self, program: Program) -> bool:
        """True if the old basis may have become infeasible."""
        rows = np.flatnonzero(program.rhs != self._rhs).astype(np.int32)
        for row in rows.tolist():
            check(self._highs.changeRowBounds(row, program.rhs[row], program.rhs[row]))
        switched = np.flatnonzero(program.enabled != self._enabled).astype(np.int32)
        if len(switched):
            upper = np.where(program.enabled[switched], np.inf, 0.0)
            check(self._highs.changeColsBounds(len(upper), switched, np.zeros(len(upper)), upper))
        repriced = np.flatnonzero(program.costs != self._costs).astype(np.int32)
        if len(repriced):
            check(self._highs.changeColsCost(len(repriced), repriced, program.costs[repriced]))
        self._rhs, self._costs = program.rhs.copy(), program.costs.copy()
        self._enabled = program.enabled.copy()
        return bool(len(rows) or len(switched))

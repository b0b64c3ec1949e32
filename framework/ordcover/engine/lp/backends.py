"""Which back end solves a covering's LPs. Each is imported only when chosen."""

import time
from collections.abc import Callable

from ordcover.engine.clock import Clock
from ordcover.engine.jit import NotCompiledError
from ordcover.engine.lp.program import Backend, Program, Solution
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.spare_core import SpareCore

DENSE_ROWS = range(36, 801)
"""Fewer rows are not worth loading LLVM for, and with more the dense inverse loses to HiGHS."""


def backend_factory(covering: Covering, solver: str | None) -> Callable[[], Backend]:
    """cvxpy if a solver is named, else the faster warm back end."""
    if solver is not None:
        from ordcover.engine.lp.cvxpy_backend import CvxpyBackend

        return lambda: CvxpyBackend(solver)
    if len(covering.counts) in DENSE_ROWS:
        return lambda: _DenseOnceCompiled(covering.spare_core)
    return _highs


def _highs() -> Backend:
    from ordcover.engine.lp.highs_backend import HighsBackend

    return HighsBackend()


class _DenseOnceCompiled:
    """The dense simplex is too slow to interpret, so HiGHS stands in until it is compiled."""

    def __init__(self, spare_core: SpareCore) -> None:
        self._spare_core = spare_core
        self._dense: Backend | None = None
        self._highs: Backend | None = None

    def solve(self, program: Program, clock: Clock) -> Solution | None:
        from ordcover.engine.lp.dense_backend import DenseBackend
        from ordcover.engine.lp.simplex import optimise

        if self._dense is not None or not optimise.do_without(0):
            self._dense = self._dense or DenseBackend(self._spare_core)
            try:
                return self._dense.solve(program, clock)
            except NotCompiledError:
                self._dense = None
        self._highs, start = self._highs or _highs(), time.perf_counter()
        solution = self._highs.solve(program, clock)
        optimise.do_without(time.perf_counter() - start)
        return solution

"""Which back end solves a covering's LPs. Each is imported only when chosen."""

from collections.abc import Callable

from ordcover.engine.lp.program import Backend
from ordcover.engine.reductions.covering import Covering

DENSE_ROWS = range(36, 801)
"""Fewer rows are not worth loading numba for, and with more the dense inverse loses to HiGHS."""


def backend_factory(covering: Covering, solver: str | None) -> Callable[[], Backend]:
    """cvxpy if a solver is named, else the faster warm back end."""
    if solver is not None:
        from ordcover.engine.lp.cvxpy_backend import CvxpyBackend

        return lambda: CvxpyBackend(solver)
    if len(covering.counts) in DENSE_ROWS:
        from ordcover.engine.lp.dense_backend import DenseBackend

        return DenseBackend
    from ordcover.engine.lp.highs_backend import HighsBackend

    return HighsBackend

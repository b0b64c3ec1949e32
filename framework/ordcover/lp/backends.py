"""Which back end solves a covering's LPs. Each is imported only when chosen."""

from collections.abc import Callable

from ordcover.lp.program import Backend
from ordcover.reductions.covering import Covering


def backend_factory(covering: Covering, solver: str | None) -> Callable[[], Backend]:
    """cvxpy if a solver is named, else a warm back end."""
    if solver is not None:
        from ordcover.lp.cvxpy_backend import CvxpyBackend

        return lambda: CvxpyBackend(solver)
    import os
    if 20 < len(covering.counts) <= 700 and not os.environ.get("HI"):
        from ordcover.lp.dense_backend import DenseBackend

        return DenseBackend
    from ordcover.lp.highs_backend import HighsBackend

    return HighsBackend

"""Small linear and integer programs that are solved once, by HiGHS."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.shape import Floats, Ints

TOTAL_COST = 1e6
"""The best plan's cost in a program, so that HiGHS's absolute tolerances are far below it."""
SAFE_SHARE = 1 - 1e-7
"""HiGHS works in floats, so its bound is lowered by ten times its tolerance."""


class Answer(NamedTuple):
    """Nothing trusts it as it stands: its caller checks, or leaves a margin."""

    values: Floats
    duals: Floats
    objective: float


class IntegerAnswer(NamedTuple):
    """Where the search for whole numbers stopped."""

    values: Ints | None
    bound: float
    """Infinite if there is no solution."""
    finished: bool


class Model:
    """Minimises over columns that are zero or more."""

    def __init__(self, **options: object) -> None:
        import highspy

        self.highs: Any = highspy.Highs()
        self.set(output_flag=False, **options)

    def set(self, **options: object) -> None:
        """Set options of HiGHS."""
        for option, value in options.items():
            check(self.highs.setOptionValue(option, value))

    def add_rows(self, lower: Floats, upper: Floats) -> Ints:
        """Add empty rows, and return their numbers."""
        first, none = self.highs.getNumRow(), np.zeros(0, np.int32)
        check(self.highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0)))
        return np.arange(first, first + len(lower), dtype=np.int64)

    def add_columns(
        self, costs: Floats, rows: Ints, values: Floats, most: int | None = None
    ) -> Ints:
        """Add columns, given by column and entry, and return their numbers. Zeros are left out."""
        first, count, present = self.highs.getNumCol(), len(costs), values != 0
        upper = np.full(count, np.inf if most is None else float(most))
        starts = np.cumsum(present.sum(axis=1)) - present.sum(axis=1)
        check(
            self.highs.addCols(
                count, costs, np.zeros(count), upper, present.sum(),
                starts.astype(np.int32), rows[present].astype(np.int32),
                np.clip(values[present], -1e14, 1e14),
            )
        )  # fmt: skip
        return np.arange(first, first + count, dtype=np.int64)

    def solve(self, seconds: float) -> Answer | None:
        """The optimum, if it is reached in time."""
        self.set(time_limit=float(min(seconds, 1e6)))
        self.highs.run()
        if self.highs.getModelStatus().name != "kOptimal":
            return None
        solution = self.highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return Answer(values, duals, self.highs.getObjectiveValue())

    def solve_in_integers(self, clock: Clock, count: int) -> IntegerAnswer:
        """With the first `count` columns whole. On a thread of its own, Ctrl-C can stop HiGHS."""
        highs, stop = self.highs, Event()
        check(highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8)))
        self.set(time_limit=float(min(clock.remaining, 1e6)), presolve="off")
        self.set(mip_feasibility_tolerance=1e-8)
        highs.cbMipInterrupt.subscribe(
            lambda event: event.interrupt(stop.is_set() or clock.expired)
        )
        with ThreadPoolExecutor(1) as pool:
            try:
                pool.submit(highs.run).result()
            finally:
                stop.set()
        status, solution = highs.getModelStatus().name, highs.getSolution()
        if status == "kInfeasible":
            return IntegerAnswer(None, np.inf, True)
        values = np.rint(solution.col_value).astype(np.int64) if solution.value_valid else None
        sound = status in ("kOptimal", "kSolutionLimit")
        bound = highs.getInfo().mip_dual_bound if sound else 0.0
        return IntegerAnswer(values, bound, status == "kOptimal")


def check(status: Any) -> None:
    """HiGHS reports misuse by its status alone."""
    if status.name == "kError":
        raise RuntimeError("HiGHS refused a change to the model")

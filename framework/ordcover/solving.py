"""`solve`: from an instance to a verified plan."""

import numbers
import signal
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module

from ordcover.engine.clock import Clock
from ordcover.engine.methods.stock import refuse_if_short
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.run import Run
from ordcover.errors import InputError, NoPlanError, suggest
from ordcover.instance import Instance
from ordcover.model.plan import Progress
from ordcover.plan import Plan
from ordcover.plan_building import build_plan
from ordcover.registry.assembly import set_system_of

METHODS = {
    "auto": "ordcover.engine.methods.auto",
    "rounding": "ordcover.paper.rounding",
    "randomized": "ordcover.paper.randomized",
    "two-approx": "ordcover.paper.two_approx",
    "greedy": "ordcover.engine.methods.greedy",
}
"""Each module has a function `solve(run)`."""


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `plan` is the best verified plan so far, if there is one."""

    def __init__(self, plan: Plan | None = None) -> None:
        super().__init__()
        self.plan = plan


def solve(
    instance: Instance,
    method: str = "auto",
    time_limit: float = 30,
    seed: int = 0,
    solver: str | None = None,
    *,
    max_gap: float = 0,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Find a plan and a proved lower bound, within `time_limit` seconds.

    `solver` names a cvxpy solver for the LPs. `auto` stops early once the plan's `gap` is at most
    `max_gap`. `progress` is called whenever the cost or the bound improves.

    Ctrl-C raises `SolveInterrupted`, a KeyboardInterrupt with the best plan so far.
    """
    check_options(method, time_limit, seed, solver, max_gap)
    clock = Clock(float(time_limit))
    solver = solver and solver.upper()
    run = Run(covering_of(instance), clock, int(seed), solver, progress, float(max_gap))
    # Checking the plan will take about as long as checking the items did.
    clock.limit -= min(1.5 * clock.elapsed, clock.limit / 2)
    try:
        with _noting_interrupts(clock):
            _run_method(run, method)
    except KeyboardInterrupt:
        clock.interrupted = True
    plan = None if run.best is None else build_plan(instance, run, run.best, method)
    if clock.interrupted:
        raise SolveInterrupted(plan)
    if plan is None:
        advice = "allow more time" if clock.expired else "add some stock"
        advice = advice if method == "auto" else "try the method 'auto'"
        raise NoPlanError(f"{method!r} found no plan within the stock, but one may exist; {advice}")
    return plan


def covering_of(instance: Instance) -> Covering:
    """The engine's view of an instance in which every item fits some bin."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an instance, got {type(instance).__name__}; read files and dicts with "
            "ordcover.load"
        )
    covering = Covering(set_system_of(instance), instance.items)
    _ = covering.cheapest_alone  # Raises InfeasibleError for an item that fits no bin.
    return covering


def check_options(
    method: str, time_limit: float, seed: int, solver: str | None, max_gap: float = 0
) -> None:
    """Raise InputError for options that `solve` cannot take."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {method!r}; {suggest(str(method), METHODS)}")
    if not _is_amount(time_limit):
        raise InputError(f"the time limit must be zero or more seconds, got {time_limit!r}")
    if not _is_amount(max_gap):
        raise InputError(f"max_gap must be zero or more, got {max_gap!r}")
    start: object = seed
    if not isinstance(start, numbers.Integral) or int(start) < 0:
        raise InputError(f"the seed must be a whole number, zero or more, got {seed!r}")
    if solver is not None:
        import cvxpy

        if str(solver).upper() not in (installed := cvxpy.installed_solvers()):
            raise InputError(
                f"the solver {solver!r} is not installed; cvxpy has {', '.join(installed)}"
            )


def _is_amount(value: object) -> bool:
    return not isinstance(value, bool) and isinstance(value, numbers.Real) and float(value) >= 0


def _run_method(run: Run, method: str) -> None:
    if not run.covering.counts:
        run.lp_bound = 0.0
        run.offer(Counter())
        return
    import_module(METHODS[method]).solve(run)
    if run.best is None and method != "auto":
        from ordcover.engine.lp.relaxation import solve_relaxation

        # Only to tell "none found" from "none exists".
        refuse_if_short(run.covering, solve_relaxation(run.covering, run.clock).proof.value)


@contextmanager
def _noting_interrupts(clock: Clock) -> Iterator[None]:
    """Stop the clock on Ctrl-C, since compilers and solvers may swallow the exception."""

    def interrupt(*_: object) -> None:
        clock.interrupted = True
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)

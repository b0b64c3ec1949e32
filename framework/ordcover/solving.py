"""`solve`: from an instance to a verified plan."""

import numbers
import signal
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from ordcover.engine.bounds.stock import refuse_if_short
from ordcover.engine.clock import Clock
from ordcover.engine.cores import usable_cores
from ordcover.engine.native.background import compiling_beside, stay_for_compiler
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.run import Run
from ordcover.errors import InfeasibleError, InputError, NoPlanError, suggest
from ordcover.goals.second import PREFERENCES, Preference, improvements, reserved_share
from ordcover.instance import Instance
from ordcover.model.plan import Progress
from ordcover.plan import Plan
from ordcover.plan_building import build_plan, with_unplaced
from ordcover.registry.assembly import set_system_of
from ordcover.registry.lengths import min_offcut_of

if TYPE_CHECKING:
    from ordcover.verification.reading import PlanSource

METHODS = {
    "auto": "ordcover.engine.auto:solve",
    "rounding": "ordcover.paper.rounding:solve",
    "randomized": "ordcover.paper.randomized:solve",
    "two-approx": "ordcover.paper.two_approx:solve",
    "greedy": "ordcover.engine.auto:solve_greedily",
}
"""Each is a function that takes a run."""


class _UsualLimit(int):
    """Seconds that the user did not choose."""


USUAL_LIMIT = _UsualLimit(30)
_USUAL_THREADS = 4


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `plan` is the best verified plan so far, if there is one."""

    def __init__(self, plan: Plan | None = None) -> None:
        super().__init__()
        self.plan = plan


def solve(
    instance: Instance,
    method: str = "auto",
    time_limit: float = USUAL_LIMIT,
    seed: int = 0,
    solver: str | None = None,
    *,
    max_gap: float = 0,
    progress: Callable[[Progress], object] | None = None,
    prefer: Preference | None = None,
    partial: bool = False,
    start: "PlanSource | None" = None,
    threads: int | None = None,
) -> Plan:
    """Find a plan and a proved lower bound, within `time_limit` seconds.

    `solver` names a cvxpy solver for the LPs. `auto` stops early once the plan's `gap` is at most
    `max_gap`, and with no limit given, once a tiny gap has stalled. `progress` is called whenever
    the cost or the bound improves.

    Among plans that cost no more, `prefer` seeks the fewest "patterns" or the longest "offcuts".
    With `partial`, stock that is too small is filled with as much as fits. The result costs no
    more than the plan `start`. `threads` is by default the usable cores, up to 4.

    Ctrl-C raises `SolveInterrupted`, a KeyboardInterrupt with the best plan so far.
    """
    clock = Clock(0)
    check_options(method, time_limit, seed, solver, max_gap, prefer, threads)
    cores = int(threads or min(usable_cores(), _USUAL_THREADS))
    clock.limit, solver, checked = float(time_limit), solver and solver.upper(), clock.elapsed

    def run_of(covering: Covering) -> Run:
        patient = not isinstance(time_limit, _UsualLimit)
        return Run(covering, clock, int(seed), solver, progress, float(max_gap), patient, cores)

    run = run_of(covering_of(instance, partial))
    # Checking the plan will take about as long as checking the items did.
    clock.limit -= min(1.5 * (clock.elapsed - checked), clock.limit / 2)
    whole, best, filling_stopped = run.covering, None, None
    try:
        with noting_interrupts(clock), compiling_beside():
            if partial or start is not None:
                from ordcover.goals.start import first_run

                run, filling_stopped = first_run(instance, run, run_of, start, partial)
            _run_method(run, method, reserved_share(run, prefer))
            if run.best:
                reusable = min_offcut_of(instance) if prefer else None
                for best in improvements(run, run.best, prefer, reusable, method == "auto"):
                    run.offer(best)
            stay_for_compiler(clock)
    except KeyboardInterrupt:
        clock.interrupted, run.stopped = True, "interrupted"
    except InfeasibleError:
        from ordcover.goals.shortage import Shortage

        raise Shortage(run).error(instance) from None
    best = best or run.best
    plan = None if best is None else build_plan(instance, run, best, method)
    if plan is not None and run.covering is not whole:
        plan = with_unplaced(plan, whole, run.covering, filling_stopped)
    if clock.interrupted:
        raise SolveInterrupted(plan)
    if plan is None:
        advice = "allow more time" if clock.expired else "add some stock"
        advice = advice if method == "auto" else "try the method 'auto'"
        raise NoPlanError(f"{method!r} found no plan within the stock, but one may exist; {advice}")
    return plan


def covering_of(instance: Instance, partial: bool = False) -> Covering:
    """The engine's view of an instance. Unless `partial`, every item must fit some bin."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an instance, got {type(instance).__name__}; read files and dicts with "
            "ordcover.load"
        )
    covering = Covering(set_system_of(instance), instance.items)
    if not partial:
        try:
            _ = covering.cheapest_alone
        except InfeasibleError as error:
            from ordcover.goals.misfit import why_it_fits_nowhere

            raise InfeasibleError(f"{error}{why_it_fits_nowhere(instance, covering)}") from None
    return covering


def check_options(
    method: str,
    time_limit: float,
    seed: int,
    solver: str | None,
    max_gap: float = 0,
    prefer: str | None = None,
    threads: int | None = None,
) -> None:
    """Raise InputError for options that `solve` cannot take."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {method!r}; {suggest(str(method), METHODS)}")
    if not _is_amount(time_limit):
        raise InputError(f"the time limit must be zero or more seconds, got {time_limit!r}")
    if not _is_amount(max_gap):
        raise InputError(f"max_gap must be zero or more, got {max_gap!r}")
    if prefer is not None and prefer not in PREFERENCES:
        raise InputError(f"cannot prefer {prefer!r}; {suggest(str(prefer), PREFERENCES)}")
    if not _is_whole(seed, least=0):
        raise InputError(f"the seed must be a whole number, zero or more, got {seed!r}")
    if threads is not None and (isinstance(threads, bool) or not _is_whole(threads, least=1)):
        raise InputError(f"threads must be a whole number, one or more, got {threads!r}")
    if solver is not None:
        import cvxpy

        if str(solver).upper() not in (installed := cvxpy.installed_solvers()):
            raise InputError(
                f"the solver {solver!r} is not installed; cvxpy has {', '.join(installed)}"
            )


def _is_whole(value: object, least: int) -> bool:
    return isinstance(value, numbers.Integral) and int(value) >= least


def _is_amount(value: object) -> bool:
    return not isinstance(value, bool) and isinstance(value, numbers.Real) and float(value) >= 0


def _run_method(run: Run, method: str, reserved: float) -> None:
    """Seek the least cost, and leave that share of the time, once there is a plan."""
    limit = run.clock.limit
    try:
        if reserved:
            run.clock.limit *= 1 - reserved
        _seek_least_cost(run, method)
        if reserved and run.best is None and run.clock.expired:
            run.clock.limit = limit
            _seek_least_cost(run, method)
        run.stopped = "time" if run.clock.expired else "gap" if run.done else run.stopped
    finally:
        run.clock.limit = limit


def _seek_least_cost(run: Run, method: str) -> None:
    if not run.covering.counts:
        run.lp_bound = 0.0
        run.offer(Counter())
        return
    resolve_name(METHODS[method])(run)
    if run.best is None and method != "auto":
        from ordcover.engine.lp.relaxation import solve_relaxation

        # Only to tell "none found" from "none exists".
        refuse_if_short(run.covering, solve_relaxation(run.covering, run.clock).proof.value)


@contextmanager
def noting_interrupts(clock: Clock) -> Iterator[None]:
    """Stop the clock on Ctrl-C, since solvers may swallow the exception."""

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

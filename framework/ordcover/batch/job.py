"""One order as it travels to a worker, and how a worker is told to stop."""

import ctypes
import linecache
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from ordcover.errors import NoPlanError, OrdcoverError
from ordcover.goals.second import Preference
from ordcover.instance import Instance
from ordcover.model.plan import Progress
from ordcover.plan import Plan
from ordcover.registry.plugin_files import load_plugin_source
from ordcover.registry.problems import problem_of
from ordcover.report.faults import portable
from ordcover.solving import SolveInterrupted, check_options, solve

Outcome: TypeAlias = Plan | OrdcoverError

UNFINISHED = "interrupted before a plan was found"

_PLUGIN_FILE_MODULE = "ordcover_plugin_"

_lock = threading.Lock()
_batch_of_thread: dict[int, str] = {}
_stopped_batches: set[str] = set()


class Options(NamedTuple):
    """The arguments of `solve` that all orders share."""

    method: str
    time_limit: float
    seed: int
    solver: str | None
    max_gap: float = 0
    prefer: Preference | None = None
    partial: bool = False
    bins: int | None = None
    """A fixed number of bins, in place of the instance's capacity."""
    threads: int | None = None

    def check(self) -> None:
        """Raise InputError once, rather than for each order."""
        method, time_limit, seed, solver, max_gap, prefer, *_ = self
        check_options(method, time_limit, seed, solver, max_gap, prefer, self.threads)

    def solve(
        self, instance: Instance, start: Plan | None, progress: Callable[[Progress], object] | None
    ) -> Plan:
        options = self._asdict()
        if (bins := options.pop("bins")) is None:
            return solve(instance, **options, start=start, progress=progress)
        from ordcover.balancing import solve_on_bins

        return solve_on_bins(instance, bins, self.time_limit, self.seed)


class Answer(NamedTuple):
    """What a worker sends back."""

    outcome: Outcome
    interrupted: bool = False


class Job:
    """An order to solve. Pickled, it takes its plugin file along."""

    def __init__(
        self, batch: str, instance: Instance, options: Options, start: Plan | None = None
    ) -> None:
        self.start = start
        self.batch = batch
        self.options = options
        self.instance: Instance | _Parcel = instance

    def __getstate__(self) -> dict[str, Any]:
        if isinstance(self.instance, Instance):
            return vars(self) | {"instance": _Parcel(self.instance)}
        return vars(self)

    def run(self, progress: Callable[[Progress], object] | None = None) -> Answer:
        """Solve the order. Whatever goes wrong is part of the answer."""
        plan, interrupted = None, False
        try:
            with _interruptible(self.batch):
                held = self.instance
                instance = held.open() if isinstance(held, _Parcel) else held
                plan = self.options.solve(instance, self.start, progress)
        except SolveInterrupted as stop:
            plan, interrupted = stop.plan, True
        except KeyboardInterrupt:
            interrupted = True
        except Exception as error:
            return Answer(portable(error))
        if plan is None:
            return Answer(NoPlanError(UNFINISHED), interrupted)
        plan._instance = None  # The sender has it, so it need not travel back.
        return Answer(plan, interrupted)


class _Parcel:
    """An instance that stays pickled until the worker has loaded the file with its class."""

    def __init__(self, instance: Instance) -> None:
        self._pickled = pickle.dumps(instance)
        self._plugin_files = list(_plugin_files(instance))

    def open(self) -> Instance:
        for source, filename in self._plugin_files:
            load_plugin_source(source, filename)
        instance: Instance = pickle.loads(self._pickled)
        return instance


def _plugin_files(instance: Instance) -> Iterator[tuple[str, str]]:
    """The text and the name of each file given with --plugin that states the instance's problem."""
    origin = problem_of(instance).origin
    for name in [name for name in list(sys.modules) if name.startswith(_PLUGIN_FILE_MODULE)]:
        filename = str(sys.modules[name].__file__)
        if filename == origin or name == type(instance).__module__:
            yield "".join(linecache.getlines(filename)), filename


def interrupt(batch: str) -> None:
    """Act as Ctrl-C on this process's solves of one batch, whichever threads run them."""
    with _lock:
        _stopped_batches.add(batch)
        for thread in [thread for thread, held in _batch_of_thread.items() if held == batch]:
            del _batch_of_thread[thread]
            # A signal would reach the main thread only, and Dask solves in others.
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt)
            )


@contextmanager
def _interruptible(batch: str) -> Iterator[None]:
    with _lock:
        if batch in _stopped_batches:
            raise KeyboardInterrupt
        _batch_of_thread[threading.get_ident()] = batch
    try:
        yield
    finally:
        with _lock:
            _batch_of_thread.pop(threading.get_ident(), None)

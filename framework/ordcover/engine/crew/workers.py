"""A function that runs beside its caller, one call at a time: in a forked process or a thread.

A process does not share Python's lock, which a tree holds for half of its time.
"""

import gc
import os
import signal
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import Generic, NoReturn, TypeVar

from ordcover.engine.clock import Clock
from ordcover.engine.cores import forks_safely
from ordcover.engine.native.background import do_without_compiler

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.1
"""An endless wait may miss Ctrl-C."""
_LATE_SECONDS = 0.3


class ThreadWorker(Generic[Task, Result]):
    """The function must heed the clock, since nothing else can stop it."""

    def __init__(self, work: Callable[[Task], Result], clock: Clock) -> None:
        self._work, self._clock = work, clock
        self._pool = ThreadPoolExecutor(1, "ordcover")
        # Start it idle: after Ctrl-C within a first `submit`, the pool would not wait for it.
        self._pool.submit(int).result()
        self._call: Future[Result] = Future()

    def begin(self, task: Task) -> None:
        self._call = self._pool.submit(self._work, task)

    def result(self) -> Result | None:
        """Wait for it. An error of the function is raised here."""
        while not wait([self._call], _POLL_SECONDS).done:
            pass
        return self._call.result()

    def dismiss(self) -> None:
        """When this returns, the thread is gone."""
        self._clock.interrupted = True
        self._pool.shutdown()


class ForkedWorker(Generic[Task, Result]):
    """Tasks and results are pickled. If this process dies, the other ends after its call."""

    def __init__(self, work: Callable[[Task], Result], clock: Clock) -> None:
        self._clock = clock
        self._pipe, theirs = Pipe()
        self._pid = 0
        try:
            with theirs, _ready_to_fork():
                self._pid = os.fork()
                if not self._pid:
                    _live(work, theirs, self._pipe)
        except BaseException:
            self.dismiss()
            raise

    def begin(self, task: Task) -> None:
        with suppress(OSError):
            self._pipe.send(task)

    def result(self) -> Result | None:
        """Wait for it. None if the process has died, or is late past the clock's limit."""
        with suppress(OSError, EOFError):
            while not self._pipe.poll(_LATE_SECONDS if self._clock.expired else _POLL_SECONDS):
                if self._clock.expired:
                    return None
            answer: Result | Exception = self._pipe.recv()
            if not isinstance(answer, Exception):
                return answer
            raise answer
        return None

    def dismiss(self) -> None:
        """When this returns, the process is gone."""
        self._pipe.close()
        with suppress(ChildProcessError, ProcessLookupError):  # The host may reap all children.
            if self._pid and not os.waitpid(self._pid, os.WNOHANG)[0]:
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)


def start_worker(
    work: Callable[[Task], Result], clock: Clock, may_fork: bool
) -> ThreadWorker[Task, Result] | ForkedWorker[Task, Result]:
    """A process where that can be had. Either kind gives the same results."""
    if may_fork and forks_safely():
        with suppress(OSError):
            return ForkedWorker(work, clock)
    return ThreadWorker(work, clock)


@contextmanager
def _ready_to_fork() -> Iterator[None]:
    """The child keeps all signals blocked, so it never runs a handler of the host's."""
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        with warnings.catch_warnings():
            # Python also warns of the idle threads of BLAS and HiGHS, which the child never uses.
            warnings.simplefilter("ignore", DeprecationWarning)
            yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _live(work: Callable[[Task], Result], pipe: Connection, parents: Connection) -> NoReturn:
    try:
        parents.close()
        gc.freeze()  # The host's garbage may have finalisers, which must run only once.
        do_without_compiler()
        # HiGHS and OpenMP keep a pool for each thread, and the forking thread's is gone.
        thread = threading.Thread(target=_serve, args=(work, pipe))
        thread.start()
        thread.join()
    finally:
        os._exit(0)


def _serve(work: Callable[[Task], Result], pipe: Connection) -> None:
    with suppress(BaseException):  # The parent goes on alone.
        while True:
            task = pipe.recv()
            try:
                answer: Result | Exception = work(task)
            except Exception as error:
                error.add_note(f"In a helping process:\n{traceback.format_exc()}")
                answer = error
            pipe.send(answer)

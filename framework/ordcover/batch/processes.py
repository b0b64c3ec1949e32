"""Worker processes for `--jobs`.

A ProcessPoolExecutor fails every order when one process dies. Here each process has a thread of
its own, so a death costs one attempt at one order.
"""

import multiprocessing
import signal
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue

from ordcover.batch.job import UNFINISHED, Answer, Job, interrupt
from ordcover.engine.native.background import compiling_beside
from ordcover.errors import NoPlanError

_ATTEMPTS = 2
# Forking is not safe in a process with threads.
_CONTEXT = multiprocessing.get_context("spawn")


class Processes:
    """Up to `count` processes, started as they are needed and ended by `close`."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._own = threading.local()
        self._started: list[_Process] = []
        self._starting = threading.Lock()
        # Closing the second end tells all processes to stop, and so does our own death.
        self._alarm, self._trigger = _CONTEXT.Pipe(duplex=False)

    def submit(self, job: Job) -> Future[Answer]:
        return self._threads.submit(self._run, job)

    def interrupt(self, batch: str) -> None:
        self._stop()

    def close(self) -> None:
        self._stop()
        for process in self._started:
            process.kill()
        self._threads.shutdown()

    def _stop(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._starting:
            self._trigger.close()

    def _run(self, job: Job) -> Answer:
        for _ in range(_ATTEMPTS):
            with self._starting:
                if self._trigger.closed:
                    return Answer(NoPlanError(UNFINISHED), interrupted=True)
                if getattr(self._own, "process", None) is None:
                    self._own.process = _Process(self._alarm)
                    self._started.append(self._own.process)
            process: _Process = self._own.process
            with suppress(EOFError, OSError):
                return process.run(job)
            self._own.process = None
            process.kill()
        raise ChildProcessError(f"its process died {_ATTEMPTS} times, at last {process.fate()}")


class _Process:
    """One worker process, which runs one job at a time."""

    def __init__(self, alarm: Connection) -> None:
        self._line, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=_serve, args=(theirs, alarm))
        _shield_children_from_ctrl_c()
        self._process.start()
        theirs.close()

    def run(self, job: Job) -> Answer:
        self._line.send(job)
        answer: Answer = self._line.recv()
        return answer

    def kill(self) -> None:
        self._process.kill()
        self._process.join()

    def fate(self) -> str:
        status = self._process.exitcode or 0
        return f"of signal {-status}" if status < 0 else f"with exit status {status}"


def _shield_children_from_ctrl_c() -> None:
    """A child inherits this thread's mask, so Ctrl-C cannot break into its start-up."""
    if sys.platform != "win32":
        from multiprocessing.resource_tracker import ensure_running

        ensure_running()  # Its start would lift the mask again.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _serve(line: Connection, alarm: Connection) -> None:
    """A worker process's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # What a plugin prints must not get between the plans.
    batches: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_await_alarm, args=(alarm, batches), daemon=True).start()
    with suppress(EOFError, OSError), compiling_beside():
        while True:
            job: Job = line.recv()
            batches.put(job.batch)
            line.send(job.run())


def _await_alarm(alarm: Connection, batches: SimpleQueue[str]) -> None:
    wait([alarm])
    while True:
        interrupt(batches.get())

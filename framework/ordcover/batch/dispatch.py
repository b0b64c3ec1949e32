"""Hands out the orders, and collects each outcome as it arrives."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from itertools import zip_longest
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from ordcover.batch.job import UNFINISHED, Answer, Job, Options, Outcome, interrupt
from ordcover.engine.native.background import compiling_beside
from ordcover.errors import InputError, NoPlanError
from ordcover.goals.second import Preference
from ordcover.instance import Instance, at_capacity
from ordcover.model.plan import Progress
from ordcover.plan import Plan
from ordcover.solving import USUAL_LIMIT, SolveInterrupted

_GRACE_SECONDS = 1.3
"""How long workers get, after Ctrl-C, to send their best plans."""
_POLL_SECONDS = 0.2
"""A wait without an end would not see Ctrl-C on Windows."""


class Workers(Protocol):
    """Somewhere to run jobs."""

    def submit(self, job: Job) -> Future[Answer]:
        """Run the job when a worker is free."""

    def interrupt(self, batch: str) -> None:
        """Start no more jobs of the batch, and ask those that run for their best plans."""


class BatchInterrupted(SolveInterrupted):
    """Ctrl-C stopped `solve_many`. `results` is what it would have returned, as far as it got."""

    def __init__(self, results: list[Outcome]) -> None:
        super().__init__()
        self.results = results

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.results,), vars(self)


def solve_many(
    instances: Iterable[Instance],
    method: str = "auto",
    time_limit: float = USUAL_LIMIT,
    seed: int = 0,
    solver: str | None = None,
    *,
    max_gap: float = 0,
    prefer: Preference | None = None,
    partial: bool = False,
    threads: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, Outcome], object] | None = None,
) -> list[Outcome]:
    """A plan for each instance, or in its place the error that stopped it.

    The orders run in turn, or on any `concurrent.futures` executor. `time_limit` and `threads`
    are for each, and on an executor each has one thread by default.
    `on_result(index, plan_or_error)` is called in this thread as each one finishes.
    """
    options = Options(method, time_limit, seed, solver, max_gap, prefer, partial, None, threads)
    options.check()
    if isinstance(instances, Instance | str):
        raise InputError("expected several instances, such as ordcover.load_all gives")
    batch = Batch(list(instances), options, on_result)
    return batch.run(None if executor is None else _OnExecutor(executor))


class Batch:
    """Orders that are solved with the same options."""

    def __init__(
        self,
        instances: Sequence[Instance],
        options: Options,
        on_result: Callable[[int, Outcome], object] | None = None,
        starts: Sequence[Plan | None] = (),
    ) -> None:
        self._name = os.urandom(8).hex()
        self._instances = instances
        self._jobs = [
            Job(self._name, instance, options, start)
            for instance, start in zip_longest(instances, starts)
        ]
        self._on_result = on_result
        self._outcomes: list[Outcome] = [NoPlanError(UNFINISHED) for _ in instances]

    def run(
        self, workers: Workers | None, progress: Callable[[Progress], object] | None = None
    ) -> list[Outcome]:
        """Without workers the orders run here, in turn, and report their `progress`."""
        try:
            if workers is None:
                with compiling_beside():
                    for index, job in enumerate(self._jobs):
                        self._accept_or_stop(index, job.run(progress))
            else:
                for job in self._jobs:  # The workers have the cores.
                    job.options = job.options._replace(threads=job.options.threads or 1)
                self._run_on(workers)
        except KeyboardInterrupt:
            raise BatchInterrupted(self._outcomes) from None
        return self._outcomes

    def _run_on(self, workers: Workers) -> None:
        pending: dict[Future[Answer], int] = {}
        finished: SimpleQueue[Future[Answer]] = SimpleQueue()
        try:
            for index, job in enumerate(self._jobs):
                future = _submitted(workers, job)
                pending[future] = index
                future.add_done_callback(finished.put)
            while pending:
                with suppress(Empty):
                    future = finished.get(timeout=_POLL_SECONDS)
                    self._accept_or_stop(pending.pop(future), _answer_of(future))
        except BaseException as stop:
            workers.interrupt(self._name)
            if isinstance(stop, KeyboardInterrupt):
                running = [future for future in pending if not future.cancelled()]
                for future in sorted(wait(running, _GRACE_SECONDS).done, key=pending.__getitem__):
                    self._accept(pending[future], _answer_of(future))
            raise

    def _accept_or_stop(self, index: int, answer: Answer) -> None:
        self._accept(index, answer)
        if answer.interrupted:
            raise KeyboardInterrupt

    def _accept(self, index: int, answer: Answer) -> None:
        outcome = answer.outcome
        if isinstance(outcome, Plan):
            instance, found = self._instances[index], outcome.balance
            outcome._instance = at_capacity(instance, found.capacity) if found else instance
        elif answer.interrupted:
            return
        self._outcomes[index] = outcome
        if self._on_result is not None:
            self._on_result(index, outcome)


class _OnExecutor:
    """The caller's own executor, which stays open."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._futures: list[Future[Answer]] = []

    def submit(self, job: Job) -> Future[Answer]:
        self._futures.append(self._executor.submit(job.run))
        return self._futures[-1]

    def interrupt(self, batch: str) -> None:
        """This reaches threads. Processes get Ctrl-C from the terminal themselves."""
        for future in self._futures:
            future.cancel()
        interrupt(batch)


def _submitted(workers: Workers, job: Job) -> Future[Answer]:
    try:
        return workers.submit(job)
    except Exception as error:
        failed: Future[Answer] = Future()
        failed.set_exception(error)
        return failed


def _answer_of(future: Future[Answer]) -> Answer:
    """A job answers its own errors, so what is left are those of its worker."""
    if future.cancelled():
        return Answer(NoPlanError("the order was cancelled, or the scheduler was lost"))
    if (error := future.exception()) is None:
        return future.result()
    if isinstance(error, KeyboardInterrupt):
        return Answer(NoPlanError(UNFINISHED), interrupted=True)
    return Answer(NoPlanError(f"the order's worker failed: {str(error) or repr(error)}"))

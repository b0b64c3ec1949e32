"""Threads that run steps beside the main search, each on a copy of the run.

They trade results with it only at counts of its work that are fixed beforehand, so one seed and
one number of threads give one plan. The main search waits for a thread that is late.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import chain

from ordcover.engine.bins.view import view_of
from ordcover.engine.clock import Clock
from ordcover.engine.native.background import missed_seconds
from ordcover.engine.native.interpreting import interpreting_until
from ordcover.engine.run import Run
from ordcover.engine.schedule import Step, Turns, turns_of

_FIRST_WORK = 250_000_000
_FIRST_WORK_A_TYPE = 20_000
"""On an order that takes less, more threads would only compete for Python's lock."""
_SMALL_LP = 300
_SMALL_LP_DELAY = 10
"""A tree of so few types runs mostly in Python. It gets this many times as long to end alone."""
_SHORTEST_SHIFT = 40_000_000
_SHIFTS = 20
"""A shift lasts this part of the work so far, so that news is never late by much."""
_RELIEF = 4
"""The main search cuts the promise of an endless step by this, once it has help."""
_POLL_SECONDS = 0.1


def turns_with_crew(
    run: Run, steps: Sequence[Step], needed: int, jobs: Sequence[Sequence[Step]]
) -> Turns:
    """The search by `steps`, while the other threads share out the `jobs`."""
    meter, missed, hands = run.covering.meter, missed_seconds(), list[_Hand]()
    begun = meter.work
    count = 0 if run.solver else min(run.threads - 1, len(jobs))

    def relieved(step: Step) -> Step:
        return lambda run: (
            bid._replace(promise=bid.promise / _RELIEF) if hands and bid.endless else bid
            for bid in step(run)
        )

    with ExitStack() as stack:
        for bid in turns_of(run, list(map(relieved, steps)), needed):
            if missed_seconds() > missed:
                # Interpreted kernels hold Python's lock, and the compiler needs a core.
                count = 0
                hands.clear()
                stack.close()
            elif count and _needs_help(run, meter.work - begun):
                # So does a plugin's own oracle, which must not be called from two threads at once.
                for place in range(0 if view_of(run.covering).asks else count):
                    own = list(chain.from_iterable(jobs[place::count]))
                    hands.append(_Hand(run, own, run.seed + 1 + place))
                    stack.callback(hands[-1].dismiss)
                count = 0
            for hand in hands:
                if meter.work >= hand.due and not run.done:
                    hand.report()
                    hand.begin(max(_SHORTEST_SHIFT, meter.work // _SHIFTS))
            yield bid
        if run.clock.expired or not run.done:
            for hand in hands:
                hand.report()


def _needs_help(run: Run, work: int) -> bool:
    types = len(run.covering.counts)
    alone = _FIRST_WORK + _FIRST_WORK_A_TYPE * types
    if work < alone or run.best is None:
        return False
    return work >= _SMALL_LP_DELAY * alone or types > _SMALL_LP or not run.suits_the_lp


class _Hand:
    """One thread, which works a shift at a time."""

    def __init__(self, run: Run, steps: Sequence[Step], seed: int) -> None:
        self._main = run
        self._own = Run(run.covering.detached(), Clock(math.inf, run.clock), seed, run.solver)
        self._own.covering.meter.work = run.covering.meter.work
        self._turns = turns_of(self._own, steps)
        self._next_work: float | None = 0
        """What its next turn may take. None once it has no more."""
        self._pool = ThreadPoolExecutor(1, "ordcover")
        # Start it idle: after Ctrl-C within a first `submit`, the pool would not wait for it.
        self._pool.submit(int).result()
        self._shift: Future[float | None] | None = None
        self.due: float = 0
        """The main search's count of work at which the shift is to be over."""

    def begin(self, work: int) -> None:
        """Hand over the best that is known, and start a shift of about that much work."""
        main, own = self._main, self._own
        self.due = math.inf
        if self._next_work is not None and not main.done:
            own.best, own.cost, own.bound = main.best, main.cost, main.bound
            own.duals = main.duals or own.duals
            allowed = max(work, self._next_work)
            self.due = main.covering.meter.work + allowed
            self._shift = self._pool.submit(self._work, own.covering.meter.work + allowed)

    def report(self) -> None:
        """Wait for the shift to end, and take its plan and its bounds."""
        if (shift := self._shift) is not None:
            while not wait([shift], _POLL_SECONDS).done:  # An endless wait may miss Ctrl-C.
                pass
            self._shift, self._next_work = None, shift.result()
            main, own = self._main, self._own
            if own.best and own.cost is not None and main.cost is not None and own.cost < main.cost:
                main.adopt(own.best, own.cost)
            main.prove(own.proof)
            main.prove_by_search(own.bound)
            main.lp_bound = main.lp_bound or own.lp_bound

    def dismiss(self) -> None:
        """When this returns, the thread is gone."""
        self._own.clock.interrupted = True
        self._pool.shutdown()

    def _work(self, stop: float) -> float | None:
        meter, begun = self._own.covering.meter, self._own.covering.meter.work
        with interpreting_until(self._own.clock):
            for bid in self._turns:
                if meter.work > begun and meter.work + bid.work / 2 > stop:
                    return bid.work
        return None

"""The main search, and when it calls on hands and changes their shifts.

They trade results with it only at counts of its work that are fixed beforehand, so one seed and
one number of threads give one plan. The main search waits for a hand that is late.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from itertools import chain
from typing import TYPE_CHECKING

from ordcover.engine.bins.view import view_of
from ordcover.engine.native.background import missed_seconds
from ordcover.engine.run import Run
from ordcover.engine.schedule import Step, Turns, turns_of

if TYPE_CHECKING:
    from ordcover.engine.crew.hand import Hand

_FIRST_WORK = 100_000_000
_FIRST_WORK_A_TYPE = 20_000
"""On an order that takes less, help costs more than it gives."""
_SHORTEST_SHIFT = 30_000_000
_SHIFTS = 20
"""A shift lasts this part of the work so far, so that news is never late by much."""
_MOST_THREADS = 8
"""The main search deals out all branches, and could not keep more hands busy."""
_RELIEF = 4
"""The main search cuts the promise of a job by this, once it has help."""


def turns_with_crew(
    run: Run, steps: Sequence[Step], needed: int, jobs: Sequence[Sequence[Step]]
) -> Turns:
    """The search by `steps`, while the other threads share out its tree and the `jobs`."""
    meter, missed, hands = run.covering.meter, missed_seconds(), list["Hand"]()
    begun, count = meter.work, 0 if run.solver else min(run.threads, _MOST_THREADS) - 1

    def watched(step: Step) -> Step:
        """Hands are told the work that the step would have had without them."""
        relief = _RELIEF if any(step in job for job in jobs) else 1

        def turns(run: Run) -> Turns:
            before, source = meter.work, None
            for bid in step(run):
                for hand in hands:
                    hand.note(source, relief * (meter.work - before))
                yield bid._replace(promise=bid.promise / relief) if hands else bid
                before, source = meter.work, bid.source

        return turns

    with ExitStack() as stack:
        for bid in turns_of(run, list(map(watched, steps)), needed):
            if count and _needs_help(run, meter.work - begun):
                from ordcover.engine.crew.hand import Hand

                # A plugin's own oracle must not be called from two threads at once.
                for place in range(0 if view_of(run.covering).asks else count):
                    own = list(chain.from_iterable(jobs[place % len(jobs) :: count]))
                    hands.append(Hand(run, own, run.seed + 1 + place))
                    stack.callback(hands[-1].dismiss)
                count = 0
            # Interpreted kernels hold Python's lock, and the compiler needs a core.
            if missed_seconds() > missed or not _change_shifts(run, hands):
                count = 0
                hands.clear()
                stack.close()
            yield bid
        if run.clock.expired or not run.done:
            for hand in hands:
                hand.report()


def _needs_help(run: Run, work: int) -> bool:
    alone = _FIRST_WORK + _FIRST_WORK_A_TYPE * len(run.covering.counts)
    return work >= alone and run.best is not None


def _change_shifts(run: Run, hands: list["Hand"]) -> bool:
    """For the hands that are due. False if one is lost."""
    work = run.covering.meter.work
    for hand in hands:
        if work >= hand.due and not run.done:
            if not hand.report():
                return False
            if not run.done:
                hand.begin(max(_SHORTEST_SHIFT, work // _SHIFTS))
    return True

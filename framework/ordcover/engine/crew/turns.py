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
"""The main search cuts the promise of a job by this while it can leave it to the hands."""
_STRIDE = 0.1
"""A bound that closes this share of the gap has gained."""
_LATELY = 1.5
"""A gain is old once the work has grown by this factor."""


def turns_with_crew(
    run: Run, steps: Sequence[Step], needed: int, jobs: Sequence[Sequence[Step]]
) -> Turns:
    """The search by `steps`, while the other threads share out its tree and the `jobs`."""
    meter, missed, hands = run.covering.meter, missed_seconds(), list["Hand"]()
    begun, count = meter.work, 0 if run.solver else min(run.threads, _MOST_THREADS) - 1
    core, outlook = run.covering.spare_core, _Outlook(run)

    def watched(step: Step) -> Step:
        """Hands are told the work that the step would have had without them."""
        most_relief = _RELIEF if any(step in job for job in jobs) else 1

        def turns(run: Run) -> Turns:
            before, pivots, source, relief = meter.work, core.wanted, None, 1
            for bid in step(run):
                for hand in hands:
                    hand.rota.note(source, relief * (meter.work - before), core.wanted - pivots)
                relief = most_relief if hands and outlook.can_leave_jobs_to(hands) else 1
                yield bid._replace(promise=bid.promise / relief)
                before, pivots, source = meter.work, core.wanted, bid.source

        return turns

    with ExitStack() as stack:
        stack.callback(core.close)
        core.is_free = count > 0
        for bid in turns_of(run, list(map(watched, steps)), needed):
            if count and _needs_help(run, meter.work - begun):
                from ordcover.engine.crew.hand import Hand

                # A plugin's own oracle must not be called from two threads at once.
                for place in range(0 if view_of(run.covering).asks else count):
                    own = list(chain.from_iterable(jobs[place % max(len(jobs), 1) :: count]))
                    hands.append(Hand(run, own, run.seed + 1 + place, first=not place))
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


class _Outlook:
    """Remembers the work at which the plan, and the bound, last gained."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._cost, self._bound = run.cost, run.bound
        self._cost_at = self._bound_at = 0

    def can_leave_jobs_to(self, hands: list["Hand"]) -> bool:
        """Not while only better plans close the gap, unless a hand has nothing else to do."""
        run, work = self._run, self._run.covering.meter.work
        if run.cost != self._cost:
            self._cost, self._cost_at = run.cost, work
        if run.cost is not None and run.bound - self._bound >= _STRIDE * (run.cost - self._bound):
            self._bound, self._bound_at = run.bound, work
        only_plans_gain = _LATELY * self._bound_at < work < _LATELY * self._cost_at
        return not only_plans_gain or any(hand.rota.is_ahead for hand in hands)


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

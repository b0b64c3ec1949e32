"""How the scheduler shares out work."""

from collections import Counter

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, finish, turns_of
from tests.support.mixtures import covering_with

TURNS, WORK = 600, 10**6


def turns_taken(*steps):
    """Each step is a promise, and the bound that it gains in a turn."""
    run = Run(covering_with([10**6], oc.RuleOracle(oc.Capacity([1], 1))), Clock(60))
    run.offer({(0, ((0, 1),)): 10**6})
    taken = Counter()

    def step_of(place, promise, gain):
        def step(run):
            while taken.total() < TURNS:
                yield Bid(WORK, promise)
                taken[place] += 1
                run.covering.meter.work += WORK
                run.prove_by_search(run.bound + gain)

        return step

    finish(turns_of(run, [step_of(place, *step) for place, step in enumerate(steps)]))
    return [taken[place] for place in range(len(steps))]


def test_work_goes_by_promise_while_nothing_gains():
    usual, promising = turns_taken((1, 0), (3, 0))
    assert 2.9 < promising / usual < 3.1


def test_a_step_that_gains_gets_more_and_none_starves():
    idle, gaining = turns_taken((1, 0), (1, 1500))
    assert TURNS / 10 < idle < gaining / 2

"""Solving on several threads."""

import os
import signal
import sys
import threading
import time
from collections import Counter

import pytest

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.crew import turns, workers
from ordcover.engine.crew.hand import Hand, _Shifts
from ordcover.engine.heuristics import local_search
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid
from ordcover.engine.tree.sharing import Borrower, Lender
from ordcover.solving import covering_of
from ordcover_plugins import BinPacking
from tests.support import instances, truth
from tests.support.bare_oracles import Stated
from tests.support.shapes import shaped_order

ORDER = shaped_order("vector 5", 150, 6, "uniform", seed=0)
only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def early_start(monkeypatch):
    monkeypatch.setattr(turns, "_FIRST_WORK", 0)
    monkeypatch.setattr(workers, "forks_safely", lambda: False)
    threads = threading.active_count()
    yield
    assert threading.active_count() <= threads


@pytest.fixture
def loans(monkeypatch):
    """Those that trees have made."""
    made, lend = [], Lender.lend

    def watched(*arguments):
        if (loan := lend(*arguments)) is not None:
            made.append(loan)
        return loan

    monkeypatch.setattr(Lender, "lend", watched)
    return made


def before_local_search(monkeypatch, act):
    """Act on every thread but this one."""
    improve, main = local_search.LocalSearch.improve, threading.current_thread()

    def watched(*arguments):
        if threading.current_thread() is not main:
            act()
        return improve(*arguments)

    monkeypatch.setattr(local_search.LocalSearch, "improve", watched)


@pytest.mark.parametrize("threads", [2, 4])
def test_a_late_thread_changes_no_plan(threads, monkeypatch):
    def solve():
        seen = []
        options = {"time_limit": 100, "max_gap": 0.04, "threads": threads}
        plan = oc.solve(oc.load(ORDER), progress=seen.append, **options)
        assert truth.plan_cost(ORDER, plan) == plan.cost
        return plan.bins, [(step.cost, step.lower_bound) for step in seen]

    def late(*arguments):
        delays.append(time.sleep(0.02))
        return work(*arguments)

    usual, delays, work = solve(), [], _Shifts.work
    monkeypatch.setattr(_Shifts, "work", late)
    assert solve() == usual
    assert delays


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_threads_find_the_same_optimum(problem):
    data = instances.medium(problem, 1, rows=18)
    alone, together = (oc.solve(oc.load(data), threads=threads) for threads in (1, 3))
    assert truth.plan_cost(data, together) == pytest.approx(alone.cost)
    assert alone.status == together.status == "optimal"


def test_the_users_code_stays_on_the_calling_thread(monkeypatch):
    callers = set()

    def note(*_):
        callers.add(threading.current_thread())

    before_local_search(monkeypatch, note)
    sizes = [200 + index * 37 % 311 for index in range(90)]
    oc.solve(Stated(capacity=1000, items=sizes), time_limit=0.5, threads=4, progress=note)
    assert callers == {threading.current_thread()}


def test_an_error_on_another_thread_reaches_the_caller(monkeypatch):
    before_local_search(monkeypatch, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        oc.solve(oc.load(ORDER), threads=2)


def test_ctrl_c_gives_a_plan(monkeypatch):
    once = iter([signal.SIGINT])
    before_local_search(monkeypatch, lambda: [signal.raise_signal(number) for number in once])
    with pytest.raises(oc.SolveInterrupted) as stop:
        oc.solve(oc.load(ORDER), threads=2)
    assert truth.plan_cost(ORDER, stop.value.plan) == stop.value.plan.cost


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_threads_must_be_a_count(threads):
    with pytest.raises(oc.InputError, match="threads must be a whole number, one or more"):
        oc.solve(oc.load(ORDER), threads=threads)


def test_another_thread_begins_no_turn_once_the_time_is_up():
    run, taken = Run(covering_of(oc.load(ORDER)), Clock(60)), []

    def stopping_the_clock(_):
        for turn in range(5):
            taken.append(turn)
            run.clock.limit = 0
            yield Bid(1)

    hand = Hand(run, [stopping_the_clock], seed=1)
    hand.begin(10**9)
    hand.report()
    hand.dismiss()
    assert taken == [0]


def test_gains_in_different_bins_are_both_kept():
    run = Run(covering_of(BinPacking(capacity=10, items=[2, 3, 4, 5])), Clock(60))
    singles = [(0, ((index, 1),)) for index in range(4)]
    first, second = (0, ((0, 1), (1, 1))), (0, ((2, 1), (3, 1)))
    run.offer(Counter(singles))

    def pairing(own):
        own.offer(Counter([first, *singles[2:]]))
        yield from ()

    hand = Hand(run, [pairing], seed=1)
    hand.begin(10**9)
    run.offer(Counter([second, *singles[:2]]))
    hand.report()
    hand.dismiss()
    assert run.best == {first: 1, second: 1}


@only_on_linux
@pytest.mark.parametrize("problem", ["rejection", "train-delivery", "variable-sized"])
def test_a_process_gives_the_plan_of_a_thread(problem, monkeypatch, loans):
    def solve():
        seen = []
        plan = oc.solve(oc.load(data), time_limit=100, threads=2, progress=seen.append)
        return plan.bins, [(step.cost, step.lower_bound) for step in seen], len(loans)

    data = instances.medium(problem, 1, rows=45)
    *on_a_thread, lent = solve()
    monkeypatch.setattr(workers, "forks_safely", lambda: True)
    assert solve() == (*on_a_thread, 2 * lent)
    assert lent


@only_on_linux
def test_the_search_goes_on_when_its_hand_is_killed(monkeypatch, loans):
    data = instances.medium("rejection", 1, rows=45)
    alone = oc.solve(oc.load(data), threads=1)
    monkeypatch.setattr(workers, "forks_safely", lambda: True)
    monkeypatch.setattr(Borrower, "search", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    plan = oc.solve(oc.load(data), threads=2)
    assert (plan.cost, plan.status, len(loans)) == (alone.cost, "optimal", 1)

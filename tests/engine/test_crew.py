"""Solving on several threads."""

import signal
import threading
import time

import pytest

import ordcover as oc
from ordcover.engine import cores, crew
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics import local_search
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid
from ordcover.solving import covering_of
from tests.support import instances, truth
from tests.support.bare_oracles import Stated
from tests.support.shapes import shaped_order

ORDER = shaped_order("vector 5", 150, 6, "uniform", seed=0)


@pytest.fixture(autouse=True)
def early_start(monkeypatch):
    monkeypatch.setattr(crew, "_FIRST_WORK", 0)
    monkeypatch.setattr(crew, "_SMALL_LP_DELAY", 1)
    threads = threading.active_count()
    yield
    assert threading.active_count() <= threads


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

    usual, delays = solve(), []
    before_local_search(monkeypatch, lambda: delays.append(time.sleep(0.02)))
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


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": "250000 100000"}, 2),
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
    ],
)
def test_a_containers_quota_limits_the_cores(files, expected, tmp_path, monkeypatch):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(cores, "_CGROUP", tmp_path)
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert cores.usable_cores() == expected


def test_another_thread_begins_no_turn_once_the_time_is_up():
    run, turns = Run(covering_of(oc.load(ORDER)), Clock(60)), []

    def stopping_the_clock(_):
        for turn in range(5):
            turns.append(turn)
            run.clock.limit = 0
            yield Bid(1)

    hand = crew._Hand(run, [stopping_the_clock], seed=1)
    hand.begin(10**9)
    hand.report()
    hand.dismiss()
    assert turns == [0]

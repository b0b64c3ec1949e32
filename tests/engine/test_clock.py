"""What counts against the time limit, and what ends a solve before it."""

import builtins
import time

import pytest

import ordcover as oc
from ordcover.engine import auto
from ordcover.engine.clock import Clock
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid
from ordcover.engine.tree.listing import useful_columns
from ordcover.solving import covering_of
from ordcover_plugins import BinPacking
from tests.support.solving_commands import order_file, run


def test_importing_cvxpy_counts(monkeypatch):
    now, load, delay = time.perf_counter, builtins.__import__, 0

    def slow_import(name, *arguments, **options):
        nonlocal delay
        delay = 1000 if name == "cvxpy" else delay
        return load(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", slow_import)
    monkeypatch.setattr(time, "perf_counter", lambda: now() + delay)
    instance = BinPacking(capacity=100, items=[51, 27, 22, 40, 33, 27, 36, 35, 29])
    reports = []
    plan = oc.solve(instance, time_limit=999, solver="CLARABEL", progress=reports.append)
    assert reports[0].seconds >= 1000 and (plan.status, plan.stopped) == ("feasible", "time")


@pytest.mark.parametrize(
    ("flags", "bound", "stalls"),
    [([], 9999, True), (["--time-limit", 30], 9999, False), ([], 9900, False)],
)
def test_a_tiny_gap_may_stall_unless_a_limit_is_given(flags, bound, stalls, monkeypatch, tmp_path):
    def fruitless(state):
        state.offer({(0, ((0, 1),)): 10_000})
        state.prove_by_search(bound)
        for _ in range(100):
            state.covering.meter.work += 10**9
            yield Bid(1)

    monkeypatch.setattr(auto, "STEPS", [fruitless])
    monkeypatch.setattr(auto, "JOBS", [])
    order = order_file(tmp_path, "sixes", items=[{"size": 6, "count": 10_000}])
    shown = run("solve", order, *flags).stdout
    assert "feasible" in shown and ("had stalled; set a time limit" in shown) == stalls


@pytest.mark.parametrize(("limit", "listed"), [(0, False), (1000, True)])
def test_listing_patterns_ends_with_the_clock(limit, listed):
    covering = covering_of(BinPacking(capacity=100, items=[51, 27, 22, 40, 33]))
    assert bool(useful_columns(Run(covering, Clock(limit)), budget=10**9)) == listed

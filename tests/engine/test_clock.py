"""What counts against the time limit."""

import builtins
import time

import ordcover as oc
from ordcover_plugins import BinPacking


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

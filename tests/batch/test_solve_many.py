import multiprocessing
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from unittest.mock import patch

import pytest

import ordcover as oc
from ordcover.batch.dispatch import BatchInterrupted
from ordcover.engine import auto
from ordcover.registry.plugin_files import load_plugin_file
from ordcover.registry.problems import registered
from ordcover_plugins import BinPacking
from tests.support.solving_commands import MOODY, PATIENCE, wait_until


def order(bins):
    return BinPacking(capacity=3, items=[{"size": 2, "count": bins}])


def moody(mood):
    return oc.load({"problem": "moody", "mood": mood, "items": [{"count": 4}]})


@pytest.fixture
def plugin_file():
    with patch.dict(registered):
        load_plugin_file(MOODY)
        yield


@pytest.mark.parametrize("threads", [0, 2])
def test_each_order_has_its_plan_or_its_error_in_its_place(threads):
    orders = [order(3), BinPacking(capacity=1, items=[2]), "order.json", order(1)]
    arrived = {}
    with ThreadPoolExecutor(threads or 1) as pool:
        executor = pool if threads else None
        results = oc.solve_many(iter(orders), executor=executor, on_result=arrived.__setitem__)
    assert [type(r) for r in results] == [oc.Plan, oc.InfeasibleError, oc.InputError, oc.Plan]
    assert results[0] == oc.solve(orders[0])
    assert arrived == dict(enumerate(results))


def test_results_are_handed_over_as_they_arrive(monkeypatch):
    quick_one_arrived, arrivals = threading.Event(), []

    def search(run):
        if run.covering.counts == [5]:
            assert quick_one_arrived.wait(PATIENCE)
        auto.solve_greedily(run)

    def note(index, plan):
        arrivals.append((index, plan.cost))
        quick_one_arrived.set()

    monkeypatch.setattr(auto, "solve", search)
    with ThreadPoolExecutor(2) as pool:
        oc.solve_many([order(5), order(1)], executor=pool, on_result=note)
    assert arrivals == [(1, 1), (0, 5)]


def test_ctrl_c_reaches_threads_and_keeps_their_best_plans(monkeypatch):
    searching = threading.Event()

    def search(run):
        auto.solve_greedily(run)
        if run.covering.counts == [5]:
            searching.set()
            wait_until(lambda: False)

    def press_ctrl_c(index, _):
        if index == 1:
            assert searching.wait(PATIENCE)
            raise KeyboardInterrupt

    monkeypatch.setattr(auto, "solve", search)
    monkeypatch.setattr("ordcover.batch.dispatch._GRACE_SECONDS", PATIENCE)
    with ThreadPoolExecutor(2) as pool, pytest.raises(oc.SolveInterrupted) as stop:
        oc.solve_many([order(5), order(1)], executor=pool, on_result=press_ctrl_c)
    assert [plan.cost for plan in stop.value.results] == [5, 1]


def test_a_process_pool_gets_the_plugin_file_and_its_death_raises_nothing(plugin_file):
    orders = [moody("calm"), moody("raises"), moody("dies")]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        plan, fault, death = oc.solve_many(orders, "greedy", executor=pool)
        (afterwards,) = oc.solve_many([order(1)], executor=pool)
    assert plan.cost == 2
    assert isinstance(fault, oc.PluginError)
    assert "return 1 / 0" in fault.__notes__[0]
    assert isinstance(death, oc.NoPlanError)
    assert isinstance(afterwards, oc.NoPlanError)


def test_bad_arguments_are_refused_once():
    with pytest.raises(oc.InputError, match="unknown method"):
        oc.solve_many([order(1)], "best")
    with pytest.raises(oc.InputError, match="several instances"):
        oc.solve_many(order(1))


def test_no_orders_give_no_results():
    assert oc.solve_many([]) == []


def test_max_gap_reaches_each_solve_and_is_checked_once(monkeypatch):
    gaps = []
    monkeypatch.setattr(
        auto, "solve", lambda run: (gaps.append(run.max_gap), auto.solve_greedily(run))
    )
    assert [plan.cost for plan in oc.solve_many([order(1), order(2)], max_gap=0.25)] == [1, 2]
    assert gaps == [0.25, 0.25]
    with pytest.raises(oc.InputError, match="max_gap must be zero or more"):
        oc.solve_many([order(1)], max_gap=-1)


def test_an_interrupted_batch_survives_pickling():
    results = oc.solve_many(
        [BinPacking(capacity=10, items=[6, 4]), BinPacking(capacity=1, items=[2])]
    )
    copy = pickle.loads(pickle.dumps(BatchInterrupted(results)))
    assert copy.results[0] == results[0] and isinstance(copy.results[1], oc.InfeasibleError)

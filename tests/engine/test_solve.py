"""`solve` at full size: known optima, seeds, limits, and what it says when there is no plan."""

import random
import signal
import subprocess
import sys

import pytest

import ordcover as oc
from ordcover.engine.parts import grouped
from ordcover.engine.tree import search
from ordcover_plugins import BinPacking, VariableSized
from tests.support import instances, truth


def triplets(seed, bins, capacity=1000):
    """Falkenauer's construction: every bin of the optimum is filled exactly by three pieces."""
    rng, sizes = random.Random(seed), []
    for _ in range(bins):
        first = rng.randint(38 * capacity // 100, 49 * capacity // 100)
        second = rng.randint(capacity // 4, (capacity - first) // 2)
        sizes += [first, second, capacity - first - second]
    return {"problem": "bin-packing", "capacity": capacity, "items": sizes}


@pytest.mark.parametrize(("bins", "capacity"), [(40, 1000), (83, 1000), (20, 10**6)])
def test_perfect_triplets_are_found(bins, capacity):
    data = triplets(1, bins, capacity)
    plan = oc.solve(instances.build(data))
    assert (truth.plan_cost(data, plan), plan.status) == (bins, "optimal")


def test_a_bound_above_the_volume_is_proved():
    # The pieces take less than two bins, yet no two bins hold them.
    items = [{"size": size, "count": count} for size, count in [(44, 2), (33, 3), (12, 6)]]
    data = {"problem": "bin-packing", "capacity": 132, "items": items}
    plan = oc.solve(instances.build(data))
    assert plan.cost == plan.lower_bound == truth.optimum(data) == 3


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_one_seed_gives_one_valid_plan(problem):
    data = instances.medium(problem, 3, rows=45)
    first, second = (oc.solve(instances.build(data), seed=5, max_gap=0.005) for _ in range(2))
    assert first == second
    assert first.gap <= 0.005
    truth.plan_cost(data, first)
    oc.verify(instances.build(data), first)


def test_counts_cost_nothing():
    data = instances.medium("bin-packing", 0, rows=30, most=10**12)
    plan = oc.solve(instances.build(data))
    truth.plan_cost(data, plan)
    assert plan.gap < 1e-8


def test_float_noise_still_gets_a_proof():
    items = [{"size": 0.1 + 0.2, "count": 100}, {"size": 0.7, "count": 100}, 1.2345678901234567e-9]
    plan = oc.solve(BinPacking(capacity=1, items=items))
    assert (plan.cost, plan.status) == (134, "optimal")  # 0.30000000000000004 never joins 0.7.


def test_one_long_number_spoils_no_exact_fill():
    instance = BinPacking(capacity=6000, items=[{"size": 2000, "count": 90}, 1e-3 / 3])
    assert oc.solve(instance, "greedy").cost == 31


def test_floats_of_seventeen_digits_mean_what_they_print():
    third = 0.33333333333333337
    assert oc.solve(BinPacking(capacity=1, items=[third] * 3 + [1e-19])).cost == 2
    assert oc.solve(BinPacking(capacity=0.3, items=[0.1, 0.2])).cost == 1
    rng = random.Random(0)
    data = {
        "problem": "bin-packing",
        "capacity": 1,
        "items": [rng.uniform(0.1, 0.6) for _ in range(60)],
    }
    plan = oc.solve(instances.build(data))
    assert truth.plan_cost(data, plan) == plan.lower_bound


@pytest.mark.parametrize("problem", ["cardinality", "open-end", "variable-sized", "train-delivery"])
def test_grouped_types_give_a_true_plan_and_a_true_bound(problem, monkeypatch):
    data = instances.medium(problem, 0, rows=300, most=1)
    data["items"] = [{**item, "size": item["size"] + 150} for item in data["items"]]
    instance = instances.build(data)
    reference = oc.solve(instance, max_gap=0.01)
    monkeypatch.setattr(grouped, "_MANY_TYPES", 50)
    monkeypatch.setattr(search, "MOST_TYPES", 50)
    plan = oc.solve(instance, max_gap=0.04)
    assert plan.gap <= 0.04
    assert plan.lower_bound <= reference.cost
    assert reference.lower_bound <= truth.plan_cost(data, plan)
    oc.verify(instance, plan)


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_no_time_still_gives_a_valid_plan(problem):
    data = instances.medium(problem, 0)
    truth.plan_cost(data, oc.solve(instances.build(data), time_limit=0))


def test_a_named_solver_gives_the_same_cost():
    instance = instances.build(instances.medium("variable-sized", 1, rows=14))
    plan = oc.solve(instance, solver="clarabel", max_gap=0.002)
    assert plan.cost == pytest.approx(oc.solve(instance).cost, rel=0.002)


def test_ctrl_c_carries_the_best_plan():
    data = triplets(0, 40)

    def press(progress):
        if progress.lower_bound:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(oc.SolveInterrupted) as interrupt:
        oc.solve(instances.build(data), progress=press)
    assert truth.plan_cost(data, interrupt.value.plan) > 40


@pytest.mark.parametrize("method", ["auto", "greedy", "rounding"])
def test_short_stock_is_named(method):
    kinds = [{"name": "offcut", "capacity": 100, "count": 30, "cost": 0}]
    instance = VariableSized(bin_types=kinds, items=[{"size": 34, "count": 61}])
    with pytest.raises(oc.InfeasibleError, match=r"61 pieces.*30 x offcut \(100\)"):
        oc.solve(instance, method)


def test_an_oversize_item_is_named():
    with pytest.raises(oc.InfeasibleError, match=r"'mast' \(items\[1\]\) fits in no bin"):
        oc.solve(BinPacking(capacity=10, items=[1, {"name": "mast", "size": 11}]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "rouding"}, "did you mean 'rounding'"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"solver": "ABACUS"}, "not installed"),
        ({"max_gap": -1}, "max_gap"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(oc.InputError, match=message):
        oc.solve(BinPacking(capacity=1, items=[]), **options)


def test_a_small_job_imports_neither_cvxpy_nor_numba():
    script = (
        "import sys, ordcover, ordcover_plugins as plugins\n"
        "kinds = [{'capacity': 100, 'cost': 9}, {'capacity': 70, 'cost': 7}]\n"
        "items = [{'size': size, 'count': 7} for size in (45, 36, 31, 14)]\n"
        "plan = ordcover.solve(plugins.VariableSized(bin_types=kinds, items=items))\n"
        "print(plan.status, *{'cvxpy', 'numba', 'llvmlite', 'highspy'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert output.split() == ["optimal", "highspy"]

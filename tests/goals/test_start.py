"""Starting from a given plan."""

import json

import pytest

import ordcover as oc
from ordcover_plugins import BinPacking, VariableSized
from tests.support import instances, truth

# First fit decreasing needs a fourth bin for these.
TRICKY = BinPacking(capacity=100, items=[51, 27, 22, 40, 33, 27, 36, 35, 29])


@pytest.mark.parametrize("method", ["auto", "greedy", "rounding", "two-approx"])
def test_the_result_costs_no_more_even_without_time(method, tmp_path):
    assert oc.solve(TRICKY, "greedy", time_limit=0).cost == 4
    oc.save(best := oc.solve(TRICKY), tmp_path / "plan.json")
    for start in (best, json.loads(best.to_json()), tmp_path / "plan.json"):
        assert oc.solve(TRICKY, method, time_limit=0, start=start).cost == 3


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_every_problem_takes_its_own_plans(problem):
    for data in (instances.tiny(problem, seed) for seed in range(4)):
        if (optimum := truth.optimum(data)) is not None:
            instance = instances.build(data)
            again = oc.solve(instance, "greedy", time_limit=0, start=oc.solve(instance))
            assert truth.plan_cost(data, again) == optimum


def test_a_poor_start_is_improved_and_its_bound_is_not_believed():
    bins = [{"count": 1, "cost": 1, "items": [{"index": row, "count": 1}]} for row in range(9)]
    start = {"problem": "bin-packing", "status": "optimal", "cost": 9, "lower_bound": 9}
    plan = oc.solve(TRICKY, start=start | {"bins": bins})
    assert (plan.cost, plan.lower_bound) == (3, 3)
    with pytest.raises(oc.InvalidPlanError, match=r"cannot start from that plan: items\[8\]"):
        oc.solve(TRICKY, start=start | {"bins": bins[:-1]})


def test_a_partial_start_needs_partial():
    instance = VariableSized(bin_types=[{"capacity": 10, "count": 1}], items=[6, 5, 5])
    start = oc.solve(instance, partial=True)
    assert oc.solve(instance, time_limit=0, partial=True, start=start).rejected == start.rejected
    with pytest.raises(oc.InvalidPlanError, match="needs --partial"):
        oc.solve(instance, start=start)

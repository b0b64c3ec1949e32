"""`cutting` and `placement`, against brute force on the rules that the manual states."""

import pytest

import ordcover as oc
from ordcover.testing import check_plugin
from tests.support import truth
from tests.support.real_orders import cutting_order, placement_order


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("order", [cutting_order, placement_order])
def test_small_orders_reach_their_optimum(order, seed):
    data = order(seed)
    instance, optimum = oc.load(data), truth.optimum(data)
    if optimum is None:
        with pytest.raises(oc.InfeasibleError):
            oc.solve(instance)
    else:
        plan = oc.solve(instance)
        assert truth.plan_cost(data, plan) == optimum == plan.lower_bound
        assert oc.verify(instance, plan).cost == optimum


@pytest.mark.parametrize("order", [cutting_order, placement_order])
def test_they_keep_a_plugins_promises(order):
    solvable = [data for data in map(order, range(4)) if truth.optimum(data) is not None]
    assert solvable
    for data in solvable:
        check_plugin(oc.load(data))


def test_a_bar_shorter_than_the_trim_holds_nothing():
    with pytest.raises(oc.InfeasibleError):
        oc.solve(oc.load({"problem": "cutting", "capacity": 2, "trim": 3, "items": [0]}))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"problem": "cutting"}, "capacity, or at least one row of bin_types"),
        ({"problem": "placement", "bin_types": []}, "at least one row"),
        ({"problem": "cutting", "capacity": 5, "bin_types": [{"capacity": 5}]}, "not both"),
        ({"problem": "cutting", "capacity": 5, "max_items": 0}, "max_items: must be at least 1"),
        ({"problem": "placement", "capacity": [5], "items": [[1, 1]]}, r"items\[0\].size: has 2"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(oc.InputError, match=message):
        oc.load({"items": [], **fields})

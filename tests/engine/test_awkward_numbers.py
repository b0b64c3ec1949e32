"""Small orders are proved, whatever their rules and their unit of money."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import ordcover as oc
from tests.support import truth
from tests.support.small_orders import FAMILIES, agrees, integer_program, small_order


def order(name):
    return json.loads(Path(__file__).with_name("orders").joinpath(f"{name}.json").read_text())


@pytest.mark.parametrize("seed", range(len(FAMILIES)))
def test_small_orders_agree_with_an_integer_program(seed):
    data = small_order(seed)
    data["items"] = data["items"] if data["problem"] == "generators" else data["items"][:12]
    plan = oc.solve(oc.load(data))
    assert plan.gap < 1e-6 and agrees(plan, *integer_program(data))


def test_an_order_without_rules_gets_the_whole_tree():
    plan = oc.solve(oc.load(order("few-generators")))
    assert (plan.cost, plan.status) == (314, "optimal")


def test_cheap_limited_bins_do_not_blur_the_dear_ones():
    data = order("cheap-limited-bins")
    assert truth.plan_cost(data, oc.solve(oc.load(data))) == 3_520_000_000_500


@pytest.mark.parametrize("method", ["auto", "greedy"])
@pytest.mark.parametrize("data", [order("cheap-limited-bins"), small_order(4), small_order(10)])
def test_the_unit_of_money_changes_nothing(data, method):
    def contents(factor):
        kinds = [
            kind | {"cost": str(Fraction(kind.get("cost", kind["capacity"])) * factor)}
            for kind in data["bin_types"]
        ]
        plan = oc.solve(oc.load(data | {"bin_types": kinds}), method)
        return plan.status, [(alike.type, alike.count, alike.items) for alike in plan.bins]

    assert contents(10**9) == contents(1) == contents(Fraction(1, 10**9))


def test_rounding_outlives_an_lp_that_fails():
    data = order("wide-costs")
    assert truth.plan_cost(data, oc.solve(oc.load(data), "rounding")) > 0

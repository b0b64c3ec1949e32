"""The costs that a plan can have."""

import pytest

import ordcover as oc
from ordcover.engine.tree.cost_grid import CostGrid
from tests.support.mixtures import covering_with


def test_bounds_round_up_to_costs_that_the_stock_can_reach():
    kinds = [
        oc.RuleOracle(oc.Capacity([1], 9), oc.FixedCost(cost), count=stock)
        for cost, stock in [(70, None), (100, 1)]
    ]
    grid = CostGrid(covering_with([50], *kinds), 400)
    assert [grid.above(bound) for bound in (0, 70.5, 101, 171, 200)] == [0, 100, 140, 210, 210]
    assert grid.below(210) == pytest.approx(170)

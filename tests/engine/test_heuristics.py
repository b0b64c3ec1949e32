"""Greedy packing, local search and the cheap bounds, against plain versions and known optima."""

import random
from collections import Counter

import pytest

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.first_fit import first_fit
from ordcover.engine.heuristics.local_search import LocalSearch
from ordcover.engine.reductions.packing import covered, substitute
from ordcover.engine.tree.cost_grid import CostGrid
from ordcover_plugins import BinPacking, Cardinality
from tests.support.mixtures import covering_with, least_cost, mixture


def test_first_fit_on_counts_is_first_fit_decreasing():
    for seed in range(30):
        rng = random.Random(seed)
        demand = {size: rng.randint(1, 9) for size in rng.sample(range(1, 70), 12)}
        loads = []
        for size in sorted(Counter(demand).elements(), reverse=True):
            place = next((k for k, load in enumerate(loads) if load + size <= 100), len(loads))
            loads[place : place + 1] = [sum(loads[place : place + 1]) + size]
        sizes = list(demand)
        packing = first_fit(
            covering_with(list(demand.values()), oc.RuleOracle(oc.Capacity(sizes, 100)))
        )
        found = [sum(sizes[t] * n for t, n in pattern) for _, pattern in packing.elements()]
        assert sorted(found) == sorted(loads)


@pytest.mark.parametrize("backtracks", [0, 50])
def test_greedy_packings_obey_every_rule(backtracks):
    for seed in range(200):
        if (covering := mixture(seed, rows=12)).ruled:
            packing = first_fit(covering, backtracks)
            assert covered(packing, len(covering.counts)) == covering.counts
            assert all(covering.cost(*column) is not None for column in packing)
            for kind, stock in enumerate(covering.stock):
                assert stock is None or sum(n for c, n in packing.items() if c[0] == kind) <= stock


def test_least_slack_fills_what_first_fit_leaves():
    covering = covering_with([1, 1, 4], oc.RuleOracle(oc.Capacity([41, 39, 29], 100)))
    assert (first_fit(covering).total(), first_fit(covering, 10).total()) == (3, 2)


def test_local_search_finds_the_optimum_under_mixed_rules():
    searched = 0
    for seed in range(200):
        covering = mixture(seed)
        shape = covering.uniform_shape
        if shape is not None and shape.exact and not shape.ordered:
            apart = Counter({(0, ((t, 1),)): n for t, n in enumerate(covering.counts)})
            optimum = least_cost(covering)
            fewest = optimum // covering.least_costs[0]
            packing = LocalSearch(shape, apart, seed).improve(fewest, 10**5, Clock(60)) or apart
            assert covered(packing, len(covering.counts)) == covering.counts
            assert covering.total_cost(packing) == optimum
            searched += 1
    assert searched > 15


@pytest.mark.parametrize(
    ("instance", "kind", "bound"),
    [
        (BinPacking(capacity=100, items=[50] * 5), "volume", 3),
        (BinPacking(capacity=100, items=[71] * 3 + [35] * 3), "martello-toth", 5),
        (BinPacking(capacity=100, items=[34] * 6 + [35]), "fekete-schepers", 4),
        (Cardinality(capacity=100, max_items=2, items=[1] * 7), "pieces", 4),
    ],
)
def test_each_cheap_bound_proves_a_case_that_the_plainer_ones_miss(instance, kind, bound):
    plan = oc.solve(instance, "greedy")
    assert (plan.certificate.kind, plan.lower_bound, plan.status) == (kind, bound, "optimal")


def test_bounds_round_up_to_costs_that_the_stock_can_reach():
    kinds = [
        oc.RuleOracle(oc.Capacity([1], 9), oc.FixedCost(cost), count=stock)
        for cost, stock in [(70, None), (100, 1)]
    ]
    grid = CostGrid(covering_with([50], *kinds), 400)
    assert [grid.above(bound) for bound in (0, 70.5, 101, 171, 200)] == [0, 100, 140, 210, 210]
    assert grid.below(210) == pytest.approx(170)


def test_substituting_never_expands_a_count():
    packing = {(0, ((0, 3),)): 10**12}
    filled = substitute(packing, {0: [(7, 10**12 + 1), (8, 10**12)]})
    assert covered(filled, 9)[7:] == [10**12 + 1, 10**12]
    assert len(filled) == 3
    assert all(sum(n for _, n in pattern) <= 3 for _, pattern in filled)

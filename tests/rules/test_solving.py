"""Formulas on orders too large for brute force, where a proof shows that the search works."""

from random import Random

import pytest

import ordcover as oc
from ordcover.engine.bins.judge import run_program
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.filling import fill_bins
from ordcover.engine.native.background import insisting
from ordcover.engine.parts.bands import solve_in_bands
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.run import Run
from ordcover.registry.assembly import set_system_of
from tests.support.registry import register_parts


def column(low, high, rows=60):
    rng = Random(low + high)
    return [rng.randint(low, high) for _ in range(rows)]


def order_of(*rules, rows=60, **kind):
    parts = register_parts(feasibility_oracle=lambda instance: oc.RuleOracle(*rules, **kind))
    return parts(items=[1] * rows)


LOAD, OTHER = oc.total(column(10, 60)), oc.total(column(0, 300))
LONGEST, WIDEST = oc.largest(column(10, 59)), oc.largest(column(9, 58))
PROVED = {
    "a root": [LOAD + 2 * oc.sqrt(OTHER) <= oc.smallest(column(120, 260))],
    "two extremes": [oc.pieces() * LONGEST * WIDEST <= 12_000],
    "a product": [oc.pieces() * LOAD <= 800],
    "steps": [LOAD + oc.stepwise(oc.pieces(), [(2, 0), (4, 15), (6, 40)]) <= 180],
}


@pytest.mark.parametrize("name", PROVED)
def test_the_optimum_is_proved(name):
    order = order_of(*PROVED[name])
    plan = oc.solve(order, time_limit=60)
    assert plan.status == "optimal"
    oc.verify(order, plan)


@pytest.mark.parametrize(
    "cost",
    [
        15_000 + LOAD * LOAD,
        20 + 5 * oc.distinct(column(0, 3)),
        oc.stepwise(LOAD, [(100, 4), (200, 7), (300, 12)]),
    ],
    ids=["convex", "by label", "tariff"],
)
def test_a_cost_gets_a_near_bound_and_plan_without_search(cost):
    assert oc.solve(order_of(LOAD <= 300, oc.Cost(cost)), method="greedy").gap < 0.2


def test_too_little_stock_is_proved():
    with pytest.raises(oc.InfeasibleError, match="stock"):
        oc.solve(order_of(LOAD + oc.sqrt(OTHER) <= 200, oc.Cost(LOAD * LONGEST), count=5))


def test_a_new_formula_compiles_nothing():
    def variants():
        return sum(len(kernel.variants) for kernel in (fill_bins, run_program))

    with insisting():
        oc.solve(order_of(*PROVED["a root"]), method="greedy")
        known = variants()
        assert oc.solve(order_of(*PROVED["a product"]), method="greedy").cost
    assert variants() == known >= 2


def test_bands_pack_a_long_ordered_open_end():
    sizes, places = column(100, 800, rows=300), Random(0).sample(range(300), 300)
    order = order_of(oc.total(sizes, without_last=places) < 1000, rows=300)
    run = Run(Covering(set_system_of(order), order.items), Clock(60))
    for _ in solve_in_bands(run):
        if run.cost is not None:
            break
    greedy = oc.solve(order, method="greedy")
    fewest = next(k for k in range(300) if sum(sorted(sizes)[: 300 - k]) < 1000 * k)
    assert fewest <= run.cost <= fewest + 3 < greedy.cost

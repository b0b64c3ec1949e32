"""Theorem 9 and Lemma 10."""

from collections import Counter
from functools import cache

import pytest

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.reductions.packing import covered
from ordcover.paper import randomized
from ordcover.paper.table import cover_by_table, group_by_doubling, table_entries
from ordcover.paper.two_approx import TABLE_LIMIT
from ordcover.solving import covering_of
from tests.support import truth
from tests.support.instances import PROBLEMS, build, medium, tiny

FOR_EVER = float("inf")
TOTALLY_ORDERED = ["bin-packing", "cardinality", "open-end", "general-cost", "variable-sized"]


@cache
def solvable(problem):
    cases = (tiny(problem, seed, limited_stock=False) for seed in range(20))
    return [(data, best) for data in cases if (best := truth.optimum(data)) is not None]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_table_is_exact(problem):
    for data, optimum in solvable(problem):
        covering = covering_of(build(data))
        if counts := Counter(dict(enumerate(covering.counts))):
            packing = cover_by_table(covering, counts, Clock(FOR_EVER))
            assert covered(packing, len(counts)) == covering.counts
            assert covering.total_cost(packing) == optimum


@pytest.mark.parametrize("problem", TOTALLY_ORDERED)
def test_two_approx_costs_at_most_twice_the_optimum(problem):
    for data, optimum in solvable(problem):
        plan = oc.solve(build(data), "two-approx", FOR_EVER)
        assert truth.plan_cost(data, plan) <= 2 * optimum
        assert plan.lower_bound <= float(optimum)


def test_two_approx_returns_its_own_plan_where_greedy_does_better():
    data = {"problem": "bin-packing", "capacity": 10, "items": [7, 6, 5, 5, 4, 3]}
    assert oc.solve(build(data), "greedy").cost == 3
    assert oc.solve(build(data), "two-approx").cost == 5


def test_the_stated_number_of_pieces_is_the_tables_limit():
    within, beyond = (group_by_doubling(range(n), [1] * n).counts for n in (68, 69))
    assert table_entries(within) <= TABLE_LIMIT < table_entries(beyond)


@pytest.mark.parametrize("items", [list(range(1, 70)), [{"size": 3, "count": 10**12}]])
def test_two_approx_refuses_a_table_past_its_limit(items):
    instance = build({"problem": "bin-packing", "capacity": 100, "items": items})
    with pytest.raises(oc.InputError, match=r"limit of 1,000,000 entries.*use 'auto'"):
        oc.solve(instance, "two-approx")


@pytest.mark.parametrize("method", ["two-approx", "randomized"])
def test_a_partial_order_is_refused(method):
    instance = build({"problem": "vector", "capacity": [5, 5], "items": [[1, 2], [2, 1]]})
    with pytest.raises(oc.InputError, match=r"total replacement order.*2 chains; use 'auto'"):
        oc.solve(instance, method)


@pytest.mark.parametrize("method", ["two-approx", "randomized"])
def test_limited_stock_is_never_overdrawn(method):
    plans = 0
    for seed in range(16):
        data = tiny("variable-sized", seed)
        try:
            truth.plan_cost(data, oc.solve(build(data), method, FOR_EVER))
            plans += 1
        except oc.InfeasibleError:
            assert truth.optimum(data) is None
        except oc.NoPlanError:
            pass
    assert plans > 8


@pytest.mark.parametrize("problem", TOTALLY_ORDERED)
def test_randomized_is_always_valid(problem):
    for seed, (data, optimum) in enumerate(solvable(problem)[:8]):
        plan = oc.solve(build(data), "randomized", FOR_EVER, seed)
        assert plan.lower_bound <= float(optimum) <= float(truth.plan_cost(data, plan))


@pytest.mark.parametrize("most", [3, 10**12])
def test_randomized_is_seeded_and_near_the_lp(most):
    data = medium("bin-packing", 0, most=most)
    plan, again = (oc.solve(build(data), "randomized", FOR_EVER, 7) for _ in range(2))
    assert plan == again
    assert truth.plan_cost(data, plan) <= 1.25 * plan.lp_bound


def test_a_sample_that_is_short_or_too_dear_is_drawn_again(monkeypatch):
    draw, factors = randomized.draw_sample, [0, 5, 1, 1]
    monkeypatch.setattr(
        randomized, "draw_sample", lambda x, factor, rng: draw(x, factor * factors.pop(0), rng)
    )
    data = medium("bin-packing", 0, rows=10)
    truth.plan_cost(data, oc.solve(build(data), "randomized", FOR_EVER))
    assert factors == [1]

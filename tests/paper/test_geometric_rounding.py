"""Corollaries 17 and 18."""

from fractions import Fraction

import pytest

import ordcover as oc
from ordcover_plugins.rejection import round_penalties
from ordcover_plugins.train_delivery import round_positions
from tests.support import truth
from tests.support.instances import build, medium, tiny

ROUNDINGS = {"rejection": round_penalties, "train-delivery": round_positions}
FIELDS = {"rejection": "penalty", "train-delivery": "position"}
both = pytest.mark.parametrize("problem", ROUNDINGS)


@both
@pytest.mark.parametrize("method", ["rounding", "auto", "greedy"])
def test_the_plan_and_its_bound_hold_for_the_original(problem, method):
    for seed in range(10):
        data = tiny(problem, seed)
        if (optimum := truth.optimum(data)) is not None:
            plan = ROUNDINGS[problem](build(data), seed / 4).solve(method)
            assert plan.lower_bound <= float(optimum) <= float(truth.plan_cost(data, plan))
            assert oc.verify(build(data), plan).cost == plan.cost


@both
def test_costs_fall_by_at_most_the_factor_and_chains_become_few(problem):
    instance = build(medium(problem, 0, rows=200))
    rounded = ROUNDINGS[problem](instance, 0.5).instance
    old, new = ([getattr(item, FIELDS[problem]) for item in i.items] for i in (instance, rounded))
    assert all(low <= value <= low * Fraction(3, 2) for low, value in zip(new, old, strict=True))
    assert 1.5 ** (len(set(new)) - 1) < max(old) / min(old)
    chains = oc.analyze(rounded, method="greedy", time_limit=0).dilworth_number
    assert chains <= len(set(new))


@both
def test_the_guarantee_gains_the_factor(problem):
    data = medium(problem, 1, rows=25, most=1000)
    rounding = ROUNDINGS[problem](build(data), 0.1)
    plan, analysis = rounding.solve(), oc.analyze(rounding.instance, method="greedy")
    assert rounding.cost_limit() == pytest.approx(1.1 * (analysis.lp_value + analysis.guarantee))
    assert analysis.lp_value < truth.plan_cost(data, plan) <= rounding.cost_limit()
    assert plan.lower_bound >= analysis.lp_value * (1 - 1e-6)
    assert oc.verify(build(data), plan).status == "confirmed"


def test_a_bound_rounded_up_to_a_coarser_step_is_not_carried_over():
    items = [{"size": 1, "position": 10, "count": 2}, {"size": 1, "position": 11}]
    instance = build({"problem": "train-delivery", "capacity": 2, "items": items})
    plan = round_positions(instance, 1).solve()
    assert oc.verify(instance, plan).status == "confirmed"


def test_epsilon_is_the_papers_unless_given():
    instance = build({"problem": "rejection", "capacity": 1, "items": []})
    assert round_penalties(instance).solve().cost == 0
    instance = build(
        {
            "problem": "rejection",
            "capacity": 1,
            "items": [{"size": 1, "penalty": 1, "count": 2**16}],
        }
    )
    assert round_penalties(instance).epsilon == Fraction(16 * 4, 2**8)
    with pytest.raises(oc.InputError, match="epsilon: must be zero or more"):
        round_penalties(instance, -1)

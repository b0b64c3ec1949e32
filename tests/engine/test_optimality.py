"""`auto` and `greedy` against brute force and a dynamic program."""

import pytest

import ordcover as oc
from ordcover.engine import auto
from ordcover.engine.clock import Clock
from ordcover.engine.lp import backends
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.engine.tree import tiny
from ordcover.engine.tree.search import Tree, branch_and_price
from ordcover.solving import covering_of
from tests.support import instances, truth
from tests.support.mixtures import least_cost, mixture


@pytest.fixture(params=["highs", "dense"])
def by_branching_alone(request, monkeypatch):
    """With neither the dynamic program nor local search, on either warm back end."""
    monkeypatch.setattr(auto, "STEPS", [*auto.WITHOUT_SEARCH, branch_and_price])
    monkeypatch.setattr(backends, "DENSE_ROWS", range(999 if request.param == "dense" else 0))


def assert_matches_brute_force(problem, seeds):
    for seed in seeds:
        data = instances.tiny(problem, seed)
        if (optimum := truth.optimum(data)) is None:
            with pytest.raises(oc.InfeasibleError):
                oc.solve(instances.build(data))
        else:
            plan = oc.solve(instances.build(data))
            assert (truth.plan_cost(data, plan), plan.status) == (optimum, "optimal"), data


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_auto_equals_brute_force(problem):
    assert_matches_brute_force(problem, range(60))


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_branch_and_price_equals_brute_force(problem, by_branching_alone):
    assert_matches_brute_force(problem, range(60, 120))


@pytest.mark.parametrize("method", ["greedy", "rounding"])
@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_no_bound_exceeds_the_optimum(problem, method):
    for seed in range(40 if method == "greedy" else 8):
        data = instances.tiny(problem, seed)
        optimum = truth.optimum(data)
        try:
            plan = oc.solve(instances.build(data), method)
        except oc.InfeasibleError:
            assert optimum is None
        except oc.NoPlanError:
            assert any(bins is not None for bins in truth.stock(data))
        else:
            assert plan.lower_bound <= float(optimum) <= float(truth.plan_cost(data, plan))
            oc.verify(instances.build(data), plan)


def test_mixed_rules_equal_brute_force(by_branching_alone):
    for seed in range(80):
        if (covering := mixture(seed)).ruled:
            run = Run(covering, Clock(60))
            auto.solve(run)
            assert run.cost == run.bound == least_cost(covering), seed


def integer_optimum(covering):
    """By the dynamic program, which shares nothing with the tree."""
    run = Run(covering, Clock(60))
    tiny.solve_exactly(run)
    return run.cost


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_the_tree_alone_reaches_the_integer_optimum(problem, by_branching_alone):
    """It starts with no plan, and its bound never passes the optimum on the way."""
    for seed in range(6):
        covering = covering_of(instances.build(instances.medium(problem, seed, rows=11, most=2)))
        optimum, run = integer_optimum(covering), Run(covering, Clock(60))
        tree = Tree(run)
        finish(tree.solve_root())
        while not tree.exhausted:
            assert run.bound <= optimum
            finish(tree.dive(cuts=seed % 2 == 1))
        assert run.cost == run.bound == optimum

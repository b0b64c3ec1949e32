from collections import Counter
from fractions import Fraction
from itertools import pairwise

import cvxpy
import pytest

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.reductions.packing import covered
from ordcover.paper import rounding
from ordcover.paper.batches import cover_chains_by_batches
from ordcover.paper.discards import add_discards
from ordcover.paper.free_room import fill_free_room
from ordcover.paper.sizes import Sizes
from ordcover.solving import covering_of
from tests.support import truth
from tests.support.instances import PROBLEMS, build, medium, tiny
from tests.support.linear_programs import lp_value
from tests.support.registry import register_parts

FOR_EVER = float("inf")


def solve(data, **options):
    return oc.solve(build(data), "rounding", FOR_EVER, **options)


def assert_lemma_2(plan):
    for before, after in pairwise(plan.rounds):
        assert after.support <= before.support / 2
        assert after.lp_value <= (before.lp_value - before.fixed_cost) * (1 + 1e-6)
    assert plan.rounds[0].lp_value == pytest.approx(plan.lp_bound)
    assert plan.cost <= sum(r.fixed_cost + r.discard_cost for r in plan.rounds) + 1e-9


@pytest.mark.parametrize("problem", PROBLEMS)
def test_tiny_instances_against_brute_force_and_the_full_lp(problem):
    for seed in range(10):
        data = tiny(problem, seed, limited_stock=False)
        if (optimum := truth.optimum(data)) is not None:
            plan = solve(data)
            assert plan.lower_bound <= float(optimum) <= float(truth.plan_cost(data, plan))
            assert plan.lp_bound == pytest.approx(lp_value(data), abs=1e-6)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_stays_within_the_guarantee(problem):
    data = medium(problem, 0, rows=40, most=10_000)
    plan = solve(data)
    truth.plan_cost(data, plan)
    assert_lemma_2(plan)
    analysis = oc.analyze(build(data), plan)
    assert sum(r.discard_cost for r in plan.rounds) <= analysis.guarantee
    assert analysis.additive_gap <= analysis.guarantee < analysis.lp_value


@pytest.mark.parametrize("problem", ["bin-packing", "cardinality", "variable-sized"])
def test_the_support_halves_and_grouping_never_raises_the_lp(problem):
    data = medium(problem, 1, rows=250)
    for item in data["items"]:
        item["size"] = item["size"] // 2 + 200
    plan = solve(data)
    truth.plan_cost(data, plan)
    assert len(plan.rounds) >= 2
    assert_lemma_2(plan)
    assert plan.cost <= 1.02 * plan.lp_bound


@pytest.mark.parametrize("problem", ["bin-packing", "variable-sized"])
def test_clarabel_solves_every_lp_and_agrees(problem, monkeypatch):
    data = medium(problem, 4, rows=60)
    usual, solvers, original = solve(data), set(), cvxpy.Problem.get_problem_data

    def spy(self, solver, **options):
        solvers.add(solver)
        return original(self, solver=solver, **options)

    monkeypatch.setattr(cvxpy.Problem, "get_problem_data", spy)
    plan = solve(data, solver="CLARABEL")
    truth.plan_cost(data, plan)
    assert solvers == {"CLARABEL"}
    assert plan.lp_bound == pytest.approx(usual.lp_bound, abs=1e-3)
    assert plan.rounds[0].support <= len({item["size"] for item in data["items"]})
    assert_lemma_2(plan)


@pytest.mark.parametrize("problem", ["bin-packing", "train-delivery"])
def test_single_pieces_beside_counts_of_a_trillion(problem):
    data = medium(problem, 1, rows=12)
    for item in data["items"][::2]:
        item["count"] = 10**12
    plan = solve(data)
    truth.plan_cost(data, plan)
    assert plan.rounds
    assert plan.gap < 1e-8


def test_limited_stock_gives_a_valid_plan_or_says_why_not():
    outcomes = Counter()
    for seed in range(20):
        data = tiny("variable-sized", seed)
        try:
            plan = solve(data)
        except oc.InfeasibleError:
            assert truth.optimum(data) is None
            outcomes["infeasible"] += 1
        except oc.NoPlanError:
            outcomes["missed"] += truth.optimum(data) is not None
        else:
            assert plan.lower_bound <= float(truth.optimum(data))
            truth.plan_cost(data, plan)
            outcomes["plan"] += 1
    assert outcomes["infeasible"] and outcomes["plan"] > 10 * outcomes["missed"]


def test_later_rounds_respect_the_stock():
    data = medium("variable-sized", 1, rows=150)
    data["bin_types"][2]["count"] = 40
    data["bin_types"][1]["count"] = 30
    plan = solve(data)
    truth.plan_cost(data, plan)
    assert plan.rounds


@pytest.mark.parametrize("method", ["rounding", "randomized", "two-approx"])
def test_without_time_the_greedy_plan_stands_in(method):
    data = medium("bin-packing", 0, rows=12)
    plan = oc.solve(build(data), method, time_limit=0)
    truth.plan_cost(data, plan)
    assert (plan.rounds, plan.lp_bound) == ([], None)
    assert plan.lower_bound > 0


def test_an_interrupt_keeps_a_plan(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(rounding, "round_iteratively", interrupt)
    data = medium("bin-packing", 0)
    with pytest.raises(oc.SolveInterrupted) as stopped:
        solve(data)
    truth.plan_cost(data, stopped.value.plan)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_discards_cost_no_more_than_by_lemma_3(problem):
    covering = covering_of(build(medium(problem, 5)))
    sizes, clock = Sizes(covering), Clock(FOR_EVER)
    discards = Counter(dict(enumerate(covering.counts)))
    packing = add_discards(sizes, Counter(), discards, covering.stock, {}, clock)
    assert covered(packing, len(discards)) == covering.counts
    by_lemma = cover_chains_by_batches(sizes, discards, clock)
    assert covering.total_cost(packing) <= covering.total_cost(by_lemma)


def test_free_room_takes_loose_pieces_or_trades_for_them():
    covering = covering_of(build({"problem": "bin-packing", "capacity": 10, "items": [9, 6, 4]}))
    packing = Counter({(0, ((1, 1),)): 10**12})
    filled, left = fill_free_room(covering, packing, Counter({0: 7, 2: 10**11}), Clock(FOR_EVER))
    assert filled[0, ((1, 1), (2, 1))] == 10**11
    assert filled[0, ((0, 1),)] == 7
    assert (filled.total(), left) == (10**12, {1: 7})


class BySize(oc.ReplacementOrder):
    def __init__(self, items):
        self.items = items

    def replaces(self, j, i):
        return self.items[j].size <= self.items[i].size


class Share(oc.PseudoSize):
    def __init__(self, items, scale=1, alpha=1):
        self.items, self.scale, self.alpha = items, scale, alpha

    def size(self, i):
        return Fraction(self.items[i].size * self.scale, 1000)


class Shelves(oc.SetSystem):
    def __init__(self, items):
        self.items = items

    def counts(self):
        return [item.count for item in self.items]

    def oracles(self):
        return [oc.RuleOracle(oc.Capacity([item.size for item in self.items], 1000))]


def rounds_with(order=BySize, pseudo_size=Share, system=Shelves):
    parts = register_parts(
        set_system=lambda instance: system(instance.items),
        replacement_order=lambda instance: order(instance.items),
        pseudo_size=lambda instance: pseudo_size(instance.items),
    )
    return oc.solve(parts(items=list(range(251, 450, 2))), "rounding", FOR_EVER).rounds


def test_a_plugins_order_decides_the_chains():
    class Incomparable(BySize):
        def replaces(self, j, i):
            return j == i

    assert len(rounds_with()) > 1
    assert len(rounds_with(order=Incomparable)) == 1


def test_a_plugins_pseudo_size_and_alpha_decide_the_groups():
    assert len(rounds_with(pseudo_size=lambda items: Share(items, scale=0))) == 1
    assert len(rounds_with(pseudo_size=lambda items: Share(items, alpha=50))) == 1


def test_the_support_halves_with_no_alpha_a_false_one_or_no_pseudo_size():
    for pseudo_size in (
        lambda i: Share(i, alpha=None),
        lambda i: Share(i, alpha=0),
        lambda _: None,
    ):
        supports = [one.support for one in rounds_with(pseudo_size=pseudo_size)]
        assert len(supports) > 1
        assert all(after <= before / 2 for before, after in pairwise(supports))


def test_a_plugins_set_system_overrides_the_hooks():
    class Coarse(Shelves):
        def pseudo_size(self):
            return Share(self.items, alpha=50)

    assert len(rounds_with(system=Coarse)) == 1

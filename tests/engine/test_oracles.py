"""The whole search with bare oracles, against brute force or planted optima."""

import random

import pytest

import ordcover as oc
from ordcover.engine import auto
from ordcover.engine.clock import Clock
from ordcover.plan_building import build_plan
from tests.support import truth
from tests.support.bare_oracles import Stated, padded_optimum
from tests.support.disguise import disguised, run_of, tiny_runs
from tests.support.instances import PROBLEMS, build, medium


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_search_proves_the_optimum_of_tiny_instances(problem):
    for data, instance, run, optimum in tiny_runs(problem, 10):
        auto.solve(run)
        plan = build_plan(instance, run, run.best, "auto")
        assert truth.plan_cost(data, plan) == optimum == run.bound
        oc.verify(instance, plan)


@pytest.mark.parametrize(("budget", "charge"), [(600, 30), (4096, 200), (8192, 0)])
def test_padded_batches_are_solved_and_proved(budget, charge):
    lengths = random.Random(budget).choices(range(8, 513), k=150)
    plan = oc.solve(Stated(rule="padded", capacity=budget, charge=charge, items=lengths))
    assert plan.cost == plan.lower_bound == padded_optimum(lengths, budget, charge)


def triplets(bins, seed):
    rng, sizes = random.Random(seed), []
    for _ in range(bins):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    return Stated(capacity=1000, items=sizes)


def test_perfect_triplets_are_found_again():
    plan = oc.solve(triplets(20, 0))
    assert (plan.cost, plan.status) == (20, "optimal")


def test_one_seed_gives_one_plan():
    first, second = (oc.solve(triplets(12, 1), seed=5) for _ in range(2))
    assert first.bins == second.bins


def test_diving_finds_a_planted_packing_of_many_small_pieces():
    rng, items = random.Random(0), []
    for number in range(6):
        for colour in (number, number + 6):
            sizes = [rng.randint(4, 12) for _ in range(4)]
            items += [{"size": size, "colour": colour} for size in (*sizes, 55 - sum(sizes))]
    run = run_of(Stated(rule="colours", capacity=110, colours=2, items=items))
    run.prove_by_search(6)
    auto.solve(run)
    assert run.cost == 6


def test_millions_of_pieces_cost_what_their_types_cost():
    data = medium("bin-packing", 0, rows=12, most=10**6)
    assert oc.solve(disguised(data)).cost == oc.solve(build(data)).cost


class Countdown(Clock):
    """Expires once the oracle engine or the LP has looked at it often enough."""

    def __init__(self, looks):
        super().__init__(60)
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return 60 if self.looks > 0 else 0


@pytest.mark.parametrize("declared", [False, True])
def test_the_search_may_be_cut_off_anywhere(declared):
    data = medium("variable-sized", 1, rows=10)
    best = oc.solve(build(data))
    for looks in (1, 3, 10, 30, 100, *range(180, 260, 9), 400):
        run = run_of(disguised(data, declared))
        run.clock = Countdown(looks)
        auto.solve(run)
        assert run.bound <= best.cost and best.lower_bound <= run.cost

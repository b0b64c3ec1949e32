"""Greedy packing and local search under rules, against plain versions and known optima."""

import random
from collections import Counter

import pytest

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import Packer, pack_greedily
from ordcover.engine.heuristics.local_search import LocalSearch
from tests.support.mixtures import assert_packs, covering_with, least_cost, mixture


def test_first_fit_on_counts_is_first_fit_decreasing():
    for seed in range(30):
        rng = random.Random(seed)
        demand = {size: rng.randint(1, 9) for size in rng.sample(range(1, 70), 12)}
        loads = []
        for size in sorted(Counter(demand).elements(), reverse=True):
            place = next((k for k, load in enumerate(loads) if load + size <= 100), len(loads))
            loads[place : place + 1] = [sum(loads[place : place + 1]) + size]
        sizes = list(demand)
        packing = pack_greedily(
            covering_with(list(demand.values()), oc.RuleOracle(oc.Capacity(sizes, 100))), Clock(60)
        )
        found = [sum(sizes[t] * n for t, n in pattern) for _, pattern in packing.elements()]
        assert sorted(found) == sorted(loads)


def in_every_style(covering):
    packer = Packer(covering, Clock(60), covering)
    return [packer.pack(style) for style in packer.styles()]


def test_greedy_packings_obey_every_rule():
    for seed in range(200):
        for packing in in_every_style(covering := mixture(seed, rows=12)):
            assert_packs(covering, packing)


def test_least_slack_fills_what_first_fit_leaves():
    covering = covering_with([1, 1, 4], oc.RuleOracle(oc.Capacity([41, 39, 29], 100)))
    assert [packing.total() for packing in in_every_style(covering)] == [3, 2]


def test_steering_spreads_what_first_fit_would_crowd():
    rng = random.Random(0)
    sizes = [round(100 * rng.lognormvariate(0, 0.7)) for _ in range(1500)]
    rules = oc.Capacity(sizes, round(sum(sizes) / 99)), oc.MaxPieces(15)
    first_fit, *others = in_every_style(covering_with([1] * 1500, oc.RuleOracle(*rules)))
    assert min(packing.total() for packing in others) <= 102 < 115 < first_fit.total()


@pytest.mark.parametrize("overloads", [False, True])
def test_local_search_finds_the_optimum_under_mixed_rules(overloads):
    found = []
    for seed in range(120):
        covering = mixture(seed)
        packing, optimum = pack_greedily(covering, Clock(60)), least_cost(covering)
        if not any(covering.stock):
            alone = zip(covering.cheapest_alone, covering.counts, strict=True)
            packing = Counter({column: count for (column, _), count in alone})
        search = LocalSearch(covering, packing, overloads, seed, Clock(60))
        packing = search.improve(2_000_000, float(optimum), Clock(60)) or packing
        assert_packs(covering, packing)
        found.append(covering.total_cost(packing) == optimum)
    assert sum(found) >= 0.9 * len(found)

"""The compiled pricer against enumeration."""

import math
import random

import numpy as np
import pytest

import ordcover as oc
from ordcover.engine import jit
from ordcover.engine.clock import Clock
from ordcover.engine.pricing import layout
from ordcover.engine.pricing.choice import pricer_for
from ordcover.engine.pricing.pricer import Request, Toll
from ordcover.solving import covering_of
from tests.support import instances
from tests.support.mixtures import all_columns, covering_with, mixture


def random_request(covering, rng, side_rules):
    """Prices near the volume, where the search has the most to do."""
    types, columns = len(covering.counts), all_columns(covering)
    dearest = float(max(columns.values())) or 1
    prices = np.array(
        [rng.uniform(0.1, 0.6) * dearest * (rng.random() > 0.15) for _ in range(types)]
    )
    request = Request(prices, np.array(covering.counts), 1e-9, Clock(60), effort=3)
    if side_rules:
        request.tolls = [Toll((0,), 0.0, rng.uniform(-0.3, 0.3) * dearest)]
        request.cuts = [(tuple(rng.sample(range(types), 3)), 0.2 * dearest)] if types > 2 else []
        ranked = sorted(columns, key=lambda column: excess(column, columns[column], request))
        request.bans, request.bans_cover_subsets = ranked[-2:], rng.random() < 0.5
    return request, columns


def excess(column, cost, request):
    kind, pattern = column
    copies = dict(pattern)
    for banned_kind, banned in request.bans:
        subset = all(n <= dict(banned).get(index, 0) for index, n in pattern)
        if kind == banned_kind and (pattern == banned or (request.bans_cover_subsets and subset)):
            return -math.inf
    paid = (t for t in request.tolls if cost >= t.level and sum(copies.values()) >= t.pieces)
    tolls = sum(toll.amount for toll in paid if kind in toll.kinds)
    fines = sum(fine * (sum(copies.get(i, 0) for i in cut) // 2) for cut, fine in request.cuts)
    return sum(request.prices[index] * n for index, n in pattern) - float(cost) - tolls - fines


def assert_agrees(covering, request, columns):
    answer = pricer_for(covering).price(request)
    for column, cost in answer.columns.items():
        assert cost == pytest.approx(float(columns[column]))
    for kind in (kind for kind, bins in enumerate(covering.stock) if bins != 0):
        values = {c: excess(c, cost, request) for c, cost in columns.items() if c[0] == kind}
        best = max(values.values(), default=-math.inf)
        assert answer.excess[kind] >= best - 1e-11
        if covering.shapes[kind].exact:
            assert answer.excess[kind] <= max(best, 0) + 1e-7
            found = max((values[c] for c in answer.columns if c[0] == kind), default=0)
            assert found == pytest.approx(max(best, 0), abs=1e-7)


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_each_built_in_pricer_agrees_with_enumeration(problem):
    for seed in range(40):
        try:
            covering = covering_of(instances.build(instances.tiny(problem, seed)))
        except oc.InfeasibleError:
            continue
        if covering.counts:
            assert_agrees(covering, *random_request(covering, random.Random(seed), seed % 2))


@pytest.mark.parametrize("coarse", [False, True])
def test_mixed_rules_agree_with_enumeration(coarse, monkeypatch):
    if coarse:
        monkeypatch.setattr(layout, "_FIRST_ENTRIES", 1)
    for seed in range(150):
        if (covering := mixture(seed, rows=6)).ruled:
            assert_agrees(covering, *random_request(covering, random.Random(seed), seed % 3))


@pytest.mark.parametrize("problem", ["train-delivery", "general-cost", "open-end"])
def test_tolls_by_cost_and_by_pieces(problem):
    for seed in range(20):
        covering = covering_of(instances.build(instances.medium(problem, seed, rows=6, most=2)))
        rng = random.Random(seed)
        request, columns = random_request(covering, rng, side_rules=False)
        costs = [float(cost) for cost in rng.sample(list(columns.values()), 3)]
        request.tolls = [Toll((0,), cost * 0.999, rng.uniform(-0.4, 0.2) * cost) for cost in costs]
        if problem != "train-delivery":
            request.tolls = [t._replace(level=0.0, pieces=rng.randint(2, 5)) for t in request.tolls]
        assert_agrees(covering, request, columns)


def test_a_waste_limit_keeps_only_full_bins():
    for seed in range(20):
        covering = covering_of(instances.build(instances.medium("bin-packing", seed, 7, 2)))
        request, columns = random_request(covering, random.Random(seed), side_rules=False)
        axis, request.waste = covering.shapes[0].axes[0], 60
        loads = {column: sum(axis.weights[i] * n for i, n in column[1]) for column in columns}
        full = {c: cost for c, cost in columns.items() if axis.capacity - loads[c] <= 60}
        assert_agrees(covering, request, full)


def test_a_billion_copies_in_one_bin():
    covering = covering_with([10**12] * 2, oc.RuleOracle(oc.Capacity([3, 2], 6 * 10**9 + 1)))
    request = Request(np.array([3e-9, 1e-9]), np.array(covering.counts), 1e-9, Clock(60))
    answer = pricer_for(covering).price(request)
    assert (0, ((0, 2 * 10**9),)) in answer.columns
    assert answer.excess[0] == pytest.approx(5)


def test_interpreted_and_compiled_kernels_give_the_same_columns(monkeypatch):
    def answers():
        for seed in range(30):
            if (covering := mixture(seed, rows=6)).ruled:
                request, _ = random_request(covering, random.Random(seed), seed % 2)
                yield pricer_for(covering).price(request)

    monkeypatch.setattr(jit.Kernel, "sized", lambda kernel, _: kernel.interpreted)
    interpreted = list(answers())
    monkeypatch.setattr(jit.Kernel, "sized", lambda kernel, _: kernel.compiled)
    assert list(answers()) == interpreted

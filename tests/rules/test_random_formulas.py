"""All that is derived from a formula, against brute force on its plain meaning."""

import os
from collections import Counter
from fractions import Fraction
from itertools import permutations
from random import Random

import numpy as np
import pytest

import ordcover as oc
from ordcover.engine.bins.program import UNSURE, evaluate, run_with, take_in
from ordcover.engine.bins.translation import Source, programs_of
from ordcover.engine.bounds.gauges import gauges_of
from ordcover.engine.clock import Clock
from ordcover.engine.pricing import formula_pricer
from ordcover.engine.pricing.pricer import Request, Toll
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import pattern_of
from ordcover.registry.assembly import set_system_of
from ordcover.verification.kinds import Facts
from ordcover.verification.prices import _Pricer
from tests.support.formulas import case

SEEDS = range(int(os.environ.get("ORDCOVER_FORMULAS", 60)))


@pytest.mark.parametrize("seed", SEEDS)
def test_oracle_order_and_cost_step(seed):
    made = case(seed)
    system = set_system_of(made.instance)
    order = system.order()
    swaps = [pair for pair in permutations(range(len(made.counts)), 2) if order.replaces(*pair)]
    for oracle, (_, meaning) in zip(system.oracles(), made.kinds, strict=True):
        for held in made.bins:
            cost = meaning(held)
            assert oracle.cost(Counter(held)) == cost
            if cost is None:
                continue
            assert cost % oracle.cost_step == 0 if oracle.cost_step else cost == 0
            for j, i in swaps:
                if i in held:
                    swapped = [*(Counter(held) - Counter([i])).elements(), j]
                    assert meaning(swapped) is not None
                    assert meaning(swapped) <= cost


def cost_by_shape(shape, types, slack=0):
    leader = min(types, key=shape.lead_order.tolist().index)
    weights, leading = (np.array(w + slack, object) for w in (shape.weights, shape.lead_weights))
    load = weights[types].sum(axis=0) - weights[leader] + leading[leader]
    classes = len(set(shape.labels[types])) if shape.labels.size else 0
    if any(load > shape.capacity) or len(types) > shape.max_pieces or classes > shape.max_classes:
        return None
    return shape.lead_cost[leader] + shape.count_cost.take(len(types), mode="clip")


def bins_in_types(made, covering):
    type_of = {row: index for index, tied in enumerate(covering.members) for row in tied}
    return [(held, [type_of[row] for row in held]) for held in made.bins]


@pytest.mark.parametrize("seed", SEEDS)
def test_shapes_admit_what_fits_and_complete_ones_no_more(seed):
    made = case(seed)
    covering = Covering(set_system_of(made.instance), made.instance.items)
    for shape, (_, meaning) in zip(covering.shapes, made.kinds, strict=True):
        for held, types in bins_in_types(made, covering):
            cost, by_shape = meaning(held), cost_by_shape(shape, types)
            if cost is None:
                assert (
                    not shape.complete or cost_by_shape(shape, types, shape.rounding_slack) is None
                )
                continue
            assert by_shape is not None
            assert by_shape <= float(cost) * (1 + 1e-12)
            assert not shape.complete or by_shape == pytest.approx(float(cost), rel=1e-12)
            for axis in shape.axes + shape.implied:
                shares = [min(int(axis.weights[index]), axis.capacity) for index in types]
                assert sum(shares) <= axis.capacity * (1 + axis.exempts)


@pytest.mark.parametrize("seed", [*SEEDS, "huge rooms"])
def test_shares_stay_within_a_bin_and_charges_within_its_cost(seed):
    made = case(2125 if seed == "huge rooms" else seed)
    covering = Covering(set_system_of(made.instance), made.instance.items)
    for kind, (_, meaning) in enumerate(made.kinds):
        _, shares, charges = gauges_of(covering, kind)
        for held, types in bins_in_types(made, covering):
            if (cost := meaning(held)) is not None:
                assert shares[:, types].sum(axis=1).max() <= 1 + 1e-13
                assert charges[:, types].sum(axis=1).max() <= float(cost) * (1 + 1e-13)


@pytest.mark.parametrize("seed", SEEDS)
def test_programs_say_the_rest(seed):
    made = case(seed)
    covering = Covering(set_system_of(made.instance), made.instance.items)
    sources = [Source(shape.unsaid, shape.unsaid_cost) for shape in covering.shapes]
    programs = programs_of(sources, covering.rows)
    for kind, (shape, (_, meaning)) in enumerate(zip(covering.shapes, made.kinds, strict=True)):
        for held, types in bins_in_types(made, covering):
            entries = np.array(list(Counter(types).items())).T
            at_once = evaluate(programs, kind, *entries, entries.shape[1])
            take_in(programs, kind, np.array(types[1:]), np.ones(len(types), int), len(types) - 1)
            for overload, cost in (at_once, run_with(programs, kind, types[0])):
                if (true_cost := meaning(held)) is None:
                    assert overload or cost_by_shape(shape, types, shape.rounding_slack) is None
                    continue
                assert overload <= 0
                assert cost <= float(true_cost) * (1 + 1e-15)
                if shape.unsaid_cost and overload != UNSURE:
                    assert cost == pytest.approx(float(true_cost), rel=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("cut_short", [False, True])
def test_pricing_finds_the_greatest_excess_or_bounds_it(seed, cut_short, monkeypatch):
    made, rng = case(seed), Random(seed)
    covering = Covering(set_system_of(made.instance), made.instance.items)
    if cut_short:
        monkeypatch.setattr(formula_pricer, "_WORK", rng.choice([0, 500, 2000]))
    for kind, (_, meaning) in enumerate(made.kinds):
        costs = {
            pattern_of(Counter(types)): float(cost)
            for held, types in bins_in_types(made, covering)
            if (cost := meaning(held)) is not None
        }
        scale = max(costs.values(), default=0) or 1
        prices = np.array([rng.randint(0, 12) / 12 * scale for _ in covering.counts])
        request = Request(prices, np.array(covering.counts), scale / 1e9, Clock(60))
        excess = {p: sum(prices[t] * n for t, n in p) - cost for p, cost in costs.items()}
        if seed % 2 and not covering.shapes[kind].unsaid_cost:
            request.tolls = [Toll((kind,), 0.0, toll := rng.uniform(-0.3, 0.3) * scale)]
            request.bans = [(kind, p) for p in sorted(excess, key=excess.get)[-2:]]
            excess = {p: e - toll for p, e in excess.items() if (kind, p) not in request.bans}
        answer = formula_pricer.FormulaPricer(covering, kind, seed).price(request)
        best = max(excess.values(), default=-np.inf)
        assert answer.excess[kind] >= best - scale / 1e12
        for (_, pattern), cost in answer.columns.items():
            assert cost == pytest.approx(costs[pattern], rel=1e-12)
        if not cut_short and not made.has_dust:
            found = max((excess.get(pattern, 0) for _, pattern in answer.columns), default=0)
            assert max(found, 0) == pytest.approx(max(best, 0), abs=scale / 1e7)
            assert answer.excess[kind] <= max(best, 0) + scale / 1e7


@pytest.mark.parametrize("seed", SEEDS)
def test_the_checker_finds_the_greatest_excess(seed):
    made, rng = case(seed), Random(seed)
    facts = Facts(made.instance)
    for kind, (_, meaning) in zip(facts.kinds, made.kinds, strict=True):
        alone = [Fraction(meaning([row]) or 1) for row in range(len(made.counts))]
        prices = [cost * rng.randint(0, 12) / 10 for cost in alone]
        costs = [(held, meaning(held)) for held in made.bins]
        best = max([0, *(sum(prices[i] for i in held) - c for held, c in costs if c is not None)])
        pricer = _Pricer(facts, prices)
        low, high = pricer.excess(kind, 0)
        assert best <= pricer.ceiling(kind)
        assert low <= best <= high <= best + sum(prices) / 10**12


@pytest.mark.parametrize("seed", SEEDS)
def test_bound_and_optimum(seed):
    made = case(seed)
    if (optimum := made.optimum()) is None:
        with pytest.raises(oc.InfeasibleError):
            oc.solve(made.instance)
        return
    plan = oc.solve(made.instance, time_limit=20)
    assert plan.cost == pytest.approx(float(optimum), rel=1e-9)
    assert plan.lower_bound == pytest.approx(float(optimum), rel=1e-9)
    rounded = oc.solve(made.instance, method="rounding" if seed % 4 == 0 else "greedy")
    for answer in (plan, rounded):
        assert float(answer.lower_bound) <= float(optimum) <= float(answer.cost)
        oc.verify(made.instance, answer)

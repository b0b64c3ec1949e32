"""Prices that rest on split pieces are confirmed without a search, and altered ones are not."""

import json
import os
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

import ordcover as oc
from ordcover.engine.bounds.fluid import fluid_proof
from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.model.numbers import exact_text
from ordcover.verification import prices as pricing
from ordcover.verification.kinds import Facts
from ordcover_plugins import GeneralCost, VariableSized, Vector
from tests.support.registry import register_parts

SEEDS = range(int(os.environ.get("ORDCOVER_FORMULAS", 40)))


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(pricing._Pricer, "excess", lambda *_: pytest.fail("it searched"))


def mixed_kinds(seed):
    """Up to six kinds of bin, of which all but the first may be few."""
    rng = Random(seed)
    rows, top = rng.choice([20, 150]), rng.choice([30, 400]) * 10**6

    def column():
        return [rng.randint(top // rng.choice([3, 1000]), top) for _ in range(rows)]

    sizes, vectors = column(), list(zip(column(), column(), column(), strict=True))
    values = [rng.randint(1, 99) for _ in range(rows)]

    def kind(number):
        def room():
            return rng.randint(10**9, 2 * 10**9)

        limits = rng.choice(
            [
                [oc.Capacity(sizes, room(), gap=1000)],
                [oc.Capacity(vectors, [room(), room(), room()])],
                [oc.Capacity(vectors, [room(), room(), room()]), oc.MaxPieces(rng.randint(3, 70))],
                [oc.Capacity(sizes, room(), exempt=rng.choice(["smallest", "largest"]))],
                [oc.total(sizes) <= oc.smallest(room() for _ in sizes)],
                [oc.MaxPieces(1)],
            ]
        )
        if number and rng.random() < 0.3:
            limits.append(oc.Only(rng.sample(range(rows), rows // 2)))
        rises = sorted((rng.randint(0, 9) for _ in range(rng.choice([5, 80]))), reverse=True)
        by_count = oc.CostByCount(np.cumsum([rng.choice([1, 30]), *rises]).tolist())
        cost = rng.choice([oc.FixedCost(rng.randint(30, 90)), oc.CostByLargest(values), by_count])
        count = rng.choice([None, 2, 9]) if number else None
        if (count or cost is by_count) and getattr(limits[0], "exempt", None) == "largest":
            cost = oc.FixedCost(60)  # With the other costs it may take a search.
        return oc.RuleOracle(*limits, cost, count=count)

    oracles = [kind(number) for number in range(rng.randint(1, 6))]
    parts = register_parts(
        feasibility_oracle=lambda instance: oracles, replacement_order=lambda instance: None
    )
    return parts(items=[{"size": 0, "count": rng.choice([1, 3, 50])} for _ in range(rows)])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_fluid_bound_is_confirmed_to_its_last_digit(seed, no_search, monkeypatch):
    monkeypatch.setattr(Facts, "cost_step", None)
    instance = mixed_kinds(seed)
    facts = Facts(instance)
    covering = Covering(facts.system, instance.items)
    proof = fluid_proof(covering, Clock(60))
    by_row = {r: p for tied, p in zip(covering.members, proof.prices, strict=True) for r in tied}
    texts = [exact_text(by_row[row]) for row in facts.rows]
    assert pricing.price_bound(facts, texts, proof.value).at_least >= proof.value > 0


def test_prices_of_a_concave_cost_by_count_are_confirmed(no_search):
    rng = Random(0)
    costs = np.cumsum([500, *range(100, 0, -1)]).tolist()
    sizes = [rng.randint(10**7, 10**8) for _ in range(500)]
    instance = GeneralCost(capacity=10**9, costs=costs, items=sizes)
    shares = np.array(sizes) / 10**9
    prices = [f"{p:.12f}" for p in shares * np.interp(1 / shares, range(102), [0, *costs])]
    worth = int(sum(map(Fraction, prices)))
    assert worth - 1 < pricing.price_bound(Facts(instance), prices, worth).at_least < worth + 1


@pytest.mark.parametrize("seed", range(10))
def test_the_excess_is_that_of_the_fractional_knapsack(seed):
    rng = np.random.default_rng(seed)
    sizes, counts = rng.integers(1, 10**5, (300, 4)), rng.integers(1, 4, 300)
    prices = sizes @ rng.integers(0, 9, 4) + rng.integers(1, 10 ** rng.integers(1, 6), 300)
    items = [{"size": s, "count": n} for s, n in zip(sizes.tolist(), counts.tolist(), strict=True)]
    facts = Facts(Vector(capacity=[10**6] * 4, items=items))
    best = linprog(-prices, sizes.T, [10**6] * 4, bounds=[(0, count) for count in counts])
    ceiling = pricing._Pricer(facts, prices.tolist()).ceiling(facts.kinds[0])
    assert ceiling == pytest.approx(-best.fun - 1, rel=1e-10)


def fleet():
    rng = Random(1)
    machines = [
        {"capacity": [rng.randint(40, 90) * 1000 for _ in range(3)], "cost": rng.randint(50, 99)}
        | ({"count": 3} if number else {})
        for number in range(6)
    ]
    pods = [[rng.randint(100, 5000) for _ in range(3)] for _ in range(600)]
    instance = VariableSized(bin_types=machines, items=pods)
    return instance, json.loads(oc.solve(instance, method="greedy").to_json())


def test_a_fleet_is_confirmed(no_search):
    instance, plan = fleet()
    assert plan["certificate"]["kind"] == "prices"
    assert oc.verify(instance, plan).status == "confirmed"


@pytest.mark.parametrize("factor", ["1.01", "2", "1e-200"])
def test_other_prices_confirm_no_more_than_the_fluid_bound(factor, monkeypatch):
    monkeypatch.setattr(pricing, "BRANCH_BUDGET", 0)
    instance, plan = fleet()
    bound, texts = plan["lower_bound"], plan["certificate"]["prices"]
    for rows in (range(len(texts)), range(0, len(texts), 7)):
        scaled = (Fraction(p) * Fraction(factor if n in rows else 1) for n, p in enumerate(texts))
        estimate = pricing.price_bound(Facts(instance), list(map(str, scaled)), bound + 1)
        assert estimate.at_least <= bound

"""The checker's pricing against enumeration, over random mixtures of all rules."""

import os
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import ordcover as oc
from ordcover.model.set_system import derived_order
from ordcover.verification import fractional
from ordcover.verification import prices as pricing
from ordcover.verification.kinds import Facts
from tests.support.registry import register_parts

SEEDS = range(int(os.environ.get("ORDCOVER_FORMULAS", 60)))


class Opaque(oc.FeasibilityOracle):
    def __init__(self, rules, declared):
        self.rules, self.declared = rules, declared
        self.count, self.rejects = rules.count, rules.rejects

    def cost(self, pattern):
        return self.rules.cost(pattern)

    def capacities(self):
        return self.declared


def random_oracle(rng, rows):
    unit = rng.choice([1, Fraction(1, 3), Fraction(10**25 + 1, 10**24)])

    def column(high):
        return [rng.randint(0, high) * unit + rng.choice([0, 0, 1]) for _ in range(rows)]

    def capacity():
        exempt = rng.choice([None, None, None, "smallest", "largest"])
        gap, strict = rng.choice([0, 0, unit]), rng.random() < 0.3
        return oc.Capacity(
            column(9), rng.randint(0, 20) * unit, gap=gap, exempt=exempt, strict=strict
        )

    choices = [
        (0.85, capacity()),
        (0.1, capacity()),
        (0.15, oc.Capacity(zip(column(9), column(9), strict=True), [15 * unit, 12 * unit])),
        (0.3, oc.MaxPieces(rng.randint(1, 4))),
        (0.3, oc.MaxClasses([rng.randrange(3) for _ in range(rows)], rng.randint(1, 2))),
        (0.15, oc.Conflicts([rng.choices(range(rows), k=2) for _ in range(3)])),
        (0.1, oc.Custom(lambda pattern: len(pattern) < 3)),
        (0.4, oc.FixedCost(rng.randint(0, 3))),
        (0.3, oc.CostByCount(sorted(rng.choices(range(5), k=3)))),
        (0.3, oc.CostByLargest(column(2))),
        (0.05, oc.CostByLargest(column(2))),
    ]
    rules = [rule for chance, rule in choices if rng.random() < chance]
    return oc.RuleOracle(*rules, count=rng.choice([None, 1, 2]), rejects=rng.random() < 0.05)


def excess_by_enumeration(oracle, prices, counts):
    excess = 0
    for copies in product(*(range(count + 1) for count in counts)):
        pattern = {row: n for row, n in enumerate(copies) if n}
        allowed = pattern and (sum(copies) == 1 or not oracle.rejects)
        if allowed and (cost := oracle.cost(pattern)) is not None:
            excess = max(excess, sum(prices[row] * n for row, n in pattern.items()) - cost)
    return excess


def case(seed, depth):
    """Facts, prices, and the bound of those prices by the formula."""
    rng = random.Random(seed)
    counts = [rng.choice([0, 1, 1, 2, 3]) for _ in range(5)]
    rules = [random_oracle(rng, 5) for _ in range(rng.choice([1, 1, 2]))]
    oracles = rules
    if depth != "rules":
        oracles = [Opaque(one, one.limits[:2] if depth == "declared" else []) for one in rules]
    parts = register_parts(
        feasibility_oracle=lambda instance: oracles,
        replacement_order=lambda instance: derived_order(rules, 5),
    )
    denominator = rng.choice([1, 3, 10**40 + 1])
    prices = [Fraction(rng.randint(0, 2 * denominator), denominator) for _ in counts]
    bound = sum(price * count for price, count in zip(prices, counts, strict=True))
    for oracle in rules:
        excess = excess_by_enumeration(oracle, prices, counts)
        bound -= min(oracle.count or sum(counts), sum(counts)) * excess
    facts = Facts(parts(items=[{"size": 0, "count": count} for count in counts]))
    return facts, [str(price) for price in prices], bound


@pytest.mark.parametrize("depth", ["rules", "declared", "bare"])
def test_the_bound_is_that_of_the_formula(depth, monkeypatch):
    monkeypatch.setattr(Facts, "cost_step", None)
    for seed in range(90):
        facts, prices, bound = case(seed, depth)
        # A claim that is out of reach makes the checker try everything.
        estimate = pricing.price_bound(facts, prices, bound + 1000)
        assert bound <= estimate.at_most <= bound + Fraction(1, 10**13), seed
        assert estimate.at_least >= bound - Fraction(1, 10**13), seed


@pytest.mark.parametrize("depth", ["rules", "declared", "bare"])
def test_without_a_budget_the_excess_is_still_bracketed(depth, monkeypatch):
    for seed in range(20):
        facts, texts, _ = case(seed, depth)
        prices = [Fraction(text) for text in texts]
        thorough = pricing._Pricer(facts, prices)
        with monkeypatch.context() as patch:
            patch.setattr(pricing, "GAUGE_BUDGET", seed % 2)
            patch.setattr(pricing, "FRONT_BUDGET", 0)
            patch.setattr(pricing, "BRANCH_BUDGET", 300 * (seed % 3))
            hasty = pricing._Pricer(facts, prices)
        for kind in facts.kinds:
            truth, rough = thorough.excess(kind, 0), hasty.excess(kind, 0)
            assert rough.low <= truth.high, seed
            assert rough.high >= truth.low, seed


@pytest.mark.parametrize("depth", ["rules", "declared"])
@pytest.mark.parametrize("is_wild", [False, True])
def test_no_multipliers_make_the_fractional_excess_too_small(depth, is_wild, monkeypatch):
    rng, best = np.random.default_rng(0), fractional.best_multipliers

    def wild(*program):
        return [
            w * rng.uniform(0, 2, len(w)) + rng.choice([0, 0.3], len(w)) for w in best(*program)
        ]

    monkeypatch.setattr(fractional, "best_multipliers", wild if is_wild else best)
    for seed in SEEDS:
        facts, texts, _ = case(seed, depth)
        prices = [Fraction(text) * (1 + seed % 3) for text in texts]
        pricer = pricing._Pricer(facts, prices)
        for kind in facts.kinds:
            truth = excess_by_enumeration(kind.oracle, prices, facts.counts)
            assert pricer.ceiling(kind) >= truth, seed

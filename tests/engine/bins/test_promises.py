"""Authors' own pricers, and what happens when a plugin breaks a promise."""

import math
from collections import Counter

import pytest

import ordcover as oc
from ordcover.engine import auto
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import pack_greedily
from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.pricing.complete_search import CompleteSearch
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.run import Run

SIZES = [*range(14, 62, 3), 20, 20]
ROOM = 100


class Plain(oc.FeasibilityOracle):
    cost_step = 1

    def __init__(self):
        self.asked = Counter()

    def cost(self, pattern):
        self.asked[tuple(pattern.items())] += 1
        return 1 if load(pattern) <= ROOM else None


class Knapsack(Plain):
    def price(self, prices, counts):
        best = [(0.0, Counter())] * (ROOM + 1)
        for row, size in enumerate(SIZES):
            for _ in range(counts[row]):
                for room in range(ROOM, size - 1, -1):
                    if (worth := best[room - size][0] + prices[row]) > best[room][0]:
                        best[room] = worth, best[room - size][1] + Counter([row])
        return oc.Pricing([best[ROOM][1]], best[ROOM][0] - 1)


def load(pattern):
    return sum(SIZES[row] * copies for row, copies in pattern.items())


def covering_with(oracle, keys=SIZES):
    class System(oc.SetSystem):
        def counts(self):
            return [2] * len(SIZES)

        def oracles(self):
            return [oracle]

        def order(self):
            return oc.TotalOrder(keys)

    return Covering(System(), [oc.Item(name=f"p{size}", count=2) for size in SIZES])


def relax(oracle):
    return solve_relaxation(covering_with(oracle), Clock(60))


def search(oracle, keys=SIZES):
    auto.solve(run := Run(covering_with(oracle, keys), Clock(60)))
    return run


def pricing_with(answer):
    class Faulty(Knapsack):
        def price(self, prices, counts):
            return answer(super().price(prices, counts))

    return Faulty()


def test_an_own_pricer_proves_the_lp_by_itself(monkeypatch):
    expected = relax(Plain()).value
    monkeypatch.delattr(CompleteSearch, "catalogue")
    relaxation = relax(Knapsack())
    assert relaxation.optimal
    assert relaxation.value == pytest.approx(expected)


@pytest.mark.parametrize(
    "answer", [lambda _: None, lambda _: oc.Pricing([]), lambda p: oc.Pricing([], p.bound)]
)
def test_the_engine_does_what_an_own_pricer_leaves_undone(answer):
    assert relax(pricing_with(answer)).value == pytest.approx(relax(Plain()).value)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda p: oc.Pricing(p.patterns, p.bound - 0.01), "bound is .* yet price less cost is"),
        (lambda p: oc.Pricing([], -5), "bound is -5"),
        (lambda p: oc.Pricing([], math.nan), "not a number"),
        (lambda p: oc.Pricing([{15: 2}]), "refuses what its own pricer gave.*2 × 'p59'"),
        (lambda p: oc.Pricing([{0: 3}]), "exceeds the counts"),
        (lambda p: oc.Pricing([{99: 1}]), "does not map rows"),
        (lambda p: oc.Pricing([{0: 0.5}]), "does not map rows"),
        (lambda p: oc.Pricing([[0, 1]]), "in its pricer"),
        (lambda p: p.patterns, "Pricing or None"),
        (lambda p: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_faulty_pricer_is_named(answer, message):
    with pytest.raises(oc.PluginError, match=message):
        relax(pricing_with(answer))


def test_a_reversed_order_is_noticed():
    with pytest.raises(oc.PluginError, match=r"the replacement order says that 'p\d+'"):
        search(Plain(), keys=[-size for size in SIZES])


def test_a_least_load_breaks_heredity():
    class Choosy(Plain):
        def cost(self, pattern):
            return (
                None if sum(pattern.values()) > 1 and load(pattern) < 70 else super().cost(pattern)
            )

    with pytest.raises(oc.PluginError, match="ordcover check"):
        search(Choosy())


def test_a_discount_for_more_pieces_is_noticed():
    class Discount(Plain):
        def cost(self, pattern):
            return super().cost(pattern) and 20 - sum(pattern.values())

    with pytest.raises(oc.PluginError, match=r"charges more .* taking pieces out"):
        search(Discount())


def declaring(room):
    class Declaring(Plain):
        def capacities(self):
            return [oc.Capacity(SIZES, room)]

    return Declaring()


def test_capacities_that_are_too_tight_are_noticed():
    with pytest.raises(oc.PluginError, match="accepts what the Capacity in its capacities"):
        search(declaring(ROOM - 5))


def test_capacities_spare_the_oracle_most_refusals():
    def refusals(oracle):
        relax(oracle)
        return sum(load(dict(pattern)) > ROOM for pattern in oracle.asked)

    assert refusals(declaring(ROOM)) < refusals(Plain()) / 2


def test_answers_are_remembered_across_pricers():
    covering = covering_with(oracle := Plain())
    for _ in range(2):
        solve_relaxation(covering.residual(covering.counts), Clock(60))
    assert max(n for pattern, n in oracle.asked.items() if len(pattern) > 1) == 1


def test_a_custom_test_joins_the_rules():
    few_large = oc.Custom(lambda p: sum(n for i, n in p.items() if SIZES[i] > 30) <= 1, SIZES)
    run = search(oc.RuleOracle(oc.Capacity(SIZES, ROOM), few_large))
    assert run.cost == run.bound == 2 * sum(size > 30 for size in SIZES)


def test_greedy_asks_few_questions():
    packing = pack_greedily(covering_with(oracle := Plain()), Clock(60))
    assert packing.total() <= 2 * sum(SIZES) / ROOM + 2
    assert oracle.asked.total() < 10 * len(SIZES)

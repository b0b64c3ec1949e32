"""What an oracle gets with no order and no capacities."""

from random import Random

import pytest

import ordcover as oc
from tests.benchmarks.rule_plugins import fragile
from tests.support.registry import register_parts


class Tested(oc.FeasibilityOracle):
    __test__ = False
    cost_step = 1

    def __init__(self, test):
        self.test = test

    def cost(self, pattern):
        return 1 if self.test(pattern) else None


def order_of(items, test):
    return register_parts(feasibility_oracle=lambda instance: Tested(test))(items=items)


def load_within(sizes, capacity):
    return lambda pattern: sum(sizes[row] * n for row, n in pattern.items()) <= capacity


@pytest.mark.parametrize(("capacity", "bound"), [(1000, 1), (100, 2)])
def test_one_or_two_bins_are_proved_with_no_time(capacity, bound):
    sizes = [1, 2, 3] * 20
    assert (
        oc.solve(order_of(sizes, load_within(sizes, capacity)), time_limit=0).lower_bound == bound
    )


def test_pieces_that_cannot_share_a_bin_are_counted():
    sizes = [*range(51, 63), *[1, 2, 3] * 10]
    order = order_of(sizes, load_within(sizes, 100))
    plan = oc.solve(order, method="greedy")
    assert (plan.cost, plan.lower_bound) == (12, 12)


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_no_question_has_more_copies_than_were_ordered(method):
    rng, asked = Random(0), []
    items = [{"size": rng.randint(0, 40), "count": rng.randint(1, 3)} for _ in range(25)]
    fits = load_within([item["size"] for item in items], 100)

    def test(pattern):
        asked.append(all(n <= items[row]["count"] for row, n in pattern.items()))
        return fits(pattern)

    oc.solve(order_of(items, test), method=method, time_limit=0.5)
    assert len(asked) > 100
    assert all(asked)


def test_first_fit_is_tried_by_each_field():
    rng = Random(0)
    items = [{"size": rng.randint(20, 100), "strength": rng.randint(100, 500)} for _ in range(80)]

    def holds(pieces):
        return sum(p["size"] for p in pieces) <= min(p["strength"] for p in pieces)

    bins = []
    for piece in sorted(items, key=lambda p: (p["strength"], -p["size"])):
        home = next((held for held in bins if holds([*held, piece])), None)
        bins.append([piece]) if home is None else home.append(piece)
    oracle = Tested(lambda pattern: holds([items[i] for i, n in pattern.items() for _ in range(n)]))
    hook = oc.hookimpl(lambda instance: oracle)
    oc.register(vars(fragile) | {"ordcover_feasibility_oracle": hook})
    assert oc.solve(fragile.Fragile(items=items), method="greedy").cost <= len(bins)

"""Plans of a plugin with several rejecting oracles, which do not say who rejects what."""

import random
from itertools import product

import pytest

import ordcover as oc
from ordcover.verification.kinds import Facts
from ordcover.verification.rejections import Rejections
from tests.support.registry import register_parts


class Refund(oc.FeasibilityOracle):
    rejects = True

    def __init__(self, penalties, count=None):
        self.penalties, self.count = penalties, count

    def cost(self, pattern):
        (row,) = pattern
        return self.penalties[row]


def instance_with(oracles, counts):
    parts = register_parts(feasibility_oracle=lambda instance: oracles)
    return parts(items=[{"size": 1, "count": count} for count in counts])


def all_rejected(counts, cost, **claims):
    rejected = [{"index": row, "count": count} for row, count in enumerate(counts)]
    usual = {"problem": "parts", "status": "feasible", "lower_bound": 0, "bins": []}
    return usual | {"cost": cost, "rejected": rejected} | claims


def random_case(seed):
    rng = random.Random(seed)
    counts = [rng.randint(1, 2) for _ in range(4)]
    penalties = [None, *range(1, 12)]
    stocks = [rng.choice([None, 0, 1, 2, 2, 3, 3]) for _ in range(3)]
    return [Refund(rng.choices(penalties, k=4), stock) for stock in stocks], counts


def costs_by_brute_force(oracles, counts):
    rows = [row for row, count in enumerate(counts) for _ in range(count)]
    choices = ([o for o in oracles if o.penalties[row] is not None] for row in rows)
    return {
        sum(oracle.penalties[row] for oracle, row in zip(way, rows, strict=True))
        for way in product(*choices)
        if all(o.count is None or way.count(o) <= o.count for o in oracles)
    }


def accepts(instance, plan):
    try:
        oc.verify(instance, plan)
    except oc.InvalidPlanError:
        return False
    return True


@pytest.mark.parametrize("seed", range(40))
def test_exactly_the_costs_of_some_sharing_are_accepted(seed):
    oracles, counts = random_case(seed)
    instance, true = instance_with(oracles, counts), costs_by_brute_force(oracles, counts)
    tried = range(min(true, default=20) - 2, max(true, default=20) + 3)
    assert {cost for cost in tried if accepts(instance, all_rejected(counts, cost))} == true
    if true:
        rejections = Rejections(Facts(instance), dict(enumerate(counts)))
        assert (rejections.least(), rejections.most()) == (min(true), max(true))


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_the_engines_plan_is_accepted_when_scarce_stock_goes_to_a_later_row(method):
    instance = instance_with([Refund([1, 1], count=1), Refund([2.5, 9])], [1, 1])
    plan = oc.solve(instance, method)
    assert oc.verify(instance, plan).cost == plan.cost


def test_a_dearer_sharing_is_not_optimal():
    instance = instance_with([Refund([1, 1], count=1), Refund([2, 9])], [1, 1])
    with pytest.raises(oc.InvalidPlanError, match="a plan of cost 3 exists"):
        oc.verify(instance, all_rejected([1, 1], 10, status="optimal", lower_bound=10))


def test_too_many_sharings_to_list_leave_the_range():
    many = 10**9
    instance = instance_with([Refund([1, 1], count=many), Refund([2, 9])], [many, many])
    costs = [3 * many - 1, 3 * many, 10 * many, 11 * many, 11 * many + 1]
    verdicts = [accepts(instance, all_rejected([many, many], cost)) for cost in costs]
    assert verdicts == [False, True, True, True, False]

"""Few patterns, long offcuts and spared stock, against brute force."""

import random

import pytest

import ordcover as oc
from ordcover_plugins import BinPacking, Cutting, VariableSized
from tests.support import instances, truth
from tests.support.all_plans import all_plans, bins_of, cheapest_plans, total_size
from tests.support.disguise import disguised
from tests.support.real_orders import cutting_order, placement_order, sometimes


def bought_order(seed):
    rng = random.Random(seed)
    items = [{"size": size, "count": rng.randint(1, 4)} for size in rng.sample(range(3, 14), 3)]
    bars = [{"capacity": 24, "cost": 3}, {"capacity": 17, "cost": 2, **sometimes(rng, count=2)}]
    bins = {"bin_types": bars} if seed % 2 else {"capacity": 22}
    extras = sometimes(rng, kerf=rng.choice([1, "1/2"]), trim=2, max_items=3)
    return {"problem": "cutting", **bins, **extras, "items": items}


def offcuts(data, bins):
    lengths = []
    for kind, copies in bins.elements():
        room = data["bin_types"][kind]["capacity"] if "bin_types" in data else data["capacity"]
        cuts = truth.exact(data.get("kerf", 0)) * sum(copies)
        lengths.append(room - data.get("trim", 0) - cuts - total_size(data, copies))
    return sorted((length for length in lengths if length > 0), reverse=True)


@pytest.mark.parametrize("seed", range(20))
def test_the_fewest_patterns_are_found(seed):
    data = bought_order(seed)
    plan = oc.solve(oc.load(data), prefer="patterns")
    assert truth.plan_cost(data, plan) == truth.optimum(data)
    assert len(plan.bins) == min(map(len, cheapest_plans(data)))


@pytest.mark.parametrize("seed", range(20))
def test_each_offcut_in_turn_is_the_longest_possible(seed):
    data = bought_order(seed)
    plan = oc.solve(oc.load(data), prefer="offcuts")
    assert truth.plan_cost(data, plan) == truth.optimum(data)
    best = max(offcuts(data, bins) for bins in cheapest_plans(data))
    assert offcuts(data, bins_of(data, plan)) == best


@pytest.mark.parametrize("prefer", [None, "patterns", "offcuts"])
@pytest.mark.parametrize("seed", range(12))
def test_free_stock_is_spared(seed, prefer):
    rng = random.Random(seed)
    rack = [{"capacity": rng.randint(6, 30), "cost": 0, "count": rng.randint(1, 2)} for _ in "abc"]
    data = {
        "problem": "variable-sized",
        "bin_types": [{"capacity": 20, "cost": 5}, *rack],
        "items": [{"size": rng.randint(3, 13), "count": rng.randint(1, 2)} for _ in "abc"],
    }

    def taken(bins):
        return sum(data["bin_types"][kind]["capacity"] for kind, _ in bins.elements() if kind)

    plan = oc.solve(oc.load(data), prefer=prefer)
    best = min((cost, taken(bins)) for cost, bins in all_plans(data))
    assert (truth.plan_cost(data, plan), taken(bins_of(data, plan))) == best


@pytest.mark.parametrize("prefer", ["patterns", "offcuts"])
@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_no_problem_pays_for_a_preference(problem, prefer):
    for seed in range(3):
        data = instances.tiny(problem, seed)
        if (optimum := truth.optimum(data)) is not None:
            for instance in (instances.build(data), disguised(data, True), disguised(data)):
                plan = oc.solve(instance, prefer=prefer)
                assert truth.plan_cost(data, plan) == optimum
                oc.verify(instance, plan)


@pytest.mark.parametrize("prefer", ["patterns", "offcuts"])
@pytest.mark.parametrize("order", [cutting_order, placement_order])
def test_preferences_combine_with_every_field(order, prefer):
    for data in map(order, range(15)):
        if (optimum := truth.optimum(data)) is not None:
            assert truth.plan_cost(data, oc.solve(oc.load(data), prefer=prefer)) == optimum


@pytest.mark.parametrize("method", ["auto", "greedy", "rounding"])
def test_short_pieces_come_from_short_offcuts(method):
    rack = [{"capacity": length, "cost": 0, "count": n} for length, n in ((2800, 2), (450, 8))]
    instance = VariableSized(bin_types=[{"capacity": 6000, "cost": 60}, *rack], items=[450])
    assert [(alike.count, alike.type) for alike in oc.solve(instance, method).bins] == [(1, 2)]


def test_the_paper_mill_needs_ten_changes_of_knives():
    widths = [1380, 1520, 1560, 1710, 1820, 1880, 1930, 2000, 2050, 2100, 2140, 2150, 2200]
    rolls = [22, 25, 12, 14, 18, 18, 20, 10, 12, 14, 16, 18, 20]
    items = [{"size": size, "count": n} for size, n in zip(widths, rolls, strict=True)]
    plan = oc.solve(BinPacking(capacity=5600, items=items), time_limit=300, prefer="patterns")
    assert (plan.cost, plan.status, len(plan.bins)) == (73, "optimal", 10)


@pytest.mark.parametrize("prefer", ["patterns", "offcuts"])
def test_huge_counts_are_never_expanded(prefer):
    items = [{"size": 7, "count": 10**10 + 1}, {"size": 3, "count": 10**10}]
    instance = Cutting(capacity=10, items=items)
    plan = oc.solve(instance, prefer=prefer)
    assert oc.verify(instance, plan).cost == 10**10 + 1 and len(plan.bins) == 2


def test_an_unknown_preference_is_refused():
    with pytest.raises(oc.InputError, match="did you mean 'offcuts'"):
        oc.solve(BinPacking(capacity=1, items=[]), prefer="offcut")

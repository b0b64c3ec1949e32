import random
from functools import cache
from itertools import product

import pytest

import ordcover as oc
from ordcover_plugins import Generators
from ordcover_plugins.generators import Dominated, cover_with_generators, ordcover_pseudo_size
from tests.support.linear_programs import cover_value


def tiny(seed):
    rng = random.Random(seed)
    rows = rng.randint(1, 4)
    generators = [
        {
            "items": [
                {"index": rng.randrange(rows), "count": rng.randint(0, 2)}
                for _ in range(rng.randint(0, 3))
            ],
            "cost": rng.choice([0, 1, 1, 1.5, 2, 2, 3]),
        }
        for _ in range(3)
    ]
    generators.append({"items": [{"index": 0}], "cost": 2})
    items = [{"count": rng.randint(0, 3)} for _ in range(rows)]
    return Generators(items=items, generators=generators)


def holds(generator, copies):
    """The paper's injective map, on elements written out one by one."""
    slots = sorted(slot.index for slot in generator.items for _ in range(slot.count))
    pieces = [row for row, n in enumerate(copies) for _ in range(n)]
    return len(pieces) <= len(slots) and all(map(int.__le__, slots, pieces))


def all_bins(instance):
    contents = filter(any, product(*(range(item.count + 1) for item in instance.items)))
    costs = {c: [g.cost for g in instance.generators if holds(g, c)] for c in contents}
    return {copies: min(offers) for copies, offers in costs.items() if offers}


def optimum(instance):
    bins = all_bins(instance)

    @cache
    def best(left):
        rests = ((tuple(map(int.__sub__, left, copies)), cost) for copies, cost in bins.items())
        return min((cost + best(rest) for rest, cost in rests if min(rest) >= 0), default=0)

    return best(tuple(item.count for item in instance.items))


def test_the_oracle_and_its_pricer_agree_with_enumeration():
    for seed in range(150):
        instance, rng = tiny(seed), random.Random(seed)
        oracle, bins = Dominated(instance.generators), all_bins(instance)
        counts = [item.count for item in instance.items]
        for copies in filter(any, product(*(range(n + 1) for n in counts))):
            assert oracle.cost({r: n for r, n in enumerate(copies) if n}) == bins.get(copies)
        prices = [rng.randint(0, 8) / 4 for _ in counts]
        excess = {c: sum(map(float.__mul__, prices, c)) - cost for c, cost in bins.items()}
        pricing = oracle.price(prices, counts)
        assert max(pricing.bound, 0) == max([0, *excess.values()])
        assert all(pricing.bound >= one for one in excess.values())
        if pricing.bound > 0:
            best = tuple(pricing.patterns[0].get(row, 0) for row in range(len(counts)))
            assert excess[best] == pricing.bound


@pytest.mark.parametrize(
    ("method", "factor"), [("auto", 1), ("two-approx", 2), ("rounding", 9), ("randomized", 9)]
)
def test_plans_against_brute_force(method, factor):
    for seed in range(15):
        instance = tiny(seed)
        plan, best, bins = oc.solve(instance, method), optimum(instance), all_bins(instance)
        oc.verify(instance, plan)
        assert plan.lower_bound <= best <= plan.cost <= factor * best
        if method == "rounding" and bins:
            counts = [item.count for item in instance.items]
            assert plan.lp_bound == pytest.approx(cover_value(list(bins), bins.values(), counts))
            assert plan.cost <= plan.lp_bound + oc.analyze(instance, plan).guarantee + 1e-9


def test_proposition_7_finds_a_cover_just_when_no_prefix_is_short():
    outcomes = set()
    for seed in range(200):
        instance, rng = tiny(seed), random.Random(seed)
        times = [rng.randint(0, 2) for _ in instance.generators]
        slots = [s for g, n in zip(instance.generators, times, strict=True) for s in g.items * n]
        counts = [item.count for item in instance.items]
        outcomes.add(
            enough := holds(instance.generators[0].model_copy(update={"items": slots}), counts)
        )
        if not enough:
            with pytest.raises(oc.InputError, match=r"too few slots for items\[\d\]"):
                cover_with_generators(instance, times)
            continue
        cover = [
            (tuple(pattern.get(row, 0) for row in range(len(counts))), bins)
            for pattern, bins in cover_with_generators(instance, times)
        ]
        assert [sum(c[row] * bins for c, bins in cover) for row in range(len(counts))] == counts
        cost = sum(all_bins(instance)[copies] * bins for copies, bins in cover)
        assert cost <= sum(g.cost * n for g, n in zip(instance.generators, times, strict=True))
    assert outcomes == {True, False}


def test_the_pseudo_size_is_the_least_cost_for_each_copy():
    generators = [
        {"items": [{"index": 0}, {"index": 2, "count": 3}], "cost": 4},
        {"items": [{"index": 1, "count": 2}], "cost": 3},
    ]
    instance = Generators(items=[{"count": 9}] * 3, generators=generators)
    assert [ordcover_pseudo_size(instance).size(row) * 4 for row in range(3)] == [4, 1.5, 1]


def test_a_slot_must_name_an_item():
    with pytest.raises(oc.InputError, match=r"generators\[0\].items\[0\].index: must be below 1"):
        oc.load({"problem": "generators", "items": [{}], "generators": [{"items": [{"index": 1}]}]})


def test_an_item_that_no_generator_holds_is_named():
    instance = Generators(items=[{"name": "beam"}, {}], generators=[{"items": [{"index": 1}]}])
    with pytest.raises(oc.InfeasibleError, match="beam"):
        oc.solve(instance)

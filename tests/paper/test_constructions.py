from itertools import combinations_with_replacement, count

import pytest

import ordcover as oc
from ordcover_plugins import constructions
from ordcover_plugins.generators import cover_with_generators


def lp_value(instance):
    plan = oc.solve(instance, "rounding", float("inf"))
    oc.verify(instance, plan)
    return plan.lp_bound


def covers(instance, chosen):
    """Proposition 7's condition, in each chain."""
    spare = {}
    for row, item in enumerate(instance.items):
        chain = getattr(item, "chain", 0)
        spare[chain] = spare.get(chain, 0) + sum(one.get(row, 0) for one in chosen) - item.count
        if spare[chain] < 0:
            return False
    return True


def fewest_generators(instance):
    slots = [generator.slots() for generator in instance.generators]
    for number in count():
        if any(covers(instance, some) for some in combinations_with_replacement(slots, number)):
            return number
    raise AssertionError


@pytest.mark.parametrize("levels", [1, 2, 3])
def test_lemma_5(levels):
    instance = constructions.additive_gap_instance(levels)
    assert lp_value(instance) == pytest.approx(1.5 * levels)
    assert fewest_generators(instance) == 2 * levels


@pytest.mark.parametrize(("chains", "levels"), [(2, 1), (3, 1), (2, 2)])
def test_theorem_6(chains, levels):
    instance = constructions.disjoint_gap_instance(chains, levels)
    assert lp_value(instance) == pytest.approx(1.5 * chains * levels)
    assert fewest_generators(instance) == 2 * chains * levels
    assert oc.analyze(instance, method="greedy").dilworth_number == chains


def test_theorem_6_survives_saving():
    instance = constructions.disjoint_gap_instance(2, 2)
    saved = instance.model_dump(mode="json")
    assert oc.load(saved) == instance
    saved["generators"][0]["items"].append({"index": 3})
    with pytest.raises(oc.InputError, match=r"generators\[0\]: has slots in more than one chain"):
        oc.load(saved)


def test_lemma_11():
    instance = constructions.multiplicative_gap_instance(3)
    assert lp_value(instance) <= 2
    assert fewest_generators(instance) == 3


@pytest.mark.parametrize(
    ("numbers", "groups"), [([1, 2, 3, 4], 1), ([6, 1, 1, 1, 1, 1, 1], 2), ([2, 2, 2, 3, 3], 1)]
)
def test_theorem_8_with_a_partition(numbers, groups):
    assert fewest_generators(constructions.partition_instance(numbers, groups)) <= 2 * groups


@pytest.mark.parametrize(
    ("numbers", "groups"), [([2, 2, 2, 4], 1), ([9, 9, 9, 1, 1, 1, 2], 2), ([1, 1, 1, 1, 1], 1)]
)
def test_theorem_8_without_one(numbers, groups):
    assert fewest_generators(constructions.partition_instance(numbers, groups)) >= 3 * groups


def test_proposition_7_turns_lemma_5s_optimum_into_bins():
    instance = constructions.additive_gap_instance(5)
    cover = cover_with_generators(instance, [2] * 5)
    placed = [sum(pattern.get(row, 0) * bins for pattern, bins in cover) for row in range(5)]
    assert placed == [item.count for item in instance.items]
    assert sum(bins for _, bins in cover) == 10


@pytest.mark.parametrize(
    ("construct", "arguments", "message"),
    [
        (constructions.additive_gap_instance, [0], "levels: .* from 1 to 5"),
        (constructions.additive_gap_instance, [6], "levels: .* from 1 to 5"),
        (constructions.disjoint_gap_instance, [1.5, 1], "chains: must be a whole number"),
        (constructions.multiplicative_gap_instance, [4], "bits: .* from 1 to 3"),
        (constructions.partition_instance, [[1, 1, 1, 1, 1, 1], 2], "more than 3 × groups = 6"),
        (constructions.partition_instance, [[9, 1, 1, 1], 1], "9 is above half the total"),
        (constructions.partition_instance, [[1, 1, 1, -1], 1], "above zero"),
        (constructions.partition_instance, [[1] * 17, 1], "at most 16"),
        (constructions.partition_instance, [[1] * 16, 5], r"more than 10\^12"),
    ],
)
def test_refusals(construct, arguments, message):
    with pytest.raises(oc.InputError, match=message):
        construct(*arguments)

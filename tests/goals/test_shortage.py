"""Stock that is too small: the error, and partial plans."""

import json
import random
from itertools import product

import pytest

import ordcover as oc
from ordcover_plugins import Cutting, Placement, VariableSized
from tests.support import truth
from tests.support.all_plans import total_size
from tests.support.real_orders import placement_order

RACK = [{"name": "long", "capacity": 10, "count": 2}, {"capacity": 6.5, "count": 1}]


def with_counts(data, counts):
    return data | {
        "items": [row | {"count": n} for row, n in zip(data["items"], counts, strict=True)]
    }


def placed_counts(data, plan):
    out = {entry.index: entry.count for entry in plan.rejected}
    return [n - out.get(row, 0) for row, n in enumerate(truth.counts(data))]


@pytest.mark.parametrize("seed", range(25))
def test_a_partial_plan_places_the_most_and_pays_the_least_for_it(seed):
    rng = random.Random(seed)
    bars = [{"capacity": rng.randint(8, 20), "count": rng.randint(0, 2)} for _ in "ab"]
    items = [{"size": rng.randint(2, 14), "count": rng.randint(1, 3)} for _ in "abc"]
    unlimited = [{"capacity": 5}] * (seed % 3 == 0)
    data = {"problem": "cutting", "kerf": seed % 2, "bin_types": bars + unlimited, "items": items}
    parts = product(*(range(n + 1) for n in truth.counts(data)))
    most = max(
        total_size(data, c) for c in parts if truth.optimum(with_counts(data, c)) is not None
    )
    instance = oc.load(data)
    plan = oc.solve(instance, partial=True)
    placed = with_counts(data, placed_counts(data, plan))
    assert total_size(data, truth.counts(placed)) == most
    assert plan.partial == (placed != data)
    whole = plan.model_copy(update={"rejected": []})
    assert truth.plan_cost(placed, whole) == truth.optimum(placed) == plan.lower_bound
    verdict = oc.verify(instance, json.loads(plan.to_json()))
    assert verdict.unplaced == sum(entry.count for entry in plan.rejected)


def test_machines_take_what_they_can():
    short = [data for data in map(placement_order, range(30)) if truth.optimum(data) is None]
    assert short
    for data in short:
        plan = oc.solve(oc.load(data), partial=True)
        counts = placed_counts(data, plan)
        truth.plan_cost(with_counts(data, counts), plan.model_copy(update={"rejected": []}))
        for entry in plan.rejected:
            more = [n + (row == entry.index) for row, n in enumerate(counts)]
            assert truth.optimum(with_counts(data, more)) is None


def test_optional_pieces_give_way_and_pay_and_empty_ones_are_placed():
    items = [{"size": 9, "count": 3}, {"size": 10, "penalty": 100}, 0]
    instance = Cutting(bin_types=RACK, items=items)
    plan = oc.solve(instance, partial=True)
    assert [(entry.index, entry.count) for entry in plan.rejected] == [(0, 1), (1, 1)]
    assert oc.verify(instance, plan).cost == 120


def test_a_partial_plan_claims_to_be_the_fullest_only_if_that_is_proved():
    sizes = [51, 27, 22, 40, 33, 27, 36, 35, 29]
    rng = random.Random(0)
    many = [rng.randint(20_000, 50_000) for _ in range(200)]
    hurried = VariableSized(bin_types=[{"capacity": 100_000, "count": 60}], items=many)
    plan = oc.solve(hurried, partial=True, time_limit=0)
    assert plan.bins and plan.stopped == "time" and "no way was found to place more" in str(plan)
    short = VariableSized(bin_types=[{"capacity": 100, "count": 2}], items=sizes)
    plan = oc.solve(short, partial=True)
    assert plan.stopped is None and "the stock holds no more" in str(plan)


def test_a_whole_plan_does_not_mention_partial():
    plan = oc.solve(VariableSized(bin_types=RACK, items=[9, 6]), partial=True)
    assert not plan.partial and "partial" not in json.loads(plan.to_json())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"partial": False}, "must be packed"),
        ({"rejected": []}, "3 ordered, 2 placed"),
        ({"rejected": [{"index": 0, "count": 2}]}, "1 ordered, 2 placed"),
        ({"rejected": [{"index": 0, "count": 4}]}, "3 ordered, 4 left out"),
        ({"cost": 19}, "costs 20"),
    ],
)
def test_a_false_partial_plan_is_refuted(change, message):
    instance = VariableSized(bin_types=RACK, items=[{"size": 9, "count": 3}])
    saved = json.loads(oc.solve(instance, partial=True).to_json())
    assert "partial, and leaves out 1" in str(oc.verify(instance, saved))
    with pytest.raises(oc.InvalidPlanError, match=message):
        oc.verify(instance, saved | change)


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (
            VariableSized(bin_types=RACK, items=[{"size": 3, "count": 10}]),
            r"all 10 pieces: it is at least 3\.5 short\. It has 2 x long \(10\), 1 x 6\.5\.",
        ),
        (
            VariableSized(bin_types=RACK, items=[{"size": 6, "count": 4}]),
            "at least 1 piece, of 6 in all, would be left over",
        ),
        (
            VariableSized(bin_types=[*RACK, {"capacity": 2}], items=[1, 9, 9, 9]),
            "the 3 pieces that fit nothing else: it is at least 7 short",
        ),
        (
            Cutting(bin_types=RACK, trim=1, items=[{"size": 3, "count": 10}]),
            r"6\.5 short\. It has 2 x long \(10\)",
        ),
        (
            Placement(bin_types=[{"capacity": [8, 8], "count": 1}], items=[[1, 5], [1, 5]]),
            "at least 2 short in dimension 2",
        ),
        (
            Cutting(bin_types=RACK, trim=1, items=[2, 9.5]),
            r"it measures 9\.5, which is 0\.5 too much for long \(10\) with a trim of 1",
        ),
        (Cutting(capacity=5, trim=20, items=[2]), "a trim of 20 leaves nothing"),
        (
            VariableSized(bin_types=[{"capacity": 9, "count": 0}, {"capacity": 4}], items=[5]),
            "in stock: it measures 5, which is 1 too much for a bin of 4",
        ),
        (VariableSized(bin_types=[{"capacity": 9, "count": 0}], items=[5]), "that is in stock$"),
        (Placement(capacity=[8, 8], items=[[1, 9]]), r"\[1, 9\], which is too much for \[8, 8\]"),
        (
            Placement(capacity=[8], items=[{"size": [1], "only_on": ["gpu"]}]),
            "small enough for 8, but another rule keeps it out",
        ),
    ],
)
def test_the_error_says_what_is_lacking(instance, message):
    with pytest.raises(oc.InfeasibleError, match=message):
        oc.solve(instance)

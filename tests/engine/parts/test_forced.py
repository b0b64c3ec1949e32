"""Forced bins, against brute force and on orders with a known perfect packing."""

from random import Random

import pytest

import ordcover as oc
from ordcover.engine.auto import STEPS
from ordcover.engine.clock import Clock
from ordcover.engine.parts.forced import solve_after_forced_bins
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.solving import covering_of
from tests.support import truth


def run_of(data, bound):
    run = Run(covering_of(oc.load(data)), Clock(60), bound=bound)
    finish(solve_after_forced_bins(run, STEPS))
    return run


def tight_order(rng):
    """Three full bins, with a few units then moved from piece to piece or taken away."""
    capacity, sizes = rng.choice([12, 30, 100]), []
    for _ in range(3):
        cuts = sorted(rng.randint(0, capacity) for _ in range(rng.choice([1, 2, 2, 2])))
        sizes += [b - a for a, b in zip([0, *cuts], [*cuts, capacity], strict=True)]
    for change in rng.choice([[], [1, -1], [2, -2], [1, -1, -1], [-1]]):
        place = rng.randrange(len(sizes))
        sizes[place] = min(max(sizes[place] + change, 0), capacity)
    items = [{"size": size, "count": sizes.count(size)} for size in sorted(set(sizes))]
    return {"problem": "bin-packing", "capacity": capacity, "items": items}


def test_the_rest_decides_whether_the_bound_can_be_met():
    rng, met, refuted = Random(0), 0, 0
    for _ in range(120):
        data = tight_order(rng)
        optimum = truth.optimum(data)
        at, below = run_of(data, optimum), run_of(data, optimum - 1)
        assert at.bound == optimum and at.cost in (None, optimum), data
        met += at.cost == optimum
        refuted += below.bound == optimum
        assert below.bound <= optimum, data
    assert met > 40 and refuted > 25


@pytest.mark.parametrize("copies", [1, 10**9])
def test_a_long_row_of_forced_bins_needs_no_search(copies):
    rng, capacity = Random(1), 10**6
    pairs = [(rng.randint(260_000, 330_000), rng.randint(260_000, 330_000)) for _ in range(50)]
    sizes = [size for a, b in pairs for size in (a, b, capacity - a - b)]
    items = [{"size": size, "count": copies} for size in sizes]
    run = run_of({"problem": "bin-packing", "capacity": capacity, "items": items}, 50 * copies)
    assert run.cost == run.bound == 50 * copies


def test_a_limit_on_pieces_forces_nothing():
    # The pair 5 + 5 would leave four pieces for the other bin.
    data = {"problem": "cardinality", "capacity": 10, "max_items": 3, "items": [5, 5, 2, 2, 2, 2]}
    assert run_of(data, 2).bound == 2 == oc.solve(oc.load(data)).cost

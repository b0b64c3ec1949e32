"""Greedy packing and local search with bare oracles."""

import random
from collections import Counter

import numpy as np
import pytest

from ordcover.engine.bins.view import view_of
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import pack_greedily
from ordcover.engine.heuristics.local_search import LocalSearch
from ordcover.engine.heuristics.refilling import refill
from ordcover.engine.heuristics.shelf import settle
from ordcover.engine.heuristics.shrinking import drop_emptiest
from tests.support.bare_oracles import Stated
from tests.support.disguise import disguised, run_of
from tests.support.instances import PROBLEMS, medium
from tests.support.mixtures import assert_packs


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seconds", [60, None])
def test_greedy_packs_any_counts(problem, seconds):
    covering = run_of(disguised(medium(problem, 0))).covering
    counts = random.Random(0).choices([0, 1, 2, 10**12], k=len(covering.counts))
    clock = Clock(seconds or 0)
    clock.interrupted = seconds is None
    assert_packs(rest := covering.residual(counts), pack_greedily(rest, clock))


@pytest.mark.parametrize("interrupted", [False, True])
def test_greedy_keeps_to_the_stock(interrupted):
    data = medium("variable-sized", 0)
    for kind, stock in zip(data["bin_types"], (5, 0, 40), strict=True):
        kind["count"] = stock
    run = run_of(disguised(data))
    run.clock.interrupted = interrupted
    assert_packs(run.covering, pack_greedily(run.covering, run.clock))
    assert pack_greedily(run.covering.residual(run.covering.counts, [5, 0, 3]), run.clock) is None


@pytest.mark.parametrize("colours", [1, 1000])
def test_greedy_packs_a_large_order_tightly(colours):
    rng = random.Random(0)
    items = [{"size": rng.randint(1, 50_000), "colour": n % colours} for n in range(2500)]
    run = run_of(Stated(capacity=100_000, items=items))
    packing = pack_greedily(run.covering, run.clock)
    assert_packs(run.covering, packing)
    assert packing.total() < 1.06 * sum(item["size"] for item in items) / 100_000


@pytest.mark.parametrize("problem", PROBLEMS)
def test_swaps_improve_a_poor_packing(problem):
    run = run_of(disguised(medium(problem, 0, rows=15)))
    covering = run.covering
    alone = zip(covering.cheapest_alone, covering.counts, strict=True)
    packing = Counter({column: count for (column, _), count in alone})
    search = LocalSearch(covering, packing, False, 0, run.clock)
    for better in filter(None, (search.improve(50_000_000, 0, run.clock) for _ in range(10))):
        assert_packs(covering, better)
        assert covering.total_cost(better) < covering.total_cost(packing)
        packing = better
    greedy = pack_greedily(covering, run.clock)
    assert covering.total_cost(packing) <= 1.05 * covering.total_cost(greedy)


@pytest.mark.parametrize(("urgency", "left_out"), [(4, ["b"]), (6, ["a"] * 5)])
def test_an_urgent_piece_drives_a_whole_colour_out(urgency, left_out):
    items = [{"size": 10, "colour": "a", "count": 5}, {"size": 1, "colour": "b"}]
    run = run_of(Stated(rule="colours", capacity=100, colours=1, items=items))
    packing = Counter((0, (entry,)) for entry in enumerate(run.covering.counts))
    shelf = LocalSearch(run.covering, packing, False, 0, run.clock)._shelf
    colours = [items[run.covering.rows[index]]["colour"] for index in shelf.types[:-1]]
    shelf.urgency[:-1] = shelf.bulk[:-1] = 1
    with view_of(run.covering).working(run.clock) as bins:
        settle(bins, shelf, True)
        drop_emptiest(bins, shelf)
        shelf.urgency[colours.index("b")] = urgency
        refill(bins, shelf, np.empty(50, np.int64), np.empty(50))
    assert [colours[piece] for piece in shelf.unplaced[1 : shelf.unplaced[0] + 1]] == left_out

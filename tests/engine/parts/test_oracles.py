"""Grouping, relaxing and splitting the orders of bare oracles."""

import random
from collections import Counter
from statistics import correlation

import pytest

import ordcover as oc
from ordcover.engine import auto
from ordcover.engine.bounds.sorted_split import split_sorted
from ordcover.engine.heuristics.greedy import first_plan, pack_greedily
from ordcover.engine.parts.grouped import solve_grouped
from ordcover.engine.parts.relaxed import prove_by_capacities
from ordcover.engine.parts.separate import solve_apart
from ordcover.engine.schedule import finish
from ordcover.engine.tree.search import Tree
from tests.support.bare_oracles import Stated, padded_optimum
from tests.support.disguise import disguised, run_of, verify
from tests.support.instances import build, medium


def test_grouping_comes_near_the_volume_where_patterns_are_countless():
    sizes = random.Random(0).choices(range(1, 500), k=150)
    instance = Stated(capacity=1000, items=sizes)
    for _ in solve_grouped(run := run_of(instance)):
        if run.bound > 0.8 * sum(sizes) / 1000:
            break
    assert 0.8 * sum(sizes) / 1000 < run.bound <= -(-sum(sizes) // 1000)
    assert run.proof.kind == "prices"
    verify(instance, run)


def test_grouping_sees_the_large_pieces_among_many_short_chains():
    """No two large pieces share a bin, and each has a small one that fills it."""
    rng = random.Random(0)
    large = rng.choices(range(75, 100), k=60)
    sizes = [*large, *(100 - size for size in large)]
    items = [{"size": size, "colour": str(rng.randrange(30))} for size in sizes]
    instance = Stated(rule="colours", capacity=100, colours=3, items=items)
    for _ in solve_grouped(run := run_of(instance)):
        if run.bound >= len(large):
            break
    assert run.bound == len(large)
    verify(instance, run)


def test_the_lp_gets_past_a_plans_columns_and_its_prices_follow_the_sizes():
    """Every chain fits in one bin, so the oracle shows little of the sizes."""
    rng = random.Random(0)
    items = [{"size": rng.randint(3, 25), "colour": str(rng.randrange(40))} for _ in range(150)]
    run = run_of(Stated(rule="colours", capacity=100, colours=3, items=items))
    finish(first_plan(run))
    volume = sum(item["size"] for item in items) / 100
    assert run.cost > volume + 2
    finish(Tree(run).solve_root(max_effort=0))
    sizes = [items[row]["size"] for row in run.covering.rows]
    assert volume - 1e-3 < run.lp_ceiling < volume + 1
    assert correlation(sizes, run.prices.tolist()) > 0.8


@pytest.mark.parametrize("seed", range(4))
def test_grouping_a_partial_order_gives_a_true_bound(seed):
    data = medium("vector", seed, rows=20, most=2)
    finish(solve_grouped(run := run_of(disguised(data))))
    assert 0 < run.bound <= oc.solve(build(data)).cost


def test_declared_capacities_give_the_bound_of_their_relaxation():
    data = medium("cardinality", 3, rows=20)
    finish(prove_by_capacities(run := run_of(disguised(data, declared=True))))
    relaxed = build({"problem": "bin-packing", "capacity": 1000, "items": data["items"]})
    assert run.bound == oc.solve(relaxed).cost


def test_colours_that_never_meet_are_bounded_one_by_one():
    rng = random.Random(0)
    lists = [[rng.randint(15, 60) for _ in range(14)] for _ in range(6)]
    items = [{"size": size, "colour": c} for c, sizes in enumerate(lists) for size in sizes]
    instance = Stated(rule="colours", capacity=100, colours=1, items=items)
    plan = oc.solve(instance)
    apart = (build({"problem": "bin-packing", "capacity": 100, "items": s}) for s in lists)
    assert plan.cost == plan.lower_bound == sum(oc.solve(part).cost for part in apart)
    oc.verify(instance, plan)


@pytest.mark.parametrize(("colours", "splits"), [(1, True), (2, False)])
def test_only_separate_parts_are_split_off(colours, splits):
    items = [{"size": size, "colour": colour} for colour in "ab" for size in (30, 80)]
    run = run_of(Stated(rule="colours", capacity=100, colours=colours, items=items))
    run.offer(pack_greedily(run.covering, run.clock))
    finish(solve_apart(run, auto.STEPS))
    assert run.bound == (4 if splits else 0)


def test_a_histogram_of_lengths_gets_a_tight_certificate():
    counts = {size: 700 + size for size in range(20, 200, 20)}
    items = [{"size": size, "count": count} for size, count in counts.items()]
    instance = Stated(rule="padded", capacity=500, charge=90, items=items)
    finish(split_sorted(run := run_of(instance)))
    optimum = padded_optimum(Counter(counts).elements(), 500, 90)
    assert 0.999 * optimum < run.proof.value <= optimum
    verify(instance, run)

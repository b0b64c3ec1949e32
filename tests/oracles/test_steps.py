"""The steps of the search for oracles, each against brute force or the rules."""

import random
from collections import Counter
from functools import cache

import pytest

import ordcover as oc
from ordcover.engine import auto
from ordcover.engine.bounds.chains import prove_by_chains
from ordcover.engine.bounds.cliques import prove_by_cliques, prove_two_bins
from ordcover.engine.bounds.sorted_split import split_sorted
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import pack_greedily
from ordcover.engine.heuristics.local_search import LocalSearch
from ordcover.engine.parts.grouped import solve_grouped
from ordcover.engine.parts.relaxed import prove_by_capacities
from ordcover.engine.parts.separate import solve_apart
from ordcover.engine.schedule import finish
from ordcover.plan_building import build_plan
from tests.support import truth
from tests.support.bare_oracles import Stated, padded_optimum
from tests.support.disguise import disguised, run_of
from tests.support.instances import PROBLEMS, build, medium, tiny
from tests.support.mixtures import assert_packs


@cache
def optimum_of(problem, seed):
    return truth.optimum(tiny(problem, seed))


def tiny_runs(problem, seeds, declared=False):
    for seed in range(seeds):
        data = tiny(problem, seed)
        if 0 < sum(truth.counts(data)) < 9 and (optimum := optimum_of(problem, seed)) is not None:
            instance = disguised(data, declared)
            yield data, instance, run_of(instance), optimum


def verify(instance, run):
    run.offer(pack_greedily(run.covering, run.clock))
    oc.verify(instance, build_plan(instance, run, run.best, "auto"))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_search_proves_the_optimum_of_tiny_instances(problem):
    for data, instance, run, optimum in tiny_runs(problem, 10):
        auto.solve(run)
        plan = build_plan(instance, run, run.best, "auto")
        assert truth.plan_cost(data, plan) == optimum == run.bound
        oc.verify(instance, plan)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    "prove",
    [
        prove_by_chains,
        prove_by_cliques,
        prove_two_bins,
        split_sorted,
        solve_grouped,
        prove_by_capacities,
    ],
)
def test_no_bound_exceeds_the_optimum(problem, prove):
    for _, _, run, optimum in tiny_runs(problem, 12, declared=True):
        finish(prove(run))
        assert run.bound <= optimum


def test_the_chain_bound_counts_the_pieces_that_a_type_replaces():
    items = [{"size": 45, "count": 4}, {"size": 34, "count": 3}, {"size": 34}, {"size": 1}, 70]
    instance = Stated(capacity=100, items=items)
    finish(prove_by_chains(run := run_of(instance)))
    assert run.proof[:2] == (5, "chain")
    assert run.proof.parameters == {"rows": [4, 0, 1, 2], "k": 2}
    verify(instance, run)


def test_too_little_stock_is_proved():
    kinds = [{"capacity": 100, "count": 20}, {"capacity": 30}]
    items = [{"size": size} for size in range(40, 81)]
    with pytest.raises(oc.InfeasibleError, match="stock"):
        oc.solve(disguised({"problem": "variable-sized", "bin_types": kinds, "items": items}))


def test_grouping_comes_near_the_volume_where_patterns_are_countless():
    sizes = random.Random(0).choices(range(1, 500), k=150)
    instance = Stated(capacity=1000, items=sizes)
    for _ in solve_grouped(run := run_of(instance)):
        if run.bound > 0.8 * sum(sizes) / 1000:
            break
    assert 0.8 * sum(sizes) / 1000 < run.bound <= -(-sum(sizes) // 1000)
    assert run.proof.kind == "prices"
    verify(instance, run)


def test_declared_capacities_give_the_bound_of_their_relaxation():
    data = medium("cardinality", 3, rows=20)
    finish(prove_by_capacities(run := run_of(disguised(data, declared=True))))
    relaxed = build({"problem": "bin-packing", "capacity": 1000, "items": data["items"]})
    assert run.bound == oc.solve(relaxed).cost


@pytest.mark.parametrize(("budget", "charge"), [(600, 30), (4096, 200), (8192, 0)])
def test_padded_batches_are_solved_and_proved(budget, charge):
    lengths = random.Random(budget).choices(range(8, 513), k=150)
    plan = oc.solve(Stated(rule="padded", capacity=budget, charge=charge, items=lengths))
    assert plan.cost == plan.lower_bound == padded_optimum(lengths, budget, charge)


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


def triplets(bins, seed):
    rng, sizes = random.Random(seed), []
    for _ in range(bins):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    return Stated(capacity=1000, items=sizes)


def test_perfect_triplets_are_found_again():
    plan = oc.solve(triplets(20, 0))
    assert (plan.cost, plan.status) == (20, "optimal")


def test_one_seed_gives_one_plan():
    first, second = (oc.solve(triplets(12, 1), seed=5) for _ in range(2))
    assert first.bins == second.bins


def test_diving_finds_a_planted_packing_of_many_small_pieces():
    rng, items = random.Random(0), []
    for number in range(6):
        for colour in (number, number + 6):
            sizes = [rng.randint(4, 12) for _ in range(4)]
            items += [{"size": size, "colour": colour} for size in (*sizes, 55 - sum(sizes))]
    run = run_of(Stated(rule="colours", capacity=110, colours=2, items=items))
    run.prove_by_search(6)
    auto.solve(run)
    assert run.cost == 6


def test_millions_of_pieces_cost_what_their_types_cost():
    data = medium("bin-packing", 0, rows=12, most=10**6)
    assert oc.solve(disguised(data)).cost == oc.solve(build(data)).cost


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


class Countdown(Clock):
    """Expires once the oracle engine or the LP has looked at it often enough."""

    def __init__(self, looks):
        super().__init__(60)
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return 60 if self.looks > 0 else 0


@pytest.mark.parametrize("declared", [False, True])
def test_the_search_may_be_cut_off_anywhere(declared):
    data = medium("variable-sized", 1, rows=10)
    best = oc.solve(build(data))
    for looks in (1, 3, 10, 30, 100, *range(180, 260, 9), 400):
        run = run_of(disguised(data, declared))
        run.clock = Countdown(looks)
        auto.solve(run)
        assert run.bound <= best.cost and best.lower_bound <= run.cost

import random
from collections import Counter
from fractions import Fraction
from itertools import accumulate, product

import pytest

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.packing import covered
from ordcover.model.oracle_size import OracleSize, cheapest_batch
from ordcover.paper.batches import cover_chains_by_batches
from ordcover.paper.grouping import group_by_pseudo_size, residual_instance, take_floors
from ordcover.paper.prefixes import match_pieces_to_slots, spare_slots
from ordcover.paper.sampling import draw_sample, oversampling
from ordcover.paper.sizes import Sizes
from ordcover.paper.table import group_by_doubling, table_entries
from ordcover.paper.vertex import reduce_to_vertex
from ordcover.solving import covering_of
from ordcover_plugins import BinPacking
from tests.support import truth
from tests.support.instances import PROBLEMS, build, medium, tiny


def bin_packing(capacity, counts):
    items = [{"size": size, "count": count} for size, count in counts.items()]
    return covering_of(BinPacking(capacity=capacity, items=items))


def all_of(covering):
    return Counter(dict(enumerate(covering.counts)))


def test_size_is_the_least_cost_for_each_copy():
    rng = random.Random(0)
    for _ in range(200):
        costs = list(accumulate(rng.choice([0, 0, 1, 2, 9]) for _ in range(rng.randint(1, 60))))
        limit = rng.randint(1, 70)
        batch = cheapest_batch(dict(enumerate(costs, 1)).get, limit)
        assert batch.share == min(Fraction(c, k) for k, c in enumerate(costs[:limit], 1))
        assert batch.cost == costs[batch.copies - 1]


def test_size_asks_little_of_the_oracle_on_huge_counts():
    asked = []
    batch = cheapest_batch(lambda k: asked.append(k) or (k + 5 if k <= 10**11 else None), 10**12)
    assert batch.copies == 10**11
    assert len(asked) < 200


@pytest.mark.parametrize("problem", ["variable-sized", "train-delivery", "vector"])
def test_the_closed_forms_of_size_are_proportional_to_the_derived_one(problem):
    covering = covering_of(build(medium(problem, 0)))
    derived = OracleSize(covering.system.counts(), covering.system.oracles())
    given = covering.system.pseudo_size()
    assert len({Fraction(given.size(row)) / derived.size(row) for row in covering.rows}) == 1


@pytest.mark.parametrize("problem", PROBLEMS)
def test_alpha_bounds_the_pseudo_size_of_every_bin(problem):
    for seed in range(12):
        data = tiny(problem, seed, limited_stock=False)
        if truth.optimum(data) is None:
            continue
        covering = covering_of(build(data))
        sizes, given = Sizes(covering), covering.system.pseudo_size()
        alphas = [alpha for alpha in (sizes.derive_alpha(), given.alpha) if alpha is not None]
        for _, copies, _ in truth.all_bins(data):
            assert sum(given.size(row) * n for row, n in enumerate(copies)) <= min(alphas)


def test_the_derived_alpha_is_the_harmonic_sum_of_theorem_1():
    items = [{"size": [60 // k], "count": 9} for k in range(1, 7)]
    covering = covering_of(build({"problem": "vector", "capacity": [60], "items": items}))
    assert Sizes(covering).derive_alpha() == sum(Fraction(1, k) for k in range(1, 7))


def test_the_residual_never_goes_below_zero():
    counts = Counter({0: 3, 1: 4})
    floors = take_floors({(0, ((0, 2), (1, 1))): 2.9999999999, (0, ((1, 2),)): 0.5}, counts)
    assert covered(floors, 2) == [3, 3]
    assert residual_instance(counts, floors) == {1: 1}


def test_grouping_discards_the_first_and_last_group_of_each_class():
    covering = bin_packing(100, {90: 3, 80: 3, 70: 3, 60: 5, 50: 10, 30: 9, 1: 2})
    grouping = group_by_pseudo_size(Sizes(covering), all_of(covering), 1)
    assert grouping.groups == {1: [(1, 2), (2, 2)], 2: [(2, 1), (3, 3)], 4: [(4, 2), (5, 6)]}
    assert grouping.discards == {0: 3, 1: 1, 3: 2, 4: 8, 5: 3, 6: 2}


@pytest.mark.parametrize("problem", ["bin-packing", "cardinality", "rejection", "train-delivery"])
def test_the_grouped_instance_is_dominated_and_has_few_types(problem):
    covering = covering_of(build(medium(problem, 1, rows=150, most=12)))
    sizes, counts = Sizes(covering), all_of(covering)
    grouping = group_by_pseudo_size(sizes, counts, 1)
    assert 0 < len(grouping.counts) <= sizes.total(counts) / 2
    assert grouping.counts.total() + grouping.discards.total() == counts.total()
    for top, pieces in grouping.groups.items():
        assert all(covering.replaces(index, top) for index, _ in pieces)
    for chain in covering.chains:
        assert min(accumulate(counts[t] - grouping.counts[t] for t in chain)) >= 0


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("most", [3, 10**12])
def test_lemma_3_covers_at_twice_the_size_and_a_bin_for_each_class(problem, most):
    covering = covering_of(build(medium(problem, 2, most=most)))
    sizes = Sizes(covering)
    packing = cover_chains_by_batches(sizes, all_of(covering), Clock(float("inf")))
    assert covered(packing, len(covering.counts)) == covering.counts
    batches = [sizes.batch(index)[0] for index in range(len(covering.counts))]
    dearest = max(batch.cost for batch in batches)
    classes = sum(
        len({(dearest // batches[index].share).bit_length() for index in chain})
        for chain in covering.chains
    )
    size = sum(batch.share * n for batch, n in zip(batches, covering.counts, strict=True))
    assert covering.total_cost(packing) <= 2 * size + classes * dearest


def test_an_interior_solution_is_reduced_to_a_vertex():
    data = medium("variable-sized", 3, rows=6)
    data["bin_types"][0]["count"] = 50
    covering, rng = covering_of(build(data)), random.Random(0)
    patterns = (tuple((t, n) for t, n in enumerate(c) if n) for c in product(range(3), repeat=6))
    columns = [(k, p) for p in patterns for k in range(3) if p and covering.cost(k, p) is not None]
    weights = {column: rng.random() for column in columns}
    vertex = reduce_to_vertex(covering, weights, Clock(float("inf")))

    def total(solution, of):
        return sum(of(column) * weight for column, weight in solution.items())

    assert len(vertex) <= 7 < len(weights)
    assert min(vertex.values()) > 0
    assert covered(vertex, 6) == pytest.approx(covered(weights, 6))
    assert total(vertex, lambda c: c[0] == 0) == pytest.approx(total(weights, lambda c: c[0] == 0))
    assert total(vertex, covering.fitting_cost) <= total(weights, covering.fitting_cost)


def test_proposition_7_fills_larger_slots_with_smaller_pieces():
    covering = bin_packing(10, {5: 1, 3: 10**12, 2: 1})
    slots = Counter({(0, ((0, 2),)): 10**11, (0, ((1, 3),)): 3 * 10**11})
    assert min(spare_slots([0, 1, 2], slots, covering.counts)) >= 0
    packing = match_pieces_to_slots([0, 1, 2], slots, covering.counts)
    assert covered(packing, 3) == covering.counts
    assert covering.total_cost(packing) <= slots.total()


def test_groups_double():
    grouping = group_by_doubling(range(12), [1] * 12)
    assert grouping.counts == {0: 1, 1: 2, 3: 4, 7: 5}
    assert table_entries(grouping.counts) == 2 * 3 * 5 * 6


def test_a_sample_buys_each_pattern_lambda_x_times_on_average():
    rng, factor = random.Random(0), oversampling(1024)
    draws = [draw_sample({"rare": 0.01, "usual": 2.5}, factor, rng) for _ in range(2000)]
    assert factor == pytest.approx(30.27, abs=0.01)
    assert sum(draw["rare"] for draw in draws) / 2000 == pytest.approx(0.30, abs=0.03)
    assert {draw["usual"] for draw in draws} == {75, 76}


def test_unit_costs_leave_about_log_k_classes():
    items = [{"size": [size], "count": 1000} for size in range(16, 257)]
    covering = covering_of(build({"problem": "vector", "capacity": [256], "items": items}))
    assert [level for level, _ in Sizes(covering).classes(range(len(items)))] == [0, 1, 2, 3, 4]

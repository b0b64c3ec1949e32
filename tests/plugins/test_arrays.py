"""`pack` and `balance` on arrays."""

from itertools import groupby

import numpy as np
import pytest

import ordcover as oc
from ordcover_plugins import Cardinality, _histogram, balance, pack
from ordcover_plugins._histogram import pack_quickly


def assert_valid(bin_of, sizes, capacity, max_items=None):
    pieces = np.bincount(bin_of)
    assert bin_of.shape == sizes.shape
    assert pieces.min() >= 1 and pieces.max() <= (max_items or len(sizes))
    assert np.bincount(bin_of, sizes).max() <= capacity


@pytest.mark.parametrize("max_items", [None, 3])
def test_a_histogram_is_packed_to_its_optimum(max_items):
    rng = np.random.default_rng(0)
    cuts = np.sort(rng.integers(0, 65, (2000, 2)), axis=1)
    sizes = rng.permutation(np.diff(cuts, prepend=0, append=64).ravel())
    bin_of = pack(sizes, 64, max_items)
    assert_valid(bin_of, sizes, 64, max_items)
    assert bin_of.max() + 1 == 2000


def test_many_distinct_sizes_come_near_the_volume():
    sizes = np.random.default_rng(0).integers(2 * 10**8, 46 * 10**7, 30_000)
    bin_of = pack(sizes, 10**9)
    assert_valid(bin_of, sizes, 10**9)
    assert bin_of.max() + 1 <= 1.003 * sizes.sum() / 10**9


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_floats_mean_their_shortest_decimals(dtype):
    assert pack(np.array([0.1, 0.2, 0.3], dtype), 0.3).max() == 1


def test_nothing_and_zeros():
    assert pack([], 5).tolist() == []
    assert pack([0, 0, 0], 0).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, 9, 2], 5), oc.InfeasibleError, r"sizes\[1\] is 9"),
        (([1, -2], 5), oc.InputError, r"sizes\[1\]"),
        (([1, np.nan], 5), oc.InputError, r"sizes\[1\]"),
        (([[1, 2]], 5), oc.InputError, "one number for each item"),
        (([True], 5), oc.InputError, "bool"),
        (([1], -5), oc.InputError, "capacity"),
        (([1], 5, 0), oc.InputError, "max_items"),
    ],
)
def test_bad_arrays_are_refused_by_place(arguments, error, message):
    with pytest.raises(error, match=message):
        pack(*arguments)


def test_shuffling_changes_the_rows_but_not_their_number():
    sizes = np.random.default_rng(0).integers(1, 9, 600)
    plain, first, again, second = (
        pack(sizes, 16, seed=seed, shuffle=mixed) for seed, mixed in enumerate([False, True] * 2)
    )
    assert np.array_equal(first, pack(sizes, 16, seed=1, shuffle=True))
    for bin_of in (first, second):
        assert_valid(bin_of, sizes, 16)
        assert bin_of.max() == plain.max() == again.max()
    rows = [{tuple(np.flatnonzero(of == n)) for n in set(of)} for of in (first, second)]
    assert len(rows[0] & rows[1]) < len(rows[0]) / 10
    longest = np.zeros(first.max() + 1)
    np.maximum.at(longest, first, sizes)
    assert abs(np.corrcoef(longest, np.arange(len(longest)))[0, 1]) < 0.3


@pytest.mark.parametrize("seed", range(40))
def test_balance_reaches_the_least_greatest_load(seed):
    rng = np.random.default_rng(seed)
    bins, most = 2 + seed % 2, [None, None, 4, 5][seed % 4]
    sizes = rng.integers(0, [30, 1000, 10**15][seed % 3], 8)
    every = np.indices([bins] * len(sizes)).reshape(len(sizes), -1).T[:, :, None] == range(bins)
    allowed = every[every.sum(axis=1).max(axis=1) <= (most or len(sizes))]
    least = (allowed * sizes[:, None]).sum(axis=1).max(axis=1).min()
    bin_of = balance(sizes, bins, most)
    assert max(sizes[bin_of == number].sum() for number in range(bins)) == least
    assert_valid(bin_of, sizes, least, most)
    assert bin_of.max() == bins - 1


@pytest.mark.parametrize("most", [None, 50])
def test_many_floats_are_level(most):
    sizes = np.random.default_rng(0).lognormal(size=20_000)
    assert_valid(balance(sizes, 400, most), sizes, sizes.sum() / 400 * 1.001, most)


@pytest.mark.parametrize("most", [None, 3])
def test_fine_triplets_are_nearly_level(most):
    """Too many sizes for a search, and so few in a bin that exchanges alone get stuck."""
    rng = np.random.default_rng(0)
    pairs = rng.integers(250_000, 370_000, (1200, 2))
    sizes = rng.permutation(np.append(pairs, 10**6 - pairs.sum(axis=1)))
    assert_valid(balance(sizes, 1200, most), sizes, 1.001 * 10**6, most)


def test_the_bins_beside_a_giant_are_level_too():
    sizes = np.array([100, 0.5, 0.5, 0.4, 0.4, 0.3, 0.3, 0.3, 0.3])
    assert sorted(np.bincount(balance(sizes, 3), sizes)) == pytest.approx([1.5, 1.5, 100])


def test_balance_with_few_items():
    assert balance([], 3).tolist() == []
    assert sorted(balance([5, 0], 10**12)) == [0, 1]
    assert set(balance([0, 0, 0, 0], 3)) == {0, 1, 2}


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, 2], 0), oc.InputError, "bins: must be at least 1"),
        (([1, 2], 1.5), oc.InputError, "bins: must be a whole number"),
        (([1, -2], 2), oc.InputError, r"sizes\[1\]"),
        (([1, 2, 3], 2, 1), oc.InfeasibleError, "only 2 of the 3"),
        (([1, 2, 3], 2, None, -1), oc.InputError, "time limit"),
    ],
)
def test_bad_arguments_of_balance(arguments, error, message):
    with pytest.raises(error, match=message):
        balance(*arguments)


def best_fit_decreasing(sizes, capacity, most):
    bins = []
    for size in sorted(sizes.tolist(), reverse=True):
        fitting = [held for held in bins if sum(held) + size <= capacity and len(held) < most]
        max(fitting, key=sum).append(size) if fitting else bins.append([size])
    return len(bins)


@pytest.mark.parametrize("seed", range(60))
def test_the_quick_packing_is_valid_and_no_worse_than_best_fit_and_its_bound_holds(seed):
    rng = np.random.default_rng(seed)
    capacity, count = int(rng.choice([7, 30, 200, 10**12])), int(rng.choice([1, 9, 200]))
    low, high = np.sort(rng.integers(0, capacity + 1, 2))
    sizes, most = np.sort(rng.integers(low * (seed % 2), high + 1, count)), [count, 3, 1][seed % 3]
    places, bound = pack_quickly(sizes, capacity, most)
    assert_valid(places, sizes, capacity, most)
    assert places.max() < best_fit_decreasing(sizes, capacity, count) or most < count
    rows = [tuple(sizes[places == row]) for row in range(places.max() + 1)]
    assert len(list(groupby(rows))) == len(set(rows))
    instance = Cardinality(capacity=capacity, max_items=most, items=sizes.tolist())
    assert bound <= min(oc.solve(instance, max_gap=0.02 * (count > 9)).cost, places.max() + 1)


@pytest.mark.parametrize("dtype", [np.int32, np.uint64, np.float32])
@pytest.mark.parametrize(("capacity", "mean"), [(512, 4.5), (2048, 6), (8192, 7)])
def test_a_loaders_batch_needs_no_search(capacity, mean, dtype, monkeypatch):
    monkeypatch.delattr(oc, "solve")
    sizes = np.random.default_rng(0).lognormal(mean, 0.8, 4096).clip(1, capacity).astype(int)
    bin_of = pack(sizes.astype(dtype), capacity + 0.5, shuffle=True, seed=np.int64(3))
    assert_valid(bin_of, sizes, capacity)
    assert bin_of.max() + 1 == -(-sizes.sum() // capacity)


def test_a_faulty_quick_packing_is_not_returned(monkeypatch):
    monkeypatch.setattr(_histogram, "_fill_to_the_brim", lambda *_: np.array([0, 1, 1]))
    with pytest.raises(oc.InvalidPlanError):
        pack([1, 5, 6], 10)


@pytest.mark.parametrize("option", [{"seed": -1}, {"seed": 0.5}, {"time_limit": np.nan}])
def test_an_easy_order_still_has_its_options_checked(option):
    with pytest.raises(oc.InputError):
        pack([1, 2], 5, **option)

"""`pack` on arrays."""

import numpy as np
import pytest

import ordcover as oc
from ordcover_plugins import pack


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

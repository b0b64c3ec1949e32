from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import ordcover as oc
from ordcover_plugins import BinPacking, Rejection, Vector

TENTH = Fraction(1, 10)


def rows(items):
    return [
        (item.name, item.size, item.count) for item in BinPacking(capacity=9, items=items).items
    ]


@pytest.mark.parametrize(
    "items",
    [
        np.array([0.1, 2]),
        np.array([0.1, 2], dtype=np.float32),
        np.array([(0.1, 1), (2, 1)], dtype=[("size", "f4"), ("count", "i2")]),
        pd.Series([0.1, 2], index=[7, 3]),
        pd.DataFrame({"anything": [0.1, 2]}),
        pd.DataFrame({"size": pd.array([0.1, 2], dtype="Float32")}),
        (0.1, {"size": 2}),
    ],
)
def test_arrays_and_frames_are_items(items):
    assert rows(items) == [(None, TENTH, 1), (None, 2, 1)]


@pytest.mark.parametrize("dtype", [float, "Int64", object])
def test_a_frame_may_have_other_headers_extra_columns_and_missing_names(dtype):
    names = pd.Series([101, None], dtype=dtype)
    frame = pd.DataFrame({"Part": names, "Length": [3, 4], "Qty": [2, 5], "Total length": [6, 20]})
    assert rows(frame) == [("101", 3, 2), (None, 4, 5)]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"size": [3, None]}, r"items\.1\.size"),
        ({"size": [3, 4], "count": [2, None]}, r"items\.1\.count"),
        ({"size": [3], "cuont": [2]}, "did you mean 'count'"),
        ({"Length": [3], "Cut length": [2]}, "could be 'size'"),
        ({"Total length": [6], "Qty": [2]}, "no column for 'size'"),
        ({"Total length": [6]}, "no column for 'size'"),
        ({"Qty": [6]}, "no column for 'size'"),
        ({"size": [True]}, "expected a number"),
        ({"size": pd.to_datetime(["2025-03-04"])}, "expected a number"),
    ],
)
def test_frames_that_could_be_misread(columns, cause):
    with pytest.raises(ValidationError, match=cause):
        rows(pd.DataFrame(columns))


def test_vectors_from_a_matrix_or_from_columns():
    frame = pd.DataFrame({"name": ["a", "b"], "cpu": [2, 1], "memory": [4, 26], "count": [3, 1]})
    for items in (frame, frame[["cpu", "memory"]].to_numpy()):
        order = Vector(capacity=np.array([16, 64]), items=items)
        assert [item.size for item in order.items] == [[2, 4], [1, 26]]


def test_a_frame_fills_the_problems_own_fields():
    order = Rejection(capacity=9, items=pd.DataFrame({"size": [3], "Penalty": [0.1]}))
    assert order.items[0].penalty == TENTH


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (-1, "items[0].size: must be zero or more, got -1"),
        ([1, -1], "items[0].size[1]: must be zero or more, got -1"),
        ({"count": 2}, "items[0].size: is required"),
        ({"size": 1, "cuont": 2}, "items[0]: unknown key 'cuont'; did you mean 'count'?"),
        ([1, 2], "items[0].size: has 2 dimensions, but bin_types[0].capacity has 1"),
    ],
)
def test_faults_name_their_place(item, message):
    with pytest.raises(oc.InputError) as refusal:
        oc.load({"problem": "variable-sized", "bin_types": [{"capacity": 9}], "items": [item]})
    assert str(refusal.value) == message


def test_a_number_may_be_a_name():
    assert rows([{"name": 101, "size": 1}]) == [("101", 1, 1)]

"""JSON, and the formats of the benchmark libraries."""

import gc
import json
from decimal import Decimal
from fractions import Fraction

import pytest

import ordcover as oc
from ordcover.files.json_text import read_json

ORDER = '{"problem": "bin-packing", "capacity": 0.3, "items": [0.1, "1/5"]}'
BPP, CSP = "3\n100\n60\n40\n40\n", "2\n100\n60\t1\n40\t2\n"
OR_LIBRARY = "2\n t_00 \n 100.0 2 1\n36.6\n26.8\n t_01\n 90 1 1\n43.0\n"
VBP = "2\n16 64\n2\n2 4 14\n1 26 3\n"
MVP = "1\n2\n100 10 -1\n150 12 3\n2\n1 4\n98\n1 2\n50\n"


def rows(order):
    return [(item.size, item.count) for item in order.items]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_json_is_exact_in_any_encoding(save, encoding):
    order = oc.load(save(ORDER.encode(encoding), "a.json"))
    assert (order.name, order.capacity) == ("a.json", Fraction(3, 10))
    assert rows(order) == [(Fraction(1, 10), 1), (Fraction(1, 5), 1)]
    assert gc.isenabled()


def test_read_json_keeps_decimals(save):
    assert read_json(save('{"a": [0.1, "[[{"]}')) == {"a": [Decimal("0.1"), "[[{"]}


@pytest.mark.parametrize("text", [f"[{ORDER}, {ORDER}]", f"{ORDER}\n{ORDER}\n"])
def test_several_instances(save, text):
    assert [order.name for order in oc.load_all(save(text, "a.json"))] == [
        "a.json (1)",
        "a.json (2)",
    ]


def test_flags_override_a_dict_and_leave_it_unchanged():
    data = json.loads(ORDER)
    order = oc.load(data, problem="cardinality", capacity="1/2", max_items=2)
    assert (order.problem, order.capacity, order.name) == ("cardinality", Fraction(1, 2), None)
    assert data == json.loads(ORDER)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.1", "-1", r"items\[0\].size: must be zero or more"),
        ("0.1", "NaN", r"items\[0\].size: expected a finite number"),
        ("0.1", "true", r"items\[0\].size: expected a number"),
        ("0.1", "1, " * 2000 + "-1", r"items\[2000\].size: must be zero or more"),
        ("0.1", "1e-999999999", "exponent"),
        ("0.1", "1e9999999999999999999999", "exponent"),
        ("0.1", "1e31", "exponent"),
        ("0.1", "9" * 31, "30 digits"),
        ("0.1", "9" * 5000, "30 digits"),
        ("0.1", "[" * 31 + "]" * 31, "32 deep"),
        ("0.1", "[" * 10**5, "32 deep"),
        ("0.1", '{"size": 1, "size": 2}', "'size' stands twice"),
        ("capacity", "capacty", "did you mean 'capacity'"),
        ("bin-packing", "binpacking", "did you mean 'bin-packing'"),
        ('"problem": "bin-packing",', "", "'problem' is missing"),
        ("]}", "", "cut short"),
        ("]}", ",]}", "line 1, column"),
        (ORDER, "42", "expected an object"),
        (ORDER, " \n", "the file is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_json(save, old, new, cause):
    with pytest.raises(oc.InputError, match=f"a.json: .*{cause}"):
        oc.load(save(ORDER.replace(old, new), "a.json"))


def test_paths_that_hold_no_order(save, tmp_path):
    for path, cause in [
        (tmp_path, "is a folder"),
        (tmp_path / "absent.csv", "No such file"),
        (save(b""), "the file is empty"),
        (save(bytes(range(256)), "a.bin"), "not a text file"),
        (save("Length,Qty\n", "header.csv"), "no rows below its header"),
        (save("Length\n5\n".encode("utf-16")[:-1], "cut.csv"), "cut short"),
    ]:
        with pytest.raises(oc.InputError, match=cause):
            oc.load(path, capacity=10)


def test_too_many_rows(save):
    with pytest.raises(oc.InputError, match="5 million rows"):
        oc.load(save("size\n" + "1\n" * 5_000_001), capacity=10)
    with pytest.raises(oc.InputError, match="5 million rows"):
        oc.load({"problem": "bin-packing", "capacity": 10, "items": [1] * 5_000_001})


def test_bpplib(save):
    assert rows(oc.load(save(BPP, "a.bpp"))) == [(60, 1), (40, 1), (40, 1)]
    order = oc.load(save(CSP.replace("\n", "\r\n").encode("utf-16"), "a.TXT"))
    assert (order.problem, order.capacity, rows(order)) == ("bin-packing", 100, [(60, 1), (40, 2)])


def test_flags_turn_a_format_to_another_problem(save):
    path = save(BPP, "a.txt")
    assert oc.load(path, max_items=2).problem == "cardinality"
    assert oc.load(path, problem="open-end").capacity == 100
    assert oc.load(path, stock=[{"capacity": 80}]).bin_types[0].capacity == 80


def test_a_text_file_of_sizes_is_a_table(save):
    assert rows(oc.load(save("60\n40\n30\n", "a.txt"), capacity=100)) == [(60, 1), (40, 1), (30, 1)]
    assert len(oc.load(save(BPP, "a.csv"), capacity=100).items) == 5


def test_or_library(save):
    orders = oc.load_all(save(OR_LIBRARY, "binpack.txt"))
    assert [(order.name, order.capacity, rows(order)) for order in orders] == [
        ("t_00", 100, [(Fraction("36.6"), 1), (Fraction("26.8"), 1)]),
        ("t_01", 90, [(43, 1)]),
    ]


def test_vpsolver(save):
    order = oc.load(save(VBP, "a.vbp"))
    assert (order.capacity, rows(order)) == ([16, 64], [([2, 4], 14), ([1, 26], 3)])
    order = oc.load(save(MVP, "a.mvp"))
    assert rows(order) == [(98, 4), (50, 2)]
    kinds = [(kind.capacity, kind.cost, kind.count) for kind in order.bin_types]
    assert kinds == [(100, 10, None), (150, 12, 3)]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.txt", BPP), ("a.txt", CSP), ("a.txt", OR_LIBRARY), ("a.vbp", VBP), ("a.mvp", MVP)],
)
def test_a_file_cut_at_any_word_or_with_a_row_too_many_is_refused(save, name, text):
    cuts = [text[:end] for end in range(len(text) - 1) if text[end].isspace()]
    for damaged in [*cuts, text + text.splitlines()[-1]]:
        with pytest.raises(oc.InputError):
            oc.load_all(save(damaged, name))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.mvp", MVP.replace("1 2\n50", "2 2\n50\n40"), "line 8: item 2 .* 2 alternative sizes"),
        ("a.vbp", "1001\n", "dimensions must be from 1 to 1,000"),
        ("a.mvp", "1\n1001\n", "bin types must be from 1 to 1,000"),
        ("a.bpp", "999999999999\n10\n5\n", "rows must be from 0 to 5,000,000"),
        ("a.bpp", "1\n10\n-5\n", r"items\[0\].size: must be zero or more"),
    ],
)
def test_refusals(save, name, text, cause):
    with pytest.raises(oc.InputError, match=cause):
        oc.load(save(text, name))

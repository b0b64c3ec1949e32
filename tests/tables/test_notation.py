"""Decimal marks, units and encodings."""

import csv
import io
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ordcover as oc
from ordcover.files.text import decode


def column(header, cells):
    return f"{header};Qty\n" + "".join(f"{cell};1\n" for cell in cells.split("|"))


@pytest.mark.parametrize(
    ("header", "cells", "capacity", "sizes"),
    [
        ("Length", "1,85|2,405", 6, "1.85 2.405"),
        ("Length", "1.200|950,5", 6000, "1200 950.5"),
        ("Length", "1,200|1,350.5", 6000, "1200 1350.5"),
        ("Length", "1,200|950", 6000, "1200 950"),
        ("Length (mm)", "1.200|2.400", 6000, "1200 2400"),
        ("Length (mm)", "950.000|120.500", 6000, "950 120.5"),
        ("Length", "1.125|2.375", 96, "1.125 2.375"),
        ("Length", "2,405", "6 m", "2.405"),
        ("Length (mm)", "1.2 m|80 cm|500", 6000, "1200 800 500"),
        ("Length", "1.2 m|800 mm", 6000, "1200 800"),
        ("Length", "1200 mm|800", 6000, "1200 800"),
        ("Length", "8'|3' 10\"|7/8", 96, "96 46 7/8"),
        ("Length", '1"|100 mm', "6 m", "25.4 100"),
    ],
)
def test_sizes(pieces, header, cells, capacity, sizes):
    assert pieces(column(header, cells), capacity) == [
        (Fraction(size), 1) for size in sizes.split()
    ]


def test_other_columns_show_the_decimal_mark(pieces):
    assert pieces("Length;Qty;Weight\n1.200;1.000;3,5\n") == [(1200, 1000)]
    assert pieces("Length;Qty\n1,5;2,000\n") == [(1.5, 2)]
    assert pieces("Length;Qty\n15;1,200\n") == [(15, 1200)]


@pytest.mark.parametrize(
    "text",
    [
        "Qty,Feet,Inches\n4,3,10 1/2\n2,,8\n",
        "Qty,Length (ft),Length (in),Fraction\n4,3,10,1/2\n2,0,8,\n",
        "Qty,Length,\n4,46,1/2\n2,8,\n",
        "Unit,Qty,Length\nft,4,3 7/8\nin,2,8\n",
        "Qty,Length,\n4,3 7/8,ft\n2,8,in\n",
        "Qty,Unit,Length (in)\n4,ft,46.5\n2,ft,8\n",
    ],
)
def test_a_size_spread_over_columns(pieces, text):
    assert pieces(text, 96) == [(46.5, 4), (8, 2)]


@pytest.mark.parametrize(
    ("header", "cells", "flags", "expected"),
    [
        ("Length (mm)", "1200", {"capacity": "6 m", "kerf": '1/8"'}, (6000, Fraction("3.175"))),
        ("Length (m)", "1.2", {"capacity": "6000mm", "kerf": "3 mm"}, (6, Fraction("0.003"))),
        ("Length", "1.2", {"capacity": "6 m", "kerf": "3 mm"}, (6, Fraction("0.003"))),
        ("Length", '46"', {"capacity": "8'", "kerf": "1/8"}, (96, Fraction(1, 8))),
        ("Length (m)", "1.2", {"capacity": "500 m"}, (500, 0)),
        ("Length", "1200", {"capacity": "6 m", "columns": {"size.unit": "mm"}}, (6000, 0)),
    ],
)
def test_flags_are_converted_to_the_unit_of_the_sizes(save, header, cells, flags, expected):
    order = oc.load(save(column(header, cells)), **flags)
    assert (order.capacity, order.kerf) == expected


@pytest.mark.parametrize(
    ("header", "cells", "flags", "cause"),
    [
        ("Length (m)", "1.2", {"capacity": 6000}, "could be in m or in mm"),
        ("Length (cm)", "120", {"capacity": 6000}, "could be in cm or in mm"),
        ("Length", "3'|5'", {"capacity": 96}, "could be in ft or in in"),
        ("Length", '1"|100 mm', {"capacity": 96}, "write its unit"),
        ("Length (m)", "1.2", {"capacity": 6, "kerf": 3}, "the kerf could be 3 m"),
        ("Length", "1.2", {"capacity": 6, "kerf": "3 mm"}, "nothing says what unit"),
        ("Length", "1.2", {"capacity": "6000 mm"}, "sizes have no unit"),
        ("Length", "1200", {"capacity": "6 m"}, "sizes have no unit"),
        ("Length", "1.5 m|800", {"capacity": 6}, "row 3.*'800' has no unit"),
        ("Length", "8'|30", {"capacity": 20}, "'30' has no unit"),
        ("Length (mm)", "3 kg", {"capacity": 6000}, "is in kg"),
        ("Length (mm)", "3", {"capacity": "6 kg"}, "kg cannot be converted to mm"),
        ("Length", "7,200", {"capacity": 6000}, "could be 7.2 or 7200"),
        ("Length", "1,5|2.5|1,200", {"capacity": 6000}, "could be 1.2 or 1200"),
        ("Length", "1200", {"capacity": "6,000"}, "6.000 or 6000"),
        ("Length", "1200", {"capacity": 6000, "kerf": "3,2"}, "decimal mark is a point"),
    ],
)
def test_mix_ups_are_refused(save, header, cells, flags, cause):
    with pytest.raises(oc.InputError, match=cause):
        oc.load(save(column(header, cells)), **flags)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Stück;Länge\nRiegel groß;4", page) for page in ("cp1252", "cp850", "mac_roman")),
        *(("Qté;½ €", page) for page in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("Length\nСтойка ворот длинная;4\nПерекладина верхняя;2", "cp1251"),
        ("Length\n門の柱と上のレールです;4", "cp932"),
    ],
)
def test_encodings(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_a_stray_byte_leaves_the_rest_of_utf8_alone():
    assert decode("Länge;Stück;".encode() + "groß".encode("cp1252")) == "Länge;Stück;groß"


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(st.tuples(st.integers(2, 24_000), st.integers(1, 3000)), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
    header=st.sampled_from(["Length", "Länge (mm)"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    order=st.permutations(range(3)),
    extras=st.booleans(),
)
def test_any_saved_form_reads_right_or_names_both_readings(
    tmp_path_factory, rows, delimiter, marks, header, encoding, line_end, order, extras
):
    def written(number):
        signs = {ord("."): marks[0], ord(","): marks[1:]}
        return f"{number:,.2f}".rstrip("0").rstrip(".").translate(signs)

    table = [["Part", header, "Qty"], *(["Tür", written(q / 4), written(n)] for q, n in rows)]
    if extras:
        total = ["Total", "", written(sum(n for _, n in rows))]
        table = [["Order 7, Smith", "", ""], ["", "", ""], *table, total]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end)
    writer.writerows([row[place] for place in order] for row in table)
    path = tmp_path_factory.getbasetemp() / "form.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    try:
        found = [(item.name, item.size, item.count) for item in oc.load(path, capacity=6000).items]
    except oc.InputError as error:
        assert len(marks) == 2
        assert ".decimal=" in str(error)
    else:
        assert found == [("Tür", Fraction(quarters, 4), count) for quarters, count in rows]

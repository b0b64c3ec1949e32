from fractions import Fraction

import pytest

from ordcover.tables.measures import read_measure
from ordcover.tables.units import convert, find_unit, unit_in_header


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("1200", 1200, None),
        ("'1200", 1200, None),
        ("１２００", 1200, None),
        ("1.2e3", 1200, None),
        ("1,85", Fraction(37, 20), None),
        (".5", Fraction(1, 2), None),
        ("1,234.5", Fraction(2469, 2), None),
        ("1.234,5", Fraction(2469, 2), None),
        ("1\xa0234,5", Fraction(2469, 2), None),
        ("1’234.5", Fraction(2469, 2), None),
        ("1.234.567", 1234567, None),
        ("1 200 mm", 1200, "mm"),
        ("2.4M", Fraction(12, 5), "m"),
        ("7/8", Fraction(7, 8), None),
        ("10/3", Fraction(10, 3), None),
        ("71½", Fraction(143, 2), None),
        ("13³⁄₈″", Fraction(107, 8), "in"),
        ("13-3/8''", Fraction(107, 8), "in"),
        ("1 100/128", Fraction(57, 32), None),
        ("8'", 8, "ft"),
        ("5'10", 70, "in"),
        ("3' 10\"", 46, "in"),
        ("3'-10 1/2\"", Fraction(93, 2), "in"),
        ("3’ ½”", Fraction(73, 2), "in"),
        ("3 ft. 10 in.", 46, "in"),
        ("€31.50", Fraction(63, 2), "€"),
        ("31,50 €", Fraction(63, 2), "€"),
        ("4 Stück", 4, "pcs"),
        ("x4", 4, "pcs"),
        ("−3", -3, None),
    ],
)
def test_reads(text, value, unit):
    measure = read_measure(text)
    assert (measure.value, measure.unit and measure.unit.symbol) == (value, unit)


@pytest.mark.parametrize(
    "text",
    [
        "2x4",
        "1200/800",
        "1200-1300",
        "3-10",
        "ca. 12",
        "12k",
        "10³",
        "1,23,4",
        "1.2.3",
        "1 3/2",
        "3' 14\"",
        "3' 10 mm",
        "2m40",
        "1_000",
        "NaN",
        "TRUE",
        "1/0",
        "1e-999999999",
        "50%",
        "$5 mm",
        "(12)",
    ],
)
def test_refuses(text):
    with pytest.raises(ValueError, match=r"number|zero|exponent"):
        read_measure(text)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Länge in mm", "mm"),
        ("Length in ft", "ft"),
        ("Length (in) of part", "in"),
        ('Length (")', "in"),
        ("LENGTH [M]", "m"),
        ("lengthMm", "mm"),
        ("memory_gb", "GB"),
        ("Length in drawing", None),
        ("Min length", None),
    ],
)
def test_unit_in_header(header, unit):
    found = unit_in_header(header)
    assert (found and found.symbol) == unit


def test_conversion_is_exact():
    assert convert(Fraction(1, 8), find_unit("in"), find_unit("mm")) == Fraction(3175, 1000)
    assert convert(8, find_unit("feet"), find_unit("inches")) == 96

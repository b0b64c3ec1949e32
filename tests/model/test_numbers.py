import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ordcover.model.numbers import (
    common_step,
    exact_text,
    json_form,
    parse_count,
    parse_quantity,
    round_up,
)


@pytest.mark.parametrize(
    "tenth", [0.1, "0.1", "1/10", "1e-1", Decimal("0.10"), Fraction(1, 10), np.float32(0.1)]
)
def test_every_form_of_a_tenth_is_exact(tenth):
    assert parse_quantity(tenth) == Fraction(1, 10)


@pytest.mark.parametrize("two", [2, 2.0, "4/2", Fraction(2), np.int8(2), np.float64(2)])
def test_whole_numbers_become_int(two):
    assert type(parse_quantity(two)) is int
    assert parse_count(two) == 2


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((value, "expected a number") for value in (True, np.True_, None, [1], "x", "")),
        *((value, "finite") for value in (float("nan"), float("inf"), "NaN")),
        *((value, "zero or more") for value in (-1, -0.5, "-1/3", Fraction(-1, 3))),
        *((value, "30 digits") for value in (10**30, "1" * 31, Fraction(1, 10**61))),
        *((value, "exponent") for value in ("1e-999999999", 1e-31, "1e31")),
        ("1/0", "divides by zero"),
    ],
)
def test_refused_quantities(value, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(value)


def test_the_limits_themselves_are_allowed():
    assert parse_quantity("9" * 30) == 10**30 - 1
    assert parse_quantity("1e-30") == Fraction(1, 10**30)
    assert parse_count(10**12) == 10**12
    with pytest.raises(ValueError, match="at most"):
        parse_count(10**12 + 1)
    with pytest.raises(ValueError, match="whole"):
        parse_count(1.5)


@settings(derandomize=True, database=None, deadline=None)
@given(st.fractions(0, 10**9, max_denominator=10**6))
def test_written_numbers_read_back(value):
    assert parse_quantity(exact_text(value)) == value
    assert parse_quantity(json.loads(json.dumps(json_form(value)))) == value


def test_steps():
    assert common_step([Fraction(3, 2), Fraction(9, 4), 0]) == Fraction(3, 4)
    assert round_up(Fraction(8, 5), Fraction(3, 4)) == Fraction(9, 4)
    assert round_up(Fraction(8, 5), None) == Fraction(8, 5)

"""Exact numbers: how they are read, limited and written."""

import math
import numbers
import reprlib
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, TypeAlias

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

Exact: TypeAlias = int | Fraction

MAX_DIGITS = 30
MAX_EXPONENT = 30
MAX_COUNT = 10**12
_TOO_LONG = 10**MAX_DIGITS
_TOO_FINE = 10 ** (MAX_DIGITS + MAX_EXPONENT)


def simplify(value: Exact) -> Exact:
    """An int when whole."""
    return value.numerator if value.denominator == 1 else value


def exact(value: object) -> Exact:
    """Any finite number, exactly. A float means its shortest decimal form."""
    if type(value) is int:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise ValueError(f"expected a number, got {reprlib.repr(value)}")
    if isinstance(value, numbers.Rational):
        return simplify(Fraction(int(value.numerator), int(value.denominator)))
    if not math.isfinite(value):
        raise ValueError(f"expected a finite number, got {value}")
    return simplify(Fraction(Decimal(str(value))))


def parse_quantity(value: object) -> Exact:
    """A user's number: zero or more, within the limits, perhaps text such as "1/3"."""
    if type(value) is int and 0 <= value < _TOO_LONG:
        return value
    if type(value) is Fraction:
        above, below = value.as_integer_ratio()
        if 0 <= above < _TOO_LONG and below <= _TOO_FINE:
            return above if below == 1 else value
    if isinstance(value, str):
        number = _parse_text(value)
    elif isinstance(value, Decimal | float) or _is_inexact(value):
        number = _parse_decimal(str(value))
    else:
        number = exact(value)
        if abs(number) >= _TOO_LONG or number.denominator > _TOO_FINE:
            raise ValueError(f"a number may have at most {MAX_DIGITS} digits")
    if number.numerator < 0:
        raise ValueError(f"must be zero or more, got {exact_text(number)}")
    return number


def _is_inexact(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)


def _parse_text(text: str) -> Exact:
    above, slash, below = text.partition("/")
    if not (slash and below.strip()[:1].isdigit()):
        return _parse_decimal(text)
    denominator = _parse_decimal(below)
    if denominator == 0:
        raise ValueError(f"{reprlib.repr(text)} divides by zero")
    return simplify(Fraction(_parse_decimal(above)) / denominator)


@lru_cache(maxsize=2**16)  # Sizes repeat, and a Fraction is slow to make and large to keep.
def _parse_decimal(text: str) -> Exact:
    # The limits come before Fraction, which would spell out 1e-999999999.
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"expected a number, got {reprlib.repr(text)}") from None
    if not number.is_finite():
        raise ValueError(f"expected a finite number, got {reprlib.repr(text)}")
    if not number:
        return 0
    if len(text) > MAX_DIGITS and len(number.as_tuple().digits) > MAX_DIGITS:
        raise ValueError(f"a number may have at most {MAX_DIGITS} digits")
    if abs(number.adjusted()) > MAX_EXPONENT:
        raise ValueError(f"the exponent of {reprlib.repr(text)} is beyond ±{MAX_EXPONENT}")
    numerator, denominator = number.as_integer_ratio()
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def parse_count(value: object) -> int:
    """A user's count: whole, from 0 to MAX_COUNT."""
    count = parse_quantity(value)
    if not isinstance(count, int):
        raise ValueError(f"must be a whole number, got {exact_text(count)}")
    if count > MAX_COUNT:
        raise ValueError(f"a count may be at most 10^12, got {count}")
    return count


def exact_text(value: Exact) -> str:
    """Decimal where that is exact, else a fraction such as 1/3."""
    if value.denominator == 1:
        return str(value.numerator)
    places = value.denominator.bit_length()
    scaled, remainder = divmod(abs(value.numerator) * 10**places, value.denominator)
    if remainder:
        return str(value)
    whole, part = divmod(scaled, 10**places)
    return f"{'-' if value < 0 else ''}{whole}.{part:0{places}d}".rstrip("0")


def nearest_number(value: Exact) -> int | float:
    """An int when whole, else the nearest float."""
    return value.numerator if value.denominator == 1 else float(value)


def json_form(value: Exact) -> int | float | str:
    """A JSON value that reads back as exactly `value`."""
    number = nearest_number(value)
    return number if exact(number) == value else exact_text(value)


def common_step(values: Iterable[Exact]) -> Exact:
    """The greatest number of which all values are whole multiples; 0 if all are 0."""
    numerator, denominator = 0, 1
    for value in values:
        numerator = math.gcd(numerator, value.numerator)
        denominator = math.lcm(denominator, value.denominator)
    return simplify(Fraction(numerator, denominator))


def divided(value: Exact, unit: Exact) -> Exact:
    """The exact quotient."""
    whole, rest = divmod(value, unit)
    return Fraction(value) / unit if rest else whole


def round_up(value: Exact, step: Exact | None) -> Exact:
    """The next multiple of `step`, or `value` itself where there is no step."""
    return simplify(-(-value // step) * step if step else value)


Quantity: TypeAlias = Annotated[
    Exact,
    PlainValidator(parse_quantity),
    PlainSerializer(json_form, when_used="json"),
    WithJsonSchema(
        {"anyOf": [{"type": "number", "minimum": 0}, {"type": "string", "examples": ["1/3"]}]}
    ),
]
"""A field that holds an exact number, zero or more: an int when whole, else a Fraction."""

Count: TypeAlias = Annotated[
    int,
    PlainValidator(parse_count),
    WithJsonSchema({"type": "integer", "minimum": 0, "maximum": MAX_COUNT}),
]
"""A field that holds a whole number from 0 to 10¹²."""

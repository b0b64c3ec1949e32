"""JSON with exact numbers, within the limits."""

import json
import os
import re
import reprlib
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from ordcover.errors import InputError, naming
from ordcover.files.text import decode, read_bytes
from ordcover.model.numbers import MAX_DIGITS, MAX_EXPONENT

MAX_DEPTH = 32

# Fields apply the exact limits and name the place. This one, which every float passes, only keeps
# a number that would take hours to spell out from ever reaching a field.
_ABSURD_EXPONENT = 400
_ALL_BUT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)
_DEPTH_CHANGE = {"[": 1, "{": 1, "]": -1, "}": -1}
_BLANKS = re.compile(r"\s*")


def read_json(path: str | os.PathLike[str]) -> object:
    """The one value in a JSON file. Numbers with a point come as Decimal."""
    with naming(path):
        return parse_json(decode(read_bytes(Path(path))))


def parse_json(text: str) -> object:
    """The one value in a text."""
    values = list(json_values(text))
    if len(values) != 1:
        raise InputError(f"expected one JSON value, found {len(values)}")
    return values[0]


def json_values(text: str) -> Iterator[object]:
    """Each of the values that follow one another in a text, as in JSON Lines."""
    changes = map(_DEPTH_CHANGE.__getitem__, _ALL_BUT_BRACKETS.sub("", text))
    if max(accumulate(changes), default=0) > MAX_DEPTH:
        raise InputError(f"JSON may be nested at most {MAX_DEPTH} deep")
    decoder = json.JSONDecoder(
        parse_float=_decimal, parse_constant=Decimal, object_pairs_hook=_without_repeats
    )
    position = 0
    while (position := _skip_blanks(text, position)) < len(text):
        try:
            value, position = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise InputError(_describe(error)) from None
        except ValueError:
            raise InputError(f"a number may have at most {MAX_DIGITS} digits") from None
        yield value


def _skip_blanks(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    return blanks.end() if blanks else position


def _describe(error: json.JSONDecodeError) -> str:
    at_end = not error.doc[error.pos :].strip() or error.msg.startswith("Unterminated")
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    cause = f"{cause[0].lower()}{cause[1:]} at {error.doc[error.pos : error.pos + 10]!r}"
    cause = "the text ends too early; is it cut short?" if at_end else cause
    return f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}"


@lru_cache(maxsize=2**16)  # A Decimal takes 100 bytes, and sizes repeat.
def _decimal(text: str) -> Decimal:
    try:
        number = Decimal(text)
        if abs(number.adjusted()) <= _ABSURD_EXPONENT:
            return number
    except InvalidOperation:
        pass
    raise InputError(f"the exponent of {reprlib.repr(text)} is beyond ±{MAX_EXPONENT}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        values = " and ".join([reprlib.repr(value) for key, value in pairs if key == repeated][:2])
        raise InputError(f"the key {repeated!r} stands twice in one object, with {values}")
    return members

"""Numbers as people write them: 1.234,5 and 1 200 mm, 13-3/8" and 3' 10"."""

import re
import reprlib
import unicodedata
from typing import NamedTuple

from ordcover.headers.field_kinds import FieldKind
from ordcover.model.numbers import MAX_DIGITS, Exact, exact_text, parse_quantity, simplify
from ordcover.tables.units import INCH, Unit, find_unit

_LONGEST = 4 * MAX_DIGITS
_FINEST_RULER = 64
# Without a space before it, 71½ would be normalised to 711/2.
_RAISED = re.compile(r"(?<=[0-9])(?=[¼-¾⅐-⅞⁰¹²³⁴-⁹])")
_LOOKALIKES = str.maketrans("′’‘´`”“⁄−–", "'''''\"\"/--")
_AMOUNT = r"(?:\d+[ -]+)?\d+ ?/ ?\d+|[.,]?\d(?:[\d.,]|[ '](?=\d{3}))*(?:[eE][-+]?\d+)?"
_MEASURE = re.compile(rf"([€$£¥x×]|EUR|USD|CHF)? ?([-+]?)({_AMOUNT}) ?(\D*)")
_FEET_AND_INCHES = re.compile(rf"(\d+) ?(?:'|ft\.?|feet|foot)[ ,-]*({_AMOUNT}) ?(\D*)", re.I)
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?(\d+) ?/ ?(\d+)")
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_UNGROUPED = re.compile(r"\d*([.,]?)\d*(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
OTHER_MARK = {".": ",", ",": "."}


class Measure(NamedTuple):
    """A number read from text."""

    value: Exact
    unit: Unit | None = None
    mark: str = ""
    """The decimal mark with which it was read, if the text bears on that."""
    two_ways: bool = False
    """The mark could also separate thousands, as in 1,200."""
    suffix: str = ""
    """Its unit as it was written."""

    def measuring(self, dimension: str) -> "Measure":
        """With the unit that its suffix has for that dimension: the m of cores is no metre."""
        return self._replace(unit=find_unit(self.suffix, dimension)) if self.suffix else self


def read_measure(text: str, dimension: str = "") -> Measure:
    """The number in a text, exactly, with its unit. Raises ValueError with the cause."""
    if len(text) < MAX_DIGITS and text.isdecimal():
        return Measure(int(text))
    plain = _normalised(text) if len(text) <= _LONGEST else ""
    if found := _MEASURE.fullmatch(plain):
        before, sign, amount, after = found.groups()
        unit = find_unit(before or after, dimension) if before or after else None
        if bool(unit) == bool(before) + bool(after) and (measure := _amount(amount)):
            value = -measure.value if sign == "-" else measure.value
            return Measure(value, unit, measure.mark, measure.two_ways, after)
    elif (found := _FEET_AND_INCHES.fullmatch(plain)) and find_unit(found[3] or "in") == INCH:
        inches = _amount(found[2])
        if inches and inches.value < 12:
            return Measure(simplify(12 * parse_quantity(found[1]) + inches.value), INCH)
    raise ValueError(_why_not(text))


def is_measure(text: str) -> bool:
    """Does the text hold a number?"""
    try:
        read_measure(text)
    except ValueError:
        return False
    return True


def _normalised(text: str) -> str:
    if not text.isascii():
        spaced = _RAISED.sub(" ", text).translate(_LOOKALIKES)
        text = unicodedata.normalize("NFKC", spaced).translate(_LOOKALIKES)
    # A leading apostrophe, or ="...", is how spreadsheets mark a number as text.
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    # kubectl adds the share of a node: 250m (6%).
    text = re.sub(r" \(\d+%\)$", "", text) if text.endswith("%)") else text
    return " ".join(text.replace("''", '"').split()).removeprefix("'")


def _amount(text: str) -> Measure | None:
    if found := _UNGROUPED.fullmatch(text):
        value = parse_quantity(text.replace(",", "."))
        return Measure(value, None, found[1], bool(_TWO_WAYS.fullmatch(text)))
    if found := _GROUPED.fullmatch(text):
        value = parse_quantity(text.replace(found[1], "").replace(",", "."))
        return Measure(value, None, found[2] or OTHER_MARK.get(found[1], ""))
    if found := _FRACTION.fullmatch(text):
        fraction = parse_quantity(f"{found[2]}/{found[3]}")
        # 1200/800 is two sizes, not one and a half.
        if fraction < 1 or (not found[1] and int(found[3]) <= _FINEST_RULER):
            return Measure(simplify(parse_quantity(found[1] or 0) + fraction))
    return None


def _why_not(text: str) -> str:
    shown = reprlib.repr(text)
    if not text:
        return "is empty"
    if text.startswith("="):
        return f"the formula {shown} has no saved value; open the file in a spreadsheet and save it"
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[A-Z][a-z]{2}", text):
        return f"{shown} is a date; spreadsheets turn 3/4 into one unless the cell is text"
    if len(text) > MAX_DIGITS and text[:MAX_DIGITS].replace(".", "").isdecimal():
        return f"a number may have at most {MAX_DIGITS} digits"
    return f"expected a number, got {shown}"


def field_value(kind: FieldKind, number: Exact) -> Exact | str:
    """A number in a form that the field takes: float and Decimal fields know no Fraction."""
    return number if kind.exact or type(number) is int else exact_text(number)

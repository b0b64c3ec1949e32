"""Units of measure, and exact conversion between them."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from ordcover.model.numbers import Exact, simplify


class Unit(NamedTuple):
    """`factor` is its worth in the base unit of its dimension."""

    symbol: str
    dimension: str
    factor: Exact = 1


MILLIMETRE = Unit("mm", "length")
INCH = Unit("in", "length", Fraction(254, 10))
FOOT = Unit("ft", "length", 12 * INCH.factor)
YARD = Unit("yd", "length", 3 * FOOT.factor)
PIECES = Unit("pcs", "count")

_METRES = "{0}meter {0}meters {0}metre {0}metres {0}metro {0}metros"
_SPELLINGS = {
    MILLIMETRE: f"mm milimetros {_METRES.format('milli')}",
    Unit("cm", "length", 10): f"cm zentimeter {_METRES.format('centi')}",
    Unit("dm", "length", 100): "dm",
    Unit("m", "length", 1000): f"m mtr mts {_METRES.format('')}",
    Unit("km", "length", 10**6): "km",
    INCH: '" in ins inch inches zoll pouce pouces pulg pulgada pulgadas',
    FOOT: "' ft foot feet pied pieds pies",
    YARD: "yd yds yard yards",
    Unit("g", "mass"): "g gram grams gramm",
    Unit("kg", "mass", 1000): "kg kgs kilo kilos",
    Unit("t", "mass", 10**6): "t tonne tonnes tonnen",
    Unit("lb", "mass", Fraction("453.59237")): "lb lbs pounds",
    Unit("oz", "mass", Fraction("453.59237") / 16): "oz",
    Unit("s", "time"): "s sec seconds",
    Unit("min", "time", 60): "min mins minutes",
    Unit("h", "time", 3600): "h hr hrs hours",
    # A gigabyte is 1000 or 1024 megabytes, as one likes, so these never convert.
    **{Unit(size, size): size.lower() for size in ("kB", "MB", "GB", "TB", "MiB", "GiB", "TiB")},
    Unit("€", "money"): "€ eur euro euros",
    Unit("$", "money"): "$ usd",
    Unit("£", "money"): "£ gbp",
    Unit("CHF", "money"): "chf",
    PIECES: "x × pc pcs piece pieces ea each off no nos st stk stck stuck pce u ud uds pzas piezas",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def _plain(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))


def find_unit(word: str) -> Unit | None:
    """The unit that a word spells, if any."""
    return _UNITS.get(word) or _UNITS.get(_plain(word).strip(" .()[]"))


def unit_in_header(header: str) -> Unit | None:
    """The unit in a header such as "Length (mm)", "Länge in m" or "weight_kg"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    words = re.findall(r"[^\W\d_]+|[€$£]|(?<=[(\[])[\"'](?=[)\]])", _plain(spaced))
    for place, word in reversed(list(enumerate(words))):
        unit = _UNITS.get(word)
        # "in", "t" and "min" are everyday words too, and count only at the end.
        is_last = place == len(words) - 1 or f"({word})" in header.casefold()
        if unit and unit != PIECES and (is_last or (unit.dimension == "length" and word != "in")):
            return unit
    return None


def convertible(source: Unit, target: Unit) -> bool:
    """Is there a fixed rate between them?"""
    return source == target or source.dimension == target.dimension != "money"


def convert(value: Exact, source: Unit | None, target: Unit | None) -> Exact:
    """The value in the target unit. Without both units it stays as it is."""
    if source is None or target is None or source is target:
        return value
    if not convertible(source, target):
        raise ValueError(f"{source.symbol} cannot be converted to {target.symbol}")
    return simplify(Fraction(value * source.factor) / target.factor)


def is_imperial(unit: Unit) -> bool:
    """Is it inches, feet or yards?"""
    return unit in (INCH, FOOT, YARD)

"""Units of measure, and exact conversion between them."""

import re
from fractions import Fraction
from typing import NamedTuple

from ordcover.headers.vocabulary import resources_in
from ordcover.headers.words import folded, languages, words_of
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
CORES = Unit("cores", "cores")
MILLICORES = Unit("m", "cores", Fraction(1, 1000))
BYTES = Unit("bytes", "bytes")

_BINARY = [Unit(f"{sign}i", "bytes", 1024**power) for power, sign in enumerate("KMGTPE", start=1)]
_PLAIN = [
    *(MILLIMETRE, INCH, FOOT, YARD, PIECES, CORES, BYTES, *_BINARY),
    *(Unit(sign, "length", 10**power) for power, sign in enumerate(("cm", "dm", "m"), start=1)),
    Unit("km", "length", 10**6),
    *(Unit(sign, "mass", 1000**power) for power, sign in enumerate(("g", "kg", "t"))),
    Unit("lb", "mass", Fraction("453.59237")),
    Unit("oz", "mass", Fraction("453.59237") / 16),
    *(Unit(sign, "time", 60**power) for power, sign in enumerate(("s", "min", "h"))),
    # A gigabyte is 1000 or 1024 megabytes, as one likes, so these never convert.
    *(Unit(size, size) for size in ("kB", "MB", "GB", "TB")),
    *(Unit(sign, "money") for sign in ("€", "$", "£", "¥", "CHF", "PLN", "RUB", "TRY")),
]
_BY_SYMBOL = {unit.symbol: unit for unit in _PLAIN}
_UNITS = {
    **{symbol.lower(): unit for symbol, unit in _BY_SYMBOL.items()},
    **{f"{unit.symbol.lower()}b": unit for unit in _BINARY},
    **dict.fromkeys(("milli", "millis", "millicores", "millicpu", "mcpu"), MILLICORES),
    **dict.fromkeys(("core", "vcpu", "vcpus"), CORES),
    '"': INCH,
    "'": FOOT,
    **{
        word: _BY_SYMBOL[symbol]
        for language in languages().values()
        for symbol, words in language["units"].items()
        for word in folded(words).split()
    },
}
# Kubernetes' suffixes, which mean other things elsewhere: 250m is a quarter of a core.
_SUFFIXES = {
    "cores": {sign: Unit(sign, "cores", Fraction(1, 1000**n)) for n, sign in enumerate("mun", 1)},
    "bytes": {sign: Unit(sign, "bytes", 1000**n) for n, sign in enumerate("kMGTPE", 1)},
}
RESOURCE_DIMENSIONS = tuple(_SUFFIXES)


def find_unit(word: str, dimension: str = "") -> Unit | None:
    """The unit that a word spells, if any. `dimension` is what it is known to measure."""
    unit = _SUFFIXES.get(dimension, {}).get(word)
    return unit or _UNITS.get(word) or _UNITS.get(folded(word).strip(" .()[]"))


def dimension_in_header(header: str) -> str:
    """For a machine's resource "cores" or "bytes", else nothing."""
    resources = resources_in(header)
    return "bytes" if resources & {"memory", "disk"} else "cores" if resources else ""


def unit_in_header(header: str) -> Unit | None:
    """The unit in a header such as "Length (mm)", "Länge in m" or "weight_kg"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    tokens = re.findall(r"[^\W\d_]+|[€$£¥₽₺]|(?<=[(\[])[\"'](?=[)\]])", spaced)
    words = [word for one in tokens for word in (words_of(one) if one >= "\u3040" else [one])]
    dimension = dimension_in_header(header)
    for place, word in reversed(list(enumerate(words))):
        unit = find_unit(word.upper() if dimension == "bytes" else word, dimension)
        # "in", "t" and "min" are everyday words too, and count only at the end.
        is_last = place == len(words) - 1 or f"({word})" in header
        is_plain = unit and unit.dimension in ("length", dimension) and word.lower() != "in"
        is_foreign = unit and unit.dimension == "cores" != dimension
        if unit and unit != PIECES and not is_foreign and (is_last or is_plain):
            return unit
    return None


def without_unit(header: str) -> str:
    """Gives "Length" for "Length (mm)", and "memory" for "memory_mib"."""
    found = re.fullmatch(r"(.+?)(?: in)?[\s_,/(\[（-]+([^\W\d_]+|[\"'€$£¥])[)\]）.]*", header)
    return found[1] if found and find_unit(found[2]) else header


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

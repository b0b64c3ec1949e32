"""What a header or a row's label means, by the words in it."""

from enum import IntEnum

from ordcover.headers.words import listed, phrases, words_of

_LENGTH_UNITS = {"mm", "cm", "m", "in", "inch", "inches", "ft", "feet", "zoll", "мм", "см", "м"}
_MEASURES = ("length", "extent")
_COUNTS = ("quantity", "pieces")
_SUMMED = ("total", "summed")
_PARTS = ("name", "part", "collective")
_RESOURCES = ("cpu", "gpu", "memory", "disk")
_KNOWN = (*_MEASURES, *_COUNTS, *_SUMMED, *_PARTS, "price", "other", "material", "each")


class Match(IntEnum):
    """How well a header names a field."""

    NONE = 0
    WEAK = 1
    STRONG = 2


def mentions(text: str, *lists: str) -> bool:
    """Does it hold a word from any of these lists of words.toml?"""
    return not listed(*lists).isdisjoint(words_of(text))


def is_phrase(text: str, name: str) -> bool:
    """Is it, but for a unit, one of the phrases in that list?"""
    return frozenset(words_of(text)) - _LENGTH_UNITS in phrases(name)


def match(field: str, header: str) -> Match:
    """How well the header names the field. Fields with no synonyms go by their own name."""
    words = set(words_of(header))
    if field in _MATCHERS:
        return _MATCHERS[field](words)
    own = set(words_of(field))
    return _grade(words == own, own <= words and not words & listed(*_SUMMED))


def _grade(strong: object, weak: object) -> Match:
    return Match.STRONG if strong else Match.WEAK if weak else Match.NONE


def _measure(words: set[str]) -> Match:
    counted = words & listed("number") and words & listed("number_of")
    if counted or words & listed("quantity", "price", *_SUMMED) or words >= {"x", "pcs"}:
        return Match.NONE
    bare = words - _LENGTH_UNITS
    return _grade(
        words & listed("length") or (bare and bare <= listed("length_alone")),
        words & listed("extent") or (words and not bare),
    )


def _size(words: set[str]) -> Match:
    if words & listed("raw", "capacity", "features"):
        return Match.NONE
    is_gauge = words & listed("gauged") and words & listed("length") == {"size"}
    return min(_measure(words), Match.WEAK) if is_gauge else _measure(words)


def _capacity(words: set[str]) -> Match:
    return Match.STRONG if words & listed("capacity") else _measure(words)


def _count(words: set[str]) -> Match:
    is_product = words & listed("length") and "x" in words
    if is_product or words & listed("price", "done", "features", *_RESOURCES):
        return Match.NONE
    is_number_of = words & listed("number") and words & listed("number_of", "pieces")
    if is_number_of or words & listed("quantity"):
        return Match.WEAK if words & listed("supply") else Match.STRONG
    if words & listed(*_MEASURES):
        return Match.NONE
    return _grade(words & listed("pieces"), words and words <= listed("quantity_alone"))


def _supply(words: set[str]) -> Match:
    others = listed(*_MEASURES, *_PARTS, *_RESOURCES, "capacity", "price", "number")
    if words & listed("supply") and not words & others:
        return Match.STRONG
    return _count(words - listed("supply"))


def _cost(words: set[str]) -> Match:
    return _grade(words & listed("price") and not words & listed(*_SUMMED), False)


def _name(words: set[str]) -> Match:
    if words & listed(*_MEASURES, "quantity", "price"):
        return Match.NONE
    return _grade(
        words & listed("name") and not words & listed("material"), words & listed(*_PARTS)
    )


_MATCHERS = {
    "size": _size,
    "count": _count,
    "name": _name,
    "capacity": _capacity,
    "cost": _cost,
    "stock.count": _supply,
}


def has_synonyms(field: str) -> bool:
    """Is it one of the fields that people call by many names?"""
    return field in _MATCHERS


def is_known(header: str) -> bool:
    """Does the header hold any word that is usual in a parts list?"""
    return mentions(header, *_KNOWN)


def resources_in(header: str) -> frozenset[str]:
    """Which of a machine's resources it names: "GPU memory" names two, "Storage length" none."""
    is_length = mentions(header, "length") and "size" not in words_of(header)
    return frozenset(name for name in _RESOURCES if mentions(header, name) and not is_length)


def rules_out_count(header: str) -> bool:
    """Does it say that its numbers are something else? "Width" does; "Parts" and "No." do not."""
    others = listed(*_KNOWN) - listed("maybe_count", "each", *_SUMMED)
    is_other = not others.isdisjoint(words_of(header)) and not mentions(header, *_COUNTS)
    return is_other or bool(resources_in(header))


def is_numbering(header: str) -> bool:
    """Could it head a column that numbers the rows?"""
    return set(words_of(header)) <= listed("number", "numbering")


def is_summed(header: str) -> bool:
    """Does it head a column of totals?"""
    return mentions(header, *_SUMMED)


def is_stock_heading(text: str) -> bool:
    """Is it "Stock" or "Offcuts on hand", which rows of stock would follow?"""
    return mentions(text, "stock") and set(words_of(text)) <= listed("stock", "fillers", "extent")


def is_figure_label(text: str) -> bool:
    """Is it "Bars needed" or "Max length", as a figure about a table's rows is labelled?"""
    usual = listed("figures", "fillers", "quantity_alone", "raw", *_SUMMED, *_MEASURES, *_COUNTS)
    is_marked = mentions(text, "figures", "quantity") or text.endswith((":", "："))
    return is_marked and set(words_of(text)) - _LENGTH_UNITS <= usual


def is_total_label(text: str) -> bool:
    """Is it "Grand total: 5" or "Total length", rather than a name such as "Total rail"?"""
    label, _, figure = text.replace("：", ":").partition(":")
    words = set(words_of(label if figure.strip()[:1].isdigit() else text)) - _LENGTH_UNITS
    return mentions(text, "total") and words <= listed("total", "fillers", *_MEASURES, *_COUNTS)

"""How many bins a table of stock means, and equal ones as one kind."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

from ordcover.errors import InputError
from ordcover.headers.vocabulary import mentions
from ordcover.model.legend import StockRow
from ordcover.tables.records import Records
from ordcover.tables.wanted import EACH, Wanted

Row = dict[str, Any]

_NUMBERED = re.compile(r"(.*?)(?:(?<![\d.x×])(\d{1,18})|(?<=[ _-])([A-Za-z]))")
_HOST = re.compile(r"(-\w+){3}|\.\w+\.\w")
_LONG_LIST = 8
_TRADE_STEPS = (12, 16, 25, 305, Fraction("304.8"), Fraction("0.305"), Fraction("0.3048"))
"""Besides round numbers, stock is sold in dozens, powers of two and whole feet."""


def is_one_a_row(records: Records, wanted: Wanted) -> bool:
    """Is each row of a table without counts one bin, rather than a kind that can be bought?"""
    chosen = wanted.choices.get(EACH)
    if chosen not in (None, "once", "unlimited"):
        raise InputError(f"{wanted.flag(EACH, chosen or '')}: choose once or unlimited")
    if chosen:
        return chosen == "once"
    if any(count is not None for count in records.values.get("count", ())):
        return False
    kinds = _labels_by_kind(records)
    repeated = [labels for labels in kinds if len(labels) > 1]
    is_priced = any(records.values.get("cost", ()))
    is_long = len(records.rows) >= max(_LONG_LIST, 2 * len(kinds))
    # Nobody lists a kind twice, or numbers its copies.
    if any(map(_are_copies, repeated)) or (is_long and not is_priced):
        return True
    texts = {*records.headers, *(text for cells in records.labels.values() for text in cells)}
    is_free = is_priced and 0 in records.values["cost"]
    has_offcuts = is_free or any(mentions(text, "offcut") for text in texts)
    has_tags = any(_are_tags(cells, records.values[wanted.main]) for cells in _own_labels(records))
    has_tags |= len(records.rows) > 1 and any(mentions(title, "single") for title in records.labels)
    are_single = repeated or has_tags or _look_measured(records, wanted)
    if has_offcuts or (_are_serials(records, wanted) if is_priced else are_single):
        raise InputError(
            "no column says how many there are, so each row could be one bin or a kind without "
            f"limit; settle it with {wanted.flag(EACH, 'once')} or {wanted.flag(EACH, 'unlimited')}"
        )
    return False


def _are_serials(records: Records, wanted: Wanted) -> bool:
    """Is a column such as "Coil no." filled with a number for each row?"""
    return any(
        mentions(title, "single") and _are_tags(cells, records.values[wanted.main])
        for title, cells in records.labels.items()
    )


def _look_measured(records: Records, wanted: Wanted) -> bool:
    """What is sold comes in round sizes and has short names. Remnants and hosts do not."""
    capacities = records.values[wanted.main]
    if isinstance(capacities[0], list):
        names = records.values.get("name", [None])
        return len(names) > 1 and all(_HOST.search(name or "") for name in names)
    odd = [one for one in capacities if not _is_round(Fraction(str(one)))]
    return len(odd) > 1 and 2 * len(odd) > len(capacities)


def _is_round(length: Fraction) -> bool:
    digits = str(length * 1000).rstrip("0")
    return len(digits) <= 2 or any(length % step == 0 for step in _TRADE_STEPS)


def _own_labels(records: Records) -> list[list[str]]:
    """The columns that may tell one bin from its equals. A price list has running numbers too."""
    kinds = _kind_labels(records)
    return [
        cells for cells in records.labels.values() if cells not in kinds and not _counts_up(cells)
    ]


def _kind_labels(records: Records) -> list[list[str]]:
    """The columns that say what a bin is made of."""
    titled = records.labels.items()
    materials = [
        cells for title, cells in titled if mentions(title, "kind", "material", "other", "extent")
    ]
    return [*filter(None, records.groups), *materials]


def _labels_by_kind(records: Records) -> list[list[tuple[str, ...]]]:
    """The rows' own labels, gathered by equal fields and materials."""
    kinds, own, materials = defaultdict(list), _own_labels(records), _kind_labels(records)
    for place, row in enumerate(records.dicts()):
        key = (_kind_of(row), *(cells[place].casefold() for cells in materials))
        kinds[key].append(tuple(cells[place] for cells in own))
    return list(kinds.values())


def _counts_up(cells: list[str]) -> bool:
    return cells == [str(number + 1) for number in range(len(cells))]


def _are_copies(labels: list[tuple[str, ...]]) -> bool:
    """Do two of them say the same, but for numbers that follow one another?"""
    if len(set(labels)) < len(labels):
        return True
    numbered = {
        (label[:place], found[1], int(found[2] or ord(found[3])), label[place + 1 :])
        for label in labels
        for place, text in enumerate(label)
        if (found := _numbered(text))
    }
    return any((before, stem, n + 1, after) in numbered for before, stem, n, after in numbered)


def _numbered(text: str) -> re.Match[str] | None:
    """Its stem, then its number or its letter, unless it is a "Type 2"."""
    return None if mentions(text, "kind") else _NUMBERED.fullmatch(text)


def _are_tags(cells: list[str], capacities: list[Any]) -> bool:
    """Does each row have a number of its own, as "Roll 17" has, but not "Bar 6000" or "2x4"?"""
    found = map(_numbered, cells)
    stems = {
        one[1] if one and one[2] != str(capacity) else None
        for one, capacity in zip(found, capacities, strict=True)
    }
    return len(stems) == 1 and None not in stems and len(set(cells)) == len(cells) > 1


def _kind_of(row: Row) -> str:
    return repr(sorted((key, one) for key, one in row.items() if key not in ("name", "count")))


def equal_rows(rows: Sequence[Row], named: Collection[str]) -> list[list[int]]:
    """The places of the rows, gathered where they differ only in name and count.

    A row keeps to itself if its name is among `named`, since an item may be tied to it.
    """
    kinds: dict[tuple[str, object], list[int]] = defaultdict(list)
    for place, row in enumerate(rows):
        kinds[_kind_of(row), row["name"] if row.get("name") in named else None].append(place)
    return list(kinds.values())


def merged(kinds: Sequence[list[Row]]) -> tuple[list[Row], dict[int, tuple[StockRow, ...]]]:
    """One row for each list of equal ones, and what stands behind those that are several."""
    behind = {
        place: tuple(StockRow(row.get("name"), row.get("count")) for row in equal)
        for place, equal in enumerate(kinds)
        if len(equal) > 1
    }
    return [_as_one(equal) if equal[1:] else equal[0] for equal in kinds], behind


def _as_one(rows: list[Row]) -> Row:
    counts: list[Any] = [row.get("count") for row in rows]
    names = list(dict.fromkeys(row["name"] for row in rows if row.get("name")))
    one = rows[0] | {"count": None if None in counts else sum(counts)}
    return one | {"name": f"{names[0]} and {len(names) - 1} more"} if names[1:] else one

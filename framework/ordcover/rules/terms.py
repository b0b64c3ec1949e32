"""The terms that formulas are written in. Each plural has an entry for each row of `items`."""

import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, exact, exact_text
from ordcover.rules.atoms.atom import FALLS, RISES
from ordcover.rules.atoms.distinct import Distinct
from ordcover.rules.atoms.extreme import Extreme
from ordcover.rules.atoms.peak import Peak
from ordcover.rules.atoms.root import Root
from ordcover.rules.atoms.stepwise import Stepwise
from ordcover.rules.atoms.sums import Pieces, Total, TotalWithoutLast
from ordcover.rules.rule import quantities
from ordcover.rules.term import Term, demand_not_negative

_SHOWN = 4


def total(values: Iterable[Any], *, without_last: Iterable[Any] | None = None) -> Term:
    """The sum over a bin's pieces.

    With the keys `without_last`, one piece is left out: the largest of those with the greatest key.
    """
    numbers = _numbers(values, "total")
    if without_last is None:
        return Term(Total(numbers), f"total({_shown(numbers)})")
    keys = _column(without_last, "total's without_last", len(numbers))
    text = f"total({_shown(numbers)}, without_last={_shown(keys)})"
    return Term(TotalWithoutLast(numbers, _ranks(keys, "total's without_last")), text)


def pieces() -> Term:
    """The number of pieces in a bin."""
    return Term(Pieces(), "pieces()")


def largest(values: Iterable[Any]) -> Term:
    """The greatest value among a bin's pieces."""
    numbers = _numbers(values, "largest")
    return Term(Extreme(numbers, RISES), f"largest({_shown(numbers)})")


def smallest(values: Iterable[Any]) -> Term:
    """The least value among a bin's pieces. It falls as pieces are added."""
    numbers = _numbers(values, "smallest")
    return Term(Extreme(numbers, FALLS), f"smallest({_shown(numbers)})")


def distinct(
    labels: Iterable[Any], weights: Mapping[Any, Any] | Sequence[Any] | None = None
) -> Term:
    """The number of distinct labels in a bin, or the sum of `weights[label]` over them.

    A row has one label, or a list or set of them.
    """
    rows = _column(labels, "distinct")
    number_of: dict[Hashable, int] = {}
    try:
        numbered = [
            frozenset(number_of.setdefault(label, len(number_of)) for label in _labels_of(row))
            for row in rows
        ]
    except TypeError as error:
        raise PluginError(f"distinct: a label must be hashable: {error}") from None
    if weights is None:
        return Term(Distinct(numbered, [1] * len(number_of)), f"distinct({_shown(rows)})")
    amounts = quantities([_weight(weights, label) for label in number_of], "distinct's weights")
    text = f"distinct({_shown(rows)}, weights={reprlib.repr(weights)})"
    return Term(Distinct(numbered, amounts), text)


def peak(values: Iterable[Any], starts: Iterable[Any], ends: Iterable[Any]) -> Term:
    """The greatest sum at any time t, of the pieces with start ≤ t < end."""
    numbers = _numbers(values, "peak")
    rows = len(numbers)
    opening, closing = _column(starts, "peak's starts", rows), _column(ends, "peak's ends", rows)
    times = _ranks(opening + closing, "peak's starts and ends")
    for row in range(rows):
        if times[row] > times[rows + row]:
            raise PluginError(
                f"peak: row {row} ends at {closing[row]}, before its start at {opening[row]}"
            )
    text = f"peak({_shown(numbers)}, {_shown(opening)}, {_shown(closing)})"
    return Term(Peak(numbers, times[:rows], times[rows:]), text)


def sqrt(term: Term) -> Term:
    """The square root of a term that is zero or more. It may stand in rules, but not in costs."""
    text = f"sqrt({_term(term, 'sqrt')})"
    demand_not_negative(term, text)
    return Term(Root(term.atom), text)


def stepwise(term: Term, steps: Iterable[Sequence[Any]]) -> Term:
    """The value of the first pair (limit, value) whose limit `term` does not pass, or the last."""
    measure = _term(term, "stepwise")
    pairs = [quantities(pair, "stepwise's steps") for pair in _column(steps, "stepwise's steps")]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise PluginError(f"stepwise takes pairs (limit, value), not {_shown(pairs)}")
    limits, values = map(list, zip(*pairs, strict=True))
    text = f"stepwise({measure}, {_shown(list(map(tuple, pairs)))})"
    for name, column in (("limits", limits), ("values", values)):
        for before, after in pairwise(column):
            if after < before:
                raise PluginError(
                    f"in {text}: the {name} must rise, but {_shown(after)} follows {_shown(before)}"
                )
    return Term(Stepwise(measure.atom, limits[:-1], values), text)


def _numbers(values: Iterable[Any], owner: str) -> list[Exact]:
    """True counts as 1, so that a total can count the pieces of some sort."""
    column = _column(values, owner)
    return quantities((int(v) if isinstance(v, bool | np.bool_) else v for v in column), owner)


def _term(given: object, owner: str) -> Term:
    if not isinstance(given, Term):
        raise PluginError(f"{owner} takes a term, such as total(…), not {reprlib.repr(given)}")
    return given


def _column(entries: Iterable[Any], owner: str, rows: int | None = None) -> list[Any]:
    if not isinstance(entries, Iterable):
        raise PluginError(f"{owner}: expected a list, got {reprlib.repr(entries)}")
    column = list(entries)
    if rows is not None and len(column) != rows:
        raise PluginError(f"{owner}: {len(column)} entries for {rows} values")
    return column


def _ranks(keys: list[Any], owner: str) -> list[int]:
    """Only the order of keys and times matters, so they may also be dates or texts."""
    try:
        plain = [exact(key) if isinstance(key, float | Decimal) else key for key in keys]
        rank_of = {key: rank for rank, key in enumerate(sorted(set(plain)))}
    except (TypeError, ValueError) as error:
        raise PluginError(f"{owner} cannot be put in order: {error}") from None
    return [rank_of[key] for key in plain]


def _labels_of(row: Any) -> Iterable[Hashable]:
    several = isinstance(row, Set | Iterator | range) or not isinstance(row, Hashable)
    return row if several else (row,)


def _weight(weights: Any, label: Hashable) -> object:
    try:
        return weights[label]
    except (LookupError, TypeError):
        raise PluginError(f"distinct: the label {label!r} has no weight") from None


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        inner = ", ".join([*map(_shown, value[:_SHOWN]), *["…"] * (len(value) > _SHOWN)])
        return f"[{inner}]" if isinstance(value, list) else f"({inner})"
    if isinstance(value, Exact) and type(value) is not bool:
        return exact_text(value)
    return reprlib.repr(value)

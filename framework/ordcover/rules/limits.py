"""Limits on what a bin holds, other than capacity."""

import reprlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Self

from ordcover.errors import PluginError
from ordcover.model.rule import Rule
from ordcover.rules.rule import quantities, whole_number


class MaxPieces(Rule):
    """A bin holds at most `limit` pieces."""

    def __init__(self, limit: int) -> None:
        self.limit = whole_number(limit, "MaxPieces")

    def allows(self, pattern: Mapping[int, int]) -> bool:
        return sum(pattern.values()) <= self.limit


class MaxClasses(Rule):
    """A bin holds at most `limit` distinct labels; `labels` has one for each row of `items`."""

    def __init__(self, labels: Iterable[Hashable], limit: int) -> None:
        self.labels = list(labels)
        self.limit = whole_number(limit, "MaxClasses")

    def allows(self, pattern: Mapping[int, int]) -> bool:
        return len({self.labels[i] for i in pattern}) <= self.limit

    def groups(self, rows: int) -> Sequence[Hashable]:
        return self.labels


class Conflicts(Rule):
    """The two rows of a pair never share a bin. The pair (i, i) keeps the copies of i apart."""

    def __init__(self, pairs: Iterable[Sequence[int]]) -> None:
        rivals = defaultdict(set)
        for pair in pairs:
            rows = quantities(pair, "Conflicts takes pairs of indices in items")
            if len(rows) != 2:
                raise PluginError(f"Conflicts takes pairs of indices in items, not {pair!r}")
            first, second = (whole_number(row, "Conflicts") for row in rows)
            rivals[first].add(second)
            rivals[second].add(first)
        self.rivals = {row: frozenset(others) for row, others in rivals.items()}

    def allows(self, pattern: Mapping[int, int]) -> bool:
        return not any(
            j in self.rivals[i] and (j != i or copies > 1)
            for i, copies in pattern.items()
            if i in self.rivals
            for j in pattern
        )

    def groups(self, rows: int) -> Sequence[Hashable]:
        if (last := max(self.rivals, default=-1)) >= rows:
            raise PluginError(
                f"Conflicts names the index {last}, but the instance has {rows} items, counted "
                "from 0"
            )
        return [self.rivals.get(row) for row in range(rows)]


class Only(Rule):
    """A bin admits only these `rows`, which are indices in `items`."""

    def __init__(self, rows: Iterable[int]) -> None:
        indices = quantities(rows, "Only takes indices in items")
        self.admitted = frozenset(whole_number(row, "Only") for row in indices)
        self._listed: int | None = None

    @classmethod
    def among(cls, listed: int, rows: Iterable[int]) -> Self:
        """The rule that stands for a formula, whose columns have `listed` entries."""
        rule = cls(rows)
        rule._listed = listed
        return rule

    def allows(self, pattern: Mapping[int, int]) -> bool:
        return self.admitted.issuperset(pattern)

    def keys(self, rows: int) -> Sequence[Sequence[object]]:
        if (last := max(self.admitted, default=-1)) >= rows:
            raise PluginError(
                f"Only names the index {last}, but the instance has {rows} items, counted from 0"
            )
        return (_barred(self.admitted, rows if self._listed is None else self._listed),)

    def __repr__(self) -> str:
        return f"Only({reprlib.repr(sorted(self.admitted))})"


class Custom(Rule):
    """Any test of a pattern (index in `items` -> copies) that its subsets pass too.

    `keys` has a number or a tuple for each row, such that the test still passes when an item is
    swapped for one with no greater key. Without it no item replaces another.
    """

    def __init__(
        self, test: Callable[[Mapping[int, int]], bool], keys: Iterable[Any] | None = None
    ) -> None:
        self.test = test
        self._keys = None
        if keys is not None:
            rows = list(map(_as_row, keys))
            if len(set(map(len, rows))) > 1:
                raise PluginError("the keys of a Custom rule differ in length")
            self._keys = list(zip(*rows, strict=True))

    def allows(self, pattern: Mapping[int, int]) -> bool:
        return bool(self.test(pattern))

    def keys(self, rows: int) -> Sequence[Sequence[object]]:
        return self._keys or ()

    def groups(self, rows: int) -> Sequence[Hashable] | None:
        return range(rows) if self._keys is None else None


@lru_cache(maxsize=64)  # Kinds that admit the same rows then share one column of the order.
def _barred(admitted: frozenset[int], rows: int) -> list[int]:
    return [int(row not in admitted) for row in range(rows)]


def _as_row(key: object) -> tuple[object, ...]:
    return tuple(key) if isinstance(key, Iterable) and not isinstance(key, str) else (key,)

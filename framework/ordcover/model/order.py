"""Replacement orders: which item may take which item's place."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from operator import le
from typing import Any

from ordcover.errors import PluginError
from ordcover.model import chains


class ReplacementOrder(ABC):
    """A reflexive, transitive relation on the rows of `items`."""

    @abstractmethod
    def replaces(self, j: int, i: int) -> bool:
        """May item j take item i's place in any pattern, at no greater cost?"""

    def chains(self, items: Iterable[int]) -> list[list[int]]:
        """Split `items` into the fewest chains, each listed largest first.

        Their number is the Dilworth number. Past `chains.MATCHING_LIMIT` items, an order that is
        neither total nor a product of two keys gets a split that is valid but may not be least.
        """
        return chains.of_relation(list(items), self.replaces)

    def _ties(self, items: list[int]) -> list[list[int]]:
        """The classes of items that replace each other both ways."""
        return chains.ties_of_relation(items, self.replaces)


class Unordered(ReplacementOrder):
    """No item replaces another."""

    def replaces(self, j: int, i: int) -> bool:
        return j == i

    def chains(self, items: Iterable[int]) -> list[list[int]]:
        return [[item] for item in items]

    def _ties(self, items: list[int]) -> list[list[int]]:
        return self.chains(items)


class ProductOrder(ReplacementOrder):
    """j replaces i when no key of j is greater, and, given `groups`, their labels are equal."""

    def __init__(
        self, rows: Iterable[Sequence[Any]], groups: Iterable[Hashable] | None = None
    ) -> None:
        self._rows = [_keys_of(row) for row in rows]
        self._groups = [None] * len(self._rows) if groups is None else list(groups)
        if len(self._groups) != len(self._rows):
            raise PluginError(f"an order got {len(self._rows)} rows but {len(self._groups)} groups")
        if len(set(map(len, self._rows))) > 1:
            raise PluginError("the rows of a ProductOrder differ in length")

    def replaces(self, j: int, i: int) -> bool:
        return self._groups[j] == self._groups[i] and all(map(le, self._rows[j], self._rows[i]))

    def chains(self, items: Iterable[int]) -> list[list[int]]:
        if not self._keys_decide():
            return super().chains(items)
        groups = chains.split_by(items, self._groups.__getitem__)
        return [chain for group in groups for chain in chains.of_keys(group, self._rows)]

    def _ties(self, items: list[int]) -> list[list[int]]:
        if not self._keys_decide():
            return super()._ties(items)
        return chains.split_by(items, lambda item: (self._groups[item], self._rows[item]))

    def _keys_decide(self) -> bool:
        """False in a subclass that brings its own `replaces`."""
        return type(self).replaces is ProductOrder.replaces


class TotalOrder(ProductOrder):
    """j replaces i when its key is no greater."""

    def __init__(self, keys: Iterable[Any]) -> None:
        super().__init__((key,) for key in keys)


def _keys_of(row: Any) -> tuple[Any, ...]:
    try:
        return tuple(row)
    except TypeError:
        raise PluginError(
            f"ProductOrder takes rows of keys, not {row!r}; for one key, use TotalOrder"
        ) from None

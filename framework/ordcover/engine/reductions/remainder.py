"""Some of a covering's pieces as a covering of their own, with the way back."""

from collections.abc import Mapping
from typing import TypeVar

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Stock, is_overdrawn

Weight = TypeVar("Weight", int, float)


class Remainder:
    """Its covering has only the types that are left, numbered afresh in their old order."""

    def __init__(self, whole: Covering, counts: Mapping[int, int], stock: Stock) -> None:
        self._types = sorted(counts)
        self._place = {index: place for place, index in enumerate(self._types)}
        left = [counts[index] for index in self._types]
        self.covering = whole.restricted(self._types, left, stock)
        in_stock = [costs for costs, bins in zip(whole.alone, stock, strict=True) if bins != 0]
        self.is_stranded = is_overdrawn(stock) or any(
            all(costs[index] is None for costs in in_stock) for index in self._types
        )
        """True if the stock plainly cannot serve what is left."""

    def renumbered(self, column: Column) -> Column:
        """A column of the whole covering, which holds only types that are left."""
        kind, pattern = column
        return kind, tuple((self._place[index], copies) for index, copies in pattern)

    def restore(self, amounts: Mapping[Column, Weight]) -> dict[Column, Weight]:
        """Bins or weights, in the types of the whole covering."""
        return {
            (kind, tuple((self._types[place], copies) for place, copies in pattern)): amount
            for (kind, pattern), amount in amounts.items()
        }

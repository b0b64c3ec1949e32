"""Pseudo sizes, by which Lemma 2 groups the items."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from ordcover.model.numbers import Exact


class PseudoSize(ABC):
    """A number from 0 to 1 for each item, never greater for a smaller item."""

    alpha: Exact | float | None = None
    """A bound on the total pseudo size of any pattern; None lets the engine derive one."""

    @abstractmethod
    def size(self, i: int) -> Exact | float:
        """The pseudo size of row i of `items`."""


class PseudoSizeTable(PseudoSize):
    """Pseudo sizes given as a list, one for each row. Values above 1 count as 1."""

    def __init__(self, sizes: Iterable[Exact | float], alpha: Exact | float | None = None) -> None:
        self._sizes = list(sizes)
        self.alpha = alpha

    def size(self, i: int) -> Exact | float:
        return min(self._sizes[i], 1)

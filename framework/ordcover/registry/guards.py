"""A plugin's order and pseudo size, wrapped so that whatever goes wrong is a PluginError."""

import threading
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, exact
from ordcover.model.order import ProductOrder, ReplacementOrder, TotalOrder, Unordered
from ordcover.model.pseudo_size import PseudoSize
from ordcover.model.record import Item, item_label
from ordcover.registry.blame import FAILURES, blaming, cause_of


def guarded_order(order: ReplacementOrder, items: Sequence[Item]) -> ReplacementOrder:
    """The order itself where it cannot fail, since the engine asks it very often."""
    if isinstance(order, ProductOrder) and type(order) in (ProductOrder, TotalOrder):
        if len(order._rows) != len(items):
            raise PluginError(
                f"the replacement order has keys for {len(order._rows)} items, but the instance "
                f"has {len(items)} rows"
            )
        if set(map(type, chain.from_iterable(order._rows))) <= {int, Fraction, float, bool}:
            return order
    return order if type(order) is Unordered else _GuardedOrder(order, items)


class _GuardedOrder(ReplacementOrder):
    def __init__(self, order: ReplacementOrder, items: Sequence[Item]) -> None:
        self._order = order
        self._items = items
        self._culprit = f"the replacement order {type(order).__name__}"
        self._one_thread = threading.RLock()

    def replaces(self, j: int, i: int) -> bool:
        try:
            with self._one_thread:
                return bool(self._order.replaces(j, i))
        except FAILURES as error:
            pair = f"{item_label(self._items, j)} replaces {item_label(self._items, i)}"
            raise PluginError(
                f"{self._culprit}, asked whether {pair}, raised {cause_of(error)}"
            ) from error

    def chains(self, items: Iterable[int]) -> list[list[int]]:
        rows = list(items)
        if type(self._order).chains is ReplacementOrder.chains:
            return super().chains(rows)
        with self._one_thread, blaming(self._culprit):
            chains = [list(links) for links in self._order.chains(list(rows))]
            if sorted(chain.from_iterable(chains)) != sorted(rows):
                raise PluginError("its chains must hold each item exactly once")
        return [links for links in chains if links]

    def _ties(self, items: list[int]) -> list[list[int]]:
        if type(self._order)._ties is ReplacementOrder._ties:
            return super()._ties(items)
        with blaming(self._culprit):
            return self._order._ties(items)


class GuardedSize(PseudoSize):
    """Gives exact numbers, zero or more."""

    def __init__(self, sizes: PseudoSize, items: Sequence[Item]) -> None:
        self._sizes = sizes
        self._items = items
        self._culprit = f"the pseudo size {type(sizes).__name__}"
        with blaming(f"the alpha of {self._culprit}"):
            self.alpha = None if (alpha := sizes.alpha) is None else quantity(alpha)

    def size(self, i: int) -> Exact:
        with blaming(f"{self._culprit} for {item_label(self._items, i)}"):
            return quantity(self._sizes.size(i))


def quantity(answer: object, expected: str = "a number, zero or more") -> Exact:
    """A plugin's number, made exact."""
    try:
        if (number := exact(answer)) >= 0:
            return number
    except ValueError:
        pass
    raise PluginError(f"expected {expected}, but got {answer!r}")

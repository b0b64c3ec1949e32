"""The set system: everything the engine knows about an instance."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ordcover.errors import PluginError
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.oracle_size import OracleSize
from ordcover.model.order import ProductOrder, ReplacementOrder, Unordered
from ordcover.model.pseudo_size import PseudoSize
from ordcover.model.rule import Rule


class SetSystem(ABC):
    """Items with counts, the kinds of bin that cover them, and the order that the bins respect."""

    @abstractmethod
    def counts(self) -> Sequence[int]:
        """How many copies are ordered, for each row of `items`."""

    @abstractmethod
    def oracles(self) -> Sequence[FeasibilityOracle]:
        """One oracle for each kind of bin."""

    def order(self) -> ReplacementOrder:
        """By default no item replaces another, unless all oracles are rules, which know theirs."""
        return derived_order(self.oracles(), len(self.counts()))

    def pseudo_size(self) -> PseudoSize:
        """By default the paper's size(i)."""
        return OracleSize(self.counts(), self.oracles())


def derived_order(oracles: Sequence[FeasibilityOracle], rows: int) -> ReplacementOrder:
    """The product of the orders that the rules respect; no order if any oracle is opaque."""
    rules: list[Rule] = []
    for oracle in oracles:
        if (own := oracle._rules()) is None:
            return Unordered()
        rules += own
    columns = {id(column): column for rule in rules for column in rule.keys(rows)}
    labels = [groups for rule in rules if (groups := rule.groups(rows)) is not None]
    for column in (*columns.values(), *labels):
        if len(column) != rows:
            raise PluginError(f"a rule lists {len(column)} items, but the instance has {rows}")
    keys = zip(*columns.values(), strict=True) if columns else [()] * rows
    return ProductOrder(keys, zip(*labels, strict=True) if labels else None)

"""The set system: everything the engine knows about an instance."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.oracle_size import OracleSize
from ordcover.model.order import ReplacementOrder
from ordcover.model.pseudo_size import PseudoSize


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
        from ordcover.rules.oracle import derived_order

        return derived_order(self.oracles(), len(self.counts()))

    def pseudo_size(self) -> PseudoSize:
        """By default the paper's size(i)."""
        return OracleSize(self.counts(), self.oracles())

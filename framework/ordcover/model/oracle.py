"""The feasibility oracle: what fits in one kind of bin, and at what cost."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ordcover.model.numbers import Exact
from ordcover.model.rule import Rule


@dataclass(frozen=True)
class Pricing:
    """The answer of an author's own pricer."""

    patterns: Sequence[Mapping[int, int]]
    """Patterns that fit and are worth much for their cost."""
    bound: float | Exact | None = None
    """A proved upper bound on (total price - cost) over all non-empty patterns, if one is known."""


class FeasibilityOracle(ABC):
    """One kind of bin.

    It promises that costs are zero or more, and that a pattern that fits still fits, at no
    greater cost, when a copy is taken out or swapped for an item that replaces it.
    """

    name: str | None = None
    count: int | None = None
    """The stock of this kind of bin; None for no limit."""
    cost_step: Exact | None = None
    """Every cost is a multiple of this, so bounds round up to it; None if unknown."""
    rejects: bool = False
    """True if its patterns are single items left out, which a plan lists under `rejected`."""

    @abstractmethod
    def cost(self, pattern: Mapping[int, int]) -> Exact | float | None:
        """The cost of a bin that holds `pattern` (index in `items` -> copies); None if too full."""

    def capacities(self) -> Sequence[Rule]:
        """Rules that every feasible bin obeys. They speed up the search and prove bounds."""
        return ()

    def price(self, prices: Sequence[float], counts: Sequence[int]) -> Pricing | None:
        """The patterns of greatest (total price - cost), with at most counts[i] copies of item i.

        None leaves the search to the engine.
        """
        return None

    def _rules(self) -> Sequence[Rule] | None:
        """Its rules, those of its cost included, if they tell the whole story."""
        return None

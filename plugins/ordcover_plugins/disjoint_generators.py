"""A disjoint union of generated set systems (Theorem 6): one chain, and one kind of bin, each."""

from collections.abc import Mapping, Sequence
from typing import Literal, Self

from pydantic import model_validator

import ordcover as oc
from ordcover_plugins.generators import Dominated, Generator, WithGenerators


class ChainItem(oc.Item):
    """An item that is comparable only to those of the same chain."""

    chain: oc.Count = 0


class DisjointGenerators(WithGenerators):
    """As `generators`, in several chains that share no bin."""

    problem: Literal["disjoint-generators"] = "disjoint-generators"
    items: list[ChainItem]

    @model_validator(mode="after")
    def _generators_keep_to_one_chain(self) -> Self:
        for number, generator in enumerate(self.generators):
            if len({self.items[slot.index].chain for slot in generator.items}) > 1:
                raise ValueError(f"generators[{number}]: has slots in more than one chain")
        return self


class DominatedInChain(Dominated):
    """The bins of one chain."""

    def __init__(self, generators: Sequence[Generator], rows: set[int]) -> None:
        super().__init__(one for one in generators if one.slots().keys() <= rows)
        self._rows = rows

    def cost(self, pattern: Mapping[int, int]) -> oc.Quantity | None:
        return super().cost(pattern) if pattern.keys() <= self._rows else None

    def price(self, prices: Sequence[float], counts: Sequence[int]) -> oc.Pricing:
        return super().price(prices, [n * (row in self._rows) for row, n in enumerate(counts)])


class DisjointUnion(oc.SetSystem):
    """Its Dilworth number is the number of chains."""

    def __init__(self, instance: DisjointGenerators) -> None:
        self._instance = instance
        self._chains = [item.chain for item in instance.items]

    def counts(self) -> list[int]:
        return [item.count for item in self._instance.items]

    def oracles(self) -> list[oc.FeasibilityOracle]:
        rows: dict[int, set[int]] = {}
        for row, chain in enumerate(self._chains):
            rows.setdefault(chain, set()).add(row)
        return [DominatedInChain(self._instance.generators, rows[chain]) for chain in sorted(rows)]

    def order(self) -> oc.ReplacementOrder:
        return oc.ProductOrder(([-row] for row in range(len(self._chains))), groups=self._chains)


@oc.hookimpl
def ordcover_problem() -> type[DisjointGenerators]:
    return DisjointGenerators


@oc.hookimpl
def ordcover_set_system(instance: DisjointGenerators) -> oc.SetSystem:
    return DisjointUnion(instance)

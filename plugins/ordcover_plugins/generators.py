"""Set systems given by their generators (Section 3): a bin is whatever some generator dominates."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush, nlargest
from typing import Literal, Self, TypeAlias

from pydantic import model_validator

import ordcover as oc
from ordcover_plugins._pieces import share

Pattern: TypeAlias = dict[int, int]

_PATTERNS_PRICED = 10


class Slot(oc.Record):
    """`count` places for the item in row `index`, or for smaller items, which come after it."""

    index: oc.Count
    count: oc.Count = 1


class Generator(oc.Record):
    """A set that is maximal in the replacement order."""

    items: list[Slot]
    cost: oc.Quantity = 1

    def slots(self) -> Pattern:
        """How many places it has in each row."""
        slots: Counter[int] = Counter()
        for slot in self.items:
            slots[slot.index] += slot.count
        return dict(slots)


class WithGenerators(oc.Instance):
    """Items, and generators whose slots name them."""

    generators: list[Generator]

    @model_validator(mode="after")
    def _slots_name_items(self) -> Self:
        for number, generator in enumerate(self.generators):
            for place, slot in enumerate(generator.items):
                if slot.index >= len(self.items):
                    raise ValueError(
                        f"generators[{number}].items[{place}].index: must be below "
                        f"{len(self.items)}, the number of items, got {slot.index}"
                    )
        return self


class Generators(WithGenerators):
    """Items are listed largest first, and a bin costs the cheapest generator that dominates it."""

    problem: Literal["generators"] = "generators"
    items: list[oc.Item]


def dominates(slots: Mapping[int, int], pattern: Mapping[int, int]) -> bool:
    """Has every prefix of the rows at least as many slots as pieces?"""
    spare = 0
    for row in sorted({*slots, *pattern}):
        spare += slots.get(row, 0) - pattern.get(row, 0)
        if spare < 0:
            return False
    return True


def dearest_filling(
    slots: Mapping[int, int], prices: Sequence[float], counts: Sequence[int]
) -> Pattern:
    """The dominated pattern of the greatest total price.

    Dominated patterns form a matroid, so it is exact to take every piece, largest first, and to
    let the cheapest go whenever a prefix overflows.
    """
    pattern: Pattern = {}
    cheapest: list[tuple[float, int]] = []
    spare = 0
    for row, (price, copies) in enumerate(zip(prices, counts, strict=True)):
        spare += slots.get(row, 0)
        if copies and price > 0:
            pattern[row] = copies
            spare -= copies
            heappush(cheapest, (price, row))
        while spare < 0:
            leaving = cheapest[0][1]
            dropped = min(-spare, pattern[leaving])
            spare += dropped
            pattern[leaving] -= dropped
            if not pattern[leaving]:
                del pattern[heappop(cheapest)[1]]
    return pattern


def cover_with_generators(instance: Generators, times: Sequence[int]) -> list[tuple[Pattern, int]]:
    """Proposition 7: turn `times[g]` copies of each generator into (pattern, bins) pairs.

    Each slot takes the largest piece left that it can. That places every piece unless some prefix
    has more pieces than slots, and then InputError names the first item that is left over.
    """
    if len(times) != len(instance.generators) or min(times, default=0) < 0:
        raise oc.InputError("times must have a whole number, zero or more, for each generator")
    left = [item.count for item in instance.items]
    larger_first = range(len(left), 0, -1)
    cover = []
    for generator, bins in zip(instance.generators, times, strict=True):
        while bins and (pattern := dearest_filling(generator.slots(), larger_first, left)):
            alike = min(bins, *(left[row] // copies for row, copies in pattern.items()))
            for row, copies in pattern.items():
                left[row] -= copies * alike
            cover.append((pattern, alike))
            bins -= alike
    if any(left):
        row = next(row for row, copies in enumerate(left) if copies)
        raise oc.InputError(f"these generators have too few slots for items[{row}]")
    return cover


class Dominated(oc.FeasibilityOracle):
    """The set system g(S), with its exact pricer."""

    def __init__(self, generators: Iterable[Generator]) -> None:
        by_cost = sorted(generators, key=lambda generator: generator.cost)
        self._generators = [(generator.slots(), generator.cost) for generator in by_cost]
        self.cost_step = oc.CostByLargest(generator.cost for generator in by_cost).step

    def cost(self, pattern: Mapping[int, int]) -> oc.Quantity | None:
        return next((cost for slots, cost in self._generators if dominates(slots, pattern)), None)

    def price(self, prices: Sequence[float], counts: Sequence[int]) -> oc.Pricing:
        exact = [Fraction(price) for price in prices]
        offers = []
        for slots, cost in self._generators:
            pattern = dearest_filling(slots, prices, counts)
            offers.append((sum(exact[row] * n for row, n in pattern.items()) - cost, pattern))
        best = nlargest(_PATTERNS_PRICED, offers, key=lambda offer: offer[0])
        return oc.Pricing([pattern for _, pattern in best if pattern], best[0][0] if best else 0)


@oc.hookimpl
def ordcover_problem() -> type[Generators]:
    return Generators


@oc.hookimpl
def ordcover_replacement_order(instance: Generators) -> oc.ReplacementOrder:
    return oc.TotalOrder(-row for row in range(len(instance.items)))


@oc.hookimpl
def ordcover_feasibility_oracle(instance: Generators) -> oc.FeasibilityOracle:
    return Dominated(instance.generators)


@oc.hookimpl
def ordcover_pseudo_size(instance: Generators) -> oc.PseudoSize:
    """size(i): the least cost of a generator, shared among its slots that can hold the item."""
    pieces = max(1, sum(item.count for item in instance.items))
    dearest = max((generator.cost for generator in instance.generators), default=0)
    sizes = [Fraction(1)] * len(instance.items)
    for generator in instance.generators:
        slots, held = generator.slots(), 0
        for row, size in enumerate(sizes):
            if held := min(pieces, held + slots.get(row, 0)):
                sizes[row] = min(size, share(generator.cost, dearest) / held)
    return oc.PseudoSizeTable(sizes)

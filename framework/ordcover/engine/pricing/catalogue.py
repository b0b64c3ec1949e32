"""Every pattern of a kind of bin, in arrays that are priced at once."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from ordcover.engine.pricing.pricer import Request
from ordcover.engine.reductions.packing import Pattern, pattern_of
from ordcover.engine.reductions.shape import Floats, Ints

_BEST_TAILS = 150


class Listing:
    """A tree of patterns as it is written down. Node 0 is the empty pattern."""

    def __init__(self) -> None:
        self.nodes = array("q")
        self.tails = array("q")
        self.costs = array("d")

    def add_node(self, parent: int, index: int, copies: int, pieces: int) -> int:
        """Number the pattern that adds one piece to `parent`, and then has `copies` of its type."""
        self.nodes.extend((parent, index, copies, pieces))
        return len(self.nodes) // 4 - 1

    def add_tail(self, node: int, first: int, cost: float) -> None:
        """The type `first`, or any after it in its chain, may join a node, at this cost or less."""
        self.tails.extend((node, first))
        self.costs.append(cost)


@dataclass(frozen=True)
class Catalogue:
    """A listing with its nodes sorted by depth. Types are held as places in `grid`."""

    limits: Ints
    grid: Ints
    """The chains end to end, each followed by -1."""
    parents: Ints
    places: Ints
    copies: Ints
    depths: Ints
    owners: Ints
    """By tail, as are `firsts` and `costs`."""
    firsts: Ints
    costs: Floats

    @classmethod
    def of(cls, listing: Listing, chains: list[list[int]], limits: Sequence[int]) -> Self:
        grid = np.array([index for chain in chains for index in (*chain, -1)], np.int64)
        place_of = np.argsort(grid)[len(chains) :]
        nodes = np.array(listing.nodes, np.int64).reshape(-1, 4)
        order = np.argsort(nodes[:, 3], kind="stable")
        number_of = np.argsort(order)
        parents, types, copies, depths = np.ascontiguousarray(nodes[order].T)
        owners, firsts = np.array(listing.tails, np.int64).reshape(-1, 2).T
        by_node = number_of[parents], place_of[types], copies, depths
        by_tail = number_of[owners], place_of[firsts], np.array(listing.costs)
        return cls(np.array(limits, np.int64), grid, *by_node, *by_tail)

    def covers(self, limits: Ints) -> bool:
        """Does it hold every pattern within these limits?"""
        return bool((limits <= self.limits).all())

    def within(self, limits: Ints) -> Self:
        """The part within lower limits."""
        spare = limits[self.grid[self.places]] - self.copies
        kept = spare >= 0
        for level in self._levels():
            kept[level] &= kept[self.parents[level]]
        number_of, tails = np.cumsum(kept) - 1, kept[self.owners]
        owners, firsts = self.owners[tails], self.firsts[tails]
        used_up = (firsts == self.places[owners]) & (spare[owners] == 0)
        return replace(
            self,
            limits=limits.copy(),
            parents=number_of[self.parents[kept]],
            places=self.places[kept],
            copies=self.copies[kept],
            depths=self.depths[kept],
            owners=number_of[owners],
            firsts=firsts + used_up,
            costs=self.costs[tails],
        )

    def price(
        self, request: Request, bar: float, bans: set[Pattern]
    ) -> tuple[dict[Pattern, float], float]:
        """Patterns whose price less cost exceeds `bar`, and a bound on that for all but `bans`.

        Each pattern comes with a cost that it does not exceed.
        """
        prices = np.append(np.where(self.limits > 0, request.prices, -math.inf), -math.inf)
        prices = prices[self.grid]
        worth = prices[self.places]
        worth[0] = 0
        for level in self._levels():
            worth[level] += worth[self.parents[level]]
        dearest = self._dearest(prices)
        bases = worth[self.owners] - self.costs
        values = bases + prices[dearest][self.firsts]
        best = _greatest(values, _BEST_TAILS + len(bans) + 1)
        found, bound = {}, -math.inf
        if len(best) < len(values):
            bound = values.item(best.pop())
        for tail in best:
            if values[tail] <= min(bar, bound) or values[tail] == -math.inf:
                break
            for place, pattern in self._patterns(tail, prices, dearest):
                if pattern not in bans:
                    value = bases.item(tail) + prices.item(place)
                    bound = max(bound, value)
                    if value > bar:
                        found[pattern] = self.costs.item(tail)
                    break
        return found, bound

    def _levels(self) -> Iterator[slice]:
        starts = np.searchsorted(self.depths, np.arange(1, self.depths[-1] + 2)).tolist()
        return (slice(start, end) for start, end in pairwise(starts))

    def _dearest(self, prices: Floats) -> Ints:
        """By place, that of the dearest type from there to the end of its chain."""
        price_at, dearest, best = prices.tolist(), [], -1
        for place, index in reversed(list(enumerate(self.grid.tolist()))):
            if index < 0 or price_at[place] >= price_at[best]:
                best = place
            dearest.append(best)
        return np.array(dearest[::-1], np.int64)

    def _patterns(self, tail: int, prices: Floats, dearest: Ints) -> Iterator[tuple[int, Pattern]]:
        """A tail's patterns, dearest first, each with the place of its last piece."""
        held: dict[int, int] = {}
        node, first = self.owners.item(tail), self.firsts.item(tail)
        while node:
            held.setdefault(self.grid.item(self.places.item(node)), self.copies.item(node))
            node = self.parents.item(node)

        def ending_at(place: int) -> tuple[int, Pattern]:
            index = self.grid.item(place)
            return place, pattern_of({**held, index: held.get(index, 0) + 1})

        yield ending_at(dearest.item(first))
        tail_prices = prices[first : first + np.argmax(self.grid[first:] < 0)]
        for offset in np.argsort(-tail_prices)[: np.isfinite(tail_prices).sum()].tolist():
            yield ending_at(first + offset)


def _greatest(values: Floats, most: int) -> list[int]:
    """The places of the greatest values, greatest first."""
    places = np.argpartition(-values, most)[:most] if len(values) > most else np.arange(len(values))
    return [int(place) for place in places[np.argsort(-values[places], kind="stable")]]

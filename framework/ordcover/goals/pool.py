"""A sample of the patterns that could serve some pieces within a budget."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column
from ordcover.goals.kinds import fixed_price
from ordcover.rules.capacity import capacity_rules
from ordcover.rules.limits import MaxPieces

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

TOLERANCE = 1e-9
_COPIES_TRIED = 24
_ORACLE_DISCOUNT = 30
"""A pattern that the oracle must be asked about takes about so many times as long."""


@dataclass
class Room:
    """The linear limits of one kind of bin, each scaled to 1."""

    kind: int
    weights: Floats
    """A row for each type, and a column for each limit."""
    price: float | None
    """The cost of any bin, if that is fixed and the limits are all that the kind asks."""
    least_cost: float


def room_of(covering: Covering, kind: int, types: Sequence[int]) -> Room:
    """What the rules of a kind say about those types."""
    oracle, rows = covering.kinds[kind].oracle, [covering.rows[index] for index in types]
    linear = [rule for rule in capacity_rules(oracle) if not rule.exempt]
    slots = [rule.limit for rule in oracle.capacities() if isinstance(rule, MaxPieces)]
    columns = [
        np.array([float(sizes[row] + rule.gap) for row in rows])
        / (float(limit + rule.gap) or 1e-99)
        for rule in linear
        for sizes, limit in zip(rule.columns, rule.limits, strict=True)
    ]
    columns.append(np.full(len(rows), 1 / max(min(slots, default=1e18), 0.5)))
    price = fixed_price(covering.kinds[kind])
    is_plain = price is not None and len(linear) + len(slots) == len(oracle.capacities())
    known = float(price or 0) if is_plain else None
    return Room(kind, np.column_stack(columns), known, float(covering.least_costs[kind]))


class Pool:
    """Patterns of `types`, as rows of copies, with their kinds and costs."""

    def __init__(
        self,
        covering: Covering,
        types: Sequence[int],
        demand: Ints,
        rooms: Sequence[Room],
        budget: float,
    ) -> None:
        self._covering, self._types, self._demand = covering, types, demand
        self.rooms = rooms
        self.prices = _prices_by_volume(rooms, demand)
        """No bin costs less than the prices of its pieces."""
        self._spare = budget * (1 + TOLERANCE) - self.prices @ demand
        self.copies = np.zeros((0, len(types)), np.int64)
        self.kinds = np.zeros(0, np.int64)
        self.costs = np.zeros(0)
        self.work = 0

    def column(self, kind: int, copies: Ints) -> Column:
        return kind, tuple((t, n) for t, n in zip(self._types, copies.tolist(), strict=True) if n)

    def add(self, kind: int, copies: Ints, costs: Floats) -> None:
        self.copies = np.vstack([self.copies, copies])
        self.kinds = np.append(self.kinds, np.full(len(costs), kind))
        self.costs = np.append(self.costs, costs)

    def sample(self, size: int, rng: np.random.Generator) -> None:
        """Add up to `size` patterns. Those that could be repeated often have the best chance."""
        for room in self.rooms:
            share = max(1, size // len(self.rooms))
            grown = 6 * share if room.price is not None else 6 * share // _ORACLE_DISCOUNT + 20
            copies, costs, repeats = self._grow(room, grown, rng)
            losses = np.maximum(costs - copies @ self.prices, 1e-30)
            repeats = np.minimum(repeats, self._spare / losses)
            usable = np.flatnonzero((repeats >= 1) & copies.any(axis=1))
            kept = usable[_likeliest(repeats[usable], share, rng)]
            self.add(room.kind, copies[kept], costs[kept])

    def _grow(self, room: Room, most: int, rng: np.random.Generator) -> tuple[Ints, Floats, Ints]:
        """Extend the patterns by one type after another, the largest first."""
        copies = np.zeros((1, len(self._types)), np.int64)
        free = np.ones((1, room.weights.shape[1])) + TOLERANCE
        costs, repeats = np.array([room.price or 0.0]), self._demand.max(keepdims=True)
        for place in np.argsort(-room.weights.sum(axis=1), kind="stable"):
            weights, wanted = room.weights[place], self._demand[place]
            fitting = np.minimum((free / np.maximum(weights, 1e-18)).min(axis=1), wanted)
            parents, added = choices(fitting.astype(np.int64), _COPIES_TRIED)
            repeats = np.minimum(
                repeats[parents], np.where(added, wanted // np.maximum(added, 1), 2**62)
            )
            kept = _likeliest(repeats, most, rng)
            parents, added, repeats = parents[kept], added[kept], repeats[kept]
            copies, costs = copies[parents], costs[parents]
            free = free[parents] - np.outer(added, weights)
            copies[:, place] = added
            self.work += len(kept) + len(parents)
            if room.price is None:
                for row in np.flatnonzero(added):
                    cost = self._covering.cost(*self.column(room.kind, copies[row]))
                    costs[row] = np.inf if cost is None else cost
                    self.work += 2 * _ORACLE_DISCOUNT
                fits = costs < np.inf
                copies, costs, free, repeats = copies[fits], costs[fits], free[fits], repeats[fits]
        return copies, costs, repeats


def choices(greatest: Ints, most: int) -> tuple[Ints, Ints]:
    """Up to `most` numbers from 0 to each entry, both included, as (entries, numbers)."""
    numbers = np.minimum(greatest + 1, most)
    entries = np.repeat(np.arange(len(greatest)), numbers)
    steps = np.arange(len(entries)) - np.repeat(np.cumsum(numbers) - numbers, numbers)
    return entries, steps * greatest[entries] // np.maximum(numbers - 1, 1)[entries]


def _likeliest(merits: Ints | Floats, most: int, rng: np.random.Generator) -> NDArray[np.intp]:
    if len(merits) <= most:
        return np.arange(len(merits))
    return np.argpartition(rng.exponential(size=len(merits)) / np.square(merits * 1.0), most)[:most]


def _prices_by_volume(rooms: Sequence[Room], demand: Ints) -> Floats:
    """Each piece's cheapest share of a bin, by the limit that makes the demand dearest."""
    limits = min(room.weights.shape[1] for room in rooms)
    shares = np.min([room.least_cost * room.weights[:, :limits] for room in rooms], axis=0)
    prices: Floats = shares[:, (demand @ shares).argmax()]
    return prices

"""Patterns and packings as the engine holds them. Nothing is ever expanded by its count."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bools: TypeAlias = NDArray[np.bool_]
Pattern: TypeAlias = tuple[tuple[int, int], ...]
"""(type, copies) pairs, sorted by type."""
Column: TypeAlias = tuple[int, Pattern]
"""A kind of bin and what it holds."""
Packing: TypeAlias = Counter[Column]
"""How many bins of each column."""
Stock: TypeAlias = Sequence[int | None]
"""The bins of each kind; None for no limit."""


def pattern_of(copies: Mapping[int, int]) -> Pattern:
    """The pattern with these copies of each type."""
    return tuple(sorted((index, n) for index, n in copies.items() if n))


def covered(packing: Mapping[Column, int], types: int) -> list[int]:
    """How many slots the packing has for each type."""
    slots = [0] * types
    for (_, pattern), bins in packing.items():
        for index, copies in pattern:
            slots[index] += copies * bins
    return slots


def stock_left(stock: Stock, packing: Mapping[Column, int]) -> list[int | None]:
    """The stock after a packing. An entry is negative where the packing overdraws it."""
    used: Counter[int] = Counter()
    for (kind, _), bins in packing.items():
        used[kind] += bins
    return [None if bins is None else bins - used[kind] for kind, bins in enumerate(stock)]


def is_overdrawn(stock: Stock) -> bool:
    """Is any entry negative?"""
    return any(bins is not None and bins < 0 for bins in stock)


def substitute(
    packing: Mapping[Column, int], supply: Mapping[int, Iterable[tuple[int, int]]]
) -> Packing:
    """Fill the slots of each type t with the (item, copies) pairs of `supply[t]`, in order.

    Slots that are left over stay empty, and empty bins are dropped. This is the way back from
    every reduction: merged types, grouped chains, and covers that place an item too often.
    """
    queues = {slot: deque([i, n] for i, n in pairs if n) for slot, pairs in supply.items()}
    filled: Packing = Counter()
    for (kind, pattern), bins in packing.items():
        while bins and (live := [(queues[t], copies) for t, copies in pattern if queues.get(t)]):
            # As many bins as the head of every queue can fill alike, or else one mixed bin.
            alike = max(1, min(bins, *(queue[0][1] // copies for queue, copies in live)))
            content: dict[int, int] = {}
            for queue, copies in live:
                while copies and queue:
                    item, left = queue[0]
                    taken = min(copies, left)
                    content[item] = content.get(item, 0) + taken
                    copies -= taken
                    queue[0][1] -= taken * alike
                    if not queue[0][1]:
                        queue.popleft()
            filled[kind, pattern_of(content)] += alike
            bins -= alike
    return filled


def trimmed(packing: Mapping[Column, int], counts: Iterable[int]) -> Packing:
    """The packing without the copies beyond `counts`. Its last bins lose them."""
    return substitute(packing, {index: [(index, n)] for index, n in enumerate(counts)})


def handed_down(packing: Packing, counts: Sequence[int], chains: Iterable[list[int]]) -> Packing:
    """The packing with each slot given to the largest piece left, from its type down its chain."""
    slots, left = covered(packing, len(counts)), list(counts)
    supply: dict[int, list[tuple[int, int]]] = {}
    for chain in chains:
        waiting = deque(chain)
        for slot in chain:
            while slots[slot] and waiting:
                taken = min(slots[slot], left[index := waiting[0]])
                slots[slot], left[index] = slots[slot] - taken, left[index] - taken
                supply.setdefault(slot, []).append((index, taken))
                if not left[index]:
                    waiting.popleft()
            if waiting and waiting[0] == slot:  # No later slot is large enough for it.
                waiting.popleft()
    return substitute(packing, supply)


def renumbered(packing: Packing, number_of: Mapping[int, int]) -> Packing:
    """The packing under a numbering of its types that keeps their order."""
    return Counter(
        {
            (kind, tuple((number_of[index], copies) for index, copies in pattern)): bins
            for (kind, pattern), bins in packing.items()
        }
    )

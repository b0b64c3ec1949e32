"""Running the greedy kernel, and what it returns."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from ordcover.engine.bins.judge import WORK
from ordcover.engine.bins.view import View
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.filling import Pile, Style, fill_bins
from ordcover.engine.heuristics.swapping import Swaps
from ordcover.engine.reductions.packing import Column, Packing, pattern_of
from ordcover.engine.reductions.shape import Floats, Ints

_SLICE = 150_000_000

Output: TypeAlias = tuple[Ints, Floats]


class Filled(NamedTuple):
    """Patterns, and their entries. A type may have several entries in one pattern."""

    kinds: Ints
    """By pattern, as are the next two."""
    counts: Ints
    costs: Floats
    patterns: Ints
    """By entry, as are the next two."""
    types: Ints
    copies: Ints

    @staticmethod
    def read(outputs: Iterable[Output]) -> "Filled":
        """From rows of kind, bins, type and copies. Only a pattern's first row has its bins."""
        nothing = np.zeros((0, 4), np.int64), np.zeros(0)
        entries, costs = map(np.concatenate, zip(nothing, *outputs, strict=True))
        kinds, counts, types, copies = entries.T
        first = counts > 0
        return Filled(kinds[first], counts[first], costs[first], first.cumsum() - 1, types, copies)

    @property
    def cost(self) -> float:
        return float(self.costs @ self.counts)

    def columns(self) -> list[Column]:
        """One for each pattern."""
        held: list[dict[int, int]] = [{} for _ in self.kinds]
        entries = zip(*(field.tolist() for field in self[3:]), strict=True)
        for pattern, index, copies in entries:
            held[pattern][index] = held[pattern].get(index, 0) + copies
        return list(zip(self.kinds.tolist(), map(pattern_of, held), strict=True))

    def packing(self) -> Packing:
        """All the bins."""
        packing: Packing = Counter()
        for column, count in zip(self.columns(), self.counts.tolist(), strict=True):
            packing[column] += count
        return packing


def fill(view: View, pile: Pile, style: Style, swaps: Swaps, clock: Clock) -> list[Output]:
    """Fill bins from the pile. A style that searches does so in slices, until the time is up."""
    outputs: list[Output] = []
    searches = bool(style.backtracks or style.samples or style.swaps)
    sliced = searches and not pile.bar
    while (types := np.count_nonzero(pile.left)) and not (searches and clock.expired):
        effort = 1 + style.backtracks / 3 + style.samples / 10 + style.swaps * types**0.5 / 3
        effort += view.tries * types / 30
        microseconds = 100 * types * len(view.bins.scale) * effort * len(pile.stock) ** 0.5
        part = pile._replace(work=_SLICE) if sliced else pile
        with view.working(clock) as bins:
            outputs.append(fill_bins.sized(microseconds)(bins, view.chains, part, style, swaps))
            if not sliced or bins.status[WORK] < _SLICE or not len(outputs[-1][0]):
                break
    return outputs

"""Branching on numbers of bins, which is what moves the bound where bins differ in cost."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ordcover.engine.lp.master import Master
from ordcover.engine.lp.subproblem import Tally
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.shape import Floats, Ints

_FRACTIONAL = 1e-3
_MOST_PIECES = 13
_RARE = 0.3
"""Where all bins cost the same, only rare ones are counted. Counting all would make the LP's
value whole, and it could no longer steer a dive."""
_JUST_BELOW = 1 - 1e-9
"""A level lies this far under a cost, so that rounding never decides whether a bin counts."""


class TallyChooser:
    """Knows which numbers of bins are worth branching on."""

    def __init__(self, covering: Covering) -> None:
        shapes = {
            kind: shape
            for kind, shape in enumerate(covering.shapes if covering.ruled else ())
            if shape and shape.max_pieces > 1 and shape.lead_cost.max() + shape.count_cost[-1] > 0
        }
        costly = [
            kind
            for kind, costs in enumerate(covering.alone)
            if not covering.holds_one(kind) and (any(costs) or kind in shapes)
        ]
        alike = len(covering.kinds) == 1 and len(set(covering.alone[0])) == 1
        alike &= not any(shape and shape.unsaid_cost for shape in covering.shapes)
        self._kinds = [] if covering.uniform_shape or (alike and not covering.ruled) else costly
        exact = {kind: shape for kind, shape in shapes.items() if shape.exact}
        self._by_count = {
            kind: np.diff(shape.count_cost[1:_MOST_PIECES]).tolist()
            for kind, shape in exact.items()
            if np.ptp(shape.count_cost[1:])
        }
        """By kind: what the second piece adds to the cost, the third, and so on."""
        self.by_leader = [
            k for k, s in exact.items() if np.ptp(s.lead_cost) and k not in self._by_count
        ]
        if covering.uniform_shape and exact and exact[0].ordered:
            # Bins with an exempt piece differ widely in their pieces, and the LP blends them.
            self._by_count[0] = [1.0] * (_MOST_PIECES - 2)
        self.tells_bins_apart = bool(self._by_count or self.by_leader)

    def choose(self, master: Master, weights: Floats, fine: bool) -> tuple[Tally, float] | None:
        """A tally whose value in the LP solution is fractional, and that value.

        The total comes first. Only if `fine` are the bins of one kind told apart.
        """
        if not self._kinds and not (fine and self.tells_bins_apart):
            return None
        used = np.flatnonzero((weights > 1e-7) & (master.kinds >= 0))
        by_kind = np.bincount(
            master.kinds[used], weights[used], len(master.covering.kinds)
        ).tolist()
        total = sum(by_kind[kind] for kind in self._kinds)
        if _distance(total) > _FRACTIONAL:
            return Tally(tuple(self._kinds), 0.0, 1), total
        least = master.covering.least_costs
        options = [(float(least[k]), Tally((k,), 0.0, 1), by_kind[k]) for k in self._kinds]
        if fine:
            options += self._within_kinds(master, weights, used)
        stakes = [
            (_distance(bins) * rise, tally, bins)
            for rise, tally, bins in options
            if rise and _distance(bins) > _FRACTIONAL
        ]
        return max(stakes)[1:] if stakes else None

    def _within_kinds(
        self, master: Master, weights: Floats, used: Ints
    ) -> Iterator[tuple[float, Tally, float]]:
        """What a counted bin costs more than one not counted, the tally, and its value."""
        for kind, rises in self._by_count.items():
            own = used[master.kinds[used] == kind]
            for pieces, rise in enumerate(rises, start=2):
                bins = float(weights[own] @ (master.pieces[own] >= pieces))
                if self._kinds or bins < _RARE * weights[own].sum():
                    yield rise, Tally((kind,), 0.0, 1, pieces), bins
        for kind in self.by_leader:
            own = used[master.kinds[used] == kind]
            levels, level_of = np.unique(master.costs[own], return_inverse=True)
            at_least = np.cumsum(np.bincount(level_of, weights[own])[::-1])[::-1].tolist()
            for (lower, level), bins in zip(pairwise(levels.tolist()), at_least[1:], strict=True):
                if level - lower > 1e-6 * level:
                    yield level - lower, Tally((kind,), level * _JUST_BELOW, 1), bins

    def volume_cuts(self, master: Master, weights: Floats) -> dict[Tally, int]:
        """The broken tallies that say: pieces of this cost or more fill so many bins that dear."""
        covering = master.covering
        shape = covering.shapes[0]
        if len(covering.kinds) > 1 or not self.by_leader or shape is None:
            return {}
        cuts, volume = {}, [0] * len(shape.capacity)
        capacity = np.maximum(shape.capacity, 1).tolist()
        costs = (shape.lead_cost + shape.count_cost[1]).tolist()
        for index in shape.lead_order.tolist():
            sizes, copies = shape.weights[index].tolist(), covering.counts[index]
            volume = [total + size * copies for total, size in zip(volume, sizes, strict=True)]
            bins = max(-(-total // room) for total, room in zip(volume, capacity, strict=True))
            cuts[Tally((0,), costs[index] * _JUST_BELOW, 1)] = bins
        used = (weights > 0) & (master.kinds >= 0)
        weights, paid = weights[used], master.costs[used]
        # Of the levels that need the same number of bins, the highest says the most.
        strongest = {bins: tally for tally, bins in reversed(cuts.items())}
        return {t: n for n, t in strongest.items() if weights @ (paid >= t.level) < n - 0.02}


def _distance(value: float) -> float:
    return abs(value - round(value))

"""Branching on numbers of bins, which is what moves the bound where bins differ in cost."""

import numpy as np

from ordcover.lp.master import Master
from ordcover.lp.subproblem import Tally
from ordcover.reductions.covering import Covering
from ordcover.rules.shape import Floats
from ordcover.pricing.shape_pricer import OPT

_FRACTIONAL = 1e-3
_JUST_BELOW = 1 - 1e-9
"""A level lies this far under a cost, so that rounding never decides whether a bin counts."""


class TallyChooser:
    """Knows which numbers of bins are worth branching on."""

    def __init__(self, covering: Covering) -> None:
        listed = covering.shapes if covering.ruled and not covering.uniform_shape else []
        shapes = {
            kind: shape
            for kind, shape in enumerate(listed)
            if shape and shape.max_pieces > 1 and shape.lead_cost.max() + shape.count_cost[-1] > 0
        }
        self._kinds = list(shapes)
        by_leader = {kind for kind, s in shapes.items() if s.exact and np.ptp(s.lead_cost)}
        by_count = {kind for kind, s in shapes.items() if s.exact and np.ptp(s.count_cost[1:])}
        # The pricer can charge by level where the cost varies in one of these ways only.
        self._levelled = sorted(by_leader ^ by_count)
        self.levelled_by_leader = bool(by_leader - by_count)

    def choose(self, master: Master, weights: Floats, fine: bool) -> tuple[Tally, float] | None:
        """A tally whose value in the LP solution is fractional, and that value.

        The total comes first. Levels of cost within a kind count only if `fine`.
        """
        if not self._kinds:
            return None
        used = np.flatnonzero((weights > 1e-7) & (master.kinds >= 0))
        kinds, costs, weights = master.kinds[used], master.costs[used], weights[used]
        by_kind = np.bincount(kinds, weights, len(master.covering.kinds)).tolist()
        total = sum(by_kind[kind] for kind in self._kinds)
        if _distance(total) > _FRACTIONAL:
            return Tally(tuple(self._kinds), 0.0, 1), total
        least = master.covering.least_costs
        options = [(float(least[k]), Tally((k,), 0.0, 1), by_kind[k]) for k in self._kinds]
        for kind in self._levelled if fine or ("fine" in OPT and not self.levelled_by_leader) else ():
            levels, level_of = np.unique(costs[kinds == kind], return_inverse=True)
            at_least = np.cumsum(np.bincount(level_of, weights[kinds == kind])[::-1])[::-1].tolist()
            for place, rise in enumerate(np.diff(levels).tolist(), start=1):
                if rise > 1e-6 * levels[place]:
                    tally = Tally((kind,), float(levels[place]) * _JUST_BELOW, 1)
                    options.append((rise, tally, at_least[place]))
        stakes = [
            (_distance(bins) * rise, tally, bins)
            for rise, tally, bins in options
            if _distance(bins) > _FRACTIONAL
        ]
        return max(stakes)[1:] if stakes else None

    def volume_cuts(self, master: Master, weights: Floats) -> dict[Tally, int]:
        """Broken tallies of this form: the pieces of each cost or more need whole bins that dear."""
        covering = master.covering
        shape = covering.shapes[0]
        if len(covering.kinds) > 1 or not self.levelled_by_leader or shape is None:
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

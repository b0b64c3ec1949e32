"""Branching on numbers of bins, which is what moves the bound where bins differ in cost."""

import numpy as np

from ordcover.lp.master import Master
from ordcover.lp.subproblem import Tally
from ordcover.reductions.covering import Covering
from ordcover.rules.shape import Floats, Shape

_FRACTIONAL = 1e-3
_JUST_BELOW = 1 - 1e-9
"""A level lies this far under a cost, so that rounding never decides whether a bin counts."""


class TallyChooser:
    """Knows which numbers of bins are worth branching on."""

    def __init__(self, covering: Covering) -> None:
        shapes = covering.shapes if covering.ruled and not covering.uniform_shape else []
        self._kinds = [
            kind
            for kind, shape in enumerate(shapes)
            if shape and shape.max_pieces > 1 and shape.lead_cost.max() + shape.count_cost[-1] > 0
        ]
        self.levelled = [k for k in self._kinds if (shape := shapes[k]) and _has_levels(shape)]

    def choose(self, master: Master, weights: Floats, levels_too: bool) -> tuple[Tally, float] | None:
        """A tally whose value in the LP solution is fractional, and that value."""
        if not self._kinds:
            return None
        used = np.flatnonzero((weights > 1e-7) & (master.kinds >= 0))
        kinds, costs, weights = master.kinds[used], master.costs[used], weights[used]
        by_kind = np.bincount(kinds, weights, len(master.covering.kinds))
        total = float(by_kind[self._kinds].sum())
        if _distance(total) > _FRACTIONAL:
            return Tally(tuple(self._kinds), 0.0, 1), total
        least = master.covering.least_costs
        options = [
            (_distance(by_kind[k]) * float(least[k]), Tally((k,), 0.0, 1), float(by_kind[k]))
            for k in self._kinds
        ]
        for kind in self.levelled if levels_too else ():
            levels, level_of = np.unique(costs[kinds == kind], return_inverse=True)
            at_least = np.cumsum(np.bincount(level_of, weights[kinds == kind])[::-1])[::-1]
            for level, rise, bins in zip(levels[1:], np.diff(levels), at_least[1:], strict=True):
                if rise > 1e-6 * level:
                    tally = Tally((kind,), float(level) * _JUST_BELOW, 1)
                    options.append((_distance(bins) * rise, tally, float(bins)))
        fractional = [option for option in options if _distance(option[2]) > _FRACTIONAL]
        return max(fractional)[1:] if fractional else None


def _has_levels(shape: Shape) -> bool:
    """Does the cost vary with the leader or with the count, but not with both?"""
    return shape.exact and bool(np.ptp(shape.lead_cost)) != bool(np.ptp(shape.count_cost[1:]))


def _distance(value: float) -> float:
    return abs(value - round(value))

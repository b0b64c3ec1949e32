"""Where bins have leaders, pack a long order band by band, from the last in lead order up.

A bin's pieces tend to lie near its leader in that order, so a band loses little by being solved
alone. Its poorest bins go on to the next band, any of whose pieces may lead them.
"""

from collections import Counter
from collections.abc import Generator

import numpy as np

from ordcover.engine.heuristics.greedy import first_plan
from ordcover.engine.reductions.packing import Packing, covered, renumbered
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns, in_slices
from ordcover.engine.tree.search import Tree

_PASSES = ((120, 30), (200, 3))
"""The types in a band, and the promise of a pass with such bands."""
_FEWEST_BANDS = 2
_MOST_TYPES = 20_000
_EDGE = 0.3
"""The bins that this share of a band leads had little choice of leaders, so they go on too."""


def solve_in_bands(run: Run) -> Turns:
    """The step. It needs one kind of bin, whose room depends on its leader."""
    covering, shape, types = run.covering, run.covering.shapes[0], len(run.covering.counts)
    if len(covering.kinds) > 1 or shape is None or shape.opaque or types > _MOST_TYPES:
        return
    if (shape.lead_weights == shape.weights).all():
        return
    if len(covering.chains) == 1:
        return  # Under a total order, the LP of the whole or of groups ends sooner.
    for width, promise in _PASSES:
        if types <= _FEWEST_BANDS * width:
            return
        yield Bid(1_000_000 * width, promise)
        waiting = shape.lead_order.tolist()
        packing: Packing = Counter()
        left = list(covering.counts)
        band: list[int] = []
        while waiting:
            fresh = max(width - len(band), width // 3)
            if len(waiting) <= fresh + width // 4 or run.clock.expired:
                fresh = len(waiting)
            band, waiting = waiting[-fresh:] + band, waiting[:-fresh]
            kept = yield from _good_bins(run, band, left, not waiting, promise)
            packing += kept
            left = [n - held for n, held in zip(left, covered(kept, types), strict=True)]
            band = [index for index in band if left[index]]
        run.offer(packing)


def _good_bins(
    run: Run, band: list[int], left: list[int], is_last: bool, promise: float
) -> Generator[Bid, None, Packing]:
    """The bins to keep of a band's packing. The band is in lead order."""
    types, edge = sorted(band), set(band[: int(_EDGE * len(band))])
    part = run.covering.restricted(types, [left[index] for index in types], [None])
    inner = Run(part, run.clock, run.seed, run.solver)
    yield from first_plan(inner)
    for work in in_slices(Tree(inner).first_dive(max_effort=1), part.meter):
        yield Bid(work, promise)
    kept = inner.best or Counter()
    if not is_last:
        prices = inner.duals[0] if inner.duals else np.zeros(len(band))
        loss = {
            column: 1 - sum(prices[t] * n for t, n in column[1]) / (part.fitting_cost(column) or 1)
            for column in kept
        }
        poor = sorted(kept, key=loss.__getitem__)[-max(1, len(kept) // 8) :]
        near_edge = [column for column in kept if any(types[t] in edge for t, _ in column[1])]
        kept = kept - Counter(poor) - Counter(near_edge)
    return renumbered(kept, dict(enumerate(types)))

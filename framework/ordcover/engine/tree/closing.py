"""Settling a node without branching, where only bins are counted and the gap leaves few patterns.

At prices that no bin exceeds, a plan's reduced costs add up to at most its cost less their bound.
So a plan with the fewest bins that the bound allows uses only patterns within that gap.
"""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ordcover.engine.bounds.fluid import fluid_of
from ordcover.engine.jit import NotCompiledError
from ordcover.engine.lp.backends import DENSE_ROWS
from ordcover.engine.pricing.pricer import Request
from ordcover.engine.pricing.shape_pricer import Listed, ShapePricer
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.reductions.shape import Floats, Ints, Shape
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns
from ordcover.engine.tree.exact_cover import FOUND, IMPOSSIBLE, cover, new_puzzle
from ordcover.engine.tree.node import Node
from ordcover.model.numbers import Exact

_MOST_PIECES = 20_000
_WORK_BEFORE_THE_LP = 1_000_000
_SHORT_LIST = 4000
_WORK_A_PATTERN = 1000
"""A longer list of patterns is searched only with this much work for each."""
_NOISE = 1e-8
"""In bins. A pattern may exceed its cost by this much, which also outweighs all rounding."""
_MISSED_SECONDS = 0.005
"""A guess at what a node loses while the search is not compiled."""


def close_before_the_lp(run: Run) -> Turns:
    """The step. The fluid prices suffice where the bound leaves less than half a bin of room."""
    covering = run.covering
    if len(covering.counts) < DENSE_ROWS.start or (shape := closable_shape(run)) is None:
        return
    yield Bid(_WORK_BEFORE_THE_LP, promise=3)
    fluid, counts = fluid_of(covering, run.clock), np.array(covering.counts, np.int64)
    if run.bound - fluid.value < covering.least_costs[0] / 2:
        request, closer = Request(fluid.prices, counts, 0.0, run.clock), Closer(run, shape)
        bound = closer.close(Node(counts, {}), run.bound, request, fluid.value, _WORK_BEFORE_THE_LP)
        run.prove_by_search(bound)


def closable_shape(run: Run) -> Shape | None:
    """It takes one kind of bin, of one cost, whose arrays are exact."""
    covering, shape = run.covering, run.covering.uniform_shape
    fitting = shape and shape.exact and covering.least_costs[0] and covering.pieces <= _MOST_PIECES
    return shape if fitting else None


class Closer:
    """Lists a node's patterns, and searches them for an exact cover."""

    def __init__(self, run: Run, shape: Shape) -> None:
        self._run, self._shape = run, shape
        self._pricer = ShapePricer(run.covering, {0: shape})
        self._cost = run.covering.least_costs[0]

    def close(
        self, node: Node, bound: Exact | float, request: Request, worth: float, work: int
    ) -> Exact:
        """The node's bound, a bin higher if no plan meets it. One that does is offered.

        `worth` is the objective of the request's duals. Nothing else about them is trusted.
        """
        run, fixed = self._run, node.packing()
        total = math.ceil(Fraction(bound) / self._cost)
        verdict = None
        # With fewer bins than the best plan has, the stock is enough.
        if run.cost is not None and total * self._cost < run.cost:
            try:
                verdict, bins = self._search(
                    node.counts, total - fixed.total(), request, worth, work
                )
            except NotCompiledError:
                cover.do_without(_MISSED_SECONDS)
            if verdict == FOUND:
                run.offer(fixed + bins)
        return (total + (verdict == IMPOSSIBLE)) * self._cost

    def _search(
        self, counts: Ints, bins: int, request: Request, worth: float, work: int
    ) -> tuple[int | None, Packing]:
        meter, noise = self._run.covering.meter, _NOISE * float(self._cost)
        gap, wastes = bins * (float(self._cost) + 2 * noise) - worth, self._wastes(counts, bins)
        limits_waste = len(wastes) == 1 and 0 <= 2 * wastes[0] < self._shape.capacity[0]
        request = replace(request, tolerance=-gap, waste=wastes[0] if limits_waste else None)
        most = max(_SHORT_LIST, work // _WORK_A_PATTERN)
        listed = self._pricer.list_all(0, request, most) if gap > 0 else None
        if listed is None or listed.excesses.max(initial=0) > noise:
            return None, Counter()
        budgets = np.array([gap, bins, *wastes], np.float64)
        uses = self._uses(listed, noise)[: len(budgets)]
        kept = (uses <= budgets[:, None]).all(axis=0)
        types, copies = listed.types[kept], listed.copies[kept]
        puzzle = new_puzzle(types, copies, uses[:, kept], budgets, counts)
        verdict, depth, done = cover.compiled(puzzle, work)
        meter.work += 300_000 + 300 * len(listed.types) + done
        taken = puzzle.taken[:depth, 0]
        rows = zip(types[taken].tolist(), copies[taken].tolist(), strict=True)
        patterns = (sorted(entry for entry in zip(*row, strict=True) if entry[1]) for row in rows)
        return verdict, Counter((0, tuple(pattern)) for pattern in patterns)

    def _wastes(self, counts: Ints, bins: int) -> list[int]:
        """By axis, the room that so many bins have to spare. Nothing if floats cannot count it."""
        shape = self._shape
        if shape.ordered or _MOST_PIECES * int(shape.capacity.max(initial=0)) > 2**52:
            return []
        wastes: list[int] = (bins * shape.capacity - counts @ shape.weights).tolist()
        return wastes

    def _uses(self, listed: Listed, noise: float) -> Floats:
        """By budget and pattern: the reduced cost, one bin, and the room left on each axis."""
        loads = (self._shape.weights[listed.types] * listed.copies[..., None]).sum(axis=1)
        room = (self._shape.capacity - loads).T
        return np.vstack([noise - listed.excesses, np.ones(len(loads)), room])

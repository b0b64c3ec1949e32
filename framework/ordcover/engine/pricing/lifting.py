"""Lifting: raise the fluid price of each awkward piece by what its best bin must waste."""

import math

import numpy as np

from ordcover.engine.bins.view import view_of
from ordcover.engine.bounds.fluid import fluid_of
from ordcover.engine.bounds.safe_bound import prices_proof
from ordcover.engine.clock import Clock
from ordcover.engine.pricing.pricer import Request
from ordcover.engine.pricing.shape_pricer import ShapePricer
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.shape import Shape
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns
from ordcover.model.numbers import Exact

_MOST_FAILURES = 25
"""In a row. The pieces that follow are less awkward still."""
_SLICE = 20
_SAFE = 1e-9


def prove_by_lifting(run: Run) -> Turns:
    """The step. It needs several dimensions: in one, small pieces fill any gap."""
    covering = run.covering
    in_stock = {k: covering.shapes[k] for k, bins in enumerate(covering.stock) if bins != 0}
    shapes = {kind: shape for kind, shape in in_stock.items() if shape is not None}
    if covering.dimensions == 1 or len(shapes) < len(in_stock):
        return
    yield Bid(100_000 * min(len(covering.counts), 1000))
    lifter, failures = _Lifter(covering, shapes, run.clock), 0
    for turn, index in enumerate(lifter.awkward_first(), 1):
        failures = 0 if lifter.lift(index) else failures + 1
        if failures > _MOST_FAILURES or run.clock.expired:
            break
        if turn % _SLICE == 0:
            run.prove_by_search(lifter.bound())
            yield Bid(_SLICE * 500_000, promise=2)
    run.prove_by_search(lifter.bound())


class _Lifter:
    """Its prices stay true: no bin is worth more than its cost and its kind's fluid excess."""

    def __init__(self, covering: Covering, shapes: dict[int, Shape], clock: Clock) -> None:
        self._covering, self._shapes, self._clock = covering, shapes, clock
        self._fluid, self._bins = fluid_of(covering, clock), view_of(covering).bins
        self._prices, self._counts = self._fluid.prices.copy(), np.array(covering.counts, np.int64)
        self._pricers = {kind: ShapePricer(covering, {kind: s}) for kind, s in shapes.items()}

    def awkward_first(self) -> list[int]:
        """The types by their greatest share of any axis, in the kind where that is least."""
        bins, least = self._bins, np.full(len(self._counts), math.inf)
        for kind in self._shapes:
            share = (bins.weights / bins.capacity[kind].clip(1)).max(axis=1)
            np.minimum(least, share, out=least, where=bins.alone[kind] < math.inf)
        order: list[int] = np.argsort(-least, kind="stable").tolist()
        return order

    def lift(self, index: int) -> bool:
        """Raise a type's price as far as every kind allows. True if that is far enough to tell."""
        kinds = [kind for kind in self._shapes if self._bins.alone[kind, index] < math.inf]
        if (flow := self._fluid.flow) is not None:
            kinds.sort(key=lambda kind: -flow[kind, index])
        rise = math.inf
        for kind in kinds:
            if (rise := min(rise, self._slack(index, kind))) <= 0:
                return False
        self._prices[index] += rise
        return bool(rise > 1e-3 * self._prices[index])

    def bound(self) -> Exact:
        """What the prices prove."""
        return prices_proof(self._prices, self._fluid.excess, self._covering).value

    def _slack(self, index: int, kind: int) -> float:
        """By how much every bin of a kind with this piece falls short of what it may be worth."""
        shape, allowed = self._shapes[kind], self._fluid.excess.get(kind, 0.0)
        lightest = np.minimum(shape.weights, shape.lead_weights)
        limits = self._counts * (lightest <= shape.capacity - lightest[index]).all(axis=1)
        if limits[index] > 1:
            return 0.0
        # With this bonus, the best of all bins is one that holds the piece.
        bonus, prices = 2 * (self._bins.alone.item(kind, index) + allowed), self._prices.copy()
        prices[index], limits[index] = prices[index] + bonus, 1
        request = Request(prices, limits, 0.0, self._clock, bound_only=True)
        return allowed + bonus * (1 - _SAFE) - self._pricers[kind].price(request).excess[kind]

"""The fluid bound: pieces may be split, and flow into whichever kinds of bin serve them cheapest.

Its LP pays for each kind at least every charge of what flows in, and keeps every share of that
within the stock. The duals blend each kind's gauges into a rate for each type, and a type's price
is its least rate. Any blend gives a true bound, so the LP is solved on clusters of types, which
are split where their members disagree on the cheapest kind.
"""

import math
from typing import NamedTuple

import numpy as np

from ordcover.engine.bins.view import view_of
from ordcover.engine.bounds.fluid_program import Blend, solve_clusters
from ordcover.engine.bounds.gauges import Gauges, gauges_of
from ordcover.engine.bounds.safe_bound import prices_proof
from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats, Ints

_ROUNDS = 30
_MOST_FLOWS = 30_000
_FEW_FLOWS = 4000
"""With no more, every type is a cluster of its own."""
_MOST_RATES = 20_000_000


class Fluid(NamedTuple):
    """The LP's solution."""

    prices: Floats
    excess: dict[int, float]
    """By limited kind, how much more a bin of it can be worth at these prices than it costs."""
    value: float
    flow: Floats | None = None
    """By kind and type, the share of the type that goes there. None if there is no choice."""


def fluid_of(covering: Covering, clock: Clock) -> Fluid:
    """Solved once for each covering."""
    key = Fluid, tuple(covering.stock), hash(tuple(covering.counts))
    return covering.remember(key, lambda: _solve(covering, clock))


def fluid_proof(covering: Covering, clock: Clock) -> Proof:
    """The bound of the fluid prices, in exact arithmetic."""
    fluid = fluid_of(covering, clock)
    return prices_proof(fluid.prices, fluid.excess, covering)


def likely_prices(covering: Covering, clock: Clock) -> Floats:
    """A guess at what a piece adds to the cost of a good packing. It proves nothing."""
    view = view_of(covering)
    if not view.asks:
        return fluid_of(covering, clock).prices
    rates = view.sizes(clock) * view.bins.alone
    rates[view.bins.single] = view.bins.alone[view.bins.single]
    prices: Floats = rates.min(axis=0)
    return prices


def _solve(covering: Covering, clock: Clock) -> Fluid:
    gauges = {k: gauges_of(covering, k) for k, bins in enumerate(covering.stock) if bins != 0}
    stock = {k: n for k in gauges if (n := covering.stock[k]) and n < covering.pieces}
    counts = np.array(covering.counts, np.float64)
    covering.meter.work += len(gauges) * (50_000 + 100 * len(counts))
    best = _priced(gauges, _plain_blend(gauges, stock, counts), stock, counts)[0]
    if len(gauges) == 1 and not stock:
        return best
    if len(gauges) * len(counts) > _MOST_RATES:
        return best
    admitted = np.packbits([kind.admits for kind in gauges.values()], axis=0).T
    clusters = np.unique(admitted, axis=0, return_inverse=True)[1].reshape(-1)
    if len(gauges) * len(counts) <= _FEW_FLOWS:
        clusters = np.arange(len(counts))
    elif not stock:
        clusters = _split(
            clusters, _priced(gauges, _plain_blend(gauges, {}, counts), {}, counts)[1]
        )
    flow = None
    for _ in range(_ROUNDS):
        flows = len(gauges) * (int(clusters.max()) + 1)
        if flows > _MOST_FLOWS or not (
            found := solve_clusters(gauges, stock, counts, clusters, clock)
        ):
            break
        covering.meter.work += 500_000 + 10_000 * flows
        blend, value, by_cluster = found
        fluid, choice = _priced(gauges, blend, stock, counts)
        best = fluid if fluid.value >= best.value else best
        flow = np.zeros((len(covering.kinds), len(counts)))
        flow[list(gauges)] = by_cluster[:, clusters]
        finer = _split(clusters, choice)
        if best.value >= value * (1 - 1e-9) or finer.max() == clusters.max():
            break
        clusters = finer
    return Fluid(best.prices, best.excess, best.value, flow)


def _plain_blend(gauges: dict[int, Gauges], stock: dict[int, int], counts: Floats) -> Blend:
    """Each kind's heaviest charge, with nothing for the stock."""
    return {
        k: (np.eye(len(kind.charges))[(kind.charges @ counts).argmax()], np.zeros(len(kind.shares)))
        for k, kind in gauges.items()
    }


def _priced(
    gauges: dict[int, Gauges], blend: Blend, stock: dict[int, int], counts: Floats
) -> tuple[Fluid, Ints]:
    """The prices of a blend, and each type's cheapest kind."""
    prices, choice = np.full(len(counts), math.inf), np.zeros(len(counts), np.int64)
    for k, kind in gauges.items():
        by_charge, by_share = blend[k]
        rates = by_charge @ kind.charges / max(1.0, by_charge.sum()) + by_share @ kind.shares
        cheaper = kind.admits & (rates < prices)
        prices[cheaper], choice[cheaper] = rates[cheaper], k
    prices[prices == math.inf] = 0
    excess = {k: float(blend[k][1].sum()) for k in stock}
    value = float(prices @ counts) - sum(excess[k] * bins for k, bins in stock.items())
    return Fluid(prices, excess, value), choice


def _split(clusters: Ints, choice: Ints) -> Ints:
    return np.unique(clusters * (choice.max() + 1) + choice, return_inverse=True)[1]

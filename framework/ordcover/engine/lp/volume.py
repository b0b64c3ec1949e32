"""Prices by volume: the first guess at the duals, and a bound of their own."""

import numpy as np

from ordcover.engine.lp.safe_bound import prices_proof
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats


def shares(covering: Covering, kind: int) -> Floats:
    """A share of a bin for each type, such that those in one bin add up to at most 1."""
    shape = covering.shapes[kind]
    if shape is None:
        return np.full(len(covering.counts), float(covering.kinds[kind].oracle.rejects))
    options = [np.full(len(covering.counts), 1 / max(shape.max_pieces, 1))]
    for axis in shape.axes:
        if axis.capacity > 0:
            bins = 2 if axis.rule < 0 else 1  # An exempt piece may be as large as a second bin.
            options.append(np.minimum(axis.weights / axis.capacity, 1) / bins)
    return options[int((np.array(options) @ np.array(covering.counts, np.float64)).argmax())]


def volume_prices(covering: Covering) -> Floats:
    """Each type's share of the cost of its best unlimited kind, else of its worst limited one."""
    unlimited = np.full(len(covering.counts), np.inf)
    limited = np.zeros(len(covering.counts))
    for kind, bins in enumerate(covering.stock):
        if bins != 0:
            prices = shares(covering, kind) * np.array(covering.alone[kind], np.float64)
            if bins is None:
                unlimited = np.fmin(unlimited, prices)  # NaN marks a type that does not fit.
            else:
                limited = np.fmax(limited, prices)
    return np.where(unlimited < np.inf, unlimited, limited)


def volume_proof(covering: Covering) -> Proof:
    """The bound of the volume prices, at which only a limited kind can have an excess."""
    prices, excess = volume_prices(covering), {}
    everything = float(prices @ np.array(covering.counts, np.float64))
    for kind, bins in enumerate(covering.stock):
        if bins:
            fits = np.array([cost is not None for cost in covering.alone[kind]]) & (prices > 0)
            with np.errstate(divide="ignore"):
                worth = (prices[fits] / shares(covering, kind)[fits]).max(initial=0)
            excess[kind] = min(float(worth), everything) - float(covering.least_costs[kind])
    return prices_proof(prices, excess, covering)

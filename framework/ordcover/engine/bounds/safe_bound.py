"""Lower bounds that hold for any dual prices, however badly the LP was solved.

Let no bin of kind t have an excess above e_t. With K_t the most bins of that kind in any plan,
every plan costs at least D - Σ K_t max(0, e_t), where D is the dual objective. Scaling the duals
by θ ≤ 1 turns e_t into at most θ e_t - (1 - θ) c_t, for a kind whose bins cost at least c_t. The
best θ gives Farley's bound where costs are equal, and the Lagrangian bound where stock binds.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats
from ordcover.model.numbers import Exact, simplify

FLOAT_MARGIN = 1e-12
"""Prices shrink by this share, which outweighs the rounding in a pricer's sums."""
_PRICE_DIGITS = 16


def scaled_bound(
    objective: float, excess: Mapping[int, float], covering: Covering, pieces: int
) -> tuple[float, float]:
    """The best bound over all θ, and that θ."""
    if any(bound == math.inf for bound in excess.values()):
        return 0.0, 0.0
    risks = [
        (bound, float(covering.least_costs[kind]), _most_bins(covering, kind, pieces))
        for kind, bound in excess.items()
        if bound > 0
    ]
    # The bound is concave in θ. Walk up through its kinks while it still rises.
    slope, theta, value = objective, 0.0, 0.0
    for kink, steepness in sorted((c / (e + c), most * (e + c)) for e, c, most in risks):
        if slope <= 0:
            return value, theta
        value, theta, slope = value + slope * (kink - theta), kink, slope - steepness
    return (value + slope * (1 - theta), 1.0) if slope > 0 else (value, theta)


def prices_proof(prices: Floats, excess: Mapping[int, float], covering: Covering) -> Proof:
    """The same bound in exact arithmetic. `excess` is that over the plain costs, without tolls."""
    pieces = covering.pieces
    _, scaling = scaled_bound(float(prices @ covering.counts), excess, covering, pieces)
    if not scaling or not prices.any():
        return Proof()
    scaling *= 1 - FLOAT_MARGIN
    shrunk = prices * (scaling * (1 - FLOAT_MARGIN))
    unit = Fraction(10) ** (math.floor(math.log10(shrunk.max())) + 1 - _PRICE_DIGITS)
    units = [int(price) for price in (shrunk / float(unit)).tolist()]
    value: Exact = unit * sum(u * n for u, n in zip(units, covering.counts, strict=True))
    theta = Fraction(scaling)
    for kind, bound in excess.items():
        if bound > 0:
            risk = theta * Fraction(bound) - (1 - theta) * covering.least_costs[kind]
            value -= _most_bins(covering, kind, pieces) * max(Fraction(0), risk)
    rounded_down = max(0, value // unit) * unit
    return Proof(simplify(rounded_down), "prices", [simplify(u * unit) for u in units])


def _most_bins(covering: Covering, kind: int, pieces: int) -> int:
    stock = covering.stock[kind]
    return pieces if stock is None else min(stock, pieces)

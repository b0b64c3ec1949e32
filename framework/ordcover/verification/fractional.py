"""Pricing with pieces that may be split: Lagrange's bound, on any blend of a kind's gauges.

Let the weights a of the charges add up to at most 1, and the weights b of the shares be zero or
more. The blend covers a part of each piece's price. A bin's price then exceeds its cost by at most

    Σ b − (1 − Σ a) · least cost + what is left uncovered of all the copies that fit.

That holds for any weights, so floats may look for good ones.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ordcover.model.numbers import Exact
from ordcover.rules.linear import vector
from ordcover.verification.axes import Budget, Piece
from ordcover.verification.gauges import BITS, WHOLE, charges_of, shares_of
from ordcover.verification.kinds import Kind
from ordcover.verification.multipliers import best_multipliers

_MOST_ENTRIES = 500_000


def excess_by_fractions(kind: Kind, pieces: Sequence[Piece], budget: Budget) -> Exact:
    """No bin's price exceeds its cost by more."""
    dearest = math.ceil(Fraction(1, max(piece.price for piece in pieces)))
    scale = WHOLE << dearest.bit_length()
    prices = vector(-(-p.price.numerator * scale // p.price.denominator) for p in pieces)
    copies = vector(piece.copies for piece in pieces)
    least = math.floor(kind.least_cost * scale)
    # Any of the shares will do, so the heaviest are kept.
    shares = sorted(shares_of(kind, pieces), key=sum, reverse=True) if budget.left > 0 else []
    shares = shares[: max(2, _MOST_ENTRIES // len(pieces))]
    if not shares:
        return Fraction(max(0, prices @ copies - least), scale)
    unit = prices.max()
    # Costs so far above the prices say no more for being greater, and floats could not hold them.
    charges = [np.minimum(one, unit * WHOLE) for one in charges_of(kind, pieces, shares, scale)]
    least = min(least, unit * WHOLE)
    gauges = np.array(shares + charges)
    budget.left -= gauges.size
    copies = np.minimum(copies, WHOLE // np.maximum(gauges[: len(shares)].max(axis=0), 1))
    by_share, by_charge = best_multipliers(
        (prices / unit).astype(np.float64),
        copies.astype(np.float64),
        (gauges[: len(shares)] / WHOLE).astype(np.float64),
        (gauges[len(shares) :] / unit).astype(np.float64),
        least / unit,
    )
    held = [math.floor(Fraction(weight) * unit) for weight in by_share]
    total = max(1, sum(map(Fraction, by_charge)))
    paid = [Fraction(weight) * WHOLE // total for weight in by_charge]
    uncovered = np.maximum(prices - (vector(held + paid) @ gauges >> BITS), 0) @ copies
    return Fraction(max(0, sum(held) + uncovered - ((WHOLE - sum(paid)) * least >> BITS)), scale)

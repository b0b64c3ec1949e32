"""The duals of a fractional knapsack, to nearly all the digits of a float. Nothing trusts them."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

_HEADROOM = 1e-13
"""Prices are raised by this share, so that rounding leaves none of the true ones uncovered."""
_ZOOMS = (1.0, 1e6)
_LARGEST = 1e12
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "simplex_iteration_limit": 5000,
}


def best_multipliers(
    prices: Floats, copies: Floats, shares: Floats, charges: Floats, least: float
) -> tuple[Floats, Floats]:
    """The weights of the shares, and of the charges, which are given by gauge and piece.

    The LP fills a bin within its shares, and pays the greatest of its charges, or `least`.
    """
    import highspy

    # A piece is measured in bins that it fills, so that a tolerance means the same for all.
    bulk = shares.max(axis=0)
    bulk = np.where(bulk > 0, bulk, 1 / copies)
    rows = len(shares) + len(charges)
    is_charge = np.arange(rows) >= len(shares)
    gauges = np.minimum(np.vstack([shares, charges]) / bulk, _LARGEST)
    # The columns are the pieces, what is paid above `least`, and each row's slack.
    matrix = np.column_stack([gauges, -1.0 * is_charge, np.eye(rows)])
    gains = np.concatenate([prices / bulk * (1 + _HEADROOM), [-1], np.zeros(rows)])
    upper = np.append(copies * bulk, np.full(1 + rows, np.inf))
    sides = np.where(is_charge, min(least, _LARGEST), 1.0)

    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.addVars(len(upper), np.zeros(len(upper)), upper)
    for entries, side in zip(matrix, sides, strict=True):
        present = np.flatnonzero(entries)
        highs.addRow(side, side, len(present), present, entries[present])
    duals = np.zeros(rows)
    # Iterative refinement (Gleixner, Steffy and Wolter): solve again for what is left, magnified.
    for zoom in _ZOOMS:
        costs = np.clip(zoom * (duals @ matrix - gains), -_LARGEST, _LARGEST)
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        highs.run()
        if not (solution := highs.getSolution()).dual_valid:
            break
        duals -= np.array(solution.row_dual) / zoom
    duals = np.maximum(np.nan_to_num(duals, posinf=0), 0)
    return duals[~is_charge], duals[is_charge]

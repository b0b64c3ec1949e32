"""The configuration LP over patterns listed in full, solved without ordcover."""

import numpy as np
from scipy.optimize import linprog

from tests.support import truth


def cover_value(patterns, costs, counts):
    matrix = np.array(patterns, dtype=float).T
    return linprog([float(cost) for cost in costs], -matrix, [-n for n in counts]).fun


def lp_value(data):
    """For a tiny instance with unlimited stock."""
    bins = truth.all_bins(data)
    if not bins:
        return 0
    _, patterns, costs = zip(*bins, strict=True)
    return cover_value(patterns, costs, truth.counts(data))

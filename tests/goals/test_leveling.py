"""The exchanges between bins keep their limits, and never raise the greatest load."""

import math

import numpy as np
import pytest

from ordcover.engine.clock import Clock
from ordcover.goals.leveling import annealed, levelled, loads_of, longest_first


@pytest.mark.parametrize("most", [3, 180])
@pytest.mark.parametrize("largest", [20_000, 2**59 // 180])
def test_annealing_gets_further_than_exchanges(largest, most):
    rng, clock = np.random.default_rng(0), Clock(math.inf)
    weights = rng.integers(largest // 4, largest, 180)
    stuck = levelled(weights, longest_first(weights, 60, most), 60, most, 0, clock, rng)
    freed = annealed(weights, stuck, 60, most, clock, rng)
    assert loads_of(weights, freed, 60).max() < loads_of(weights, stuck, 60).max()
    assert np.bincount(freed).max() <= most

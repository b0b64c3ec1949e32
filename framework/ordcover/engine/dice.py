"""Random numbers for kernels: the same interpreted or compiled, on any machine."""

import numpy as np

from ordcover.engine.jit import helper
from ordcover.engine.reductions.shape import Ints


def new_dice(seed: int) -> Ints:
    """The state of Park and Miller's generator."""
    return np.array([1 + seed * 7919 % 2147483646], np.int64)


@helper
def roll(dice: Ints, below: int) -> int:
    """A whole number from 0 up to, but not including, `below`."""
    dice[0] = dice[0] * 48271 % 2147483647
    return int(dice[0] % below)

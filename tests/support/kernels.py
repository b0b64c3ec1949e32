"""Small kernels, in a module that the compiler's process can import."""

from typing import NamedTuple

import numpy as np

from ordcover.engine.jit import Kernel, large_helper


class Weighed(NamedTuple):
    values: np.ndarray
    factor: float


@Kernel
def scaled(weighed, negated):
    result = np.empty(len(weighed.values))
    for place in range(len(result)):
        result[place] = weighed.values[place] * weighed.factor * (-1 if negated else 1)
    return result, len(result), negated


@Kernel
def count_up(counter, steps):
    for _ in range(steps):
        _step(counter)


@large_helper
def _step(counter):
    counter[0] += 1


@Kernel
def untypable(number):
    return {number: "one", "two": number}[number]


@Kernel
def zeros(length):
    return np.zeros(length)

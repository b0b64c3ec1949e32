"""Small orders that between them call every kernel, which is how all come to be compiled."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from ordcover.engine.auto import STEPS
from ordcover.engine.clock import Clock
from ordcover.engine.native.background import insisting
from ordcover.engine.pricing.choice import pricer_for
from ordcover.engine.pricing.pricer import Request
from ordcover.engine.pricing.walk import Walk
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.run import Run
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.record import Item
from ordcover.model.set_system import SetSystem
from ordcover.rules.capacity import Capacity
from ordcover.rules.oracle import RuleOracle
from ordcover.rules.terms import sqrt, total

_TURNS = 3


class _Sample(SetSystem):
    def __init__(self, oracle: FeasibilityOracle, types: int) -> None:
        self._oracle, self._types = oracle, types

    def counts(self) -> Sequence[int]:
        return [1 + index % 3 for index in range(self._types)]

    def oracles(self) -> Sequence[FeasibilityOracle]:
        return [self._oracle]


class _Opaque(FeasibilityOracle):
    def __init__(self, sizes: Sequence[int]) -> None:
        self._sizes = sizes

    def cost(self, pattern: Mapping[int, int]) -> int | None:
        return 1 if sum(self._sizes[index] * n for index, n in pattern.items()) <= 1000 else None


def compile_kernels() -> None:
    """Give every step a few turns on each sample, with kernels that wait for their code."""
    clock = Clock(math.inf)
    with insisting():
        for sample in _samples():
            covering = Covering(sample, [Item(count=count) for count in sample.counts()])
            counts = np.array(covering.counts)
            request = Request(np.full(len(counts), 0.4), counts, 1e-9, clock)
            pricer_for(covering).price(request)
            Walk(covering, 0, 0).search(request, [])
            for step in STEPS:
                run = Run(covering, clock)
                for _ in (*STEPS[0](run), *islice(step(run), _TURNS)):
                    pass


def _samples() -> Iterator[_Sample]:
    sizes = [210 + index * 173 % 331 for index in range(40)]
    spreads = [100 + index * 977 % 4000 for index in range(len(sizes))]
    yield _Sample(RuleOracle(Capacity(sizes, 1000)), len(sizes))
    yield _Sample(RuleOracle(total(sizes) + sqrt(total(spreads)) <= 1000), len(sizes))
    yield _Sample(_Opaque(sizes), len(sizes))

"""The state of one solve: the best packing and the best bound so far."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import (
    Column,
    Packing,
    covered,
    is_overdrawn,
    stock_left,
    trimmed,
)
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import UNLIMITED, Floats
from ordcover.errors import PluginError
from ordcover.model.numbers import (
    Exact,
    common_step,
    divided,
    exact_text,
    nearest_number,
    round_up,
    simplify,
)
from ordcover.model.plan import Progress, Round, Stop

_FEW_PIECES = 6


@dataclass
class Run:
    """Methods offer packings and proofs to it, and it keeps the best of each."""

    covering: Covering
    clock: Clock
    seed: int = 0
    solver: str | None = None
    progress: Callable[[Progress], object] | None = None
    max_gap: float = 0.0
    patient: bool = True
    """False lets the search stop at a tiny gap that has stalled."""
    threads: int = 1
    outer: "Run | None" = None
    """The same run in the user's unit of cost, to which this one reports."""

    best: Packing | None = None
    cost: Exact | None = None
    bound: Exact = 0
    """At least `proof.value`; more where a search has shown it."""
    proof: Proof = field(default_factory=Proof)
    lp_bound: float | None = None
    rounds: list[Round] = field(default_factory=list)
    duals: tuple[Floats, dict[int, float]] | None = None
    """The best prices so far, and by kind a proved bound on a bin's worth less its cost."""
    prices: Floats | None = None
    """Those of the last LP of the whole problem, which may prove nothing."""
    lp_ceiling: float = math.inf
    """That LP's value. No LP can prove more."""
    stopped: Stop | None = None

    def on(self, covering: Covering) -> "Run":
        """A run for a part or a relaxation of this one."""
        return Run(covering, self.clock, self.seed, self.solver, max_gap=self.max_gap)

    @contextmanager
    def in_plain_units(self) -> Iterator["Run"]:
        """This run with its costs divided by their step, so that their unit changes nothing."""
        covering = self.covering
        unit = covering.cost_step or common_step(cost for _, cost in covering.cheapest_alone)
        if unit in (0, 1) or max(cost or 0 for c in covering.alone for cost in c) > unit * 10**100:
            yield self
            return
        inner = self.on(covering.in_units_of(unit))
        inner.patient, inner.threads = self.patient, self.threads
        inner.offer(self.best or {})
        inner.bound, inner.outer = divided(self.bound, unit), self
        try:
            yield inner
        finally:
            self.stopped = inner.stopped
            self.lp_bound = inner.lp_bound and inner.lp_bound * float(unit)

    @property
    def crowd(self) -> float:
        """The pieces in an average bin of the best packing."""
        return self.covering.pieces / self.best.total() if self.best else 1

    @property
    def suits_the_lp(self) -> bool:
        """Do rules give one dimension, with few pieces in a bin or no limit on them?"""
        covering = self.covering
        counted = any(shape and 1 < shape.max_pieces < UNLIMITED for shape in covering.shapes)
        few = self.crowd <= _FEW_PIECES or not counted
        return covering.ruled and covering.dimensions == 1 and few

    @property
    def solved(self) -> bool:
        return self.cost is not None and self.bound >= self.cost

    @property
    def done(self) -> bool:
        near_enough = self.cost is not None and self.cost - self.bound <= self.max_gap * self.cost
        return self.solved or near_enough or self.clock.expired

    def offer(self, packing: Mapping[Column, int]) -> bool:
        """Keep a packing if it covers every item, is in stock and is the cheapest so far."""
        counts = self.covering.counts
        slots = covered(packing, len(counts))
        if any(held < count for held, count in zip(slots, counts, strict=True)):
            return False
        exact = +Counter(packing) if slots == counts else trimmed(packing, counts)
        if is_overdrawn(stock_left(self.covering.stock, exact)):
            return False
        self.covering.meter.work += 5000 * len(exact) + 200 * len(counts)
        cost = self.covering.total_cost(exact)
        if self.cost is not None and cost >= self.cost:
            return False
        self.adopt(exact, cost)
        return True

    def adopt(self, packing: Packing, cost: Exact) -> None:
        """Keep a cheaper packing that another run on the same types has checked."""
        self.best, self.cost = packing, cost
        self._changed()

    def prove(self, proof: Proof) -> None:
        """Take note of a bound whose reason a certificate can carry."""
        value = round_up(proof.value, self.covering.cost_step)
        if value > self.proof.value:
            self.proof = proof._replace(value=value)
            self._report()
            self.prove_by_search(value)

    def prove_by_search(self, value: Exact) -> None:
        """Take note of a bound that rests on branching or enumeration."""
        value = round_up(value, self.covering.cost_step)
        if value > self.bound:
            self.bound = value
            self._changed()

    def _report(self) -> None:
        if (outer := self.outer) is None:
            return
        unit, proof = divided(self.covering.kinds[0].unit, outer.covering.kinds[0].unit), self.proof
        if self.cost is not None and self.best is not outer.best:
            outer.adopt(self.best or Counter(), simplify(self.cost * unit))
        if proof.value * unit > outer.proof.value:
            prices = proof.prices and [simplify(price * unit) for price in proof.prices]
            outer.prove(proof._replace(value=simplify(proof.value * unit), prices=prices))
        outer.prove_by_search(simplify(self.bound * unit))

    def _changed(self) -> None:
        self._report()
        if self.cost is not None and self.bound > self.cost:
            raise PluginError(
                f"the plugin's promises imply a cost of at least {exact_text(self.bound)}, yet a "
                f"plan costs {exact_text(self.cost)}: its order, capacities or pricer are wrong. "
                "Run `ordcover check` on this instance"
            )
        if self.progress is not None:
            cost = None if self.cost is None else nearest_number(self.cost)
            self.progress(Progress(self.clock.elapsed, cost, nearest_number(self.bound)))

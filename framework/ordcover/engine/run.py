"""The state of one solve: the best packing and the best bound so far."""

from collections import Counter
from collections.abc import Callable, Mapping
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
from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, exact_text, nearest_number, round_up
from ordcover.model.plan import Progress, Round


@dataclass
class Run:
    """Methods offer packings and proofs to it, and it keeps the best of each."""

    covering: Covering
    clock: Clock
    seed: int = 0
    solver: str | None = None
    progress: Callable[[Progress], object] | None = None
    max_gap: float = 0.0

    best: Packing | None = None
    cost: Exact | None = None
    bound: Exact = 0
    """At least `proof.value`; more where a search has shown it."""
    proof: Proof = field(default_factory=Proof)
    lp_bound: float | None = None
    rounds: list[Round] = field(default_factory=list)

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
        cost = self.covering.total_cost(exact)
        if self.cost is not None and cost >= self.cost:
            return False
        self.best, self.cost = exact, cost
        self._changed()
        return True

    def prove(self, proof: Proof) -> None:
        """Take note of a bound whose reason a certificate can carry."""
        value = round_up(proof.value, self.covering.cost_step)
        if value > self.proof.value:
            self.proof = proof._replace(value=value)
            self.prove_by_search(value)

    def prove_by_search(self, value: Exact) -> None:
        """Take note of a bound that rests on branching or enumeration."""
        value = round_up(value, self.covering.cost_step)
        if value > self.bound:
            self.bound = value
            self._changed()

    def _changed(self) -> None:
        if self.cost is not None and self.bound > self.cost:
            raise PluginError(
                f"the plugin's promises imply a cost of at least {exact_text(self.bound)}, yet a "
                f"plan costs {exact_text(self.cost)}: its order, capacities or pricer are wrong. "
                "Run `ordcover check` on this instance"
            )
        if self.progress is not None:
            cost = None if self.cost is None else nearest_number(self.cost)
            self.progress(Progress(self.clock.elapsed, cost, nearest_number(self.bound)))

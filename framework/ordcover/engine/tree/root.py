"""The LP of the whole problem: its bound, its prices, and the plans that need no branching."""

import math
from collections.abc import Callable, Generator, Iterator

from ordcover.engine.bounds.stock import refuse_if_short
from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.lp.subproblem import Subproblem
from ordcover.engine.run import Run
from ordcover.engine.schedule import in_slices
from ordcover.engine.tree.cutoff import NOISE, Cutoff, likely_cost
from ordcover.engine.tree.frontier import Branch
from ordcover.engine.tree.node import Node
from ordcover.engine.tree.rush import offer_rounded, rush

_FEW_PIECES = 6
_TAIL = 6
_LITTLE = 0.05
_RUSH_ROUNDS = 3
_MOST_RUSHES = 4
_TYPES_AN_LP = 4
"""The LP may stand still at first, for one round to this many types."""


class Root:
    """May be solved again, with more effort or after a rush. Its generators pause after an LP."""

    def __init__(self, run: Run, generation: ColumnGeneration, cutoff: Cutoff) -> None:
        self._run, self._generation, self._cutoff = run, generation, cutoff
        self._value = 0.0
        self._rushes = 0
        self.cut_short = False
        """True if harder pricing might prove more."""
        self.unfinished: Outcome | None = None
        """The outcome, if the LP was left while it was still tailing off."""

    def solve(self, max_effort: int) -> Generator[None, None, Branch]:
        """Prove the LP's bound and round its solution. Returns the branch that holds all plans."""
        run, generation = self._run, self._generation
        generation.offer(run.best or ())
        problem = generation.whole_problem()
        # Ending them checks many new bins at once, which a slow oracle would make late.
        problem.handovers = not run.covering.opaque
        node = Node(problem.counts, problem.tallies)
        enough = self._cutoff.enough(node, math.nextafter(float(run.bound), 0))
        outcome = generation.start(problem, run.clock)
        if self.unfinished is not None:
            outcome.anchor[: len(node.counts)] = self.unfinished.anchor[: len(node.counts)]
        self.unfinished = None
        yield from self._improve(problem, outcome, enough, max_effort)
        if not run.solved:
            all_placed = generation.end_handovers(problem, outcome)
            if not all_placed and self.unfinished is None:
                yield from self._improve(problem, outcome, enough, max_effort)
        self.cut_short, self._value = outcome.cut_short and outcome.exhausted, outcome.value
        if generation.is_optimal(outcome):
            run.lp_bound = outcome.value
        if outcome.feasible:
            run.prices, run.lp_ceiling = outcome.anchor[: len(node.counts)], outcome.value
        if not run.solved:
            offer_rounded(run, node.packing(), generation.support(outcome))
        bound = math.nextafter(float(run.bound), 0)
        return Branch(node, bound, outcome.centre, estimate=likely_cost(node, outcome))

    def pays_to_price_harder(self) -> bool:
        """With few pieces in a bin it soon proves the LP's value, which may be most of the gap."""
        run = self._run
        if not self.cut_short or run.done or not run.suits_the_lp or run.crowd > _FEW_PIECES:
            return False
        return run.cost is not None and self._value - run.bound > run.cost - self._value

    @property
    def is_hopeless(self) -> bool:
        """Has its LP neither proved its value, nor left room for a better plan?"""
        return self.cut_short and self._value > self._cutoff.value

    def rush(self) -> Iterator[None]:
        """Head for a plan from an unfinished LP, each time with more care."""
        if self.unfinished is not None:
            rounds = _RUSH_ROUNDS << self._rushes
            yield from rush(self._run, self._generation, self.unfinished, rounds)
            self._rushes += 1

    def _improve(
        self, problem: Subproblem, outcome: Outcome, enough: Callable[[Outcome], bool], effort: int
    ) -> Iterator[None]:
        run, values, plateau = self._run, [], len(problem.counts) // _TYPES_AN_LP
        rounds = self._generation.improve(problem, outcome, run.clock, enough, effort, plateau)
        for _ in in_slices(rounds, run.covering.meter):
            self._prove(outcome)
            values.append(outcome.value)
            if outcome.feasible and outcome.cut_short and self._is_tailing_off(values):
                self.unfinished = outcome
                break
            yield
        self._prove(outcome)

    def _is_tailing_off(self, values: list[float]) -> bool:
        """Has the LP lately gained little, beside what a plan as good as it would gain?"""
        if self._run.covering.ruled and self._run.covering.dimensions == 1:
            return False  # There exact pricing ends soon enough.
        patience, cost = _TAIL << self._rushes, self._run.cost or values[0]
        gain = values[-patience] - values[-1] if len(values) >= patience else math.inf
        return self._rushes < _MOST_RUSHES and gain + NOISE * cost < _LITTLE * (cost - values[-1])

    def _prove(self, outcome: Outcome) -> None:
        run = self._run
        if outcome.excess:
            run.duals = outcome.centre[: len(run.covering.counts)], outcome.excess
        if outcome.bound > run.proof.value:
            run.prove(self._generation.proof(outcome))
            refuse_if_short(run.covering, run.bound)

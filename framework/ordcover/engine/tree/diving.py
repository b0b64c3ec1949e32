"""One dive: solve a branch's LP, cut, split, and go on with the child that the LP favours."""

import math
from collections.abc import Generator, Iterator
from typing import TypeAlias

from ordcover.engine.lp.backends import DENSE_ROWS
from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.lp.subproblem import Subproblem
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import counted
from ordcover.engine.tree.closing import Closer, closable_shape
from ordcover.engine.tree.cutoff import Cutoff, likely_cost, proved_cost
from ordcover.engine.tree.cuts import violated_cuts
from ordcover.engine.tree.frontier import Branch, Frontier
from ordcover.engine.tree.node import Node
from ordcover.engine.tree.rush import offer_rounded
from ordcover.engine.tree.splitting import Splitter, without_ration

_PLUNGE = 0.3
"""A dive waits once it has lost this share of the gap to the best open branch."""
_CUTS_PER_ROUND = 20
_CUT_DEPTH = 3
_CUT_ROUNDS = 5
_MAX_CUTS = 100
_FIRST_CLOSING_WORK = 12_000_000
_CLOSING_WORK = 3_000_000
"""For one node's search. The first may settle the whole problem, so it gets more."""
_CLOSING_SHARE = 0.6
"""The work for closing nodes, beside that for their LPs."""
_CONVERGING_SHARE = 0.25
"""Of all work so far, the most that one node's better prices may take."""
_WORTH_LOADING = 5_000_000
"""An LP on HiGHS may need no machine code at all, so it gets this start."""

_Solving: TypeAlias = Generator[None, None, tuple[Branch, Outcome]]


class Diver:
    """Its generators pause after each LP."""

    def __init__(self, run: Run, generation: ColumnGeneration, cutoff: Cutoff) -> None:
        self._run, self._generation, self._cutoff = run, generation, cutoff
        self.splitter = Splitter(generation.master, run.seed)
        self.max_effort = 0
        self.nodes = 0
        shape = closable_shape(run)
        self._closer = shape and Closer(run, shape)
        self._credit = 0.0 if len(run.covering.counts) in DENSE_ROWS else -_WORTH_LOADING
        """The work that closing nodes may take."""

    def dive(self, frontier: Frontier, hurry: bool, cuts: bool) -> Iterator[None]:
        """Follow the best open branch down. In a `hurry`, head for a plan rather than a bound."""
        run, branch = self._run, frontier.pop()
        if branch.ration is not None and branch.bound <= self._cutoff.value:
            branch, others = without_ration(branch, branch.ration)
            frontier.push(*others)
        while branch.bound <= self._cutoff.value:
            if not branch.node.counts.any():
                run.offer(branch.node.packing())
                return
            yield
            branch, outcome = yield from self._solve_and_cut(
                branch, cuts and branch.depth <= _CUT_DEPTH
            )
            if self._closer and self._credit >= 0 and self._is_promising(branch, outcome):
                branch = yield from self._close(self._closer, branch, outcome)
            if run.clock.expired and not run.covering.opaque:
                offer_rounded(run, branch.node.packing(), self._generation.support(outcome))
            if run.done or not self._is_promising(branch, outcome):
                break
            branch, others = self.splitter.split(branch, outcome.weights, hurry)
            frontier.push(*others)
            if not hurry and self._should_wait(branch, frontier):
                frontier.push(branch)
                return
        frontier.drop(branch.bound)

    def _is_promising(self, branch: Branch, outcome: Outcome) -> bool:
        hopeless = self._cutoff.is_out_of_reach(branch.node, outcome)
        return outcome.feasible and branch.bound <= self._cutoff.value and not hopeless

    def _should_wait(self, branch: Branch, frontier: Frontier) -> bool:
        if (least := frontier.least_open) is None or self._run.cost is None:
            return False
        return branch.bound > float(least) + _PLUNGE * max(0.0, self._cutoff.value - float(least))

    def _solve_and_cut(self, branch: Branch, subset_rows: bool) -> _Solving:
        branch, outcome = yield from self._solve(branch)
        for _ in range(_CUT_ROUNDS):
            if not self._is_promising(branch, outcome):
                break
            if (tighter := self._cut(branch, outcome.weights, subset_rows)) is None:
                break
            branch, outcome = yield from self._solve(tighter)
        return branch, outcome

    def _cut(self, branch: Branch, weights: Floats, subset_rows: bool) -> Branch | None:
        """The branch under more cuts; None if the LP solution breaks none."""
        master, node = self._generation.master, branch.node
        if not branch.depth and (tallies := self.splitter.tallies.volume_cuts(master, weights)):
            return branch._replace(node=node._replace(tallies={**node.tallies, **tallies}))
        room = min(_CUTS_PER_ROUND, _MAX_CUTS - len(master.cuts)) if subset_rows else 0
        if room > 0 and (cuts := violated_cuts(master, weights, node.counts, room)):
            master.add_cuts(cuts)
            return branch
        return None

    def _solve(self, branch: Branch) -> _Solving:
        """The branch with its new bound, and its LP solution."""
        self.nodes += 1
        node, generation, clock = branch.node, self._generation, self._run.clock
        subproblem = self._subproblem(node)
        enough = self._cutoff.enough(node, max(branch.bound, branch.estimate))
        outcome = generation.start(subproblem, clock, branch.centre)
        rounds = generation.improve(subproblem, outcome, clock, enough, self.max_effort)
        work = yield from counted(rounds, self._run.covering.meter)
        self._credit += _CLOSING_SHARE * work
        return _updated(branch, outcome), outcome

    def _close(
        self, closer: Closer, branch: Branch, outcome: Outcome
    ) -> Generator[None, None, Branch]:
        """The closer needs good prices, so the LP first goes on, by the cheapest pricing."""
        node, master, clock = branch.node, self._generation.master, self._run.clock
        subproblem, meter = self._subproblem(node), self._run.covering.meter
        stop = meter.work * (1 + _CONVERGING_SHARE)

        def enough(outcome: Outcome) -> bool:
            return proved_cost(node, outcome) > self._cutoff.value or meter.work > stop

        rounds = self._generation.improve(subproblem, outcome, clock, enough, max_effort=0)
        work = yield from counted(rounds, meter)
        branch, before = _updated(branch, outcome), meter.work
        if outcome.bound > 0 and self._is_promising(branch, outcome):
            duals = outcome.centre * (outcome.bound / (outcome.centre @ master.program.rhs))
            request = master.request(duals, subproblem, clock, 0)
            allowed = _CLOSING_WORK if self.nodes > 1 else _FIRST_CLOSING_WORK
            bound = closer.close(node, branch.bound, request, outcome.bound, allowed)
            branch = branch._replace(bound=max(branch.bound, math.nextafter(float(bound), 0)))
        self._credit -= work + meter.work - before
        return branch

    def _subproblem(self, node: Node) -> Subproblem:
        return Subproblem(
            node.counts,
            node.counts,
            {tally: least - node.fixed_tally(tally) for tally, least in node.tallies.items()},
            node.bans,
            self.splitter.subsets_dominated and all(tally.pieces == 1 for tally in node.tallies),
            self._cutoff.waste_limit(node),
            cuts=True,
        )


def _updated(branch: Branch, outcome: Outcome) -> Branch:
    bound = max(branch.bound, proved_cost(branch.node, outcome))
    estimate = max(branch.estimate, likely_cost(branch.node, outcome))
    return branch._replace(bound=bound, centre=outcome.centre, estimate=estimate)

"""Branch and price, in the order of a dive with limited discrepancy.

A dive fixes the LP's favourite column, solves again, and so on. Each time it leaves the other
branch, "fewer bins of this column", open for a later dive.
"""

import math
from collections.abc import Callable

from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.lp.subproblem import Subproblem
from ordcover.engine.methods.greedy import complete_greedily
from ordcover.engine.methods.stock import cost_ceiling, refuse, refuse_if_short
from ordcover.engine.pricing.pricer import ANY_EFFORT
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.tree.cost_grid import CostGrid
from ordcover.engine.tree.cuts import violated_cuts
from ordcover.engine.tree.frontier import Branch, Frontier
from ordcover.engine.tree.node import Node
from ordcover.engine.tree.splitting import Splitter, without_ration
from ordcover.model.numbers import Exact

FIRST_EFFORT = 2
"""The pricing effort that settles most LPs, and is cheap where it does not."""
NOISE = 1e-8
"""Costs that differ by less than this share cannot be told apart by an LP."""
_SAFE = 1 - 1e-12
"""Outweighs the rounding in a sum of fixed costs."""
_PLUNGE = 0.3
"""A dive waits once it has lost this share of the gap to the best open branch."""
_CUTS_PER_ROUND = 20
_CUT_DEPTH = 3
_CUT_ROUNDS = 5
_MAX_CUTS = 100


class Tree:
    """A search that its owner advances one dive at a time."""

    def __init__(self, run: Run) -> None:
        covering = run.covering
        self._run = run
        self.generation = ColumnGeneration(
            covering, backend_factory(covering, run.solver), run.seed
        )
        self._ceiling = cost_ceiling(covering)
        self._grid = CostGrid(covering, self._ceiling if run.cost is None else float(run.cost))
        self._splitter = Splitter(self.generation.master)
        self._frontier = self._hurried = Frontier(self._grid)
        self._cutoff_for: tuple[Exact | None, float] = None, self._ceiling
        self._max_effort = ANY_EFFORT
        shape = covering.uniform_shape
        self._to_optimum = shape is not None and shape.ordered
        """With no waste limit to keep a dive tight, each LP must be solved to its end."""
        self.nodes = 0

    @property
    def exhausted(self) -> bool:
        return not self._frontier

    @property
    def work(self) -> int:
        return self.generation.work

    def solve_root(self, max_effort: int = ANY_EFFORT) -> Outcome:
        """Start the search anew: solve the LP, prove its bound, and round its solution."""
        run, generation = self._run, self.generation
        self._max_effort = max_effort
        generation.offer(run.best or ())
        problem = generation.whole_problem()
        root = Node(problem.counts, problem.tallies)
        generation.master.tidy(problem, drop_cuts=True)
        enough = self._enough(root, math.nextafter(float(run.bound), 0))
        outcome = generation.solve(problem, run.clock, None, enough, max_effort)
        run.prove(generation.proof(outcome))
        refuse_if_short(run.covering, run.bound)
        if generation.is_optimal(outcome):
            run.lp_bound = outcome.value
        if not run.solved:
            self._round(root, outcome)
        start = Branch(root, math.nextafter(float(run.bound), 0), outcome.centre)
        self._frontier = self._hurried = Frontier(self._grid, start)
        if self._splitter.hurry_skips_tallies:
            # Each hurried branch would have to make up for the tallies, so they get their own tree.
            self._hurried = Frontier(self._grid, start)
        return outcome

    def dive(self, hurry: bool = False, cuts: bool = False) -> None:
        """Follow the best open branch down. In a `hurry`, head for a plan rather than a bound."""
        frontier, work = self._hurried if hurry and self._hurried else self._frontier, self.work
        branch = frontier.pop()
        if branch.ration is not None and branch.bound <= self._cutoff:
            branch, others = without_ration(branch, branch.ration)
            for other in others:
                frontier.push(other)
        self._descend(branch, frontier, hurry and frontier is self._hurried, cuts)
        frontier.charge(self.work - work)
        self._report_bound(frontier)

    def _descend(self, branch: Branch, frontier: Frontier, hurry: bool, cuts: bool) -> None:
        run = self._run
        while branch.bound <= self._cutoff:
            if not branch.node.counts.any():
                run.offer(branch.node.packing())
                return
            branch, outcome = self._solve_and_cut(branch, cuts and branch.depth <= _CUT_DEPTH)
            if run.clock.expired and run.covering.ruled:
                self._round(branch.node, outcome)
            if run.done or not self._is_promising(branch, outcome):
                break
            branch, others = self._splitter.split(branch, outcome.weights, hurry)
            for other in others:
                frontier.push(other)
            if not hurry and self._should_wait(branch):
                frontier.push(branch)
                return
        frontier.drop(branch.bound)

    def _is_promising(self, branch: Branch, outcome: Outcome) -> bool:
        """Where the pricer proves no bound, the LP's value decides; the branch is then dropped."""
        reach = self._cutoff * (1 + 1e-10) + 1e-7 * self.generation.master.scale
        hopeless = outcome.exhausted and branch.node.fixed_cost + outcome.value > reach
        return outcome.feasible and branch.bound <= self._cutoff and not hopeless

    def _should_wait(self, branch: Branch) -> bool:
        least = self._frontier.least_open
        if least is None or self._run.cost is None:
            return False
        return branch.bound > float(least) + _PLUNGE * max(0.0, self._cutoff - float(least))

    def _solve_and_cut(self, branch: Branch, subset_rows: bool) -> tuple[Branch, Outcome]:
        branch, outcome = self._solve(branch)
        for _ in range(_CUT_ROUNDS):
            if not self._is_promising(branch, outcome):
                break
            if (tighter := self._cut(branch, outcome.weights, subset_rows)) is None:
                break
            branch, outcome = self._solve(tighter)
        return branch, outcome

    def _cut(self, branch: Branch, weights: Floats, subset_rows: bool) -> Branch | None:
        """The branch under more cuts; None if the LP solution breaks none."""
        master, node = self.generation.master, branch.node
        if not branch.depth and (tallies := self._splitter.tallies.volume_cuts(master, weights)):
            return branch._replace(node=node._replace(tallies={**node.tallies, **tallies}))
        room = min(_CUTS_PER_ROUND, _MAX_CUTS - len(master.cuts)) if subset_rows else 0
        if room > 0 and (cuts := violated_cuts(master, weights, node.counts, room)):
            master.add_cuts(cuts)
            return branch
        return None

    def _solve(self, branch: Branch) -> tuple[Branch, Outcome]:
        """The branch with its new bound, and its LP solution."""
        self.nodes += 1
        node = branch.node
        subproblem = Subproblem(
            node.counts,
            node.counts,
            {tally: least - node.fixed_tally(tally) for tally, least in node.tallies.items()},
            node.bans,
            self._splitter.subsets_dominated and all(tally.pieces == 1 for tally in node.tallies),
            self._waste_limit(node),
        )
        self.generation.master.tidy(subproblem)
        enough = self._enough(node, branch.bound)
        outcome = self.generation.solve(
            subproblem, self._run.clock, branch.centre, enough, self._max_effort
        )
        bound = max(branch.bound, (node.fixed_cost + outcome.bound) * _SAFE)
        return branch._replace(bound=bound, centre=outcome.centre), outcome

    def _enough(self, node: Node, known: float) -> Callable[[Outcome], bool]:
        """Stop once the node is cut off, or its LP cannot raise the rounded bound any further."""
        cutoff = self._cutoff

        def enough(outcome: Outcome) -> bool:
            bound = max(known, (node.fixed_cost + outcome.bound) * _SAFE)
            if bound > cutoff:
                return True
            value = (node.fixed_cost + outcome.value) * (1 - 1e-10)
            return not self._to_optimum and outcome.feasible and value <= self._grid.above(bound)

        return enough

    def _waste_limit(self, node: Node) -> int | None:
        """The room that all bins together may leave, in a plan that beats the best one."""
        covering = self._run.covering
        shape = covering.uniform_shape
        if shape is None or not shape.exact or shape.ordered or len(shape.axes) != 1:
            return None
        capacity, cost = shape.axes[0].capacity, float(covering.least_costs[0])
        if not cost or (self._cutoff / cost + 1) * (capacity + 1) > 2**40:
            return None
        bins = int((self._cutoff - node.fixed_cost) / cost + 1e-3)
        waste = bins * capacity - int(shape.axes[0].weights @ node.counts)
        return max(waste, 0) if 2 * waste < capacity else None

    def _round(self, node: Node, outcome: Outcome) -> None:
        """Offer the LP solution rounded, with the rest packed greedily."""
        run, packing = self._run, node.packing()
        for column, weight in self.generation.support(outcome).items():
            unlimited = run.covering.stock[column[0]] is None
            packing[column] += int(weight + (0.3 if unlimited else 1e-3))
        if (whole := complete_greedily(run.covering, +packing, run.clock)) is not None:
            run.offer(whole)

    @property
    def _cutoff(self) -> float:
        """A branch with a greater bound holds no plan that is measurably cheaper than the best."""
        cost = self._run.cost
        if cost is not None and cost != self._cutoff_for[0]:
            resolution = min(NOISE * float(cost), 1e-4 * self.generation.master.scale)
            self._cutoff_for = cost, min(self._grid.below(cost), float(cost) - resolution)
        return self._cutoff_for[1]

    def _report_bound(self, frontier: Frontier) -> None:
        run = self._run
        frontier.drop_all_above(self._cutoff)
        # The waste limit hides the plans that are no cheaper than the best, so that counts too.
        bounds = [bound for bound in (frontier.bound, run.cost) if bound is not None]
        if not bounds:
            refuse(run.covering)
        refuse_if_short(run.covering, min(bounds))
        run.prove_by_search(min(bounds))

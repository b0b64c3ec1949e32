"""Branch and price, in the order of a dive with limited discrepancy.

A dive fixes the LP's favourite column, solves again, and so on. Each time it leaves the other
branch, "fewer bins of this column", open for a later dive.
"""

import math
from collections.abc import Callable, Generator, Iterator
from typing import TypeAlias

from ordcover.engine.bounds.stock import cost_ceiling, refuse, refuse_if_short
from ordcover.engine.heuristics.greedy import complete_greedily
from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.lp.subproblem import Subproblem
from ordcover.engine.pricing.shape_pricer import MAX_EFFORT
from ordcover.engine.reductions.covering import Meter
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns
from ordcover.engine.tree.cost_grid import CostGrid
from ordcover.engine.tree.cuts import violated_cuts
from ordcover.engine.tree.frontier import Branch, Frontier
from ordcover.engine.tree.node import Node
from ordcover.engine.tree.rush import rush
from ordcover.engine.tree.splitting import Splitter, without_ration
from ordcover.model.numbers import Exact

FIRST_EFFORT = 2
"""The pricing effort that settles most LPs, and is cheap where it does not."""
MOST_TYPES = 3000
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
_NODES_BEFORE_CUTS = 150
_FEW_PIECES = 6
_TAIL = 6
_LITTLE = 0.05
_RUSH_ROUNDS = 3
_MOST_RUSHES = 4
_ROOM_FOR_ERROR = 0.15
"""Where no waste limit keeps a dive tight, its LPs must stay this share of a bin below the aim."""
_SLICE = 10_000_000

_Solving: TypeAlias = Generator[None, None, tuple[Branch, Outcome]]


def branch_and_price(run: Run) -> Turns:
    """The step. Its LP needs few enough types, and it earns less with many pieces in a bin."""
    covering, types = run.covering, len(run.covering.counts)
    if types > MOST_TYPES:
        return
    crowd = min(run.crowd, types)
    promise = 4 * min(1, 6 / crowd) * min(1, 700 / types)
    yield Bid(700 * min(covering.pieces, 3 * types, 300) ** 2 + 10 * types**2.5, promise)
    for work in in_slices(Tree(run).search(), covering.meter):
        yield Bid(work, promise)


def in_slices(pauses: Iterator[None], meter: Meter) -> Iterator[int]:
    """Only those pauses that end a fair slice of work, each with the slice's work."""
    start = meter.work
    for _ in pauses:
        if meter.work - start >= _SLICE:
            yield meter.work - start
            start = meter.work


class Tree:
    """Its methods are generators, which pause after each LP."""

    def __init__(self, run: Run) -> None:
        covering = run.covering
        self._run = run
        self.generation = ColumnGeneration(
            covering, backend_factory(covering, run.solver), run.seed
        )
        self._ceiling = cost_ceiling(covering)
        self._grid = CostGrid(covering, self._ceiling if run.cost is None else float(run.cost))
        self._splitter = Splitter(self.generation.master, run.seed)
        self._frontier = self._hurried = Frontier(self._grid)
        self._cutoff_for: tuple[Exact | None, float] = None, self._ceiling
        self._max_effort = 0
        self._cut_short = False
        self._root_value = 0.0
        self._unfinished: Outcome | None = None
        """The root's outcome, if its LP was left while it was still tailing off."""
        self._work = self._rushes = 0
        shape = covering.uniform_shape
        self._is_loose = shape is not None and shape.ordered
        self.nodes = 0

    @property
    def exhausted(self) -> bool:
        return not self._frontier

    def search(self) -> Iterator[None]:
        """Until no branch is left. Cut-short pricing proves little, so it then starts again."""
        run, uniform = self._run, self._run.covering.uniform_shape
        yield from self.first_dive()
        while self._unfinished and not run.done:
            yield from self.first_dive()
        restarted_at, hurried_lead = self._work, 0
        while not run.done:
            overdue = self._cut_short and self._work > 1.5 * restarted_at
            if self._max_effort < MAX_EFFORT and (self.exhausted or overdue) and self._is_open():
                yield from self.solve_root(self._max_effort + (1 if run.covering.opaque else 2))
                restarted_at = self._work
            if self.exhausted:
                if self._max_effort >= MAX_EFFORT or not self._is_open():
                    return
                continue
            # Where plain dives are slow to reach a plan, hurried ones take two thirds of the work.
            hurry, before = self._is_loose and hurried_lead <= 0, self._work
            cuts = bool(uniform) and not self._is_loose and self.nodes > _NODES_BEFORE_CUTS
            yield from self.dive(hurry, cuts)
            hurried_lead += (self._work - before) * (1 if hurry else -2)

    def first_dive(self, max_effort: int | None = None) -> Iterator[None]:
        """Solve the LP, and head for a plan."""
        usual = 0 if self._run.covering.opaque else FIRST_EFFORT
        yield from self.solve_root(usual if max_effort is None else max_effort)
        if max_effort is None and self._pays_to_price_harder():
            yield from self.solve_root(usual + 2)
        yield from self._rush()
        if not self._run.done and not self._unfinished:
            yield
            yield from self.dive(hurry=True)

    def _pays_to_price_harder(self) -> bool:
        """With few pieces in a bin it soon proves the LP's value, which may be most of the gap."""
        run, value = self._run, self._root_value
        if not self._cut_short or run.done or not run.suits_the_lp or run.crowd > _FEW_PIECES:
            return False
        return run.cost is not None and value - run.bound > run.cost - value

    def _rush(self) -> Iterator[None]:
        if self._unfinished is not None:
            rounds = _RUSH_ROUNDS << self._rushes
            yield from self._counted(rush(self._run, self.generation, self._unfinished, rounds))
            self._rushes += 1

    def _is_open(self) -> bool:
        """Is more left of the gap than an LP could see?"""
        cost = self._run.cost
        return cost is None or cost - self._run.bound > 10 * NOISE * cost

    def _counted(self, pauses: Iterator[None]) -> Iterator[None]:
        """Other steps work during a pause, so the tree keeps its own count."""
        meter = self._run.covering.meter
        start = meter.work
        for _ in pauses:
            self._work += meter.work - start
            yield
            start = meter.work
        self._work += meter.work - start

    def solve_root(self, max_effort: int = MAX_EFFORT) -> Iterator[None]:
        """Start the search anew: solve the LP, prove its bound, and round its solution."""
        run, generation = self._run, self.generation
        self._max_effort = max_effort
        generation.offer(run.best or ())
        problem = generation.whole_problem()
        # Ending them checks many new bins at once, which a slow oracle would make late.
        problem.handovers = not run.covering.opaque
        root = Node(problem.counts, problem.tallies)
        enough = self._enough(root, math.nextafter(float(run.bound), 0))
        outcome = generation.start(problem, run.clock)
        if self._unfinished is not None:
            outcome.anchor[: len(root.counts)] = self._unfinished.anchor[: len(root.counts)]
        self._unfinished = None
        yield from self._improve_root(problem, outcome, enough)
        if not (run.solved or generation.end_handovers(problem, outcome) or self._unfinished):
            yield from self._improve_root(problem, outcome, enough)
        self._cut_short, self._root_value = outcome.cut_short and outcome.exhausted, outcome.value
        if generation.is_optimal(outcome):
            run.lp_bound = outcome.value
        if not run.solved:
            self._round(root, outcome)
        start = Branch(
            root,
            math.nextafter(float(run.bound), 0),
            outcome.centre,
            estimate=self._estimate(root, outcome),
        )
        self._frontier = self._hurried = Frontier(self._grid, start)
        if self._splitter.hurry_skips_tallies:
            # Each hurried branch would have to make up for the tallies, so they get their own tree.
            self._hurried = Frontier(self._grid, start)

    def _improve_root(
        self, problem: Subproblem, outcome: Outcome, enough: Callable[[Outcome], bool]
    ) -> Iterator[None]:
        run, values = self._run, []
        rounds = self.generation.improve(problem, outcome, run.clock, enough, self._max_effort)
        for _ in in_slices(self._counted(rounds), run.covering.meter):
            self._prove_root(outcome)
            values.append(outcome.value)
            if outcome.feasible and outcome.cut_short and self._is_tailing_off(values):
                self._unfinished = outcome
                break
            yield
        self._prove_root(outcome)

    def _is_tailing_off(self, values: list[float]) -> bool:
        """Has the LP lately gained little, beside what a plan as good as it would gain?"""
        if self._run.covering.ruled and self._run.covering.dimensions == 1:
            return False  # There exact pricing ends soon enough.
        patience, cost = _TAIL << self._rushes, self._run.cost or values[0]
        gain = values[-patience] - values[-1] if len(values) >= patience else math.inf
        return self._rushes < _MOST_RUSHES and gain < _LITTLE * (cost - values[-1])

    def _prove_root(self, outcome: Outcome) -> None:
        run = self._run
        if outcome.excess:
            run.duals = outcome.centre[: len(run.covering.counts)], outcome.excess
        if outcome.bound > run.proof.value:
            run.prove(self.generation.proof(outcome))
            refuse_if_short(run.covering, run.bound)

    def dive(self, hurry: bool = False, cuts: bool = False) -> Iterator[None]:
        """Follow the best open branch down. In a `hurry`, head for a plan rather than a bound."""
        frontier, work = self._hurried if hurry and self._hurried else self._frontier, self._work
        branch = frontier.pop()
        if branch.ration is not None and branch.bound <= self._cutoff:
            branch, others = without_ration(branch, branch.ration)
            for other in others:
                frontier.push(other)
        hurry = hurry and frontier is self._hurried
        yield from self._counted(self._descend(branch, frontier, hurry, cuts))
        frontier.charge(self._work - work)
        self._report_bound(frontier)
        yield

    def _descend(
        self, branch: Branch, frontier: Frontier, hurry: bool, cuts: bool
    ) -> Iterator[None]:
        run = self._run
        while branch.bound <= self._cutoff:
            if not branch.node.counts.any():
                run.offer(branch.node.packing())
                return
            yield
            branch, outcome = yield from self._solve_and_cut(
                branch, cuts and branch.depth <= _CUT_DEPTH
            )
            if run.clock.expired and not run.covering.opaque:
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
        master, node = self.generation.master, branch.node
        if not branch.depth and (tallies := self._splitter.tallies.volume_cuts(master, weights)):
            return branch._replace(node=node._replace(tallies={**node.tallies, **tallies}))
        room = min(_CUTS_PER_ROUND, _MAX_CUTS - len(master.cuts)) if subset_rows else 0
        if room > 0 and (cuts := violated_cuts(master, weights, node.counts, room)):
            master.add_cuts(cuts)
            return branch
        return None

    def _solve(self, branch: Branch) -> _Solving:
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
            cuts=True,
        )
        generation, clock = self.generation, self._run.clock
        enough = self._enough(node, max(branch.bound, branch.estimate))
        outcome = generation.start(subproblem, clock, branch.centre)
        yield from generation.improve(subproblem, outcome, clock, enough, self._max_effort)
        bound = max(branch.bound, (node.fixed_cost + outcome.bound) * _SAFE)
        estimate = max(branch.estimate, self._estimate(node, outcome))
        return branch._replace(bound=bound, centre=outcome.centre, estimate=estimate), outcome

    def _estimate(self, node: Node, outcome: Outcome) -> float:
        """Where pricing proves no bound, the LP's value is the best guess at one."""
        settled = outcome.feasible and outcome.exhausted
        return (node.fixed_cost + outcome.value) * (1 - 1e-9) if settled else 0.0

    def _enough(self, node: Node, likely: float) -> Callable[[Outcome], bool]:
        """Stop once the node is cut off, or its LP cannot raise the rounded bound any further."""

        def enough(outcome: Outcome) -> bool:
            bound = (node.fixed_cost + outcome.bound) * _SAFE
            if bound > self._cutoff:
                return True
            value = (node.fixed_cost + outcome.value) * (1 - 1e-10)
            margin = _ROOM_FOR_ERROR * self.generation.master.scale * self._is_loose
            return outcome.feasible and value + margin <= self._grid.above(max(likely, bound))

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

"""Branch and price, in the order of a dive with limited discrepancy.

A dive fixes the LP's favourite column, solves again, and so on. Each time it leaves the other
branch, "fewer bins of this column", on a heap. The next dive starts from the open branch with the
least bound, and among those from the one that has gone against the LP least often.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ordcover.branching.cost_grid import CostGrid
from ordcover.branching.cuts import violated_cuts
from ordcover.branching.node import Node
from ordcover.branching.tallies import TallyChooser
from ordcover.lp.backends import backend_factory
from ordcover.lp.column_generation import NEGLIGIBLE, ColumnGeneration, Outcome
from ordcover.lp.subproblem import Subproblem
from ordcover.methods.greedy import pack_greedily
from ordcover.methods.run import Run
from ordcover.methods.stock import cost_ceiling, refuse, refuse_if_short
from ordcover.model.numbers import Exact
from ordcover.reductions.packing import Column, covered
from ordcover.rules.shape import Floats

_NOISE = 1e-8
"""Costs that differ by less than this share cannot be told apart by an LP."""
_WHOLE = 1e-4
"""A weight this near a whole number counts as one."""
import os
OPT = dict(kv.split("=") for kv in os.environ.get("OC", "").split())


class _Branch(NamedTuple):
    """An open part of the search: `node`, with at most `most` more bins of `column` if given."""

    rounded_bound: Exact
    discrepancies: int
    rank: int
    number: int
    bound: float
    depth: int
    node: Node
    centre: Floats | None
    column: Column | None = None
    cost: float = 0.0
    most: int = 0


class Tree:
    """A search that its owner advances one dive at a time."""

    def __init__(self, run: Run) -> None:
        covering = run.covering
        self._run = run
        self.generation = ColumnGeneration(covering, backend_factory(covering, run.solver), run.seed)
        self.generation.offer(run.best or ())
        self._ceiling = cost_ceiling(covering)
        self._grid = CostGrid(covering, self._ceiling if run.cost is None else float(run.cost))
        self._chooser = TallyChooser(covering)
        # Moving pieces into a bin that has room for them must change no cost and no tally.
        self._subsets_dominated = covering.ruled and not self._chooser.levelled and all(
            shape is None or shape.flat_cost or shape.max_pieces == 1 for shape in covering.shapes
        )
        self._open: list[_Branch] = []
        self._numbers = count()
        self._least_dropped = math.inf
        """The least bound of any branch that was closed without being searched."""
        self._cutoff_for: tuple[Exact | None, float] = None, self._ceiling
        self.nodes = 0

    @property
    def exhausted(self) -> bool:
        return not self._open

    @property
    def work(self) -> int:
        return self.generation.work

    def solve_root(self) -> Outcome:
        """Solve the LP, prove its bound, and round its solution."""
        run, generation = self._run, self.generation
        problem = generation.whole_problem()
        root = Node(problem.counts, problem.tallies)
        outcome = generation.solve(problem, run.clock, enough=self._enough(root, float(run.bound)))
        run.prove(generation.proof(outcome))
        refuse_if_short(run.covering, run.bound)
        if generation.is_optimal(outcome):
            run.lp_bound = outcome.value
        if not run.solved:
            self._round(root, outcome)
        self._push(root, math.nextafter(float(run.bound), 0), 0, 0, outcome.centre)
        return outcome

    def dive(self, to_the_end: bool = False, cuts: bool = False) -> None:
        """Follow the best open branch down until it is solved or cannot beat the best plan."""
        branch = heapq.heappop(self._open)
        node, bound, depth, centre = branch.node, branch.bound, branch.depth, branch.centre
        strayed = branch.discrepancies
        if branch.column is not None and bound <= self._cutoff:
            fewer = branch.column, branch.cost, branch.most - 1
            if branch.most:
                self._push(node, bound, strayed + 1, depth, centre, *fewer)
            node = node.fixing(branch.column, branch.cost, branch.most).banning(branch.column)
        while bound <= self._cutoff:
            if not node.counts.any():
                self._run.offer(node.packing())
                bound = math.inf
                break
            outcome = self._solve(node, bound, centre)
            for _ in range(int(OPT.get("rounds", 2)) if cuts and depth < int(OPT.get("cutdepth", 999)) else 0):
                master = self.generation.master
                if not outcome.feasible or node.fixed_cost + outcome.bound > self._cutoff or len(master.cuts) > int(OPT.get("maxcuts", 100)):
                    break
                if not (new := violated_cuts(master, outcome.weights, node.counts, int(OPT.get("ncuts", 10)))):
                    break
                master.add_cuts(new)
                outcome = self._solve(node, bound, outcome.centre)
            bound = max(bound, (node.fixed_cost + outcome.bound) * (1 - 1e-12))
            hopeless = outcome.exhausted and node.fixed_cost + outcome.value > self._reach
            if self._run.clock.expired:
                self._round(node, outcome)
            if bound > self._cutoff or hopeless or not outcome.feasible or self._run.done:
                break
            centre, depth = outcome.centre, depth + 1
            node = self._branch(node, outcome, bound, strayed, depth, to_the_end)
            if not to_the_end and self._open and self._strays_too_far(bound):
                self._push(node, bound, strayed, depth, centre)
                bound = math.inf
                break
        self._least_dropped = min(self._least_dropped, bound)
        self._report_bound()

    def _strays_too_far(self, bound: float) -> bool:
        """Is this branch so much worse than the best open one that it should wait?"""
        least = float(self._open[0].rounded_bound)
        return self._run.cost is not None and bound > least + float(OPT.get("plunge", 0.3)) * (self._cutoff - least) + 1e-6

    def _solve(self, node: Node, bound: float, centre: Floats | None) -> Outcome:
        self.nodes += 1
        subproblem = Subproblem(
            node.counts,
            node.counts,
            {tally: least - node.fixed_tally(tally) for tally, least in node.tallies.items()},
            node.bans,
            self._subsets_dominated,
            self._waste_limit(node),
        )
        self.generation.master.tidy(subproblem)
        return self.generation.solve(subproblem, self._run.clock, centre, self._enough(node, bound))

    def _enough(self, node: Node, known: float) -> Callable[[Outcome], bool]:
        """Stop once the node is cut off, or its LP cannot raise the rounded bound any further."""
        cutoff, fixed = self._cutoff, node.fixed_cost

        def enough(outcome: Outcome) -> bool:
            bound = max(known, (fixed + outcome.bound) * (1 - 1e-12))
            if bound > cutoff:
                return True
            if "full" in OPT: return False
            return outcome.feasible and (fixed + outcome.value) * (1 - 1e-10) <= self._grid.above(bound)

        return enough

    def _waste_limit(self, node: Node) -> int | None:
        """The room that all bins together may leave, in a plan that beats the best one."""
        shape = self._run.covering.uniform_shape
        if shape is None or not shape.exact or shape.ordered or len(shape.axes) != 1 or "nowaste" in OPT:
            return None
        bins = (self._cutoff - node.fixed_cost) / float(self._run.covering.least_costs[0] or 1)
        capacity = int(shape.capacity[0])
        if bins * capacity > 2**52:
            return None
        waste = int(bins + 1e-3) * capacity - int(shape.weights[:, 0] @ node.counts)
        return max(waste, 0) if 2 * waste < capacity else None

    def _branch(self, node: Node, outcome: Outcome, bound: float, strayed: int, depth: int, hurry: bool) -> Node:
        """Split a node. Returns the child that the LP favours, and leaves the others open."""
        master = self.generation.master
        if choice := self._chooser.choose(master, outcome.weights, not hurry):
            tally, value = choice
            below = math.floor(value) + node.fixed_tally(tally)
            children = [node.requiring(tally._replace(sign=-1), -below), node.requiring(tally, below + 1)]
            near, far = children if value % 1 < 0.5 else reversed(children)
            self._push(far, bound, strayed, depth, outcome.centre)
            return near
        places = np.flatnonzero(outcome.weights > NEGLIGIBLE)
        score = outcome.weights[places]
        if self._chooser.levelled:
            score = np.minimum(score + _WHOLE, 1) * master.costs[places] ** float(OPT.get("pow", 4))
        if not hurry and "single" in OPT:
            singles = np.isin(master.kinds[places], [1]) & (np.abs(score - np.round(score)) > 1e-3)
            if singles.any():
                places = places[singles]; score = -np.abs(score[singles] % 1 - .5)
        places = places[np.argsort(-score, kind="stable")]
        child = node
        for place in places.tolist():
            column, weight = master.columns[place], outcome.weights.item(place)
            if weight < 1 - _WHOLE and child is not node:
                break
            if column is not None and (bins := min(max(1, int(weight + _WHOLE)), child.room_for(column))):
                cost = master.costs.item(place)
                self._push(child, bound, strayed + 1, depth, outcome.centre, column, cost, bins - 1)
                child = child.fixing(column, cost, bins)
        return child

    def _round(self, node: Node, outcome: Outcome) -> None:
        """Offer the LP solution rounded down, with the rest packed greedily."""
        covering, packing = self._run.covering, node.packing()
        for column, weight in self.generation.support(outcome).items():
            packing[column] += int(weight + 0.3)
        slots = covered(packing, len(covering.counts))
        stock = list(covering.stock)
        for (kind, _), bins in packing.items():
            if (available := stock[kind]) is not None:
                stock[kind] = max(0, available - bins)
        left = [max(0, n - held) for n, held in zip(covering.counts, slots, strict=True)]
        rest = covering.residual(left, stock)
        rest.cheapest_alone = covering.cheapest_alone
        if (finish := pack_greedily(rest, self._run.clock)) is not None:
            self._run.offer(packing + finish)

    def _push(
        self,
        node: Node,
        bound: float,
        strayed: int,
        depth: int,
        centre: Floats | None,
        column: Column | None = None,
        cost: float = 0.0,
        most: int = 0,
    ) -> None:
        rank = depth * int(OPT.get("rank", 1))
        order = self._grid.above(bound), strayed, rank, next(self._numbers)
        heapq.heappush(self._open, _Branch(*order, bound, depth, node, centre, column, cost, most))

    @property
    def _cutoff(self) -> float:
        """A branch with a greater bound holds no plan that is measurably cheaper than the best."""
        cost = self._run.cost
        if cost is not None and cost != self._cutoff_for[0]:
            resolution = min(_NOISE * float(cost), 1e-4 * self.generation.master.scale)
            self._cutoff_for = cost, min(self._grid.below(cost), float(cost) - resolution)
        return self._cutoff_for[1]

    @property
    def _reach(self) -> float:
        """The cutoff for an LP value, which may be off by the solver's tolerance."""
        return self._cutoff + 1e-7 * self.generation.master.scale + 1e-10 * self._cutoff

    def _report_bound(self) -> None:
        run = self._run
        if self._open and self._open[0].bound > self._cutoff:
            self._least_dropped = min(self._least_dropped, *(b.bound for b in self._open))
            self._open.clear()
        bounds = [branch.rounded_bound for branch in self._open[:1]]
        if self._least_dropped < math.inf:
            bounds.append(self._grid.above(self._least_dropped))
        if run.cost is not None:
            bounds.append(run.cost)
        if not bounds:
            refuse(run.covering)
        refuse_if_short(run.covering, min(bounds))
        run.prove_by_search(min(bounds))


def search(run: Run) -> None:
    """Solve the LP, then dive until plan and bound meet, no branch is left or the time is up."""
    tree = Tree(run)
    tree.solve_root()
    while not run.done and not tree.exhausted:
        tree.dive()

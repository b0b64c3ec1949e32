"""One tree for several threads: each shift, a hand borrows some of the best open branches.

It searches them with an LP of its own, and then gives back all that is still open.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ordcover.engine.lp.subproblem import Cut
from ordcover.engine.reductions.packing import Column, Packing
from ordcover.engine.run import Run
from ordcover.engine.tree.frontier import Branch, Frontier
from ordcover.engine.tree.node import Fixed, lineage
from ordcover.engine.tree.search import Tree
from ordcover.model.numbers import Exact

_BRANCHES = 12


class _Setup(NamedTuple):
    """A tree's problem, which may be a part of the run's, and its columns so far."""

    rows: list[int]
    counts: list[int]
    stock: list[int | None]
    columns: dict[Column, float]


class Loan(NamedTuple):
    """What a hand needs for a shift in a tree."""

    setup: _Setup | None
    """None if the tree is that of the last loan."""
    anew: bool
    """True if the hand is to forget its last dive."""
    lineage: list[Fixed]
    """Only for pickle, which must meet it before the branches."""
    branches: list[Branch]
    cuts: list[Cut]
    cost: Exact | None
    max_effort: int
    nodes: int


class Repayment(NamedTuple):
    """Every plan of a loan is in one of its branches, or costs at least `least_dropped`."""

    lineage: list[Fixed]
    branches: list[Branch]
    held: Sequence[Branch]
    """That of the dive which it will go on with."""
    least_dropped: float
    best: Packing | None


class Lender:
    """The main search's side, for one hand."""

    def __init__(self) -> None:
        self._tree: Tree | None = None
        self._frontier: Frontier | None = None

    def lend(self, tree: Tree) -> Loan | None:
        """None if the tree has no branch to spare."""
        if anew := tree.frontier is not self._frontier:
            self.recall()
        frontier, branches = tree.frontier, tree.frontier.deal(_BRANCHES)
        if not (held := [*frontier.held.get(self, ()), *branches]):
            return None
        setup = None if tree is self._tree else _setup_of(tree)
        self._tree, self._frontier, frontier.held[self] = tree, frontier, held
        cuts, diver = list(tree.generation.master.cuts), tree.diver
        return Loan(
            setup, anew, lineage(branch.node for branch in branches), branches, cuts,
            tree.run.cost, diver.max_effort, diver.nodes,
        )  # fmt: skip

    def take_back(self, repayment: Repayment) -> None:
        """If the tree has started anew meanwhile, only the plan is of use."""
        tree, frontier = self._tree, self._frontier
        assert tree is not None and frontier is not None
        if repayment.best is not None:
            tree.run.offer(repayment.best)
        if frontier is tree.frontier:
            frontier.push(*repayment.branches)
            frontier.drop(repayment.least_dropped)
            frontier.held[self] = repayment.held
            tree.report_bound(frontier)

    def recall(self) -> None:
        """Open again what the hand holds, without its word."""
        if self._frontier is not None:
            self._frontier.push(*self._frontier.held.pop(self, ()))
        self._frontier = None


def _setup_of(tree: Tree) -> _Setup:
    covering, master = tree.run.covering, tree.generation.master
    columns = {column: master.costs.item(place) for column, place in master.places.items()}
    return _Setup(covering.rows, covering.counts, covering.stock, columns)


class Borrower:
    """The hand's side."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._tree: Tree | None = None
        self._dive: Iterator[None] = iter(())
        self._cuts_seen: set[Cut] = set()

    def search(self, loan: Loan, work: float) -> Repayment:
        """Dive until that much work is done, or no branch is left."""
        if loan.setup is not None:
            self._tree, self._cuts_seen = self._tree_for(loan.setup, loan.cost), set()
        tree = self._tree
        assert tree is not None
        run, frontier = tree.run, tree.frontier
        run.best, run.cost = None, loan.cost
        if loan.anew:
            tree.clear()
            frontier, self._dive = tree.frontier, iter(())
        tree.diver.max_effort, tree.diver.nodes = loan.max_effort, loan.nodes
        frontier.push(*loan.branches)
        stop = run.covering.meter.work + work
        while run.covering.meter.work < stop and not run.done:
            if next(self._dive, "ended"):
                if not frontier:
                    break
                self._take_cuts(tree, loan.cuts)
                self._dive = tree.next_dive()
        branches, held = frontier.take_all(), frontier.held.get(None, ())
        fixed = lineage(branch.node for branch in (*branches, *held))
        return Repayment(fixed, branches, held, frontier.least_dropped, run.best)

    def _tree_for(self, setup: _Setup, cost: Exact | None) -> Tree:
        covering = self._run.covering
        if setup[:3] != (covering.rows, covering.counts, covering.stock):
            type_of = {row: index for index, row in enumerate(covering.rows)}
            types = [type_of[row] for row in setup.rows]
            covering = covering.restricted(types, setup.counts, setup.stock)
        tree = Tree(Run(covering, self._run.clock, self._run.seed, cost=cost))
        tree.generation.master.add(setup.columns)
        return tree

    def _take_cuts(self, tree: Tree, cuts: list[Cut]) -> None:
        """Each only once, since the master drops those that it finds of no use."""
        master = tree.generation.master
        if new := [cut for cut in cuts if cut not in master.cuts and cut not in self._cuts_seen]:
            master.add_cuts(new)
            self._cuts_seen.update(new)

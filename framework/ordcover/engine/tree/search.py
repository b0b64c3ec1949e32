"""Branch and price, in the order of a dive with limited discrepancy.

A dive fixes the LP's favourite column, solves again, and so on. Each time it leaves the other
branch, "fewer bins of this column", open for a later dive.
"""

from collections.abc import Iterator

from ordcover.engine.bounds.stock import refuse, refuse_if_short
from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.column_generation import ColumnGeneration
from ordcover.engine.pricing.shape_pricer import MAX_EFFORT
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns, counted, in_slices
from ordcover.engine.tree.cutoff import NOISE, Cutoff
from ordcover.engine.tree.diving import Diver
from ordcover.engine.tree.frontier import Frontier
from ordcover.engine.tree.root import Root

FIRST_EFFORT = 2
"""The pricing effort that settles most LPs, and is cheap where it does not."""
MOST_TYPES = 3000
_NODES_BEFORE_CUTS = 150
_WAITING = 1_000_000


def branch_and_price(run: Run) -> Turns:
    """The step. Its LP needs few enough types, and it earns less with many pieces in a bin."""
    covering, types = run.covering, len(run.covering.counts)
    if types > MOST_TYPES:
        return
    crowd = min(run.crowd, types)
    promise = 4 * min(1, 6 / crowd) * min(1, 700 / types)
    yield Bid(700 * min(covering.pieces, 3 * types, 300) ** 2 + 10 * types**2.5, promise)
    tree = Tree(run)
    for work in in_slices(tree.search(), covering.meter):
        yield Bid(work, promise / tree.doubt, source=tree)


class Tree:
    """Decides which dive comes next, and when to start anew. Its generators pause after each LP."""

    def __init__(self, run: Run) -> None:
        covering = run.covering
        self.run = run
        self.generation = ColumnGeneration(
            covering, backend_factory(covering, run.solver), run.seed
        )
        self._cutoff = Cutoff(run, self.generation.master.scale)
        self._root = Root(run, self.generation, self._cutoff)
        self.diver = Diver(run, self.generation, self._cutoff)
        self.frontier = self._hurried = Frontier(self._cutoff.grid)
        self._work = self._hurried_lead = 0
        self._is_whole = True

    @property
    def exhausted(self) -> bool:
        return not self.frontier and not any(self.frontier.held.values())

    @property
    def doubt(self) -> int:
        """Local search may have missed a better plan's bins, but less so the harder it tried."""
        hopeless = self.run.covering.opaque and self._root.is_hopeless
        return 2 << self.diver.max_effort if hopeless else 1

    def search(self) -> Iterator[None]:
        """Until no branch is left. Cut-short pricing proves little, so it then starts again."""
        run = self.run
        yield from self.first_dive()
        while self._root.unfinished and not run.done:
            yield from self.first_dive()
        restarted_at = self._work
        while not run.done:
            effort = self.diver.max_effort
            overdue = self._root.cut_short and self._work > 1.5 * restarted_at
            if effort < MAX_EFFORT and (self.exhausted or overdue) and self._is_open():
                yield from self.solve_root(effort + (1 if run.covering.opaque else 2))
                restarted_at = self._work
            elif self.exhausted:
                return
            if self.frontier:
                yield from self.next_dive()
            else:  # Other threads have all the branches.
                run.covering.meter.work += _WAITING
                yield

    def first_dive(self, max_effort: int | None = None) -> Iterator[None]:
        """Solve the LP, and head for a plan."""
        usual = 0 if self.run.covering.opaque else FIRST_EFFORT
        yield from self.solve_root(usual if max_effort is None else max_effort)
        if max_effort is None and self._root.pays_to_price_harder():
            yield from self.solve_root(usual + 2)
        yield from self._counted(self._root.rush())
        if not self.run.done and not self._root.unfinished:
            yield
            yield from self.dive(hurry=True)

    def solve_root(self, max_effort: int = MAX_EFFORT) -> Iterator[None]:
        """Start the search anew."""
        yield from self._counted(self._plant(max_effort))

    def dive(self, hurry: bool = False, cuts: bool = False) -> Iterator[None]:
        """One dive, and the bound that it leaves."""
        frontier, work = self._hurried if hurry and self._hurried else self.frontier, self._work
        hurry = hurry and frontier is self._hurried
        yield from self._counted(self.diver.dive(frontier, hurry, cuts))
        frontier.charge(self._work - work)
        self.report_bound(frontier)
        yield

    def clear(self) -> None:
        """Become a tree for branches from another, which alone can tell the bound."""
        self.frontier = self._hurried = Frontier(self._cutoff.grid)
        self._is_whole = False

    def _plant(self, max_effort: int) -> Iterator[None]:
        start = yield from self._root.solve(max_effort)
        self.diver.max_effort = max_effort
        self.frontier = self._hurried = Frontier(self._cutoff.grid, start)
        if self.diver.splitter.hurry_skips_tallies:
            # Each hurried branch would have to make up for the tallies, so they get their own tree.
            self._hurried = Frontier(self._cutoff.grid, start)

    def next_dive(self) -> Iterator[None]:
        """Where plain dives are slow to reach a plan, hurried ones take two thirds of the work."""
        loose, before = self._cutoff.is_loose, self._work
        hurry, counts_bins = loose and self._hurried_lead <= 0, self.run.covering.uniform_shape
        cuts = bool(counts_bins) and not loose and self.diver.nodes > _NODES_BEFORE_CUTS
        yield from self.dive(hurry, cuts)
        self._hurried_lead += (self._work - before) * (1 if hurry else -2)

    def _is_open(self) -> bool:
        """Is more left of the gap than an LP could see?"""
        cost = self.run.cost
        return cost is None or cost - self.run.bound > 10 * NOISE * cost

    def _counted(self, pauses: Iterator[None]) -> Iterator[None]:
        work = yield from counted(pauses, self.run.covering.meter)
        self._work += work

    def report_bound(self, frontier: Frontier) -> None:
        run = self.run
        frontier.drop_all_above(self._cutoff.value)
        if not self._is_whole:
            return
        # The waste limit hides the plans that are no cheaper than the best, so that counts too.
        bounds = [bound for bound in (frontier.bound, run.cost) if bound is not None]
        if not bounds:
            refuse(run.covering)
        refuse_if_short(run.covering, min(bounds))
        run.prove_by_search(min(bounds))

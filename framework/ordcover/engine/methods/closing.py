"""Closing the gap that the LP leaves: the tree and the heuristics take turns."""

from ordcover.engine.lp.column_generation import Outcome
from ordcover.engine.lp.safe_bound import FLOAT_MARGIN
from ordcover.engine.methods.bin_saver import BinSaver
from ordcover.engine.methods.neighbourhoods import Neighbourhoods
from ordcover.engine.methods.tree import FIRST_EFFORT, NOISE, Tree
from ordcover.engine.pricing.shape_pricer import MAX_EFFORT
from ordcover.engine.run import Run

_SWAPS_A_TURN = 1_000_000
_SMALL_SHARE = 0.05
_HEAD_START = 400_000_000
"""Where only bins are counted, the tree mostly wins, so it first does this much work alone."""
_NODES_BEFORE_CUTS = 150
_LAST_TRIES = 300
"""With the tree exhausted, this many fruitless neighbourhoods in a row end the search."""


class GapCloser:
    """Shares out counted work, never seconds, so that the seed alone decides the plan."""

    def __init__(self, run: Run, tree: Tree, root: Outcome, saver: BinSaver) -> None:
        self._run, self._tree, self._root, self._saver = run, tree, root, saver
        self._neighbourhoods = Neighbourhoods(run, root.centre[: len(run.covering.counts)])
        self._uniform = run.covering.uniform_shape is not None
        self._effort = FIRST_EFFORT
        self._restarted_at = tree.work
        self._hurried_lead = 0

    def go(self) -> None:
        """Until plan and bound meet, the time is up, or nothing is left to try."""
        run, tree, saver, neighbourhoods = self._run, self._tree, self._saver, self._neighbourhoods
        tree.dive(hurry=True)
        start = tree.work + (_HEAD_START if self._uniform and not saver.excels else 0)
        # To save a whole bin takes the whole plan; lesser savings can be made in a part of it.
        neighbourhood_share = _SMALL_SHARE if self._uniform else 1.0
        swap_share = 1.0 if saver.excels else _SMALL_SHARE * saver.applies
        while not run.done and not self._gap_is_noise():
            due = neighbourhood_share * neighbourhoods.luck * (tree.work - start)
            if saver.work < swap_share * (tree.work - start * (not saver.excels)):
                saver.save_bins(_SWAPS_A_TURN)
            elif run.best is not None and neighbourhoods.work < due:
                neighbourhoods.try_one()
            elif self._should_price_harder():
                self._price_harder()
            elif not tree.exhausted:
                self._dive()
            elif run.best is None or neighbourhoods.failures > _LAST_TRIES:
                return
            else:
                neighbourhoods.try_one()
                saver.save_bins(10 * _SWAPS_A_TURN)

    def _dive(self) -> None:
        tree = self._tree
        if self._uniform and not self._saver.applies:
            # With no local search to find the plan, hurried dives take two thirds of the work.
            hurry, before = self._hurried_lead <= 0, tree.work
            tree.dive(hurry)
            self._hurried_lead += (tree.work - before) * (1 if hurry else -2)
        else:
            tree.dive(cuts=self._uniform and tree.nodes > _NODES_BEFORE_CUTS)

    def _should_price_harder(self) -> bool:
        """A search with cut-short pricing proves little, so it starts again with more effort."""
        tree = self._tree
        overdue = self._root.cut_short and tree.work > 1.5 * self._restarted_at
        return self._effort < MAX_EFFORT and (tree.exhausted or overdue)

    def _price_harder(self) -> None:
        self._effort += 2
        self._root = self._tree.solve_root(self._effort)
        self._restarted_at = self._tree.work
        if not self._run.done:
            self._tree.dive()

    def _gap_is_noise(self) -> bool:
        """Is what remains less than the floats of the search can close?"""
        cost, share = self._run.cost, 10 * (NOISE if self._tree.exhausted else FLOAT_MARGIN)
        return cost is not None and cost - self._run.bound <= share * cost

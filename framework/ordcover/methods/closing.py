"""Closing the gap that the first dive leaves: the tree and the heuristics take turns."""

from ordcover.heuristics import local_search
from ordcover.lp.column_generation import Outcome
from ordcover.methods.neighbourhoods import Neighbourhoods
from ordcover.methods.run import Run
from ordcover.methods.tree import NOISE, Tree
from ordcover.pricing.shape_pricer import MAX_EFFORT, OPT

FIRST_EFFORT = int(OPT.get("effort", 2))
_NANOSECONDS_PER_SWAP = 5
_LEAST_SWAPS = 1_000_000


class BinSaver:
    """Keeps a local search going on the run's best packing, where one applies."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._search: local_search.LocalSearch | None = None
        self.work = 0

    def save_bins(self, swaps: int) -> None:
        """Search on for that many trial swaps, and as long again after each bin saved."""
        run, covering = self._run, self._run.covering
        self.work += swaps * _NANOSECONDS_PER_SWAP
        shape = covering.uniform_shape
        if run.done or run.best is None or shape is None or shape.ordered:
            return
        if self._search is None or self._search.count > run.best.total():
            self._search = local_search.LocalSearch(shape, run.best, run.seed)
        fewest = -(-run.bound // covering.least_costs[0])
        if packing := self._search.improve(fewest, swaps, run.clock):
            run.offer(packing)


def close_gap(run: Run, tree: Tree, root: Outcome, saver: BinSaver) -> None:
    """Share the work by counts, not by the clock, so that a seed decides the plan."""
    shape = run.covering.uniform_shape
    swapping_share = 0.0 if shape is None else float(OPT.get("vshare", 1)) if len(shape.axes) > 1 else float(OPT.get("share", 0.05))
    part_share = float(OPT.get("lns", 1)) if shape is None else float(OPT.get("ulns", 0.1))
    parts = Neighbourhoods(run, root.centre[: len(run.covering.counts)])
    effort, restarted_at = FIRST_EFFORT, tree.work
    first_work, fresh = tree.work, True
    while not run.done:
        if saver.work < swapping_share * tree.work:
            saver.save_bins(_LEAST_SWAPS)
        elif not fresh and run.best is not None and parts.work < part_share * parts.luck * (tree.work - first_work):
            if parts.try_one() and "log" in OPT: print("lns", parts._turn, float(run.cost), run.clock.elapsed)
        elif effort < MAX_EFFORT and not fresh and (tree.exhausted or (root.cut_short and tree.work > 2 * restarted_at)):
            if _gap_is_noise(run):
                return
            effort += 1 if root.cut_short else 2
            root = tree.solve_root(effort)
            restarted_at, fresh = tree.work, True
        elif not tree.exhausted:
            tree.dive(hurry=fresh and effort == FIRST_EFFORT, cuts=shape is not None and not fresh and "nocuts" not in OPT)
            if fresh and "log" in OPT: print("dive", float(run.cost), run.clock.elapsed)
            fresh = False
        elif run.best is None or _gap_is_noise(run):
            return
        else:
            parts.try_one()
            saver.save_bins(10 * _LEAST_SWAPS)


def _gap_is_noise(run: Run) -> bool:
    return run.cost is not None and run.cost - run.bound <= 10 * NOISE * run.cost

"""The `auto` method: each step in order of cost, until plan and bound meet."""

from ordcover.heuristics import local_search
from ordcover.methods import greedy, tiny
from ordcover.methods.cheap_bounds import prove_cheap_bounds
from ordcover.methods.run import Run
from ordcover.methods.tree import Tree, OPT


def solve(run: Run) -> None:
    """Find the best plan and bound that the time allows."""
    covering = run.covering
    if not covering.ruled:
        _solve_with_oracles(run)
        return
    greedy.solve(run)
    _save_bins(run, int(float(OPT.get("ls", 3e5))))
    if run.done:
        return
    tree = run.tree = Tree(run)
    root = tree.solve_root()
    _save_bins(run, int(float(OPT.get("ls", 3e5))))
    if not run.done and tiny.is_tiny(covering):
        tiny.solve_exactly(run)
    if run.done:
        return
    tree.dive(to_the_end=True)
    from ordcover.methods.neighbourhoods import Neighbourhoods
    near = Neighbourhoods(run, root.centre[: len(covering.counts)])
    start = tree.work; log = "log" in OPT
    if log: print("dive", float(run.cost), run.clock.elapsed)
    while not run.done and not tree.exhausted:
        if near.work < float(OPT.get("lns", 1)) * (tree.work - start):
            if near.try_one() and log: print("lns", near._turn, float(run.cost), run.clock.elapsed)
        else:
            tree.dive(cuts=tree.nodes > int(OPT.get("cutsafter", 10**9)))
    if log: print("turns", near._turn)


def _solve_with_oracles(run: Run) -> None:
    from ordcover.methods import oracle_search

    prove_cheap_bounds(run)
    if tiny.is_tiny(run.covering):
        tiny.solve_exactly(run)
    if not run.solved:
        oracle_search.solve(run)


def _save_bins(run: Run, work: int) -> None:
    covering = run.covering
    shape = covering.uniform_shape
    if run.done or run.best is None or shape is None or not local_search.applies_to(covering):
        return
    fewest = -(-run.bound // covering.least_costs[0])
    search = local_search.LocalSearch(shape, run.best, run.seed)
    if packing := search.improve(fewest, work, run.clock):
        run.offer(packing)

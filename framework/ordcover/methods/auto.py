"""The `auto` method: each step in order of cost, until plan and bound meet."""

from ordcover.methods import greedy, tiny
from ordcover.methods.cheap_bounds import prove_cheap_bounds
from ordcover.methods.run import Run
from ordcover.pricing.shape_pricer import OPT


def solve(run: Run) -> None:
    """Find the best plan and bound that the time allows."""
    if not run.covering.ruled:
        _solve_with_oracles(run)
        return
    greedy.solve(run)
    if not run.done:
        solve_with_rules(run)


def solve_with_rules(run: Run) -> None:
    """Local search, the LP, and branch and price, for a run that has its greedy packing."""
    from ordcover.methods import many_types
    from ordcover.methods.closing import FIRST_EFFORT, BinSaver, close_gap
    from ordcover.methods.tree import Tree

    covering, saver = run.covering, BinSaver(run)
    shape = covering.uniform_shape
    several_axes = shape is not None and len(shape.axes) > 1
    swaps = min(covering.pieces, 3 * len(covering.counts), 300) ** 2 * int(OPT.get("vls", 200) if several_axes else OPT.get("ls", 10))
    saver.save_bins(swaps)
    if len(covering.counts) > many_types.MANY:
        many_types.solve_grouped(run)
        saver.save_bins(swaps)
    if len(covering.counts) > many_types.TOO_MANY:
        many_types.improve_in_parts(run)
    if run.done:
        return
    tree = run.tree = Tree(run)
    root = tree.solve_root(FIRST_EFFORT)
    saver.save_bins(swaps)
    if not run.done and tiny.is_tiny(covering):
        tiny.solve_exactly(run)
    if not run.done:
        close_gap(run, tree, root, saver)


def _solve_with_oracles(run: Run) -> None:
    from ordcover.methods import oracle_search
    from ordcover.methods.tree import Tree

    prove_cheap_bounds(run)
    if tiny.is_tiny(run.covering):
        greedy.solve(run)
        if not run.done:
            Tree(run).solve_root()  # Its prices give the bound a certificate.
        if not run.done:
            tiny.solve_exactly(run)
    if not run.solved:
        oracle_search.solve(run)

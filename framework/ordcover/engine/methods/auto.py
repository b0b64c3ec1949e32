"""The `auto` method: each step in order of cost, until plan and bound meet.

The later steps are imported when they are reached, since most small jobs never get there.
"""

from ordcover.engine.methods import greedy, tiny
from ordcover.engine.methods.bin_saver import BinSaver
from ordcover.engine.methods.cheap_bounds import prove_cheap_bounds
from ordcover.engine.methods.parts import solve_in_parts
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.run import Run

_MANY_TYPES = 700
"""With more, grouped LPs come first."""
_TOO_MANY_TYPES = 3000
"""With more, there are only grouped LPs."""


def solve(run: Run) -> None:
    """Find the best plan and bound that the time allows."""
    if not run.covering.ruled:
        _solve_with_oracles(run)
        return
    greedy.solve(run)
    saver = BinSaver(run)
    saver.take_short_turn()
    if not run.done and len(run.covering.counts) > _MANY_TYPES:
        from ordcover.engine.methods import many_types

        many_types.sweep(run)
        many_types.solve_grouped(run)
        if len(run.covering.counts) > _TOO_MANY_TYPES:
            many_types.improve_locally(run, saver)
    if not run.done:
        _solve_with_lp(run, saver)


def _solve_with_lp(run: Run, saver: BinSaver) -> None:
    from ordcover.engine.methods.closing import GapCloser
    from ordcover.engine.methods.tree import FIRST_EFFORT, Tree

    tree = Tree(run)
    root = tree.solve_root(FIRST_EFFORT)
    saver.take_short_turn()
    if not run.done and tiny.is_tiny(run.covering):
        tiny.solve_exactly(run)
    if not run.done and not (_keeps_types_apart(run.covering) and solve_in_parts(run, solve)):
        GapCloser(run, tree, root, saver).go()


def _keeps_types_apart(covering: Covering) -> bool:
    return any(shape and (shape.labels.size or shape.rivals.size) for shape in covering.shapes)


def _solve_with_oracles(run: Run) -> None:
    from ordcover.engine.methods import oracle_search
    from ordcover.engine.methods.tree import Tree

    if tiny.is_tiny(run.covering):
        greedy.solve(run)
        if not run.done:
            Tree(run).solve_root()  # Its prices give the bound a certificate.
        if not run.done:
            tiny.solve_exactly(run)
    else:
        prove_cheap_bounds(run)
    if run.best is None or not run.done:
        oracle_search.solve(run)

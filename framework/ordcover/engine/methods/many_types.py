"""`auto` for more types than an LP can take in good time."""

import numpy as np

from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.lp.volume import volume_prices
from ordcover.engine.methods import greedy
from ordcover.engine.methods.bin_saver import BinSaver
from ordcover.engine.methods.neighbourhoods import Neighbourhoods
from ordcover.engine.methods.stock import refuse_if_short
from ordcover.engine.methods.tree import FIRST_EFFORT, Tree
from ordcover.engine.reductions.grouping import Grouping, group_by_share
from ordcover.engine.run import Run
from ordcover.errors import InfeasibleError

_GROUPS = (200, 600)
_SWAPS = 2_000_000


def sweep(run: Run) -> None:
    """Improve the greedy plan band by band, if the cost of a bin depends on its leader."""
    shapes = [shape for shape in run.covering.shapes if shape is not None]
    if any(shape.ordered and shape.max_pieces > 1 for shape in shapes):
        Neighbourhoods(run, volume_prices(run.covering)).sweep()


def solve_grouped(run: Run) -> None:
    """Solve coarse and then fine groupings, upward for a plan and downward for a bound."""
    covering = run.covering
    shapes = [shape for shape in covering.shapes if shape is not None and shape.axes]
    if not shapes or any(len(shape.axes) > 1 for shape in shapes):
        return  # Vectors hardly form chains.
    roomiest = max((shape.axes[0] for shape in shapes), key=lambda axis: axis.capacity * axis.unit)
    # Whatever exceeds the capacity is alike, and unlike all that does not.
    sizes = np.where(
        roomiest.weights > roomiest.capacity, 2, roomiest.weights / max(roomiest.capacity, 1)
    )
    for most in _GROUPS:
        if not run.done and (grouping := group_by_share(covering, sizes, most)):
            _plan_upward(run, grouping)
            if not run.done:
                relaxation = solve_relaxation(
                    grouping.downward(), run.clock.share(0.3), solver=run.solver, seed=run.seed
                )
                run.prove(grouping.spread(relaxation.proof))
                refuse_if_short(covering, run.bound)


def _plan_upward(run: Run, grouping: Grouping) -> None:
    """One dive is enough: the grouping loses more than further ones would gain."""
    inner = Run(grouping.upward(), run.clock.share(0.4), run.seed, run.solver)
    try:
        greedy.solve(inner)
        tree = Tree(inner)
        tree.solve_root(FIRST_EFFORT)
        if not inner.done:
            tree.dive(hurry=True)
    except InfeasibleError:
        return  # The real pieces are smaller, and may still fit the stock.
    if inner.best is not None:
        run.offer(grouping.ungroup(inner.best))


def improve_locally(run: Run, saver: BinSaver) -> None:
    """Spend the remaining time on the plan."""
    neighbourhoods = Neighbourhoods(run, volume_prices(run.covering))
    while not run.done and run.best is not None:
        if saver.applies and saver.work < neighbourhoods.work:
            saver.save_bins(_SWAPS)
        else:
            neighbourhoods.try_one()

"""Proving that limited stock cannot serve an order."""

import math
from typing import NoReturn

from ordcover.engine.reductions.covering import Covering
from ordcover.errors import InfeasibleError
from ordcover.model.numbers import Exact


def cost_ceiling(covering: Covering) -> float:
    """No plan costs more. Infinite where an oracle's costs are not known."""
    if not covering.ruled:
        return math.inf
    ceiling, pieces = 0.0, covering.pieces
    for shape, bins in zip(covering.shapes, covering.stock, strict=True):
        if shape is not None:
            dearest = float(shape.lead_cost.max() + shape.count_cost[-1])
            ceiling += dearest * (pieces if bins is None else min(bins, pieces))
    # Where all bins are free, a bound must still be able to rise above the ceiling.
    return ceiling * (1 + 1e-9) or 1e-9


def refuse_if_short(covering: Covering, bound: Exact | float) -> None:
    """Raise InfeasibleError if a proved bound exceeds what any plan could cost."""
    if bound > cost_ceiling(covering):
        refuse(covering)


def refuse(covering: Covering) -> NoReturn:
    """Name the stock, once it is proved to be too small."""
    limited = [
        f"{bins} of {kind.label}"
        for kind, bins in zip(covering.kinds, covering.stock, strict=True)
        if bins is not None
    ]
    listed = ", ".join(limited[:10]) + (", …" if len(limited) > 10 else "")
    raise InfeasibleError(f"the stock cannot hold all {covering.pieces} pieces: it has {listed}")

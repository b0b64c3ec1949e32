"""Proving that limited stock cannot serve an order."""

import math
from functools import partial
from typing import NoReturn

from ordcover.engine.reductions.covering import Covering
from ordcover.errors import InfeasibleError
from ordcover.model.numbers import Exact
from ordcover.rules.linear import Scope


def cost_ceiling(covering: Covering) -> float:
    """No plan costs more. Infinite where an oracle's costs are not known."""
    if covering.opaque:
        return math.inf
    ceiling, pieces = 0.0, covering.pieces
    for kind, (shape, bins) in enumerate(zip(covering.shapes, covering.stock, strict=True)):
        if shape is not None:
            dearest = float(shape.lead_cost.max() + shape.count_cost[-1])
            if shape.unsaid_cost is not None:
                dearest = covering.remember((_dearest, kind), partial(_dearest, covering, kind))
            ceiling += dearest * (pieces if bins is None else min(bins, pieces))
    # Where all bins are free, a bound must still be able to rise above the ceiling.
    return ceiling * (1 + 1e-9) or 1e-9


def _dearest(covering: Covering, kind: int) -> float:
    """By a formula, no bin costs more than one with everything in it would."""
    shape = covering.shapes[kind]
    assert shape is not None
    assert shape.unsaid_cost is not None
    most = shape.unsaid_cost.ceiling(Scope(covering.rows, covering.ordered))
    return float(most / covering.kinds[kind].unit)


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

"""The linear capacities of all kinds, on axes that they share."""

import math
from typing import NamedTuple

import numpy as np

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Ints

_EXACT = 2**46
"""Weights up to this add up exactly in floats, even in a bin that is far too full."""


class Axes(NamedTuple):
    """The first fields of `Bins`. A kind has infinite room on an axis that is not its own."""

    weights: Floats
    lead_weights: Floats
    capacity: Floats
    scale: Floats


def shared_axes(covering: Covering, admits: Bools) -> Axes:
    """A limit on pieces is one more axis. Weights are rounded up, so what fits them truly fits."""
    kinds, types = admits.shape
    ones = np.ones(types, np.int64)
    columns: dict[tuple[bytes, bytes], tuple[Ints, Ints, dict[int, int]]] = {}

    def add(kind: int, weights: Ints, lead_weights: Ints, room: int) -> None:
        if weights[admits[kind]].any() or lead_weights[admits[kind]].any():
            key = weights.tobytes(), lead_weights.tobytes()
            rooms = columns.setdefault(key, (weights, lead_weights, {}))[2]
            rooms[kind] = min(room, rooms.get(kind, room))

    for kind, shape in enumerate(covering.shapes):
        if shape is not None:
            slack = shape.rounding_slack
            heavy, leading = (shape.weights + slack).T, (shape.lead_weights + slack).T
            for weights, lead_weights, room in zip(heavy, leading, shape.capacity, strict=True):
                add(kind, weights, lead_weights, int(room))
            if shape.max_pieces < UNLIMITED:
                add(kind, ones, ones, shape.max_pieces)
        elif covering.kinds[kind].oracle.rejects:
            add(kind, ones, ones, 1)
    count = max(1, len(columns))
    table = np.zeros((types, count))
    axes = Axes(table, table.copy(), np.full((kinds, count), math.inf), np.ones(count))
    for axis, (weights, lead_weights, rooms) in enumerate(columns.values()):
        largest = max(1, *rooms.values())
        # A power of ten keeps the short decimals exact, however long some others are.
        unit = 10 ** max(0, math.ceil(math.log10(largest / _EXACT)))
        axes.weights[:, axis] = -(-weights // unit)
        axes.lead_weights[:, axis] = -(-lead_weights // unit)
        axes.capacity[list(rooms), axis] = [room // unit for room in rooms.values()]
        # Where only single pieces are counted, the count says nothing of a piece's bulk.
        axes.scale[axis] = unit / largest if largest > 1 else 1e-3
    return axes

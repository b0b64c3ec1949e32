"""From any fractional cover to one with no more patterns than its LP has rows."""

from collections.abc import Mapping, Sequence

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column
from ordcover.engine.reductions.shape import Floats

_ZERO = 1e-9


def reduce_to_vertex(
    covering: Covering, weights: Mapping[Column, float], clock: Clock
) -> dict[Column, float]:
    """Carathéodory's construction: the same slots and use of stock, at no greater cost.

    Inequality (4) needs it, and an interior-point solver spreads its weight over every optimal
    pattern. Each step moves along a direction that changes no row, until a weight reaches zero.
    """
    columns = list(weights)
    types = {index for _, pattern in columns for index, _ in pattern}
    limited = {kind for kind, _ in columns if covering.stock[kind] is not None}
    if len(columns) <= len(types) + len(limited) or clock.expired:
        return dict(weights)
    from scipy.linalg import null_space

    costs = np.array([float(covering.fitting_cost(column)) for column in columns])
    x = np.array([weights[column] for column in columns])
    directions = null_space(_constraint_matrix(columns, sorted(types), sorted(limited))).T
    while len(directions) and not clock.expired:
        step = directions[0] / np.abs(directions[0]).max()
        step = step if costs @ step >= 0 else -step
        # Patterns are not empty, so a direction that changes no row has entries of both signs.
        falling = np.flatnonzero(step > step.max() * _ZERO)
        leaving = falling[np.argmin(x[falling] / step[falling])]
        x = np.maximum(x - x[leaving] / step[leaving] * step, 0)
        x[leaving] = 0
        directions = _keeping_at_zero(directions, leaving)
    return {column: weight for column, weight in zip(columns, x.tolist(), strict=True) if weight}


def _constraint_matrix(columns: Sequence[Column], types: list[int], kinds: list[int]) -> Floats:
    row_of = {index: row for row, index in enumerate(types)}
    slots = np.zeros((len(types), len(columns)))
    for place, (_, pattern) in enumerate(columns):
        for index, copies in pattern:
            slots[row_of[index], place] = copies
    use_of_stock = np.equal.outer(kinds, [kind for kind, _ in columns])
    return np.vstack([slots / slots.max(axis=1, keepdims=True), use_of_stock])


def _keeping_at_zero(directions: Floats, place: int) -> Floats:
    """A basis of the directions that leave one more weight alone."""
    best = np.abs(directions[:, place]).argmax()
    pivot, others = directions[best], np.delete(directions, best, axis=0)
    others -= np.outer(others[:, place] / pivot[place], pivot)
    others[:, place] = 0
    return others

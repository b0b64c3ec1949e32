"""The simplex method on an explicit, dense inverse, with exact steepest edges.

The bases of a packing LP have dense inverses, so sparse factors gain nothing below some hundreds
of rows, while a dense update runs at the speed of the vector units. Nothing here is trusted:
bounds are proved from the duals by `safe_bound`, and packings are checked by the oracles.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.jit import VectorKernel, allocating_helper, helper
from ordcover.engine.reductions.shape import Floats, Ints

OPTIMAL, UNFINISHED, INACCURATE = 0, 1, 2
DUAL_TOLERANCE = 2e-10
_PRIMAL_TOLERANCE = 1e-9
_SMALLEST_PIVOT = 1e-7
_NEGLIGIBLE = 1e-13
_UNMEASURED = -1.0
"""An edge length not yet computed. No true one is below 1."""


class Columns(NamedTuple):
    """Minimise costs · x subject to A x = rhs and x ≥ 0. A includes +1 and -1 for every row."""

    starts: Ints
    rows: Ints
    values: Floats
    costs: Floats
    enabled: NDArray[np.bool_]
    live_rows: Ints
    """Each row's number in the basis; -1 if it is left out."""


class Basis(NamedTuple):
    """What stays warm between solves."""

    members: Ints
    """The basic column at each place."""
    inverse: Floats
    """Transposed: indexed by row, then place."""
    weights: Floats
    """By place."""
    duals: Floats


class _Tableau(NamedTuple):
    """The working columns, copied side by side, and what a pivot needs of them."""

    starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    values: Floats
    numbers: Ints
    """Each one's number in `Columns`."""
    basic: Ints
    """The working column at each place of the basis."""
    reduced: Floats
    edges: Floats
    """Squared lengths: of each column's edge in the primal method, of each row in the dual."""
    pivot_row: Floats
    pivot_column: Floats
    leaving_row: Floats
    """The inverse's row at the leaving place."""
    back_solved: Floats


@VectorKernel
def optimise(
    columns: Columns, working: Ints, rhs: Floats, basis: Basis, pivots: int
) -> tuple[int, int]:
    """Regain feasibility by the dual method, then optimality by the primal, over `working`.

    Returns the status, and the pivots left.
    """
    tableau = _gather(columns, working, basis)
    places = len(rhs)
    for place in range(places):
        basis.weights[place] = 0.0
    for row in range(places):
        _add_multiple(basis.weights, basis.inverse[row], rhs[row])
    priced_at = -1
    for stage in range(3):
        if pivots != priced_at and _price_out(columns, tableau, basis) > 1e-7:
            return INACCURATE, pivots
        priced_at = pivots
        if stage == 0:
            pivots = _dual_method(columns, tableau, basis, pivots)
        elif stage == 1:
            pivots = _primal_method(columns, tableau, basis, pivots)
        if pivots <= 0:
            return UNFINISHED if pivots == 0 else INACCURATE, 0
    for j in range(len(working)):
        if tableau.reduced[j] < -2 * DUAL_TOLERANCE and columns.enabled[working[j]]:
            return UNFINISHED, pivots
    return OPTIMAL, pivots


@helper
def _primal_method(columns: Columns, tableau: _Tableau, basis: Basis, pivots: int) -> int:
    """Returns the pivots left, or -1 on numerical trouble."""
    reduced, edges, direction = tableau.reduced, tableau.edges, tableau.pivot_column
    starts, rows, values = tableau.starts, tableau.rows, tableau.values
    leaving_row, back_solved, inverse = tableau.leaving_row, tableau.back_solved, basis.inverse
    for j in range(len(reduced)):
        edges[j] = _UNMEASURED
        if not columns.enabled[tableau.numbers[j]]:
            reduced[j] = 1e30
    while pivots > 0:
        entering, steepest = -1, 0.0
        for j in range(len(reduced)):
            if (reduced[j] < -DUAL_TOLERANCE) & (reduced[j] ** 2 > steepest * abs(edges[j])):
                if edges[j] < 0:  # Most columns never come this far.
                    _solve_column(j, tableau, inverse)
                    edges[j] = 1 + _dot(direction, direction)
                if reduced[j] ** 2 > steepest * edges[j]:
                    entering, steepest = j, reduced[j] ** 2 / edges[j]
        if entering < 0:
            break
        _solve_column(entering, tableau, inverse)
        place = _ratio_test(basis.weights, direction, 1.0, _PRIMAL_TOLERANCE)
        if place < 0:
            return -1
        pivot, gain, edge = direction[place], reduced[entering], 1 + _dot(direction, direction)
        for row in range(len(direction)):
            back_solved[row] = _dot(inverse[row], direction)
            leaving_row[row] = _eliminate(inverse[row], direction, place)
        for j in range(len(reduced)):
            share = overlap = 0.0
            for entry in range(starts[j], starts[j + 1]):
                share += values[entry] * leaving_row[rows[entry]]
                overlap += values[entry] * back_solved[rows[entry]]
            reduced[j] -= share * gain
            updated = max(edges[j] + share * (share * edge - 2 * overlap), 1 + share * share)
            edges[j] = updated if edges[j] > 0 else _UNMEASURED
        edges[tableau.basic[place]] = edge / (pivot * pivot)
        _exchange(place, entering, max(basis.weights[place], 0.0) / pivot, tableau, basis)
        pivots -= 1
    return pivots


@helper
def _dual_method(columns: Columns, tableau: _Tableau, basis: Basis, pivots: int) -> int:
    """Drive out negative weights and disabled columns. Costs are shifted to keep it moving."""
    reduced, lengths, shares = tableau.reduced, tableau.edges, tableau.pivot_row
    starts, rows, values = tableau.starts, tableau.rows, tableau.values
    leaving_row, inverse, places = tableau.leaving_row, basis.inverse, len(basis.members)
    if _most_infeasible(columns, basis, lengths) < 0:
        return pivots
    for j in range(len(reduced)):
        nudge = 1e-7 * (1 + (tableau.numbers[j] * 7919 % 1009) / 1009)
        reduced[j] = max(reduced[j], 0.0) + nudge if columns.enabled[tableau.numbers[j]] else 1e30
    for place in range(places):
        if columns.enabled[basis.members[place]]:
            reduced[tableau.basic[place]] = 0.0
        lengths[place] = 0.0
    for row in range(places):
        line = inverse[row]
        for place in range(places):
            lengths[place] += line[place] * line[place]
    while pivots > 0:
        place = _most_infeasible(columns, basis, lengths)
        if place < 0:
            break
        for row in range(places):
            leaving_row[row] = inverse[row, place]
        for j in range(len(reduced)):
            share = 0.0
            for entry in range(starts[j], starts[j + 1]):
                share += values[entry] * leaving_row[rows[entry]]
            shares[j] = share
        sign = 1.0 if basis.weights[place] > 0 else -1.0
        entering = _ratio_test(reduced, shares, sign, 1e-9)
        if entering < 0 or reduced[entering] > 1e20:
            return -1
        _add_multiple(reduced, shares, -max(reduced[entering], 0.0) / shares[entering])
        _solve_column(entering, tableau, inverse)
        if abs(tableau.pivot_column[place] - shares[entering]) > 1e-6 * abs(shares[entering]):
            return -1
        _eliminate_and_measure(place, tableau, inverse)
        _exchange(place, entering, basis.weights[place] / shares[entering], tableau, basis)
        pivots -= 1
    return pivots


@helper
def _eliminate_and_measure(place: int, tableau: _Tableau, inverse: Floats) -> None:
    """Update the inverse and its rows' lengths, touching only the lines that change."""
    direction, lengths, length = tableau.pivot_column, tableau.edges, 0.0
    for row in range(len(direction)):
        line, factor = inverse[row], tableau.leaving_row[row] / direction[place]
        if abs(factor) < _NEGLIGIBLE:
            factor = 0.0
        else:
            for k in range(len(line)):
                change = factor * direction[k]
                lengths[k] += change * (change - 2 * line[k])
                line[k] -= change
        line[place] = factor
        length += factor * factor
    lengths[place] = length


@helper
def _most_infeasible(columns: Columns, basis: Basis, lengths: Floats) -> int:
    worst, steepest = -1, 0.0
    for place in range(len(basis.members)):
        weight = basis.weights[place]
        if weight < -100 * _PRIMAL_TOLERANCE or not columns.enabled[basis.members[place]]:
            slope = (weight * weight + 1e-20) / max(lengths[place], 1e-6)
            if slope > steepest:
                worst, steepest = place, slope
    return worst


@helper
def _ratio_test(slack: Floats, rates: Floats, sign: float, tolerance: float) -> int:
    """Harris's test: of those that block within the tolerance, the one with the largest rate."""
    step = np.inf
    for k in range(len(slack)):
        rate = sign * rates[k]
        room = max(slack[k], 0.0) + tolerance
        if (rate > _SMALLEST_PIVOT) & (room < step * rate):
            step = room / rate
    blocking, largest = -1, _SMALLEST_PIVOT
    for k in range(len(slack)):
        rate = sign * rates[k]
        if (rate > largest) & (slack[k] <= step * rate):
            blocking, largest = k, rate
    return blocking


@helper
def _eliminate(line: Floats, direction: Floats, place: int) -> float:
    """Update one row's line of the inverse. Returns its new entry at the pivot's place."""
    factor = line[place] / direction[place]
    if abs(factor) < _NEGLIGIBLE:
        factor = 0.0
    else:
        _add_multiple(line, direction, -factor)
    line[place] = factor
    return float(factor)


@helper
def _exchange(place: int, entering: int, step: float, tableau: _Tableau, basis: Basis) -> None:
    _add_multiple(basis.weights, tableau.pivot_column, -step)
    basis.weights[place] = step
    basis.members[place] = tableau.numbers[entering]
    tableau.basic[place] = entering
    tableau.reduced[entering] = 0.0


@helper
def _solve_column(j: int, tableau: _Tableau, inverse: Floats) -> None:
    direction = tableau.pivot_column
    for place in range(len(direction)):
        direction[place] = 0.0
    for entry in range(tableau.starts[j], tableau.starts[j + 1]):
        _add_multiple(direction, inverse[tableau.rows[entry]], tableau.values[entry])


@helper
def _price_out(columns: Columns, tableau: _Tableau, basis: Basis) -> float:
    """Set duals and reduced costs afresh. Returns how far the inverse has drifted."""
    duals, residue, drift = basis.duals, tableau.back_solved, 0.0
    for row in range(len(duals)):
        duals[row] = 0.0
    # The second pass refines the first; the third prices all columns.
    for refinement in range(3):
        for k in range(len(duals) if refinement < 2 else len(tableau.reduced)):
            j = tableau.basic[k] if refinement < 2 else k
            cost = columns.costs[tableau.numbers[j]]
            for entry in range(tableau.starts[j], tableau.starts[j + 1]):
                cost -= tableau.values[entry] * duals[tableau.rows[entry]]
            if refinement == 2:
                tableau.reduced[k] = cost
            else:
                residue[k] = cost
                drift += abs(cost) * refinement
        for row in range(len(duals) if refinement < 2 else 0):
            duals[row] += _dot(basis.inverse[row], residue)
    return drift / (1 + np.sqrt(_dot(duals, duals))) if drift == drift else np.inf


@allocating_helper
def _gather(columns: Columns, working: Ints, basis: Basis) -> _Tableau:
    count, places = len(working), len(basis.members)
    starts = np.zeros(count + 1, np.uint32)
    working_index = np.empty(len(columns.costs), np.int64)
    entries = 0
    for column in working:
        entries += columns.starts[column + 1] - columns.starts[column]
    rows, values = np.empty(entries, np.uint32), np.empty(entries, np.float64)
    entries = 0
    for j in range(count):
        working_index[working[j]] = j
        for entry in range(columns.starts[working[j]], columns.starts[working[j] + 1]):
            row = columns.live_rows[columns.rows[entry]]
            if row >= 0:
                rows[entries], values[entries] = row, columns.values[entry]
                entries += 1
        starts[j + 1] = entries
    basic = np.empty(places, np.int64)
    for place in range(places):
        basic[place] = working_index[basis.members[place]]
    edges = np.empty(count, np.float64)
    for j in range(count):
        edges[j] = 1.0
    return _Tableau(
        starts, rows, values, working, basic,
        np.empty(count, np.float64), edges, np.empty(count, np.float64),
        np.empty(places, np.float64), np.empty(places, np.float64), np.empty(places, np.float64),
    )  # fmt: skip


@helper
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total


@helper
def _add_multiple(target: Floats, source: Floats, factor: float) -> None:
    for k in range(len(target)):
        target[k] += factor * source[k]

"""The simplex method on an explicit, dense inverse, with exact steepest edges.

The bases of a packing LP have dense inverses, so sparse factors gain nothing below some hundreds
of rows, while a dense update runs at the speed of the vector units. Nothing here is trusted:
bounds are proved from the duals by `safe_bound`, and packings are checked by the oracles.
"""

import numpy as np

from ordcover.engine.jit import VectorKernel, by_reference, helper
from ordcover.engine.lp.passes import (
    DUAL_COLUMNS,
    DUAL_LINES,
    DUALS,
    EDGE,
    GAIN,
    PRIMAL_COLUMNS,
    PRIMAL_LINES,
    UNMEASURED,
    assist,
    run_pass,
)
from ordcover.engine.lp.tableau import Basis, Columns, Tableau, add_multiple, dot, gather
from ordcover.engine.reductions.shape import Floats

OPTIMAL, UNFINISHED, INACCURATE = 0, 1, 2
DUAL_TOLERANCE = 2e-10
_PRIMAL_TOLERANCE = 1e-9
_SMALLEST_PIVOT = 1e-7


@VectorKernel
def optimise(
    columns: Columns, tableau: Tableau, rhs: Floats, basis: Basis, pivots: int, assists: bool
) -> tuple[int, int]:
    """Regain feasibility by the dual method, then optimality by the primal, over the tableau.

    Returns the status, and the pivots left. A call that `assists` helps the one that does not,
    with the same machine code, so that both round alike.
    """
    tableau = by_reference(tableau)
    if assists:
        assist(tableau)
        return UNFINISHED, 0
    gather(columns, basis, tableau, np.empty(len(columns.costs), np.int64))
    working = tableau.numbers
    places = len(rhs)
    for place in range(places):
        basis.weights[place] = 0.0
    for row in range(places):
        add_multiple(basis.weights, basis.inverse[row], rhs[row])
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
def _primal_method(columns: Columns, tableau: Tableau, basis: Basis, pivots: int) -> int:
    """Returns the pivots left, or -1 on numerical trouble."""
    reduced, edges, direction = tableau.reduced, tableau.edges, tableau.pivot_column
    for j in range(len(reduced)):
        edges[j] = UNMEASURED
        if not columns.enabled[tableau.numbers[j]]:
            reduced[j] = 1e30
    while pivots > 0:
        entering, steepest = -1, 0.0
        for j in range(len(reduced)):
            if (reduced[j] < -DUAL_TOLERANCE) & (reduced[j] ** 2 > steepest * abs(edges[j])):
                if edges[j] < 0:  # Most columns never come this far.
                    _solve_column(j, tableau)
                    edges[j] = 1 + dot(direction, direction)
                if reduced[j] ** 2 > steepest * edges[j]:
                    entering, steepest = j, reduced[j] ** 2 / edges[j]
        if entering < 0:
            break
        _solve_column(entering, tableau)
        place = _ratio_test(basis.weights, direction, 1.0, _PRIMAL_TOLERANCE)
        if place < 0:
            return -1
        pivot, edge = direction[place], 1 + dot(direction, direction)
        tableau.terms[GAIN], tableau.terms[EDGE] = reduced[entering], edge
        run_pass(tableau, PRIMAL_LINES, place)
        run_pass(tableau, PRIMAL_COLUMNS, place)
        edges[tableau.basic[place]] = edge / (pivot * pivot)
        _exchange(place, entering, max(basis.weights[place], 0.0) / pivot, tableau, basis)
        pivots -= 1
    return pivots


@helper
def _dual_method(columns: Columns, tableau: Tableau, basis: Basis, pivots: int) -> int:
    """Drive out negative weights and disabled columns. Costs are shifted to keep it moving."""
    reduced, lengths, shares = tableau.reduced, tableau.edges, tableau.pivot_row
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
        run_pass(tableau, DUAL_COLUMNS, place)
        sign = 1.0 if basis.weights[place] > 0 else -1.0
        entering = _ratio_test(reduced, shares, sign, 1e-9)
        if entering < 0 or reduced[entering] > 1e20:
            return -1
        add_multiple(reduced, shares, -max(reduced[entering], 0.0) / shares[entering])
        _solve_column(entering, tableau)
        if abs(tableau.pivot_column[place] - shares[entering]) > 1e-6 * abs(shares[entering]):
            return -1
        run_pass(tableau, DUAL_LINES, place)
        lengths[place] = 0.0
        for chunk in range(len(tableau.sums)):
            add_multiple(lengths[:places], tableau.sums[chunk], 1.0)
        _exchange(place, entering, basis.weights[place] / shares[entering], tableau, basis)
        pivots -= 1
    return pivots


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
def _exchange(place: int, entering: int, step: float, tableau: Tableau, basis: Basis) -> None:
    add_multiple(basis.weights, tableau.pivot_column, -step)
    basis.weights[place] = step
    basis.members[place] = tableau.numbers[entering]
    tableau.basic[place] = entering
    tableau.reduced[entering] = 0.0


@helper
def _solve_column(j: int, tableau: Tableau) -> None:
    direction = tableau.pivot_column
    for place in range(len(direction)):
        direction[place] = 0.0
    for entry in range(tableau.starts[j], tableau.starts[j + 1]):
        add_multiple(direction, tableau.inverse[tableau.rows[entry]], tableau.values[entry])


@helper
def _price_out(columns: Columns, tableau: Tableau, basis: Basis) -> float:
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
        if refinement < 2:
            run_pass(tableau, DUALS, 0)
            add_multiple(duals, tableau.leaving_row, 1.0)
    return drift / (1 + np.sqrt(dot(duals, duals))) if drift == drift else np.inf

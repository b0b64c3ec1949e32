"""The long loops of a pivot, in chunks that a second thread may take.

The solver takes chunks from the front and its assistant from the back, so each keeps its part of
the inverse in its own cache. A chunk's result is the same whoever takes it, and the solver never
waits for an assistant that has not come.
"""

from ordcover.engine.jit import helper, large_helper, peek, swap_if
from ordcover.engine.lp.tableau import Tableau, add_multiple, dot

PRIMAL_LINES, PRIMAL_COLUMNS, DUAL_LINES, DUAL_COLUMNS, DUALS = range(5)
GAIN, EDGE = 0, 1
"""In `terms`: the entering column's reduced cost, and its edge."""
UNMEASURED = -1.0
"""An edge length not yet computed. No true one is below 1."""
_PASS, _PLACE, _UNCLAIMED, OVER, _ASSISTED = 0, 1, 2, 3, 16
"""On the `board`. The last is a cache line away, since the solver watches it."""
_NEGLIGIBLE = 1e-13


@large_helper
def run_pass(tableau: Tableau, name: int, place: int) -> None:
    """The solver's side. When it returns, all chunks are done."""
    board, chunks, own = tableau.board, len(tableau.sums), 0
    board[_PASS], board[_PLACE], board[_ASSISTED] = name, place, 0
    swap_if(board, _UNCLAIMED, 0, chunks)
    while _claim(tableau):
        _run_chunk(tableau, own)
        own += 1
    while own + peek(board, _ASSISTED) < chunks:
        pass


@helper
def assist(tableau: Tableau) -> None:
    """The assistant's side, until the board says `OVER`."""
    board = tableau.board
    while not peek(board, OVER):
        if _claim(tableau):
            done = board[_ASSISTED]
            _run_chunk(tableau, len(tableau.sums) - 1 - done)
            swap_if(board, _ASSISTED, done, done + 1)


@helper
def _claim(tableau: Tableau) -> bool:
    left = peek(tableau.board, _UNCLAIMED)
    while left and not swap_if(tableau.board, _UNCLAIMED, left, left - 1):
        left = peek(tableau.board, _UNCLAIMED)
    return left > 0


@large_helper
def _run_chunk(tableau: Tableau, chunk: int) -> None:
    name, place, chunks = tableau.board[_PASS], tableau.board[_PLACE], len(tableau.sums)
    by_column = (name == PRIMAL_COLUMNS) | (name == DUAL_COLUMNS)
    length = len(tableau.reduced) if by_column else len(tableau.basic)
    first, end = length * chunk // chunks, length * (chunk + 1) // chunks
    if name == PRIMAL_LINES:
        _eliminate(tableau, place, first, end)
    elif name == PRIMAL_COLUMNS:
        _reprice(tableau, first, end)
    elif name == DUAL_LINES:
        _eliminate_and_measure(tableau, place, first, end, chunk)
    elif name == DUAL_COLUMNS:
        _solve_row(tableau, first, end)
    else:
        for row in range(first, end):
            tableau.leaving_row[row] = dot(tableau.inverse[row], tableau.back_solved)


@helper
def _eliminate(tableau: Tableau, place: int, first: int, end: int) -> None:
    """Update lines of the inverse, and take from them what the new edges need."""
    direction = tableau.pivot_column
    for row in range(first, end):
        line = tableau.inverse[row]
        tableau.back_solved[row] = dot(line, direction)
        factor = line[place] / direction[place]
        if abs(factor) < _NEGLIGIBLE:
            factor = 0.0
        else:
            add_multiple(line, direction, -factor)
        line[place] = tableau.leaving_row[row] = factor


@helper
def _reprice(tableau: Tableau, first: int, end: int) -> None:
    starts, rows, values, edges = tableau.starts, tableau.rows, tableau.values, tableau.edges
    leaving_row, back_solved, reduced = tableau.leaving_row, tableau.back_solved, tableau.reduced
    gain, edge = tableau.terms[GAIN], tableau.terms[EDGE]
    for j in range(first, end):
        share = overlap = 0.0
        for entry in range(starts[j], starts[j + 1]):
            share += values[entry] * leaving_row[rows[entry]]
            overlap += values[entry] * back_solved[rows[entry]]
        reduced[j] -= share * gain
        updated = max(edges[j] + share * (share * edge - 2 * overlap), 1 + share * share)
        edges[j] = updated if edges[j] > 0 else UNMEASURED


@helper
def _eliminate_and_measure(tableau: Tableau, place: int, first: int, end: int, chunk: int) -> None:
    """Update the lines that change, and sum up the change in the lengths of the inverse's rows."""
    direction, growth, length = tableau.pivot_column, tableau.sums[chunk], 0.0
    for k in range(len(growth)):
        growth[k] = 0.0
    for row in range(first, end):
        line, factor = tableau.inverse[row], tableau.leaving_row[row] / direction[place]
        if abs(factor) < _NEGLIGIBLE:
            factor = 0.0
        else:
            for k in range(len(line)):
                change = factor * direction[k]
                growth[k] += change * (change - 2 * line[k])
                line[k] -= change
        line[place] = factor
        length += factor * factor
    growth[place] = length


@helper
def _solve_row(tableau: Tableau, first: int, end: int) -> None:
    starts, rows, values = tableau.starts, tableau.rows, tableau.values
    leaving_row, shares = tableau.leaving_row, tableau.pivot_row
    for j in range(first, end):
        share = 0.0
        for entry in range(starts[j], starts[j + 1]):
            share += values[entry] * leaving_row[rows[entry]]
        shares[j] = share

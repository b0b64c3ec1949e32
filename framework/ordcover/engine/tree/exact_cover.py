"""The search for bins from a list that hold exactly the pieces left, within some budgets.

It covers next the type with the fewest patterns left for its record of dead ends, and restarts
ever more seldom. That is the dom/wdeg rule of Boussemart, Hemery, Lecoutre and Sais.
"""

from typing import NamedTuple

import numpy as np

from ordcover.engine.jit import ScalarKernel, by_reference, helper, large_helper
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import Floats, Ints

FOUND, IMPOSSIBLE, UNFINISHED = 0, 1, 2
_DEPTH, _STRUCK, _OPEN, _DEAD_ENDS, _PATIENCE, _WORK = range(6)
_FIRST_PATIENCE = 30
"""Dead ends before the first restart."""


class Puzzle(NamedTuple):
    """Patterns, and the state of the search."""

    starts: Ints
    """Pattern p has the entries from `starts[p]` to `starts[p + 1]` of `types` and `copies`."""
    types: Ints
    copies: Ints
    holder_starts: Ints
    """The same entries by type."""
    holders: Ints
    held: Ints
    uses: Floats
    """By budget and pattern. None is negative."""
    by_use: Ints
    """For each budget, the patterns that use most come first."""
    left: Ints
    live: Bools
    options: Ints
    """By type, its live patterns."""
    blame: Floats
    open_types: Ints
    """Those with pieces left come first."""
    struck: Ints
    """The patterns that are not live, oldest first."""
    taken: Ints
    """By depth: the pattern, and the numbers of struck patterns and of open types before it."""
    spare: Floats
    """By depth and budget, as is `passed`: how much of `by_use` is struck for using more."""
    passed: Ints
    status: Ints


def new_puzzle(types: Ints, copies: Ints, uses: Floats, budgets: Floats, counts: Ints) -> Puzzle:
    """`types` and `copies` have a row for each pattern, which must be within counts and budgets."""
    patterns, places = copies.nonzero()
    types, copies, most_bins = types[patterns, places], copies[patterns, places], counts.sum()
    by_type, options = np.argsort(types, kind="stable"), np.bincount(types, minlength=len(counts))
    status = np.zeros(6, np.int64)
    status[_OPEN], status[_PATIENCE] = len(counts), _FIRST_PATIENCE
    return Puzzle(
        np.searchsorted(patterns, np.arange(uses.shape[1] + 1)), types, copies,
        np.append(0, np.cumsum(options)), patterns[by_type], copies[by_type],
        np.ascontiguousarray(uses), np.ascontiguousarray(np.argsort(-uses, kind="stable")),
        counts.copy(), np.ones(uses.shape[1], np.bool_), options, np.ones(len(counts)),
        np.arange(len(counts)), np.zeros(uses.shape[1], np.int64),
        np.zeros((most_bins, 3), np.int64), np.tile(budgets, (most_bins + 1, 1)),
        np.zeros((most_bins + 1, len(budgets)), np.int64), status,
    )  # fmt: skip


@ScalarKernel
def cover(puzzle: Puzzle, work: int) -> tuple[int, int, int]:
    """Returns the verdict, how many patterns of `taken` make the cover, and the work done."""
    puzzle = by_reference(puzzle)
    status = puzzle.status
    while status[_WORK] < work:
        index = _scarcest(puzzle)
        if index < 0:
            return FOUND, status[_DEPTH], status[_WORK]
        if puzzle.options[index]:
            _take(_likeliest(index, puzzle), puzzle)
            continue
        if not status[_DEPTH]:
            return IMPOSSIBLE, 0, status[_WORK]
        puzzle.blame[index] += 1
        status[_DEAD_ENDS] += 1
        restart = status[_DEAD_ENDS] > status[_PATIENCE] and status[_DEPTH] > 1
        _back_to(0 if restart else status[_DEPTH] - 1, puzzle)
        if restart:
            status[_DEAD_ENDS], status[_PATIENCE] = 0, 2 * status[_PATIENCE]
        else:
            _strike(puzzle.taken[status[_DEPTH], 0], puzzle)
    return UNFINISHED, 0, status[_WORK]


@large_helper
def _scarcest(puzzle: Puzzle) -> int:
    """The type to cover next, or -1. Those that are covered leave the open ones."""
    types, count = puzzle.open_types, puzzle.status[_OPEN]
    chosen, least, place = -1, np.inf, 0
    while place < count:
        index = types[place]
        if not puzzle.left[index]:
            count -= 1
            types[place], types[count] = types[count], index
            continue
        options = puzzle.options[index] - 1  # So that a forced pattern comes before any choice.
        if options < least * puzzle.blame[index]:
            chosen, least = index, options / puzzle.blame[index]
        place += 1
    puzzle.status[_OPEN] = count
    puzzle.status[_WORK] += 50 + 2 * count
    return chosen


@helper
def _likeliest(index: int, puzzle: Puzzle) -> int:
    """Of a type's live patterns, the one that covers the scarcest types."""
    chosen, best = -1, 0.0
    for place in range(puzzle.holder_starts[index], puzzle.holder_starts[index + 1]):
        pattern, merit = puzzle.holders[place], 0.0
        if puzzle.live[pattern]:
            for entry in range(puzzle.starts[pattern], puzzle.starts[pattern + 1]):
                other = puzzle.types[entry]
                merit += puzzle.left[other] * puzzle.blame[other] / puzzle.options[other]
            if merit > best:
                chosen, best = pattern, merit
    return chosen


@helper
def _take(pattern: int, puzzle: Puzzle) -> None:
    status, depth = puzzle.status, puzzle.status[_DEPTH]
    puzzle.taken[depth, 0], puzzle.taken[depth, 1] = pattern, status[_STRUCK]
    puzzle.taken[depth, 2] = status[_OPEN]
    status[_DEPTH] += 1
    for entry in range(puzzle.starts[pattern], puzzle.starts[pattern + 1]):
        index = puzzle.types[entry]
        puzzle.left[index] -= puzzle.copies[entry]
        left = puzzle.left[index]
        first, end = puzzle.holder_starts[index], puzzle.holder_starts[index + 1]
        for place in range(first, end):
            if puzzle.live[puzzle.holders[place]] & (puzzle.held[place] > left):
                _strike(puzzle.holders[place], puzzle)
        status[_WORK] += 2 * (end - first)
    for budget in range(len(puzzle.uses)):
        spare = puzzle.spare[depth, budget] - puzzle.uses[budget, pattern]
        place, order = puzzle.passed[depth, budget], puzzle.by_use[budget]
        while place < len(order) and puzzle.uses[budget, order[place]] > spare:
            if puzzle.live[order[place]]:
                _strike(order[place], puzzle)
            place += 1
        status[_WORK] += 2 * (place - puzzle.passed[depth, budget])
        puzzle.spare[depth + 1, budget], puzzle.passed[depth + 1, budget] = spare, place


@helper
def _strike(pattern: int, puzzle: Puzzle) -> None:
    puzzle.live[pattern] = False
    puzzle.struck[puzzle.status[_STRUCK]] = pattern
    puzzle.status[_STRUCK] += 1
    for entry in range(puzzle.starts[pattern], puzzle.starts[pattern + 1]):
        puzzle.options[puzzle.types[entry]] -= 1


@helper
def _back_to(depth: int, puzzle: Puzzle) -> None:
    status, struck = puzzle.status, puzzle.taken[depth, 1]
    for level in range(depth, status[_DEPTH]):
        pattern = puzzle.taken[level, 0]
        for entry in range(puzzle.starts[pattern], puzzle.starts[pattern + 1]):
            puzzle.left[puzzle.types[entry]] += puzzle.copies[entry]
    for place in range(struck, status[_STRUCK]):
        pattern = puzzle.struck[place]
        puzzle.live[pattern] = True
        for entry in range(puzzle.starts[pattern], puzzle.starts[pattern + 1]):
            puzzle.options[puzzle.types[entry]] += 1
    status[_WORK] += 25 * (status[_STRUCK] - struck)
    status[_DEPTH], status[_STRUCK], status[_OPEN] = depth, struck, puzzle.taken[depth, 2]

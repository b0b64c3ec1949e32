"""The pricing search: depth first, one leader at a time, pruned by the knapsack tables."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.jit import ScalarKernel, allocating_helper, helper, look_up
from ordcover.engine.pricing.tables import Candidates, Tables
from ordcover.engine.reductions.shape import Floats, Ints

_COPIES_BOUNDED_SINGLY = 32
_HOPELESS = -1e200


class Terms(NamedTuple):
    """The rules of one kind of bin, tolls included, by position in the search order."""

    capacity: Ints
    lead_cost: Floats
    count_cost: Floats
    max_pieces: int
    max_classes: int
    rivals: NDArray[np.bool_]
    waste: int
    cut_starts: Ints
    """Position j lies in the cuts `cut_numbers[cut_starts[j] : cut_starts[j + 1]]`."""
    cut_numbers: Ints
    cut_penalties: Floats
    bans: Ints
    """A row of copies for each banned pattern, and then its number of pieces."""
    bans_cover_subsets: bool


class Effort(NamedTuple):
    """How much to search, and for what."""

    tolerance: float
    proof_steps: int
    steps_per_leader: int
    columns: int
    reuse: int
    """How many of the extra columns may use the same copy of a type."""
    tables_exact: bool


class _Path(NamedTuple):
    """The pattern being built. Index d holds the d-th choice, and the state before it."""

    positions: Ints
    copies: Ints
    values: Floats
    pieces: Ints
    classes: Ints
    room: Ints
    cut_counts: Ints
    best: Ints
    """The best pattern so far: its length, then (position, copies) pairs."""
    found: Ints
    excesses: Floats
    listed: Ints
    """Its one entry counts the patterns listed."""


@ScalarKernel
def search(
    items: Candidates, terms: Terms, tables: Tables, effort: Effort, found: Ints, excesses: Floats
) -> tuple[int, float, bool, int, int]:
    """Write patterns of positive excess to the rows of `found`, in the form of `_Path.best`.

    A first pass seeks the best pattern of all. A second adds each leader's best among the types
    that are not yet overused. Returns the number of patterns, a bound on the excess, whether the
    first pass ran to its end, and the steps that each pass took.

    Given `excesses`, the first pass lists every pattern above the tolerance, or stops when full.
    """
    count = len(items.prices)
    path = _Path(
        np.zeros(count + 1, np.int64),
        np.zeros(count + 1, np.int64),
        np.zeros(count + 2, np.float64),
        np.zeros(count + 2, np.int64),
        np.zeros(count + 2, np.int64),
        np.zeros((count + 2, len(terms.capacity)), np.int64),
        np.zeros(len(terms.cut_penalties), np.int64),
        np.zeros(2 * count + 1, np.int64),
        found,
        excesses,
        np.zeros(1, np.int64),
    )
    for axis in range(len(terms.capacity)):
        path.room[0, axis] = terms.capacity[axis]
    least_count_cost = terms.count_cost[-1]
    for pieces in range(1, len(terms.count_cost)):
        least_count_cost = min(least_count_cost, terms.count_cost[pieces])
    promise = np.empty(count, np.float64)
    quota = np.empty(count, np.int64)
    for j in range(count):
        promise[j] = _leader_bound(j, items, terms, tables, path, least_count_cost)
        quota[j] = items.limits[j] * effort.reuse
    leaders = _best_first(promise, effort.tolerance)
    margin = effort.tolerance / 1024
    total, best, unsettled, steps_left = 0, effort.tolerance, _HOPELESS, effort.proof_steps
    extra, most_extra = 0, effort.proof_steps + 100 * min(count, 500) * effort.columns
    for turn in range(2 * len(leaders)):
        proving, leader = turn < len(leaders), leaders[turn % len(leaders)]
        floor = best if proving else effort.tolerance
        if not proving and (total >= effort.columns or (not total and steps_left > 0)):
            break
        if promise[leader] <= floor:
            continue
        steps = allowed = (
            steps_left if proving else min(effort.steps_per_leader, most_extra - extra)
        )
        path.best[0], value = 0, floor
        # An exact table leads straight to the best pattern, unless a side rule bars it.
        for attempt in range(0 if effort.tables_exact else 1, 2):
            if not path.best[0] and steps > 0:
                aim = floor if attempt else max(floor, promise[leader] - margin)
                value, steps = _descend(
                    leader, aim, margin, steps, items, terms, tables, path, least_count_cost,
                    items.limits if proving else quota,
                )  # fmt: skip
        extra += 0 if proving else allowed - steps
        if proving:
            steps_left = steps
            best = value if path.best[0] else best
            unsettled = max(unsettled, promise[leader]) if steps <= 0 else unsettled
        if path.best[0] and (total < len(found) or proving):
            total = min(total + 1, len(found))
            _record(path.best, found[total - 1], quota)
    ceiling = _HOPELESS
    for j in range(count):
        ceiling = max(ceiling, promise[j])
    bound = min(ceiling, max(best, unsettled))
    return total + path.listed[0], bound, unsettled <= best, effort.proof_steps - steps_left, extra


@allocating_helper
def _best_first(promise: Floats, tolerance: float) -> Ints:
    """Insertion sort: it compiles in a fraction of the time that numba's argsort takes."""
    leaders = np.empty(len(promise), np.int64)
    count = 0
    for j in range(len(promise)):
        if promise[j] > tolerance:
            place = count
            while place and promise[leaders[place - 1]] < promise[j]:
                leaders[place] = leaders[place - 1]
                place -= 1
            leaders[place] = j
            count += 1
    return leaders[:count]


@helper
def _record(pattern: Ints, row: Ints, quota: Ints) -> None:
    for place in range(2 * pattern[0] + 1):
        row[place] = pattern[place]
    for depth in range(pattern[0]):
        quota[pattern[2 * depth + 1]] -= pattern[2 * depth + 2]


@helper
def _leader_bound(
    j: int, items: Candidates, terms: Terms, tables: Tables, path: _Path, least_count_cost: float
) -> float:
    """No pattern led by position j has a greater excess."""
    most = _most_copies(j, 0, items.limits[j], items, terms, path)
    bound, copies = _HOPELESS, 1
    while copies <= most:
        _take(j, copies, 0, items, terms, path)
        gain = _ratio_gain(j + 1, 1, tables, path) - least_count_cost
        if most <= _COPIES_BOUNDED_SINGLY:
            gain = min(gain, _table_gain(j + 1, 1, tables, path))
            copies += 1
        else:  # The ratio bound is linear in the copies, so its two ends suffice.
            copies += most - 1
        bound = max(bound, path.values[1] + gain)
    return bound


@helper
def _descend(
    leader: int,
    best: float,
    margin: float,
    steps: int,
    items: Candidates,
    terms: Terms,
    tables: Tables,
    path: _Path,
    least_count_cost: float,
    quota: Ints,
) -> tuple[float, int]:
    """Put the leader's best pattern with an excess above `best` in `path.best`, if there is one.

    Returns an excess that no pattern seen exceeds, and the steps left.
    """
    for cut in range(len(path.cut_counts)):
        path.cut_counts[cut] = 0
    depth, j = 0, leader
    copies = _most_copies(j, 0, quota[j], items, terms, path)
    while steps > 0:
        look_up()
        steps -= 1
        if copies > 0:
            _take(j, copies, depth, items, terms, path)
            value = path.values[depth + 1]
            if value + _ratio_gain(j + 1, depth + 1, tables, path) - least_count_cost <= best:
                fewer_is_worse = items.prices[j] >= tables.ratios[j + 1] * items.weights[j, 0]
                copies = 0 if fewer_is_worse else copies - 1
                continue
            if value + _table_gain(j + 1, depth + 1, tables, path) <= best:
                copies -= 1
                continue
            path.positions[depth], path.copies[depth] = j, copies
            depth += 1
            path.values[depth] -= _count_in_cuts(j, copies, terms, path)
            pieces = min(path.pieces[depth], len(terms.count_cost) - 1)
            excess = path.values[depth] - terms.count_cost[pieces]
            if excess > best and _admissible(depth, terms, path):
                if not len(path.excesses):
                    best = excess + margin
                    _keep(depth, path, path.best)
                elif not _list(depth, excess, path):
                    steps = 0
        elif depth == 0:
            break
        stop, hopeful = _scan(j + 1, depth, best - path.values[depth], items, tables, path, quota)
        steps -= (stop - j) >> 3
        j = stop
        if hopeful and path.pieces[depth] < terms.max_pieces:
            copies = _most_copies(j, depth, quota[j], items, terms, path)
        else:
            depth -= 1
            j, copies = path.positions[depth], path.copies[depth] - 1
            _count_in_cuts(j, -path.copies[depth], terms, path)
    return best, steps


@helper
def _scan(
    j: int, depth: int, needed: float, items: Candidates, tables: Tables, path: _Path, quota: Ints
) -> tuple[int, bool]:
    """The next position that fits and may gain more than `needed`, going by the first table."""
    table, shift, weights, room = (
        tables.values[0],
        tables.shifts[0],
        items.weights,
        path.room[depth],
    )
    layers, first = table.shape[1], room[0]
    layer = min(path.classes[depth] if tables.by_class else path.pieces[depth], layers) - 1
    after = layer if tables.by_class else min(layer + 1, layers - 1)
    for k in range(j, len(items.prices)):
        if weights[k, 0] > first or quota[k] <= 0:
            continue
        if table[k, layer, first >> shift] <= needed:
            return k, False
        several = items.limits[k] > 1
        rest = table[k + 1 - several, after, (first - weights[k, 0]) >> shift]
        if items.prices[k] + rest > needed or (several and tables.by_class):
            too_big = False
            for axis in range(1, len(room)):
                too_big |= weights[k, axis] > room[axis]
            if not too_big:
                return k, True
    return len(items.prices), False


@helper
def _most_copies(
    j: int, depth: int, quota: int, items: Candidates, terms: Terms, path: _Path
) -> int:
    most = min(quota, items.limits[j], terms.max_pieces - path.pieces[depth])
    for axis in range(len(terms.capacity)):
        weight = items.weights[j, axis]
        left = path.room[depth, axis] - (weight if depth else items.lead_weights[j, axis])
        if left < 0:
            return 0
        if most > 1 and weight:
            most = 1 if left < weight else min(most, 1 + left // weight)
    if path.classes[depth] >= terms.max_classes and _opens_class(j, depth, items, path):
        return 0
    if len(terms.rivals):
        for earlier in range(depth):
            if terms.rivals[j, path.positions[earlier]]:
                return 0
        if terms.rivals[j, j]:
            return min(most, 1)
    return most


@helper
def _opens_class(j: int, depth: int, items: Candidates, path: _Path) -> bool:
    for earlier in range(depth):  # noqa: SIM110  (numba compiles no generators)
        if items.labels[path.positions[earlier]] == items.labels[j]:
            return False
    return True


@helper
def _take(j: int, copies: int, depth: int, items: Candidates, terms: Terms, path: _Path) -> None:
    """Set the state after this choice, but for the cuts."""
    for axis in range(len(terms.capacity)):
        weight = items.weights[j, axis]
        first = weight if depth else items.lead_weights[j, axis]
        path.room[depth + 1, axis] = path.room[depth, axis] - first - (copies - 1) * weight
    before = path.values[depth] if depth else -terms.lead_cost[j]
    path.values[depth + 1] = before + copies * items.prices[j]
    path.pieces[depth + 1] = path.pieces[depth] + copies
    if len(items.labels):
        path.classes[depth + 1] = path.classes[depth] + _opens_class(j, depth, items, path)


@helper
def _table_gain(j: int, depth: int, tables: Tables, path: _Path) -> float:
    used = path.classes[depth] if tables.by_class else path.pieces[depth]
    layer = min(used, tables.values.shape[2]) - 1
    gain = -_HOPELESS
    for axis in range(len(tables.shifts)):
        cell = path.room[depth, axis] >> tables.shifts[axis]
        gain = min(gain, tables.values[axis, j, layer, cell])
    return gain


@helper
def _ratio_gain(j: int, depth: int, tables: Tables, path: _Path) -> float:
    """The bound of filling the first axis at the best rate left, which coarse cells cannot blur."""
    return float(tables.ratios[j] * path.room[depth, 0] + tables.weightless[j])


@helper
def _count_in_cuts(j: int, copies: int, terms: Terms, path: _Path) -> float:
    """Add the copies to the counts of their cuts, and return the penalty that this brings."""
    penalty = 0.0
    for entry in range(terms.cut_starts[j], terms.cut_starts[j + 1]):
        cut = terms.cut_numbers[entry]
        before = path.cut_counts[cut]
        path.cut_counts[cut] = before + copies
        penalty += terms.cut_penalties[cut] * (((before + copies) >> 1) - (before >> 1))
    return penalty


@helper
def _admissible(depth: int, terms: Terms, path: _Path) -> bool:
    if path.room[depth, 0] > terms.waste:
        return False
    for ban in range(len(terms.bans)):
        within = terms.bans_cover_subsets or terms.bans[ban, -1] == path.pieces[depth]
        for choice in range(depth):
            within = within and path.copies[choice] <= terms.bans[ban, path.positions[choice]]
        if within:
            return False
    return True


@helper
def _list(depth: int, excess: float, path: _Path) -> bool:
    """False if there is no room for it."""
    row = path.listed[0]
    if row == len(path.found) or 2 * depth >= path.found.shape[1]:
        return False
    _keep(depth, path, path.found[row])
    path.excesses[row] = excess
    path.listed[0] += 1
    return True


@helper
def _keep(depth: int, path: _Path, row: Ints) -> None:
    row[0] = depth
    for choice in range(depth):
        row[2 * choice + 1] = path.positions[choice]
        row[2 * choice + 2] = path.copies[choice]

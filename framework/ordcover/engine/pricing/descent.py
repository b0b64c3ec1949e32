"""The pricing search for formulas: depth first, a piece at a time, with the program as its test.

A bin keeps a list of the types that may still join it, best first. Pouring them into its room, on
a blend of the linear capacities, bounds what it can gain. A type leaves the list once it does not
fit, or would bring that bound down to the best excess known.
"""

from typing import NamedTuple

from ordcover.engine.bins.program import UNSURE, Programs, run_with, take_in
from ordcover.engine.jit import Kernel, by_reference, helper, large_helper
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import Floats, Ints

WORK, FOUND = range(2)
"""The entries of `Path.status`."""
BEST, BOUND = range(2)
"""The entries of `Path.record`."""
ANY_PIECES = -1
_HOPELESS = -1e200
_SLACK = 1e-12
"""Outweighs the rounding in a blend, whose room is about 1."""


class Quarry(NamedTuple):
    """One case of a kind of bin, at given prices. Its arrays are by type, as in a `Shape`."""

    program: int
    ordered: bool
    """False if `rank` is just the place in `by_rate`."""
    least_cost: float
    """A bin that costs less lies in another case, so here it may count as costing this."""
    convex: bool
    """True if a piece adds no less to the cost of a fuller bin with the same leader."""
    prices: Floats
    weights: Ints
    lead_weights: Ints
    capacity: Ints
    lead_cost: Floats
    """No bin with this leader costs less."""
    rivals: Bools
    blend: Floats
    sizes: Floats
    """The blended weights, none of them zero."""
    by_rate: Ints
    """The types to try, by falling price for their size."""
    rank: Ints
    """A bin's leader is its type of least rank."""
    bans: Ints
    """A row of copies for each banned pattern, then its pieces; `ANY_PIECES` bans subsets too."""


class Path(NamedTuple):
    """The search's state. Index d is about the bin with the first d pieces."""

    types: Ints
    ones: Ints
    held: Ints
    left: Ints
    """By type, the copies that may still be taken."""
    room: Ints
    worth: Floats
    cost: Floats
    lists: Ints
    gains: Floats
    """For each entry of a list, the most that a copy can add to the excess."""
    length: Ints
    place: Ints
    promise: Floats
    """By leader, a bound on the excess."""
    quota: Ints
    """By type, how many more copies the patterns that are not proved best may use in all."""
    found: Ints
    """A row for each pattern: 1 if the program was unsure of it, its pieces, and their types."""
    costs: Floats
    status: Ints
    record: Floats


class Aim(NamedTuple):
    """What one call looks for."""

    proving: bool
    """True for a pattern that beats the best, and a bound; False for each leader's best."""
    tolerance: float
    floor: float
    """Only a greater excess makes a pattern worth having."""
    work: int
    leader_work: int


@Kernel
def descend(programs: Programs, quarry: Quarry, path: Path, aim: Aim) -> None:
    """Add to the patterns found and, if proving, keep the record."""
    programs, quarry, path = by_reference(programs), by_reference(quarry), by_reference(path)
    status, record, promise, types = path.status, path.record, path.promise, quarry.by_rate
    for place in range(len(types)):
        promise[types[place]] = _promise(place, quarry, path)
    stop = status[WORK] + aim.work
    while aim.proving or status[FOUND] < len(path.found):
        leader, floor = types[0], record[BEST] if aim.proving else aim.floor
        for index in types:
            leader = index if promise[index] > promise[leader] else leader
        status[WORK] += len(types)
        if promise[leader] <= floor or status[WORK] >= stop:
            if aim.proving:
                record[BOUND] = max(record[BOUND], promise[leader])
            return
        promise[leader] = _HOPELESS
        if not path.left[leader]:
            continue
        until = min(stop, status[WORK] + aim.leader_work)
        slot = min(status[FOUND], len(path.found) - 1)
        best, bound = _explore(
            leader, floor, aim.tolerance / 1024, until, slot, programs, quarry, path
        )
        if aim.proving:
            record[BEST], record[BOUND] = best, max(record[BOUND], best, bound)
        if best > floor:
            status[FOUND] = slot + 1
            for piece in range(0 if aim.proving else path.found[slot, 1]):
                index = path.found[slot, 2 + piece]
                path.quota[index] -= 1
                path.left[index] = max(0, min(path.left[index], path.quota[index]))


@helper
def _promise(place: int, quarry: Quarry, path: Path) -> float:
    """A bound for the leader at this place, by the linear capacities alone."""
    leader, room = quarry.by_rate[place], _SLACK
    for axis in range(len(quarry.capacity)):
        free = quarry.capacity[axis] - quarry.lead_weights[leader, axis]
        if free < 0:
            return _HOPELESS
        room += quarry.blend[axis] * free
    excess = quarry.prices[leader] - quarry.lead_cost[leader]
    for other in range(0 if quarry.ordered else place, len(quarry.by_rate)):
        index = quarry.by_rate[other]
        path.status[WORK] += 2
        if room <= 0 or quarry.prices[index] <= 0:
            break
        if quarry.rank[index] >= quarry.rank[leader]:
            copies = min(path.left[index] - (index == leader), room / quarry.sizes[index])
            excess += max(copies, 0) * quarry.prices[index]
            room -= max(copies, 0) * quarry.sizes[index]
    return float(excess)


@large_helper
def _explore(
    leader: int,
    best: float,
    margin: float,
    until: int,
    slot: int,
    programs: Programs,
    quarry: Quarry,
    path: Path,
) -> tuple[float, float]:
    """Write the leader's best pattern to a row of `found`, if its excess is above `best`.

    Returns an excess that no pattern seen exceeds, and one for those that were not seen.
    """
    path.length[0], path.place[0], unseen = 0, 0, _HOPELESS
    for index in quarry.by_rate:
        if quarry.rank[index] >= quarry.rank[leader]:
            path.lists[0, path.length[0]] = index
            path.gains[0, path.length[0]] = quarry.prices[index]
            path.length[0] += 1
    depth, index = 0, leader
    while index >= 0:
        _take(index, depth, quarry, path)
        depth += 1
        take_in(programs, quarry.program, path.types, path.ones, depth)
        overload, cost = run_with(programs, quarry.program, -1)
        path.cost[depth] = max(cost, quarry.least_cost)
        path.status[WORK] += 60 + depth * programs.work[quarry.program, 1]
        path.length[depth] = path.place[depth] = 0
        if overload <= 0:
            if path.worth[depth] - cost > best and not _is_banned(depth, quarry, path):
                best = path.worth[depth] - cost + margin
                _keep(depth, overload == UNSURE, cost, slot, path)
            _list_joiners(
                depth, best - path.worth[depth] + path.cost[depth], programs, quarry, path
            )
        index = -1
        while depth and index < 0:
            bound = path.worth[depth] - path.cost[depth] + _pour(depth, quarry, path)[0]
            if path.place[depth] < path.length[depth] and bound > best:
                if path.status[WORK] < until and depth < len(path.types):
                    index = path.lists[depth, path.place[depth]]
                    continue
                unseen = max(unseen, bound)
            depth -= 1
            path.left[path.types[depth]] += 1
            path.held[path.types[depth]] -= 1
            path.place[depth] += 1
    return best, unseen


@helper
def _take(index: int, depth: int, quarry: Quarry, path: Path) -> None:
    for axis in range(len(quarry.capacity)):
        path.room[depth + 1, axis] = (
            path.room[depth, axis] - quarry.weights[index, axis]
            if depth
            else quarry.capacity[axis] - quarry.lead_weights[index, axis]
        )
    path.types[depth] = index
    path.left[index] -= 1
    path.held[index] += 1
    path.worth[depth + 1] = path.worth[depth] + quarry.prices[index]


@large_helper
def _list_joiners(
    depth: int, needed: float, programs: Programs, quarry: Quarry, path: Path
) -> None:
    """Of the rest of the list above, those that may help to gain more than `needed`.

    The program is asked last, since it takes the longest.
    """
    types, gains, axes = path.lists[depth], path.gains[depth], len(quarry.capacity)
    newest, length = path.types[depth - 1], 0
    for place in range(path.place[depth - 1], path.length[depth - 1]):
        index = path.lists[depth - 1, place]
        fits = path.left[index] > 0 and not (len(quarry.rivals) and quarry.rivals[newest, index])
        for axis in range(axes):
            fits &= quarry.weights[index, axis] <= path.room[depth, axis]
        types[length], gains[length] = index, path.gains[depth - 1, place]
        length += fits
    path.status[WORK] += (path.length[depth - 1] - path.place[depth - 1]) * (3 + axes)
    path.length[depth] = length
    poured, rate = _pour(depth, quarry, path)
    spare, kept = poured - needed, 0
    for place in range(length if spare > 0 else 0):
        index, gain = types[place], gains[place]
        if rate * quarry.sizes[index] - gain >= spare:
            continue
        overload, cost = run_with(programs, quarry.program, index)
        path.status[WORK] += programs.work[quarry.program, 0] + programs.work[quarry.program, 1]
        rise = max(0.0, cost - path.cost[depth])
        if quarry.convex and overload != UNSURE:
            gain, rise = min(gain, quarry.prices[index] - rise), 0.0
        # Only a way past a ban could make a piece worth taking that gains nothing.
        useless = gain <= 0 and not len(quarry.bans)
        if overload > 0 or useless or max(0.0, rate * quarry.sizes[index] - gain) + rise >= spare:
            continue
        spot = kept
        while spot and gains[spot - 1] * quarry.sizes[index] < gain * quarry.sizes[types[spot - 1]]:
            types[spot], gains[spot] = types[spot - 1], gains[spot - 1]
            spot -= 1
        types[spot], gains[spot] = index, gain
        path.status[WORK] += 2 * (kept - spot)
        kept += 1
    path.length[depth] = kept


@large_helper
def _pour(depth: int, quarry: Quarry, path: Path) -> tuple[float, float]:
    """The most that the rest of a list can gain, and the rate at which the room runs out."""
    room, gained = _SLACK, 0.0
    for axis in range(len(quarry.capacity)):
        room += quarry.blend[axis] * path.room[depth, axis]
    for place in range(path.place[depth], path.length[depth]):
        index, gain = path.lists[depth, place], path.gains[depth, place]
        path.status[WORK] += 3
        if gain <= 0:
            break
        size, copies = quarry.sizes[index], path.left[index]
        if size * copies >= room:
            return float(gained + gain * room / size), float(gain / size)
        gained, room = gained + gain * copies, room - size * copies
    return float(gained), 0.0


@helper
def _is_banned(depth: int, quarry: Quarry, path: Path) -> bool:
    for ban in range(len(quarry.bans)):
        within = quarry.bans[ban, -1] == ANY_PIECES or quarry.bans[ban, -1] == depth
        for piece in range(depth if within else 0):
            index = path.types[piece]
            within &= path.held[index] <= quarry.bans[ban, index]
        if within:
            return True
    return False


@helper
def _keep(depth: int, unsure: bool, cost: float, slot: int, path: Path) -> None:
    path.found[slot, 0], path.found[slot, 1], path.costs[slot] = unsure, depth, cost
    for piece in range(depth):
        path.found[slot, 2 + piece] = path.types[piece]

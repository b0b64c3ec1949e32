"""Quick packings of a histogram of whole sizes, and a bound that often settles them.

A data loader calls `pack` for every batch, and cannot afford an instance and a plan each time.
Sizes ascend. A packing is the bin of every piece, from the smallest piece up.
"""

from bisect import bisect_left, bisect_right, insort
from collections import Counter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import ordcover as oc

Ints: TypeAlias = NDArray[np.int64]

_MOST_SIZES = 2**15
_PAIRS_TRIED = 40
_WORTH_REPEATING = 8


def pack_quickly(ascending: Ints, capacity: int, most: int) -> tuple[Ints, int] | None:
    """A checked packing in no more bins than best fit decreasing needs, and a lower bound.

    None if there are too many sizes for that to be quick.
    """
    ends = np.flatnonzero(np.append(ascending[1:] != ascending[:-1], True))
    if len(ends) > _MOST_SIZES:
        return None
    sizes, counts = ascending[ends], np.diff(ends, prepend=-1)
    bound = _least_bins(sizes, counts, capacity, most)
    places = _fill_to_the_brim(sizes.tolist(), counts.tolist(), capacity, most)
    if places.max() >= bound:
        places = min(places, _best_fit(sizes.tolist(), counts.tolist(), capacity, most), key=np.max)
    places = _alike_together(places, ascending)
    if not _is_valid(places, ascending, capacity, most):
        raise oc.InvalidPlanError("a greedy plan failed its check; please report this")
    return places, bound


def _alike_together(places: Ints, sizes: Ints) -> Ints:
    """Number bins with equal contents consecutively, as a plan does."""
    codes = (sizes.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    keys = np.zeros(places.max() + 1, np.uint64)
    np.add.at(keys, places, codes * (codes >> 29))
    numbers = np.empty(len(keys), np.int64)
    numbers[np.argsort(keys, kind="stable")] = np.arange(len(keys))
    return numbers[places]


def _is_valid(places: Ints, sizes: Ints, capacity: int, most: int) -> bool:
    if len(places) != len(sizes):
        return False
    pieces = np.bincount(places)
    loads = np.zeros_like(pieces)
    np.add.at(loads, places, sizes)
    return bool(loads.max() <= capacity and 1 <= pieces.min() <= pieces.max() <= most)


def _least_bins(sizes: Ints, counts: Ints, capacity: int, most: int) -> int:
    """Martello and Toth's L2, and the bound by pieces."""
    volume = np.append(0, np.cumsum(sizes * counts))
    pieces = np.append(0, np.cumsum(counts))
    # A piece that leaves less room than sizes[i] counts as a full bin, and smaller ones as nothing.
    small = np.flatnonzero(2 * sizes <= capacity)
    large = np.searchsorted(sizes, capacity - sizes[small], side="right")
    filled = volume[large] - volume[small] + capacity * (pieces[-1] - pieces[large])
    by_volume = -(-int(filled.max(initial=volume[-1])) // capacity)
    return max(by_volume, int(pieces[-1] - pieces[len(small)]), -(-int(pieces[-1]) // most))


def _fill_to_the_brim(sizes: list[int], counts: list[int], capacity: int, most: int) -> Ints:
    """Bin by bin, largest first, but closed by two pieces that fill it exactly if there are any."""
    left, live = dict(zip(sizes, counts, strict=True)), sizes.copy()
    taken: list[int] = []
    lengths, repeats = [], []
    while live:
        leader, start, room, slots = live[-1], len(taken), capacity, most
        while slots and live and room >= live[0]:
            place = -1 if room >= live[-1] else bisect_right(live, room) - 1
            size = live[place]
            if size < room <= 2 * size and 1 < slots < most:
                # From the middle outwards, which saves the smallest pieces for the last bins.
                middle = bisect_right(live, room // 2)
                for other in range(middle, min(middle + _PAIRS_TRIED, len(live))):
                    if room - live[other] in left:
                        place, size = other, live[other]
                        break
            taken.append(size)
            room -= size
            slots -= 1
            if left[size] > 1:
                left[size] -= 1
            else:
                del left[size], live[place]
        again = 0
        if leader in left and left[leader] >= _WORTH_REPEATING:
            held = Counter(taken[start:]).items()
            again = min(left.get(size, 0) // copies for size, copies in held)
            for size, copies in held if again else ():
                left[size] -= again * copies
                if not left[size]:
                    del left[size], live[bisect_left(live, size)]
        lengths.append(most - slots)
        repeats.append(1 + again)
    bins = np.array(repeats)
    firsts = np.repeat(np.cumsum(bins) - bins, lengths)
    return _places(np.array(taken), firsts, np.repeat(bins, lengths))


def _best_fit(sizes: list[int], counts: list[int], capacity: int, most: int) -> Ints:
    """Best fit decreasing, on runs of bins that are filled alike."""
    open_runs = [(capacity, 0, sum(counts), most)]
    taken: list[int] = []
    for size, count in zip(reversed(sizes), reversed(counts), strict=True):
        while count:
            room, first, bins, slots = open_runs.pop(bisect_left(open_runs, (size,)))
            copies = min(room // size if size else count, slots, count)
            used = min(bins, count // copies)
            taken += size, first, used, copies
            count -= used * copies
            if used < bins:
                insort(open_runs, (room, first + used, bins - used, slots))
            if room - copies * size >= sizes[0] and slots > copies:
                insort(open_runs, (room - copies * size, first, used, slots - copies))
    table = np.array(taken).reshape(-1, 4)
    return _places(*np.repeat(table[:, :3], table[:, 3], axis=0).T)


def ascending_order(values: NDArray[Any]) -> NDArray[np.intp]:
    """A stable one. Numpy sorts 16 bits by radix, many times as fast."""
    is_short = values.dtype.kind != "f" and int(values.max()) < 2**16
    return np.argsort(values.astype(np.uint16) if is_short else values, kind="stable")


def _places(sizes: Ints, firsts: Ints, bins: Ints) -> Ints:
    """Each entry puts one piece of its size in each of some consecutive bins."""
    order = ascending_order(sizes)
    firsts, bins = firsts[order], bins[order]
    starts: Ints = np.repeat(firsts - (np.cumsum(bins) - bins), bins)
    return starts + np.arange(len(starts))

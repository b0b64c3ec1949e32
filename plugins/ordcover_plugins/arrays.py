"""`pack` and `balance`: an array of sizes in, and an array of bin numbers out."""

from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import TypeAdapter, ValidationError

import ordcover as oc
from ordcover_plugins._histogram import ascending_order, pack_quickly
from ordcover_plugins._pieces import Positive
from ordcover_plugins.bin_packing import BinPacking
from ordcover_plugins.cardinality import Cardinality

_MAX_SIZES = 600
"""More distinct sizes than this are rounded up into groups."""
_GROUPS = 400
_FINE_GROUPS = 10_000
_GOOD_ENOUGH = 1e-3
"""Grouping for the LP loses more than this share."""
_GREATEST_SUM = 2**59

_Bins: TypeAlias = BinPacking | Cardinality


def pack(
    sizes: ArrayLike,
    capacity: float,
    max_items: int | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    shuffle: bool = False,
) -> NDArray[np.int64]:
    """The bin number of each item, counted from 0, in as few bins as the time allows.

    Every bin is checked exactly. A greedy plan that meets a bound is returned with no search.
    Without a `time_limit` it takes at most 30 s, and stops once a tiny gap has stalled.
    With `shuffle`, the seed decides which equal items share a bin, and the order of the bins.
    """
    values = _checked(sizes)
    bins = _instance(capacity, max_items, [])
    if not len(values):
        return np.zeros(0, np.int64)
    order = ascending_order(values)
    ascending = values[order]
    if _instance(capacity, max_items, [ascending[-1]]).items[0].size > bins.capacity:
        raise oc.InfeasibleError(
            f"sizes[{order[-1]}] is {ascending[-1]}, more than the capacity of {capacity}"
        )
    places, is_settled = None, False
    # Other options are left for `solve` to judge.
    if _is_amount(seed, int) and (time_limit is None or _is_amount(time_limit, int | float)):
        places, is_settled = _quick_places(ascending, bins)
    if places is None or not is_settled:
        solved = _places(_plan(ascending, bins, time_limit, seed))
        places = solved if places is None else min(solved, places, key=np.max)
    if shuffle:
        rng = np.random.default_rng(seed)
        mixed = rng.permutation(len(values))
        order = mixed[ascending_order(values[mixed])]
        places = rng.permutation(int(places.max()) + 1)[places]
    bin_of = np.empty(len(values), np.int64)
    bin_of[order] = places
    return bin_of


def _is_amount(value: object, kind: Any) -> bool:
    plain: Any = value.item() if isinstance(value, np.number) else value
    return isinstance(plain, kind) and not isinstance(plain, bool) and plain >= 0


def _quick_places(ascending: NDArray[Any], bins: _Bins) -> tuple[NDArray[np.int64] | None, bool]:
    """A greedy packing of whole sizes, and whether it leaves no need for a search."""
    room, count = int(bins.capacity), len(ascending)
    if not 0 < room * count < _GREATEST_SUM:
        return None, False
    whole = ascending.astype(np.int64)
    if ascending.dtype.kind == "f":
        # A larger float is not the same number as its shortest decimal.
        is_short = whole[-1] <= 2 ** (np.finfo(ascending.dtype).nmant + 1)
        if not (is_short and np.array_equal(whole, ascending)):
            return None, False
    most = min(bins.max_items, count) if isinstance(bins, Cardinality) else count
    if (found := pack_quickly(whole, room, most)) is None:
        return None, False
    places, bound = found
    used = int(places.max()) + 1
    gap = _GOOD_ENOUGH if np.count_nonzero(np.diff(whole)) >= _MAX_SIZES else 0
    return places, used - bound <= gap * used


def _plan(ascending: NDArray[Any], bins: _Bins, time_limit: float | None, seed: int) -> oc.Plan:
    """Its rows are the sizes, or groups of them, from the smallest up."""
    room, most = bins.capacity, bins.max_items if isinstance(bins, Cardinality) else None
    ends = np.append(np.flatnonzero(ascending[1:] != ascending[:-1]), len(ascending) - 1)

    def grouped(groups: int) -> tuple[NDArray[Any], NDArray[np.intp]]:
        lasts = ends[_group_ends(ascending[ends] / (float(room) or 1), groups)]
        return ascending[lasts], np.diff(lasts, prepend=-1)

    def solve(groups: int, method: str, max_gap: float) -> oc.Plan:
        rows = zip(*grouped(groups), strict=True)
        instance = _instance(room, most, [{"size": s, "count": int(n)} for s, n in rows])
        limit: dict[str, Any] = {} if time_limit is None else {"time_limit": time_limit}
        return oc.solve(instance, method, seed=seed, max_gap=max_gap, **limit)

    if len(ends) <= _MAX_SIZES:
        return solve(_MAX_SIZES, "auto", 0)
    # Greedy packing wins where small items fill the gaps, and the LP where there are none.
    plan, (coarse, counts) = solve(_FINE_GROUPS, "greedy", _GOOD_ENOUGH), grouped(_GROUPS)
    volume = float(coarse.astype(np.float64) @ counts)
    if plan.gap > _GOOD_ENOUGH and volume <= (plan.cost - 1) * float(room):
        plan = min(plan, solve(_GROUPS, "auto", _GOOD_ENOUGH), key=lambda found: found.cost)
    return plan


def balance(
    sizes: ArrayLike,
    bins: int,
    max_items: int | None = None,
    time_limit: float = 30,
    seed: int = 0,
) -> NDArray[np.int64]:
    """The bin number of each item, below `bins`, with the least greatest load that is found.

    No bin holds more than `max_items`, and none is empty while another holds two.
    """
    weights = _whole(_checked(sizes))
    most = None if max_items is None else _positive("max_items", max_items)
    return oc.level_loads(weights, _positive("bins", bins), most, time_limit, seed)


def _positive(name: str, count: object) -> int:
    try:
        return TypeAdapter[int](Positive).validate_python(count)
    except ValidationError as error:
        raise oc.InputError(f"{name}: {_cause(error)}") from None


def _whole(values: NDArray[Any]) -> NDArray[np.int64]:
    """Whole numbers in proportion to the values: exactly so for whole ones and short decimals."""
    largest = float(values.max(initial=0)) or 1.0
    shares = values.astype(np.float64) / largest
    total = float(shares.sum()) * largest
    if values.dtype.kind != "f" and total < _GREATEST_SUM:
        return values.astype(np.int64)
    for scale in (10**places for places in range(7) if total * 10**places < 2**53):
        scaled = np.rint(values.astype(np.float64) * scale)
        if np.array_equal((scaled / scale).astype(values.dtype), values):
            return np.asarray(scaled, np.int64)
    return np.asarray(np.rint(shares * (_GREATEST_SUM / shares.sum())), np.int64)


def _checked(sizes: ArrayLike) -> NDArray[Any]:
    try:
        values = np.asarray(sizes)
    except ValueError as error:
        raise oc.InputError(f"sizes: {error}") from None
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise oc.InputError(
            f"sizes: expected one number for each item, got {values.dtype} of shape {values.shape}"
        )
    if len(bad := np.flatnonzero(~np.isfinite(values) | (values < 0))):
        raise oc.InputError(f"sizes[{bad[0]}]: must be zero or more, got {values[bad[0]]}")
    return values


def _instance(capacity: Any, max_items: int | None, items: list[Any]) -> _Bins:
    try:
        if max_items is None:
            return BinPacking(capacity=capacity, items=items)
        return Cardinality(capacity=capacity, max_items=max_items, items=items)
    except ValidationError as error:
        fault = error.errors()[0]
        place = "sizes" if fault["loc"][0] == "items" else fault["loc"][0]
        raise oc.InputError(f"{place}: {_cause(error)}") from None


def _cause(error: ValidationError) -> str:
    return error.errors()[0]["msg"].removeprefix("Value error, ")


def _group_ends(shares: NDArray[Any], most: int) -> NDArray[np.intp]:
    """The last of each group of ascending shares, on the finest grid with few enough groups.

    The grid divides a bin evenly, so that rounded sizes still add up to whole bins, and it is
    finer for small sizes, whose rounding adds up.
    """
    if len(shares) <= most:
        return np.arange(len(shares))
    shares = np.minimum(shares.astype(np.float64), 1)
    refinement = 2 ** np.clip(np.floor(-np.log2(np.maximum(shares, 1e-9))) - 2, 0, 8)
    coarse, fine = 1, 2**24
    ends = np.array([len(shares) - 1])
    while fine > coarse * 1.1 + 1:
        middle = int((coarse * fine) ** 0.5 + 0.75)
        rounded = np.ceil(shares * (12 * middle * refinement)) / refinement
        found = np.flatnonzero(np.append(rounded[1:] != rounded[:-1], True))
        if len(found) > most:
            fine = middle
        else:
            coarse, ends = middle, found
    return ends


def _places(plan: oc.Plan) -> NDArray[np.int64]:
    """The bin of every place in the plan, row by row."""
    places: defaultdict[int, list[NDArray[np.int64]]] = defaultdict(list)
    first = 0
    for alike in plan.bins:
        numbers = np.arange(first, first + alike.count, dtype=np.int64)
        for placement in alike.items:
            places[placement.index].append(np.repeat(numbers, placement.count))
        first += alike.count
    return np.concatenate([numbers for row in sorted(places) for numbers in places[row]])

"""Chain decompositions (Dilworth's theorem). Every chain is listed largest first."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cmp_to_key
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Relation: TypeAlias = Callable[[int, int], bool]

MATCHING_LIMIT = 2000
"""The most items for which all pairs are compared."""
_CHAINS_TRIED = 50


def split_by(items: Iterable[int], key: Callable[[int], Hashable]) -> list[list[int]]:
    """Items with equal keys, in order of first appearance."""
    classes: dict[Hashable, list[int]] = {}
    for item in items:
        classes.setdefault(key(item), []).append(item)
    return list(classes.values())


def of_keys(items: list[int], rows: Sequence[tuple[Any, ...]]) -> list[list[int]]:
    """Chains of a product order."""
    items = sorted(items, key=rows.__getitem__, reverse=True)
    if len(rows[items[0]]) < 2:
        return [items]
    ranks = np.array([_ranks(keys) for keys in zip(*(rows[item] for item in items), strict=True)])
    varying = ranks[1:][ranks[1:].any(axis=1)]
    if len(varying) < 2:
        return _by_patience(items, varying.sum(axis=0).tolist())
    if len(items) > MATCHING_LIMIT:
        rank_of = dict(zip(items, varying.T.tolist(), strict=True))
        return _greedily(items, lambda j, i: all(map(int.__le__, rank_of[j], rank_of[i])))
    below = np.ones((len(items), len(items)), dtype=bool)
    for keys in varying:
        below &= keys[None, :] <= keys[:, None]
    return _by_matching(items, np.triu(below, 1))


def of_relation(items: list[int], replaces: Relation) -> list[list[int]]:
    """Chains of any order."""
    ranked = _sorted_if_comparable(items, replaces)
    if all(replaces(j, i) for i, j in pairwise(ranked)):
        return [ranked] if ranked else []
    if len(items) > MATCHING_LIMIT:
        return _greedily(ranked, replaces)
    below = np.array([[replaces(j, i) for j in items] for i in items], dtype=bool)
    linear = np.argsort(-below.sum(axis=1), kind="stable")
    return _by_matching([items[k] for k in linear], np.triu(below[np.ix_(linear, linear)], 1))


def ties_of_relation(items: list[int], replaces: Relation) -> list[list[int]]:
    """Classes of items that replace each other. A tie that is missed costs only speed."""
    ranked = _sorted_if_comparable(items, replaces)
    neighbours_suffice = len(items) > MATCHING_LIMIT or all(
        replaces(j, i) for i, j in pairwise(ranked)
    )
    classes: list[list[int]] = []
    for item in ranked:
        for tied in classes[-1:] if neighbours_suffice else classes:
            if replaces(item, tied[0]) and replaces(tied[0], item):
                tied.append(item)
                break
        else:
            classes.append([item])
    return sorted(map(sorted, classes))


def _sorted_if_comparable(items: list[int], replaces: Relation) -> list[int]:
    def compare(i: int, j: int) -> int:
        return bool(replaces(i, j)) - bool(replaces(j, i))

    return sorted(items, key=cmp_to_key(compare))


def _ranks(keys: Sequence[Any]) -> list[int]:
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    return [rank_of[key] for key in keys]


def _by_patience(items: list[int], ranks: list[int]) -> list[list[int]]:
    """With the first key sorted, putting each item on the tightest chain is optimal."""
    chains: list[list[int]] = []
    ends: list[int] = []
    for item, rank in zip(items, ranks, strict=True):
        place = bisect_left(ends, rank)
        if place == len(ends):
            chains.append([])
            ends.append(rank)
        chains[place].append(item)
        ends[place] = rank
    return chains


def _by_matching(items: list[int], below: NDArray[np.bool_]) -> list[list[int]]:
    """Fulkerson's construction: each edge of a maximum matching joins two chains."""
    follower = _maximum_matching(below)
    chains = []
    for place in sorted(set(range(len(items))) - set(follower)):
        chain = []
        while place >= 0:
            chain.append(items[place])
            place = follower[place]
        chains.append(chain)
    return chains


def _maximum_matching(edges: NDArray[np.bool_]) -> list[int]:
    """Each row's column, or -1. Scipy's own can take many seconds on a dense order."""
    packed = np.packbits(edges, axis=1, bitorder="little")
    reach = [int.from_bytes(row.tobytes(), "little") for row in packed]
    column_of, row_of = [-1] * len(reach), [-1] * len(reach)
    free = unseen = everything = (1 << len(reach)) - 1
    for start in reversed(range(len(reach))):
        rows, came_from = [start], dict[int, int]()
        for row in rows:
            if ends := reach[row] & free:
                column = (ends & -ends).bit_length() - 1
                free, unseen = free ^ 1 << column, everything
                while column >= 0:
                    row_of[column], column_of[row], column = row, column, column_of[row]
                    row = came_from.get(column, row)
                break
            # What a failed search has seen leads nowhere, until the matching changes.
            fresh, unseen = reach[row] & unseen, unseen & ~reach[row]
            while fresh:
                column = fresh.bit_length() - 1
                fresh ^= 1 << column
                came_from[column] = row
                rows.append(row_of[column])
    return column_of


def _greedily(items: list[int], replaces: Relation) -> list[list[int]]:
    chains: list[list[int]] = []
    for item in items:
        for chain in chains[-_CHAINS_TRIED:]:
            if replaces(item, chain[-1]):
                chain.append(item)
                break
        else:
            chains.append([item])
    return chains

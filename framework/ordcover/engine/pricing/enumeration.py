"""Listing every pattern of a kind of bin, where they are few enough.

Patterns form a tree, in which each adds one piece to its parent: chain after chain, and within a
chain from large to small. What may be added to a node is a few tails, so the leaves, which are
most of the tree, are never asked about.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from ordcover.engine.bins.answers import REFUSED
from ordcover.engine.bins.probe import EMPTY, Load, Probe
from ordcover.engine.pricing.catalogue import Catalogue, Listing

_SAMPLES = 10
_DEEPEST = 1000


class _Node(NamedTuple):
    load: Load
    last: int
    """The type of the piece that it adds to its parent."""
    room: list[int]
    """The largest type that may be added, for each chain that has one."""


def estimate_work(probe: Probe, limits: Sequence[int], cap: float) -> float:
    """A guess at the questions that `list_patterns` asks, by sampling each level (after Knuth).

    It stops as soon as the guess exceeds `cap`.
    """
    random, total, weight = Random(0), 0.0, 1.0
    level = [_root(probe, limits)]
    for _ in range(_DEEPEST):
        below: list[_Node] = []
        for node in level:
            before = probe.work
            below += _children(probe, node, limits)
            list(_steps(probe, node))
            if (total := total + weight * (probe.work - before)) > cap:
                return total
        if not below:
            return total
        level = random.sample(below, min(len(below), _SAMPLES))
        weight *= len(below) / len(level)
    return math.inf


def list_patterns(probe: Probe, limits: Sequence[int], budget: int) -> Catalogue | None:
    """All patterns within the limits; None if that takes more than `budget` questions."""
    listing, stop = Listing(), probe.work + budget
    stack = [(_root(probe, limits), 0, 0)]
    while stack:
        node, parent, depth = stack.pop()
        if probe.work > stop or depth > _DEEPEST:
            return None
        number = listing.add_node(parent, node.last, node.load.copies.get(node.last, 0), depth)
        for first, cost in _steps(probe, node):
            listing.add_tail(number, first, cost)
        stack += [(child, number, depth + 1) for child in _children(probe, node, limits)]
    return Catalogue.of(listing, probe.chains, limits)


def _root(probe: Probe, limits: Sequence[int]) -> _Node:
    heads = (next((t for t in chain if limits[t]), None) for chain in probe.chains)
    return _Node(EMPTY, 0, _room(probe, EMPTY, [head for head in heads if head is not None]))


def _room(probe: Probe, load: Load, heads: list[int]) -> list[int]:
    return [first for head in heads if (first := probe.first_below(load, head)) is not None]


def _children(probe: Probe, node: _Node, limits: Sequence[int]) -> Iterator[_Node]:
    """The children that have room.

    From a small child to a larger one the room in later chains only shrinks. In the child's own
    chain it starts at the child, so it rises with the child until that no longer fits twice.
    """
    for place, head in enumerate(node.room):
        chain = probe.chains[probe.chain_number[head]]
        later, own, own_may_rise = node.room[place + 1 :], None, True
        for rank in range(len(chain) - 1, probe.rank[head] - 1, -1):
            index = chain[rank]
            if (left := limits[index] - node.load.copies.get(index, 0)) <= 0:
                continue
            load = probe.grown(node.load, index) or probe.promised(
                (Counter(node.load.copies) + Counter([index])).items(), REFUSED
            )
            if own_may_rise:
                own = index if left > 1 else chain[rank + 1] if rank + 1 < len(chain) else None
            if own is not None:
                first = probe.first_below(load, own)
                own, own_may_rise = first, own_may_rise and first == own
            later = _room(probe, load, later)
            if own is not None or later:
                yield _Node(load, index, later if own is None else [own, *later])
            elif not own_may_rise:
                break


def _steps(probe: Probe, node: _Node) -> Iterator[tuple[int, float]]:
    """Each type of the room at which the cost of one more piece falls, with that cost."""
    for head in node.room:
        first: int | None = head
        while first is not None:
            cost = probe.cost_with(node.load, first)
            yield first, cost
            first = probe.first_below(node.load, first, cost) if cost > node.load.cost else None

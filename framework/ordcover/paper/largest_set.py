"""The paper's k: the most pieces that one bin can hold."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import pattern_of
from ordcover.engine.reductions.shape import Shape
from ordcover.model.oracle_size import most_that_fit
from ordcover.paper.sizes import Sizes


def largest_set(sizes: Sizes) -> tuple[int, int]:
    """The pieces in the fullest bin found, and a limit for any bin. On one chain they agree."""
    covering = sizes.covering
    found = limit = 0
    for kind in (kind for kind, bins in enumerate(covering.stock) if bins != 0):
        by_chain = [_fill(covering, kind, reversed(chain)) for chain in covering.chains]
        orders = [sorted(range(len(covering.counts)), key=sizes.pseudo)]
        limits = [sum(by_chain)]
        if (shape := covering.shapes[kind]) is not None:
            orders += np.argsort(shape.weights, axis=0, kind="stable").T.tolist()
            limits.append(_most_within(shape, covering.counts))
        found = max(found, *by_chain, *(_fill(covering, kind, order) for order in orders))
        limit = max(limit, min(limits))
    return found, limit


def _fill(covering: Covering, kind: int, order: Iterable[int]) -> int:
    """How many pieces go into one bin in this order, up to the first that does not."""
    content: dict[int, int] = {}

    def takes(index: int, copies: int) -> bool:
        return covering.cost(kind, pattern_of({**content, index: copies})) is not None

    for index in order:
        content[index] = most_that_fit(partial(takes, index), covering.counts[index])
        if content[index] < covering.counts[index]:
            break
    return sum(content.values())


def _most_within(shape: Shape, counts: list[int]) -> int:
    """On each axis the lightest pieces fit best. A leader that weighs less may come on top."""
    most = shape.max_pieces
    exempt = (shape.lead_weights != shape.weights).any(axis=0).tolist()
    axes = zip(shape.weights.T.tolist(), shape.capacity.tolist(), exempt, strict=True)
    for weights, room, pieces in axes:
        for weight, count in sorted(zip(weights, counts, strict=True)):
            taken = max(0, min(count, room // weight)) if weight else count
            pieces, room = pieces + taken, room - taken * weight
        most = min(most, int(pieces))
    return most

"""A greedy packing for any covering whose kinds are all described by rules."""

from collections import Counter

import numpy as np

from ordcover.engine.heuristics.filling import Pile, Room, fill_bins
from ordcover.engine.lp.volume import shares
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, Pattern, pattern_of
from ordcover.engine.reductions.shape import Ints, Shape

_NO_LIMIT = 2**62
_REPACKING_WORK = 200_000


def first_fit(covering: Covering, backtracks: int = 0) -> Packing | None:
    """Use up the kinds from the best value on, then move each bin to its cheapest kind.

    With `backtracks`, each bin is searched for the least slack. None if the stock runs out.
    """
    left = np.array(covering.counts, np.int64)
    kinds = [kind for kind, bins in enumerate(covering.stock) if bins != 0]
    if len(kinds) > 1:
        kinds.sort(key=lambda kind: _cost_per_piece(covering, kind))
    packing: Packing = Counter()
    stock = [_NO_LIMIT if bins is None else min(bins, _NO_LIMIT) for bins in covering.stock]
    for choosy in (True, False) if len(kinds) > 1 else (False,):
        for kind in kinds:
            if not left.any() or not stock[kind] or (shape := covering.shapes[kind]) is None:
                continue
            offered = left * _worth_packing(covering, kind) if choosy else left.copy()
            left -= offered
            for pattern, bins in _fill(shape, offered, stock[kind], backtracks):
                packing[kind, pattern] += bins
                stock[kind] -= bins
            left += offered
    # Rounded weights can keep out a piece that fills a bin exactly.
    for index in np.flatnonzero(left).tolist():
        for kind in (kind for kind in kinds if covering.alone[kind][index] is not None):
            if bins := min(int(left[index]), stock[kind]):
                packing[kind, ((index, 1),)] += bins
                left[index] -= bins
                stock[kind] -= bins
    if left.any():
        return None
    affordable = len(packing) * len(kinds) <= _REPACKING_WORK
    return _repacked(covering, packing, stock) if len(kinds) > 1 and affordable else packing


def _cost_per_piece(covering: Covering, kind: int) -> float:
    costs = shares(covering, kind) * np.array(covering.alone[kind], np.float64)
    counts = np.where(np.isnan(costs), 0.0, covering.counts)
    shape = covering.shapes[kind]
    if shape is None or shape.max_pieces < 2 or not counts.any():
        return np.inf
    # Scaled by the order's own volume, so that a kind gains nothing by holding only small pieces.
    volume = np.array([shares(covering, k) for k in (0, len(covering.kinds) - 1)]).sum(axis=0)
    return float(np.nansum(costs * counts)) / (float(counts @ volume) or 1.0)


def _worth_packing(covering: Covering, kind: int) -> Ints:
    """1 for each type whose share of such a bin costs no more than a bin of its own elsewhere."""
    costs = shares(covering, kind) * np.array(covering.alone[kind], np.float64)
    elsewhere = np.array([float(cost) for _, cost in covering.cheapest_alone])
    return (costs <= elsewhere).astype(np.int64)


def _fill(shape: Shape, left: Ints, stock: int, backtracks: int) -> list[tuple[Pattern, int]]:
    """Run the kernel, and count `left` down."""
    if not shape.max_pieces or not shape.max_classes:
        return []
    order = shape.lead_order
    if any(axis.rule < 0 for axis in shape.axes):
        order = np.argsort(-shape.weights[:, -1], kind="stable")
    pile = Pile(
        left[order],
        (shape.weights + shape.rounding_slack).take(order, axis=0),
        (shape.lead_weights + shape.rounding_slack).take(order, axis=0),
        np.argsort(order)[shape.lead_order],
        shape.labels[order] if shape.labels.size else shape.labels,
        shape.rivals[np.ix_(order, order)] if shape.rivals.size else shape.rivals,
    )
    room = Room(shape.capacity, shape.max_pieces, shape.max_classes, stock)
    microseconds = 60 * shape.weights.size * (1 + backtracks / 3)
    output = fill_bins.sized(microseconds)(pile, room, backtracks).tolist()
    left[order] = pile.left
    types, filled, start = order.tolist(), [], 0
    while start < len(output):
        end = start + 2 + 2 * output[start + 1]
        copies: dict[int, int] = {}
        for place in range(start + 2, end, 2):
            index = types[output[place]]
            copies[index] = copies.get(index, 0) + output[place + 1]
        filled.append((pattern_of(copies), output[start]))
        start = end
    return filled


def _repacked(covering: Covering, packing: Packing, stock: list[int]) -> Packing:
    """Move each bin to a cheaper kind, or split it into single pieces where that costs less."""
    result: Packing = Counter()
    by_cost = sorted(range(len(stock)), key=covering.least_costs.__getitem__)
    for (kind, pattern), bins in packing.items():
        cost = covering.fitting_cost((kind, pattern))
        singles: list[tuple[Column, int]] = [(covering.cheapest_alone[i][0], n) for i, n in pattern]
        apart = sum(covering.cheapest_alone[index][1] * n for index, n in pattern)
        if apart < cost and all(covering.stock[column[0]] is None for column, _ in singles):
            for column, copies in singles:
                result[column] += copies * bins
            stock[kind] += bins
            continue
        for other in by_cost:
            if not bins or covering.least_costs[other] >= cost:
                break
            price = covering.cost(other, pattern) if stock[other] else None
            if price is not None and price < cost:
                moved = min(bins, stock[other])
                result[other, pattern] += moved
                stock[other] -= moved
                stock[kind] += moved
                bins -= moved
        result[kind, pattern] += bins
    return +result

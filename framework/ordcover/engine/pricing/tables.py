"""Knapsack tables: upper bounds on what the rest of a pattern can add.

A table has a row for each position in the search order, a layer for each number of pieces (or of
classes) already in the bin, and a cell for each amount of room left. A large capacity gets coarse
cells with weights rounded down, which keeps the bound true and the table small.
"""

from typing import NamedTuple

import numpy as np

from ordcover.engine.jit import Kernel, allocating_helper, helper, helper_for
from ordcover.engine.reductions.shape import Floats, Ints

_IMPOSSIBLE = -1e200


class Candidates(NamedTuple):
    """The types that a pattern may hold, in search order."""

    prices: Floats
    limits: Ints
    weights: Ints
    lead_weights: Ints
    labels: Ints


class Tables(NamedTuple):
    """One table for each of the first few axes."""

    values: Floats
    """Indexed by axis, position, layer and cell; net of the cost by count."""
    shifts: Ints
    """A cell spans 2**shift units."""
    ratios: Floats
    """From each position on: the best price for each unit of weight on the first axis."""
    weightless: Floats
    """From each position on: the total price of what weighs nothing there."""
    by_class: bool
    last_layer_open: bool
    """True if the last layer stands for that many pieces or more."""


@Kernel
def fill_tables(
    tables: Tables, items: Candidates, capacity: Ints, layer_cost: Floats, waste: int, spare: Floats
) -> None:
    """Fill the tables from the last position back. Only cells that a search can reach are set."""
    count, layers = len(items.prices), len(layer_cost)
    _fill_ratios(tables, items)
    for axis in range(len(tables.shifts)):
        table, shift = tables.values[axis], tables.shifts[axis]
        weights = items.weights[:, axis]
        reach, lightest = _reach(items, axis, capacity[axis], shift)
        for layer in range(layers):
            table[count, layer, :] = -layer_cost[layer]
            if axis == 0 and shift == 0:
                table[count, layer, waste + 1 :] = _IMPOSSIBLE
        next_class = count
        for k in range(count - 1, -1, -1):
            price, weight = items.prices[k], weights[k]
            copies = min(items.limits[k], capacity[axis] // weight) if weight else items.limits[k]
            narrowing = 0 if tables.by_class else lightest[k]
            # Chunks of 1, 2, 4, … copies add up to any number. The last must land in row k.
            chunks = max(1, _bit_length(copies))
            source = table[k + 1]
            for done in range(chunks):
                chunk = min(1 << done, copies)
                copies -= chunk
                target = table[k] if (chunks - done) % 2 else spare
                for layer in range(layers):
                    after = layer if tables.by_class else layer + chunk
                    cells = max(0, reach[k] - layer * narrowing)
                    barred = after >= layers and not tables.last_layer_open
                    step = cells if barred else min(cells, (chunk * weight) >> shift)
                    taken = source[min(after, layers - 1)]
                    _add_chunk(target[layer], source[layer], taken, cells, step, chunk * price)
                source = target
            if tables.by_class and (k == 0 or items.labels[k] != items.labels[k - 1]):
                _open_class(table[k], table[next_class], reach[k])
                next_class = k


@helper
def _fill_ratios(tables: Tables, items: Candidates) -> None:
    count = len(items.prices)
    tables.ratios[count] = tables.weightless[count] = 0.0
    for k in range(count - 1, -1, -1):
        price, weight = items.prices[k], items.weights[k, 0]
        tables.ratios[k] = max(tables.ratios[k + 1], price / weight if weight else 0.0)
        tables.weightless[k] = tables.weightless[k + 1] + (0 if weight else price * items.limits[k])


@allocating_helper
def _reach(items: Candidates, axis: int, capacity: int, shift: int) -> tuple[Ints, Ints]:
    """By position: the cells in use once a leader is in, and the least weight so far, in cells."""
    reach = np.empty(len(items.prices), np.int64)
    lightest = np.empty(len(items.prices), np.int64)
    leader = other = capacity
    for k in range(len(items.prices)):
        leader = min(leader, items.lead_weights[k, axis])
        other = min(other, items.weights[k, axis])
        reach[k] = (capacity >> shift) - (leader >> shift) + 1
        lightest[k] = other >> shift
    return reach, lightest


@helper
def _bit_length(number: int) -> int:
    bits = 0
    while number >> bits:
        bits += 1
    return bits


def _add_chunk_in_numpy(
    target: Floats, skipped: Floats, taken: Floats, cells: int, step: int, price: float
) -> None:
    target[:step] = skipped[:step]
    np.maximum(taken[: cells - step] + price, skipped[step:cells], out=target[step:cells])


@helper_for(_add_chunk_in_numpy)
def _add_chunk(
    target: Floats, skipped: Floats, taken: Floats, cells: int, step: int, price: float
) -> None:
    for cell in range(step):
        target[cell] = skipped[cell]
    # Loops over slices from 0 are the ones that the compiler vectorises.
    roomy, without = target[step:cells], skipped[step:cells]
    for cell in range(cells - step):
        gain = taken[cell] + price
        roomy[cell] = gain if gain > without[cell] else without[cell]


@helper
def _open_class(row: Floats, without: Floats, cells: int) -> None:
    """At the first position of a class: skip the whole class, or spend a layer on it."""
    layers = len(row)
    for layer in range(layers):
        for cell in range(cells):
            opened = row[layer + 1, cell] if layer + 1 < layers else _IMPOSSIBLE
            row[layer, cell] = max(without[layer, cell], opened)

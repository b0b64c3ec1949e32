"""How the pricing search sees a shape: the order of its types, its axes and its table sizes."""

import numpy as np

from ordcover.engine.pricing.tables import Candidates, Tables, fill_tables
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Ints, Shape

_MAX_LAYERS = 16
_MAX_TABLED_AXES = 4
_FIRST_ENTRIES = 400_000
_MAX_ENTRIES = 16_000_000
_VECTOR_CELLS = 128
_ENTRIES_PER_STEP = 40
"""A step of the search takes about as long as filling this many table entries."""
_SURROGATE_UNITS = 2**30


class Layout:
    """Made for the roomiest shape of a family, and used for all of them."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._weights, self._lead_weights = shape.weights, shape.lead_weights
        self._capacity = shape.capacity
        if len(shape.capacity) > 1:
            self._lead_with_surrogate()
        classes = len(np.unique(shape.labels)) if shape.labels.size else 0
        self._by_class = not shape.ordered and 0 < shape.max_classes < min(classes, _MAX_LAYERS)
        self._order = shape.lead_order
        if self._by_class:
            self._order = self._order[np.argsort(shape.labels[self._order], kind="stable")]
        self._entries = _FIRST_ENTRIES
        self._last_entries = 0
        self._coarse = False
        self._buffer = np.empty(0)

    def capacity(self, shape: Shape) -> Ints:
        """The capacity of a shape of the family, on the search's axes."""
        return self._capacity if shape is self._shape else shape.capacity

    def candidates(self, prices: Floats, limits: Ints, keep_free: bool) -> tuple[Ints, Candidates]:
        """The types worth trying, in search order."""
        useful = limits > 0 if keep_free else (limits > 0) & (prices > 0)
        order, labels = self._order[useful[self._order]], self._shape.labels
        return order, Candidates(
            prices[order],
            limits[order],
            self._weights.take(order, axis=0),
            self._lead_weights.take(order, axis=0),
            labels[order] if labels.size else labels,
        )

    def tables(self, items: Candidates, count_cost: Floats, waste: int | None) -> Tables:
        """Filled tables, as fine as the searches so far have shown to pay."""
        layer_cost, last_layer_open = self._layers(items, count_cost)
        capacity = np.maximum(self._capacity[:_MAX_TABLED_AXES], 0)
        rows = len(items.prices) + 1
        cells = max(16, self._entries // (len(capacity) * rows * len(layer_cost)))
        if len(capacity) > 1:
            cells = min(cells, _VECTOR_CELLS)
        shifts = np.array([(room // cells).bit_length() for room in capacity.tolist()], np.int64)
        size = (len(capacity), rows, len(layer_cost), int((capacity >> shifts).max()) + 1)
        self._last_entries = size[0] * size[1] * size[2] * size[3]
        self._coarse = bool(shifts.any())
        if len(self._buffer) < self._last_entries:
            self._buffer = np.empty(self._last_entries)
        values = self._buffer[: self._last_entries].reshape(size)
        tables = Tables(
            values, shifts, np.empty(rows), np.empty(rows), self._by_class, last_layer_open
        )
        fill_tables.sized(10 * self._last_entries / size[3] + self._last_entries / 200)(
            tables, items, capacity, layer_cost, UNLIMITED if waste is None else waste,
            np.empty(size[2:]),
        )  # fmt: skip
        return tables

    def balance(self, steps: int, cut_short: bool) -> None:
        """Refine the tables while the search costs more than they do, and the other way round."""
        search_cost = steps * _ENTRIES_PER_STEP
        if self._coarse and search_cost > self._last_entries * (1 if cut_short else 2):
            self._entries = min(2 * self._entries, _MAX_ENTRIES)
        elif 8 * search_cost < self._last_entries and self._entries > _FIRST_ENTRIES:
            self._entries = self._entries * 7 // 8

    def _layers(self, items: Candidates, count_cost: Floats) -> tuple[Floats, bool]:
        """The least cost by count in each layer, and whether the last layer is open-ended."""
        shape = self._shape
        if self._by_class:
            return np.full(shape.max_classes, count_cost[1:].min()), False
        if len(count_cost) == 2 and shape.max_pieces > _MAX_LAYERS:
            return count_cost[1:], True
        lightest = int(items.weights[:, 0].min(initial=UNLIMITED))
        leader = int(items.lead_weights[:, 0].min(initial=UNLIMITED))
        fitting = 1 + (int(self._capacity[0]) - leader) // lightest if lightest else UNLIMITED
        limited = shape.max_pieces < min(fitting, _MAX_LAYERS + 1)
        layers = shape.max_pieces if limited else min(len(count_cost) - 1, fitting, _MAX_LAYERS)
        pieces = np.minimum(np.arange(1, max(layers, 1) + 1), len(count_cost) - 1)
        layer_cost = count_cost[pieces]
        if not limited:
            layer_cost[-1] = count_cost[pieces[-1] :].min()
        return layer_cost, not limited

    def _lead_with_surrogate(self) -> None:
        """Put the sum of all axes first, which they imply, and then the axes, tightest first."""
        room = np.maximum(self._capacity, 1)
        tightest = np.argsort(-(np.minimum(self._weights, room) / room).sum(axis=0), kind="stable")

        def extended(weights: Ints) -> Ints:
            shares = np.minimum(weights, room) / room
            summed = np.floor(shares.sum(axis=1) * _SURROGATE_UNITS * (1 - 1e-12))
            return np.ascontiguousarray(
                np.column_stack([summed.astype(np.int64), weights[:, tightest]])
            )

        self._weights, self._lead_weights = extended(self._weights), extended(self._lead_weights)
        self._capacity = np.append(len(room) * _SURROGATE_UNITS, self._capacity[tightest])

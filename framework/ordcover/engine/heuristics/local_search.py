"""Saving bins by local search, where only their number counts."""

from collections import Counter

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.swapping import Pieces, State, swap_until_placed
from ordcover.engine.reductions.packing import Packing, pattern_of
from ordcover.engine.reductions.shape import UNLIMITED, Shape

_MAX_PIECES = 3000
_MAX_PIECES_IN_A_BIN = 200
_WORK_BETWEEN_LOOKS = 20_000_000
"""About a tenth of a second, after which the clock is read."""


class LocalSearch:
    """Starts from a packing and takes its emptiest bin away, again and again.

    Of a large packing it moves only a sample of the bins, the emptiest first.
    """

    def __init__(self, shape: Shape, packing: Packing, seed: int) -> None:
        self._shape = shape
        self._kept = Counter(packing)
        self._bins = self._draw_bins()
        self.count = sum(packing.values())
        """The number of bins in the best packing so far."""
        types = np.array([index for content in self._bins for index in content] + [-1], np.int64)
        weights, capacity = (shape.weights + shape.rounding_slack)[types], shape.capacity
        if shape.max_pieces < UNLIMITED:
            weights = np.column_stack([weights, np.ones(len(types), np.int64)])
            capacity = np.append(capacity, shape.max_pieces)
        weights[-1] = 0
        shares = weights / np.maximum(capacity, 1)
        bulk = np.maximum(shares.mean(axis=1), 1e-2) ** 2
        bulk[-1] = 0
        self._pieces = Pieces(weights, types, bulk, shape.labels, shape.rivals, shape.max_classes)
        most = int((np.cumsum(np.sort(shares.mean(axis=1)[:-1])) <= 1 + 1e-9).sum())
        held = np.zeros((len(self._bins), max([most, *map(len, self._bins)]) + 3), np.int64)
        held[:, 0] = [len(content) for content in self._bins]
        present = np.arange(1, held.shape[1]) <= held[:, :1]
        held[:, 1:][present] = np.arange(len(types) - 1)
        free = capacity - weights[np.where(present, held[:, 1:], -1)].sum(axis=1)
        self._state = State(
            held,
            np.zeros(len(types) + 1, np.int64),
            free,
            bulk.copy(),
            np.zeros(len(types), np.int64),
            np.array([0, 1 + seed * 7919 % 2147483646], np.int64),
        )

    def improve(self, fewest: int, work: int, clock: Clock) -> Packing | None:
        """Go on towards `fewest` bins, with `work` for each. None if no bin was saved."""
        saved, left = None, work
        while self.count > fewest and left > 0 and not clock.expired:
            if not self._state.unplaced[0]:
                if len(self._state.held) < 2:
                    break
                self._empty_a_bin()
            turn = min(left, _WORK_BETWEEN_LOOKS)
            left -= turn - swap_until_placed.sized(2 * turn)(self._pieces, self._state, turn)
            if not self._state.unplaced[0]:
                saved, left = self._state.held.tolist(), work
                self.count -= 1
        if saved is None:
            return None
        types = self._pieces.types.tolist()
        contents = (Counter(types[piece] for piece in row[1 : row[0] + 1]) for row in saved)
        return self._kept + Counter((0, pattern_of(content)) for content in contents if content)

    def _draw_bins(self) -> list[list[int]]:
        """Move bins from `_kept` into lists of single pieces, from each pattern in turn."""
        bulk = (self._shape.weights / np.maximum(self._shape.capacity, 1)).sum(axis=1).tolist()
        columns = [c for c in self._kept if sum(n for _, n in c[1]) <= _MAX_PIECES_IN_A_BIN]
        columns.sort(key=lambda column: sum(bulk[index] * n for index, n in column[1]))
        bins: list[list[int]] = []
        pieces = 0
        while columns := [column for column in columns if self._kept[column]]:
            for column in columns:
                bins.append([index for index, n in column[1] for _ in range(n)])
                self._kept[column] -= 1
                if (pieces := pieces + len(bins[-1])) >= _MAX_PIECES:
                    return bins
        return bins

    def _empty_a_bin(self) -> None:
        held, unplaced, free = self._state[:3]
        present = np.arange(1, held.shape[1]) <= held[:, :1]
        emptiest = int((self._pieces.bulk[held[:, 1:]] * present).sum(axis=1).argmin())
        size = held[emptiest, 0]
        unplaced[: size + 1] = held[emptiest, : size + 1]
        held[emptiest], free[emptiest] = held[-1], free[-1]
        self._state = self._state._replace(held=held[:-1], free=free[:-1])

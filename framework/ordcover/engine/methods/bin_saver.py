"""Local search as a step of `auto`."""

from ordcover.engine.heuristics.local_search import LocalSearch
from ordcover.engine.run import Run

_NANOSECONDS_PER_SWAP = 5
_SHORT_TURN = 6
_SHORT_TURN_FOR_VECTORS = 200
"""Trial swaps for each pair of pieces. Vectors get more: they are hard to price, easy to swap."""


class BinSaver:
    """Keeps a search going on the run's best packing, where only the number of bins counts."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._search: LocalSearch | None = None
        shape = run.covering.uniform_shape
        self._shape = None if shape is None or shape.ordered else shape
        self.applies = self._shape is not None
        self.excels = self._shape is not None and len(self._shape.axes) > 1
        self.work = 0

    def take_short_turn(self) -> None:
        """Search for less time than an LP would take."""
        covering = self._run.covering
        pairs = min(covering.pieces, 3 * len(covering.counts), 300) ** 2
        self.save_bins(pairs * (_SHORT_TURN_FOR_VECTORS if self.excels else _SHORT_TURN))

    def save_bins(self, swaps: int) -> None:
        """Search on for that many trial swaps, and as long again after each bin saved."""
        run = self._run
        self.work += swaps * _NANOSECONDS_PER_SWAP
        if run.done or run.best is None or self._shape is None:
            return
        if self._search is None or self._search.count > run.best.total():
            self._search = LocalSearch(self._shape, run.best, run.seed)
        fewest = -(-run.bound // run.covering.least_costs[0])
        if packing := self._search.improve(fewest, swaps, run.clock):
            run.offer(packing)

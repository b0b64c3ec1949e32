"""Large neighbourhood search: empty some bins of the best plan, and solve that part again."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ordcover.engine.bins.view import view_of
from ordcover.engine.bounds.fluid import likely_prices
from ordcover.engine.reductions.packing import Column, Packing, covered, renumbered
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns, in_slices
from ordcover.engine.tree.search import Tree

_SIZES = (40, 60, 90)
"""How many types a neighbourhood frees, in turn."""
_SWEEP_SIZE = 180
_FIRST_WORK = 30_000_000
_MANY_TYPES = 700
_NODES = 30
_MANY_COSTS = 8


def improve_by_parts(run: Run) -> Turns:
    """The step. To save a whole bin takes the whole plan; lesser savings can be made in a part."""
    covering, types = run.covering, len(run.covering.counts)
    yield Bid(_FIRST_WORK, 0.2 if types <= _MANY_TYPES else 2, endless=True)
    search, view = _Neighbourhoods(run), view_of(covering)
    alike = len(covering.kinds) == 1 and run.best is not None and view.is_flat(run.best)
    if types > _MANY_TYPES:
        yield from search.sweep()
    while True:
        promise = 0.1 if alike else 4 if covering.dimensions == 1 else 0.3
        yield Bid(_FIRST_WORK, promise, endless=True)
        for work in in_slices(search.try_one(), covering.meter):
            yield Bid(work, promise, endless=True)


class _Neighbourhoods:
    """A plan exceeds the LP bound by its bins' reduced costs, so the worst bins go first."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._random = np.random.default_rng(run.seed)
        self._turn = 0

    def try_one(self) -> Iterator[None]:
        """Solve one neighbourhood."""
        self._run.covering.meter.work += 1_000_000
        if (best := self._run.best) is None:
            return
        self._turn += 1
        size = min(_SIZES[self._turn % len(_SIZES)], 3 * len(self._run.covering.counts) // 4 + 1)
        few = ((c, min(best[c], 1 + int(self._random.integers(3)))) for c in self._ranked(best))
        yield from self._solve(best, next(_batches(few, size)), _NODES)

    def sweep(self) -> Turns:
        """Where bins differ widely in cost, dive once in each band of costs, dearest first."""
        run = self._run
        costs = {column: run.covering.fitting_cost(column) for column in run.best or ()}
        if run.best is not None and len(set(costs.values())) > _MANY_COSTS:
            dearest_first = sorted(run.best.items(), key=lambda entry: -costs[entry[0]])
            for freed in _batches(dearest_first, _SWEEP_SIZE):
                for work in in_slices(
                    self._solve(run.best, freed & run.best, 1), run.covering.meter
                ):
                    yield Bid(work, promise=2)

    def _solve(self, best: Packing, freed: Packing, nodes: int) -> Iterator[None]:
        run, covering, kept = self._run, self._run.covering, best - freed
        slots = covered(freed, len(covering.counts))
        if not (types := [index for index, n in enumerate(slots) if n]):
            return
        part = covering.restricted(types, [slots[i] for i in types], covering.stock_after(kept))
        inner = Run(part, run.clock, run.seed, run.solver)
        inner.offer(renumbered(freed, {index: place for place, index in enumerate(types)}))
        cost, tree = inner.cost, Tree(inner)
        yield from tree.first_dive(max_effort=0 if covering.opaque else 1)
        while not inner.done and not tree.exhausted and tree.diver.nodes < nodes:
            yield from tree.dive()
        if inner.best is not None and inner.cost != cost and run.best is not None:
            # Another step may have changed the plan meanwhile, perhaps in other bins only.
            kept = run.best - freed if run.best >= freed else kept
            run.offer(kept + renumbered(inner.best, dict(enumerate(types))))

    def _ranked(self, best: Packing) -> list[Column]:
        run, columns = self._run, list(best)
        prices = (run.duals[0] if run.duals else likely_prices(run.covering, run.clock)).tolist()
        run.covering.meter.work += 3000 * len(columns) + 300 * len(prices)
        costs = np.array([float(self._run.covering.fitting_cost(column)) for column in columns])
        worth = np.array([sum(prices[i] * n for i, n in pattern) for _, pattern in columns])
        blame = np.maximum(costs - worth, 0)
        blame += 0.3 * blame.mean() + 1e-100
        # Sorting by these keys samples without replacement, in proportion to the blame.
        keys = self._random.exponential(size=len(columns)) / blame
        if self._turn % 2 == 0 and len(np.unique(costs)) > _MANY_COSTS:
            # Where costs vary with the contents, bins of like cost have most to trade.
            keys = np.abs(costs - costs[keys.argmin()]) * self._random.uniform(0.3, 1, len(costs))
        return [columns[place] for place in np.argsort(keys, kind="stable").tolist()]


def _batches(bins: Iterable[tuple[Column, int]], size: int) -> Iterator[Packing]:
    """The bins in order, cut off each time that they hold `size` types."""
    batch: Packing = Counter()
    types: set[int] = set()
    for column, count in bins:
        batch[column] = count
        types.update(index for index, _ in column[1])
        if len(types) >= size:
            yield batch
            batch, types = Counter(), set()
    if batch:
        yield batch

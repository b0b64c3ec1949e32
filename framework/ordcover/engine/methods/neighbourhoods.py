"""Large neighbourhood search: empty some bins of the best plan, and solve that part again."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ordcover.engine.methods.tree import Tree
from ordcover.engine.reductions.packing import Column, Packing, covered, renumbered
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run

_SIZES = (40, 60, 90)
"""How many types a neighbourhood frees, in turn."""
_SWEEP_SIZE = 180
_NODES = 30
_MANY_COSTS = 8


class Neighbourhoods:
    """A plan exceeds the LP bound by its bins' reduced costs, so the worst bins go first."""

    def __init__(self, run: Run, prices: Floats) -> None:
        self._run = run
        self._prices: list[float] = prices.tolist()
        self._random = np.random.default_rng(run.seed)
        self._turn = 0
        self.work = 0
        self.failures = 0
        """Since the last success."""

    @property
    def luck(self) -> float:
        """How much of the work this search deserves, beside its usual share."""
        return max(0.2, 2 * 0.95**self.failures)

    def try_one(self) -> None:
        """Solve one neighbourhood."""
        if (best := self._run.best) is None:
            return
        self._turn += 1
        size = min(_SIZES[self._turn % len(_SIZES)], 3 * len(self._prices) // 4 + 1)
        few = ((c, min(best[c], 1 + int(self._random.integers(3)))) for c in self._ranked(best))
        better = self._solve(best, next(_batches(few, size)), _NODES)
        self.failures = 0 if better else self.failures + 1

    def sweep(self) -> None:
        """Where bins differ widely in cost, dive once in each band of costs, dearest first."""
        run = self._run
        costs = {column: run.covering.fitting_cost(column) for column in run.best or ()}
        if run.best is not None and len(set(costs.values())) > _MANY_COSTS:
            dearest_first = sorted(run.best.items(), key=lambda entry: -costs[entry[0]])
            for freed in _batches(dearest_first, _SWEEP_SIZE):
                if not run.done:
                    self._solve(run.best, freed, 1)

    def _solve(self, best: Packing, freed: Packing, nodes: int) -> bool:
        """True if the plan got cheaper."""
        run, covering, kept = self._run, self._run.covering, best - freed
        slots = covered(freed, len(covering.counts))
        types = [index for index, n in enumerate(slots) if n]
        part = covering.restricted(types, [slots[i] for i in types], covering.stock_after(kept))
        inner = Run(part, run.clock, run.seed, run.solver)
        inner.offer(renumbered(freed, {index: place for place, index in enumerate(types)}))
        cost, tree = inner.cost, Tree(inner)
        tree.solve_root(max_effort=1)
        while not inner.done and not tree.exhausted and tree.nodes < nodes:
            tree.dive(hurry=not tree.nodes)
        self.work += tree.work
        if inner.best is None or inner.cost == cost:
            return False
        return run.offer(kept + renumbered(inner.best, dict(enumerate(types))))

    def _ranked(self, best: Packing) -> list[Column]:
        columns = list(best)
        costs = np.array([float(self._run.covering.fitting_cost(column)) for column in columns])
        worth = np.array([sum(self._prices[i] * n for i, n in pattern) for _, pattern in columns])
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

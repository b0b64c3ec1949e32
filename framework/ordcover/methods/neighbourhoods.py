"""Large neighbourhood search: empty some bins of the best plan, and solve that part again."""

from collections import Counter

import numpy as np

from ordcover.methods.run import Run
from ordcover.methods.tree import OPT, Tree
from ordcover.reductions.packing import Column, Packing, covered
from ordcover.rules.shape import Floats

_SIZES = tuple(map(int, OPT.get("sizes", "40,60,90").split(",")))
"""How many types a neighbourhood frees, in turn."""
_NODES = int(OPT.get("lnodes", 30))


class Neighbourhoods:
    """A plan exceeds the LP bound by the reduced costs of its bins, so those with the most go first."""

    def __init__(self, run: Run, prices: Floats) -> None:
        self._run = run
        self._prices: list[float] = prices.tolist()
        self._random = np.random.default_rng(run.seed)
        self._turn = 0
        self.work = 0
        self.luck = 1.0
        """Rises with each success and falls with each failure."""

    def try_one(self) -> bool:
        """Solve one neighbourhood. True if the plan got cheaper."""
        run, covering = self._run, self._run.covering
        if run.best is None:
            return False
        freed = self._choose(run.best)
        kept = run.best - freed
        slots = covered(freed, len(covering.counts))
        types = [index for index, n in enumerate(slots) if n]
        part = covering.restricted(types, [slots[i] for i in types], covering.stock_after(kept))
        inner = Run(part, run.clock, run.seed, run.solver)
        inner.offer(_renumbered(freed, {index: place for place, index in enumerate(types)}))
        tree = Tree(inner)
        tree.solve_root(max_effort=1)
        while not inner.done and not tree.exhausted and tree.nodes < _NODES:
            tree.dive(hurry=not tree.nodes)
        self.work += tree.work
        better = run.offer(kept + _renumbered(inner.best or Counter(), dict(enumerate(types))))
        self.luck = 2.0 if better else max(0.2, self.luck * 0.95)
        return better

    def _choose(self, best: Packing) -> Packing:
        self._turn += 1
        columns = list(best)
        costs = np.array([float(self._run.covering.fitting_cost(column)) for column in columns])
        worth = np.array([sum(self._prices[i] * n for i, n in pattern) for _, pattern in columns])
        blame = np.maximum(costs - worth, 0)
        blame += blame.mean() * float(OPT.get("blame", 0.3)) + 1e-300
        # Sorting by these keys samples without replacement, in proportion to the blame.
        keys = self._random.exponential(size=len(columns)) / blame
        if self._turn % int(OPT.get("near", 2)) == 0 and len(np.unique(costs)) > 8:
            keys = np.abs(costs - costs[keys.argmin()]) * self._random.uniform(0.3, 1, len(costs))
        size = min(_SIZES[self._turn % len(_SIZES)], 3 * len(self._prices) // 4 + 1)
        freed: Packing = Counter()
        types: set[int] = set()
        for place in np.argsort(keys, kind="stable").tolist():
            freed[columns[place]] = min(best[columns[place]], 1 + int(self._random.integers(3)))
            types.update(index for index, _ in columns[place][1])
            if len(types) >= size:
                break
        return freed


def _renumbered(packing: Packing, number_of: dict[int, int]) -> Packing:
    """The numbering keeps the types in order."""

    def renumber(column: Column) -> Column:
        return column[0], tuple((number_of[index], copies) for index, copies in column[1])

    return Counter({renumber(column): bins for column, bins in packing.items()})

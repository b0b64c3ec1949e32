"""The open branches of a search, and the bound that they leave."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, TypeAlias

from ordcover.engine.reductions.packing import Column
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.tree.cost_grid import CostGrid
from ordcover.engine.tree.node import Node
from ordcover.model.numbers import Exact


class Ration(NamedTuple):
    """At most `most` more bins of a column."""

    column: Column
    cost: float
    most: int


class Branch(NamedTuple):
    """A part of the search."""

    node: Node
    bound: float
    centre: Floats
    """The duals to start from."""
    depth: int = 0
    discrepancies: int = 0
    """How often the way here went against the LP."""
    ration: Ration | None = None
    estimate: float = 0.0
    """No plan here is likely to cost less. It proves nothing."""


@dataclass
class _Slot:
    branch: Branch | None
    """None once it was taken from either heap."""

    def take(self) -> Branch:
        branch, self.branch = self.branch, None
        assert branch is not None
        return branch


_Entry: TypeAlias = tuple[Exact, int, int, int, _Slot]


class Frontier:
    """Hands out the least bound first, and among equals the fewest discrepancies.

    Further ties go to the deepest branch, which is cheap to try, or to the shallowest, which gets
    away from an early mistake. The two take turns, with equal shares of the work.
    """

    def __init__(self, grid: CostGrid, root: Branch | None = None) -> None:
        self._grid = grid
        self._heaps: tuple[list[_Entry], list[_Entry]] = [], []
        self._work = [0, 0]
        self._turn = 0
        self._numbers = count()
        self.least_dropped = math.inf
        self.held: dict[object, Sequence[Branch]] = {}
        """Branches that are out to be searched, by who has them. `pop` files under None."""
        if root is not None:
            self.push(root)

    def __bool__(self) -> bool:
        return self._top(0) is not None

    def push(self, *branches: Branch) -> None:
        """Leave branches open."""
        for branch in branches:
            slot, number = _Slot(branch), next(self._numbers)
            merit = self._grid.above(branch.bound), branch.discrepancies
            heapq.heappush(self._heaps[0], (*merit, -branch.depth, -number, slot))
            heapq.heappush(self._heaps[1], (*merit, branch.depth, -number, slot))

    def pop(self) -> Branch:
        """The next branch to search. There must be one."""
        self._turn = int(self._work[1] < self._work[0])
        entry = self._top(self._turn)
        assert entry is not None
        branch = entry[-1].take()
        self.held[None] = [branch]
        return branch

    def deal(self, most: int) -> list[Branch]:
        """Take out every second of the best branches, in the order in which to push them."""
        best = self._take(2 * most)
        self.push(*reversed(best[::2]))
        return best[1::2][::-1]

    def take_all(self) -> list[Branch]:
        """In the order in which they came."""
        slots = [slot for *_, slot in sorted(self._heaps[0], key=lambda entry: -entry[-2])]
        self._heaps = [], []
        return [slot.branch for slot in slots if slot.branch]

    def _take(self, most: int) -> list[Branch]:
        best: list[Branch] = []
        while len(best) < most and (entry := self._top(len(best) // 2 % 2)) is not None:
            best.append(entry[-1].take())
        return best

    def charge(self, work: int) -> None:
        """End the dive from the last branch, and count its work."""
        self._work[self._turn] += work
        del self.held[None]

    def drop(self, bound: float) -> None:
        """Take note of a branch that is closed without having been searched to its end."""
        self.least_dropped = min(self.least_dropped, bound)

    def drop_all_above(self, cutoff: float) -> None:
        """Close the search if even its best branch is cut off."""
        if (top := self._top(0)) is not None and top[0] > cutoff:
            for heap in self._heaps:
                self.drop(min(slot.branch.bound for *_, slot in heap if slot.branch))
                heap.clear()

    @property
    def least_open(self) -> Exact | None:
        """The least bound of an open branch."""
        return None if (top := self._top(0)) is None else top[0]

    @property
    def bound(self) -> Exact | None:
        """No plan in an open, held or dropped branch costs less; None if there is none."""
        least = min([self.least_dropped, *(b.bound for held in self.held.values() for b in held)])
        dropped = self._grid.above(least) if least < math.inf else None
        return min(
            (bound for bound in (dropped, self.least_open) if bound is not None), default=None
        )

    def _top(self, turn: int) -> _Entry | None:
        heap = self._heaps[turn]
        while heap and heap[0][-1].branch is None:
            heapq.heappop(heap)
        return heap[0] if heap else None

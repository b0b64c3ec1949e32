"""What a hand does with its next shift, going by what the main search has lately worked on."""

from collections import Counter

from ordcover.engine.tree.search import Tree

_PIVOTS_BEFORE_BRANCHES = 0.5
"""With this share of the work in large LPs, sharing their pivots gains more than sharing a tree."""
_PIVOTS_BEFORE_STEPS = 0.2


class Rota:
    """The hand's own steps get the share of the work that one thread would give them.

    Older work counts for half with each shift.
    """

    def __init__(self, may_spare_its_core: bool) -> None:
        self.may_spare_its_core = may_spare_its_core
        self._worked = Counter[Tree | None]()
        self._pivots = 0
        self._owed = 0.0
        """How far the steps are behind their share."""
        self.is_ahead = False
        """True if the steps have this shift only for want of other work."""

    def note(self, source: object, work: int, pivots: int) -> None:
        """A turn of the main search, and how much of its work was in large LPs."""
        self._worked[source if isinstance(source, Tree) else None] += work
        self._pivots += pivots * self.may_spare_its_core

    def tree_to_help(self, turn: float) -> Tree | None:
        """The busiest, unless the steps are owed such a turn or the LPs come first."""
        if self._owed >= turn or self._share(self._pivots) >= _PIVOTS_BEFORE_BRANCHES:
            return None
        return max(filter(None, self._worked), key=self._worked.__getitem__, default=None)

    def spares_its_core(self, turn: float) -> bool:
        """For a shift without a tree."""
        return self._owed < turn and self._share(self._pivots) >= _PIVOTS_BEFORE_STEPS

    def begin_shift(self, work: float, helps: bool) -> None:
        """It `helps` a tree or an LP, or else goes to the steps."""
        self.is_ahead = not helps and self._owed < work
        helpable = max([self._pivots, *(done for tree, done in self._worked.items() if tree)])
        self._owed = max(0.0, self._owed + work * (helps - self._share(helpable)))
        self._worked = Counter({tree: done // 2 for tree, done in self._worked.items() if done})
        self._pivots //= 2

    def _share(self, work: int) -> float:
        return min(work / max(self._worked.total(), 1), 1)

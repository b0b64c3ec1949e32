"""Deciding when listing every pattern is affordable, and keeping the lists."""

from ordcover.engine.bins.probe import Probe
from ordcover.engine.pricing.catalogue import Catalogue
from ordcover.engine.pricing.enumeration import estimate_work, list_patterns
from ordcover.engine.pricing.pricer import Request
from ordcover.engine.reductions.shape import Ints

FIRST_BUDGET = 40_000
"""Questions at effort 0."""
_BRANCH_BUDGET = 10_000
"""A list for one branch of a search is soon of no more use."""
_SHRINKAGE = 0.8
"""After a refusal, the same budget is tried again once this share of the types is left."""
_KEPT = 4


class CompleteSearch:
    """A catalogue for wide limits serves all narrower ones, so a dive rarely needs a new one."""

    def __init__(self, probe: Probe) -> None:
        self._probe = probe
        self._listed: list[Catalogue] = []
        self._current: Catalogue | None = None
        self._most_types = 0
        self._too_many: dict[int, float] = {}
        """By budget, the number of types from which on it is thought not to suffice."""

    def catalogue(self, request: Request, effort: int) -> Catalogue | None:
        """All patterns within the request's limits, if they are known or the effort allows it."""
        limits = request.limits
        self._most_types = max(self._most_types, types := _types(limits))
        budget = _BRANCH_BUDGET if types < self._most_types else FIRST_BUDGET * 4**effort
        known = (c for c in (self._current, *self._listed) if c is not None and c.covers(limits))
        source = next(known, None) or self._list(request, budget)
        if source is not None:
            self._current = source if (source.limits == limits).all() else source.within(limits)
        return source and self._current

    def _list(self, request: Request, budget: int) -> Catalogue | None:
        probe, limits = self._probe, request.limits.tolist()
        types = _types(request.limits)
        if types >= self._too_many.get(budget, types + 1):
            return None
        cap = min(budget, probe.affordable_work())
        if estimate_work(probe, limits, cap) <= cap and (
            listed := list_patterns(probe, limits, 2 * budget)
        ):
            self._listed = [listed, *self._listed[: _KEPT - 1]]
            return listed
        self._too_many[budget] = _SHRINKAGE * types
        return None


def _types(limits: Ints) -> int:
    return int((limits > 0).sum())

"""The greatest load over time."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ordcover.model.numbers import Exact
from ordcover.rules.atoms.sums import Summed
from ordcover.rules.linear import MOST_ENTRIES, Floor, Line, Scope


class Peak(Summed):
    """The greatest sum of the values that are present at one time.

    Only *moments* matter: the times at which a maximal set of pieces overlaps. Row i is present
    at those from `first[i]` up to, but not including, `stop[i]`.
    """

    def __init__(self, values: list[Exact], starts: Sequence[int], ends: Sequence[int]) -> None:
        windows = list(zip(values, starts, ends, strict=True))
        super().__init__([value if start < end else 0 for value, start, end in windows])
        moments = _moments((start, end) for value, start, end in windows if value and start < end)
        self.moments = len(moments)
        self.first, self.stop = [self.moments] * len(values), [0] * len(values)
        for row, (_, start, end) in enumerate(windows):
            if self.values[row]:
                self.first[row] = bisect_left(moments, start)
                self.stop[row] = bisect_left(moments, end)
        self._earliness = [-first for first in self.first]
        self.least = min(self.values, default=0)

    def value(self, pattern: Mapping[int, int]) -> Exact:
        return self._of_steps(max(self._loads(pattern.items()).values(), default=0))

    def keys(self) -> Sequence[Sequence[Exact]]:
        return self.values, self._earliness, self.stop

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        """A line for each moment, the busiest first."""
        loads = self._loads(zip(scope.rows, scope.counts, strict=True))
        present = [(self.first[row], self.stop[row]) for row in scope.rows if self.values[row]]
        moments = sorted(_moments(present), key=lambda moment: -loads[moment]) or [0]
        kept = moments[: max(1, MOST_ENTRIES // len(scope.rows))]
        values, none = scope.take(self.values), scope.each(0)
        first, stop = np.take(self.first, scope.rows), np.take(self.stop, scope.rows)
        lines = [Line(np.where((first <= at) & (at < stop), values, none), none) for at in kept]
        return Floor(lines, exact=len(kept) == len(moments))

    def _loads(self, pieces: Iterable[tuple[int, int]]) -> dict[int, int]:
        """The load, in steps, from each moment at which it changes."""
        changes: dict[int, int] = {}
        for row, copies in pieces:
            load = self.in_steps[row] * copies
            changes[self.first[row]] = changes.get(self.first[row], 0) + load
            changes[self.stop[row]] = changes.get(self.stop[row], 0) - load
        moments = sorted(changes)
        return dict(zip(moments, accumulate(map(changes.__getitem__, moments)), strict=True))


def _moments(windows: Iterable[tuple[int, int]]) -> list[int]:
    """The starts that are followed by an end before any other start."""
    events = sorted({event for start, end in windows for event in ((start, True), (end, False))})
    pairs = pairwise(events)
    return [time for (time, opens), (_, next_opens) in pairs if opens and not next_opens]

"""The time limit of a solve."""

import time

_GRACE = 0.15
"""Seconds past the limit. They give small orders a fair plan even with no time at all."""


class Clock:
    """Seconds since the start."""

    def __init__(self, limit: float, parent: "Clock | None" = None) -> None:
        self.limit = limit
        self.interrupted = False
        self._parent = parent
        self._start = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        own = 0.0 if self.interrupted else max(0.0, self.limit - self.elapsed)
        return own if self._parent is None else min(own, self._parent.remaining)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def share(self, fraction: float) -> "Clock":
        """A clock for one step, with that fraction of the remaining time."""
        return Clock(self.remaining * fraction, self)

    def with_grace(self) -> "Clock":
        """A clock that runs a moment longer, unless the user has stopped it."""
        return Clock(0 if self.interrupted else max(0.0, self.remaining + _GRACE - self._overrun))

    @property
    def _overrun(self) -> float:
        return max(0.0, self.elapsed - self.limit) / 2

"""A core that the crew may leave to the large LPs of one search."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from time import perf_counter, process_time

from ordcover.engine.cores import Bystander

_SECONDS_TO_JUDGE = 0.08
_LEAST_CORES = 1.25
_SECONDS_AWAY = 0.5
"""Threads that spin for each other lose on a busy machine, so there it is only tried so often."""


class SpareCore:
    """Whether a call really gets it depends on timing, so that must change no result."""

    def __init__(self) -> None:
        self.is_free = False
        self.wanted = 0
        """The work so far that it could have shared."""
        self._calls = SimpleQueue[Callable[[], object] | None]()
        self._thread: Bystander | None = None
        self._seconds = self._cpu_seconds = self._back_at = 0.0

    @contextmanager
    def calling(self, call: Callable[[], object]) -> Iterator[None]:
        """Call it beside the block, late, or never. The block's owner must make it end."""
        start, cpu_start = perf_counter(), process_time()
        if not (self.is_free and start >= self._back_at and self._has_thread()):
            yield
            return
        self._calls.put(call)
        yield
        self._seconds += perf_counter() - start
        self._cpu_seconds += process_time() - cpu_start
        if self._seconds >= _SECONDS_TO_JUDGE:
            if self._cpu_seconds < _LEAST_CORES * self._seconds:
                self._back_at = perf_counter() + _SECONDS_AWAY
            self._seconds = self._cpu_seconds = 0.0

    def close(self) -> None:
        """When this returns, its thread is gone."""
        self.is_free = False
        if self._thread is not None:
            self._calls.put(None)
            if self._thread.is_alive():
                self._thread.join()
            self._calls, self._thread = SimpleQueue(), None

    def _has_thread(self) -> bool:
        if self._thread is None:
            self._thread = Bystander(
                target=_serve, args=[self._calls], name="ordcover", daemon=True
            )
            with suppress(RuntimeError):  # The process may have all the threads it is allowed.
                self._thread.start()
        return self._thread.is_alive()


def _serve(calls: SimpleQueue[Callable[[], object] | None]) -> None:
    while (call := calls.get()) is not None:
        call()

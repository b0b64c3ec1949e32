"""The live line on a terminal: time, best cost and bound."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from ordcover.cli.terminal import write
from ordcover.engine.cores import Bystander
from ordcover.model.plan import Progress
from ordcover.report.wording import percent

_TICK_SECONDS = 0.25


class ProgressLine:
    """Redraws itself on standard error while it is entered, if that is a terminal."""

    def __init__(self, orders: int) -> None:
        self._orders = orders
        self._finished = 0
        self._latest: Progress | None = None
        self._start = time.monotonic()
        self._drawn = 0
        self._lock = threading.Lock()
        self._over = threading.Event()

    def __enter__(self) -> Self:
        if sys.stderr is not None and sys.stderr.isatty():
            Bystander(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._over.set()
            self._erase()

    def update(self, progress: Progress) -> None:
        self._latest = progress

    @contextmanager
    def order_finished(self) -> Iterator[None]:
        """Count an order, and keep out of the way while it is printed."""
        with self._lock:
            self._finished += 1
            self._latest = None
            self._erase()
            yield

    def text(self) -> str:
        parts = [f"{time.monotonic() - self._start:.1f} s"]
        if self._orders > 1:
            parts.append(f"{self._finished} of {self._orders} orders")
        if (latest := self._latest) is not None:
            cost, bound = latest.cost, latest.lower_bound
            parts += ["no plan yet" if cost is None else f"cost {cost:.12g}", f"bound {bound:.12g}"]
            if cost is not None:
                parts.append(f"gap {percent(cost - bound, cost)}")
        return "  ".join(parts)

    def _tick(self) -> None:
        while not self._over.wait(_TICK_SECONDS):
            with self._lock:
                if not self._over.is_set() and self._finished < self._orders:
                    line = self.text().ljust(self._drawn)[: _columns() - 1]
                    write(f"\r{line}", err=True)
                    self._drawn = len(line)

    def _erase(self) -> None:
        if self._drawn:
            # The terminal has echoed a Ctrl-C as two more characters.
            write(f"\r{' ' * min(self._drawn + 2, _columns() - 1)}\r", err=True)
            self._drawn = 0


def _columns() -> int:
    """A line that wraps cannot be redrawn."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80

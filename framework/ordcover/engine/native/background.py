"""When the compiler runs: beside a solve that misses it, and never after the last has ended."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ordcover.engine.clock import Clock
from ordcover.engine.native.variant import Variant

if TYPE_CHECKING:
    from ordcover.engine.native.shift import Shift

WORTH_COMPILING = 0.25
"""Seconds that a process does without machine code before it starts a compiler."""
MOST_WASTED = 20.0
"""Seconds of compiling that short solves may cut off, before one stays to see it through."""


class _Solves:
    """Those that are running in this process."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.running: set[object] = set()
        self.shift: Shift | None = None
        self.missed: set[Variant] = set()
        self.missed_seconds = 0.0
        self.on_start: Callable[[], object] | None = None
        self.has_compiler = True


class _Thread(threading.local):
    insists = False
    """True if its kernels wait for the compiler."""


_solves, this_thread = _Solves(), _Thread()
if hasattr(os, "register_at_fork"):
    # The compiler and its thread stay with the parent.
    os.register_at_fork(after_in_child=lambda: _Solves.__init__(_solves))


@contextmanager
def compiling_beside(on_start: Callable[[], object] | None = None) -> Iterator[None]:
    """A compiler may run until the last such block, in any thread, has ended."""
    ticket = object()
    try:
        with _solves.lock:
            _solves.running.add(ticket)
            _solves.on_start = on_start or _solves.on_start
        yield
    finally:
        ended = None
        with _solves.lock:
            _solves.running.discard(ticket)
            if not _solves.running:
                ended, _solves.shift, _solves.on_start = _solves.shift, None, None
                _solves.missed.clear()
        if ended is not None:
            ended.stop()


@contextmanager
def insisting() -> Iterator[None]:
    """Within, this thread's kernels wait for their machine code, however long it takes."""
    before, this_thread.insists = this_thread.insists, True
    try:
        with compiling_beside():
            yield
    finally:
        this_thread.insists = before


def do_without_compiler() -> None:
    """For a helping process, which is of no use without machine code and then exits."""
    _solves.has_compiler = False


def miss(variant: Variant, seconds: float) -> None:
    """Take note of time spent without this code, and have it compiled if that will pay."""
    if not _solves.has_compiler:
        raise SystemExit
    variant.missed_seconds += seconds
    with _solves.lock:
        _solves.missed_seconds += seconds
        if not (_solves.running and variant.is_pending):
            return
        _solves.missed.add(variant)
        if _solves.missed_seconds >= WORTH_COMPILING:
            while _solves.missed:
                _shift().add(_solves.missed.pop())
            if (tell := _solves.on_start) is not None:
                _solves.on_start = None
                tell()


def missed_seconds() -> float:
    """How long this process has done without machine code."""
    return _solves.missed_seconds


def stay_for_compiler(clock: Clock) -> None:
    """Spend what is left of the time on waiting, if too much compiling has been cut off.

    Otherwise solves that are all shorter than one compilation would never fill the cache.
    """
    if (shift := _solves.shift) is not None and shift.wasted_seconds() >= MOST_WASTED:
        while shift.pending and clock.remaining > 0.2:
            shift.wait()


def wait_for(variant: Variant) -> None:
    """Until it is loaded or has failed. Only while `insisting`."""
    with _solves.lock:
        (shift := _shift()).add(variant)
    while variant.is_pending:
        shift.wait()


def _shift() -> "Shift":
    from ordcover.engine.native.shift import Shift

    _solves.shift = _solves.shift or Shift(shares=not this_thread.insists)
    return _solves.shift

"""Running a kernel as Python. A long call ends at the time limit, or when its code is ready."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.native.background import compiling_beside, miss
from ordcover.engine.native.variant import Variant

Result = TypeVar("Result")

_SECONDS_BETWEEN_LOOKS = 0.02


class _OverdueError(Exception):
    """The time ran out in an interpreted kernel, whose arrays are now of no use."""


class OvertakenError(Exception):
    """The machine code has arrived, and the arguments are as they were before the call."""


class _Call:
    def __init__(self, variant: Variant | None, is_overtaken: Callable[[], bool]) -> None:
        self.variant, self.is_overtaken = variant, is_overtaken
        self.in_time = self.noted = time.perf_counter()

    def note(self, now: float) -> None:
        if self.variant is not None:
            miss(self.variant, now - self.noted)
        self.noted = now


class _Thread(threading.local):
    call: _Call | None = None
    limit: tuple[Clock, float] | None = None


_thread = _Thread()


def interpret(
    function: Callable[..., Result],
    arguments: tuple[Any, ...],
    variant: Variant | None,
    is_ready: Callable[[], bool] | None = None,
) -> Result:
    """With `is_ready`, the arrays are saved first, so that the call can be taken back."""
    saved = [(array, array.copy()) for array in _arrays(arguments)] if is_ready else []
    outer, call = _thread.call, _Call(variant, is_ready or bool)
    try:
        _thread.call = call
        return function(*arguments)
    except OvertakenError:
        for array, before in saved:
            array[...] = before
        raise
    finally:
        _thread.call = outer
        call.note(time.perf_counter())


def look_up() -> None:
    """For a kernel's long loops. It may end an interpreted call; machine code skips it."""
    call = _thread.call
    if call is not None and (now := time.perf_counter()) > call.noted + _SECONDS_BETWEEN_LOOKS:
        call.note(now)
        if call.is_overtaken():
            raise OvertakenError
        if _thread.limit is not None:
            clock, grace = _thread.limit
            if not clock.expired:
                call.in_time = now
            elif clock.interrupted or now >= call.in_time + grace:
                raise _OverdueError


@contextmanager
def interpreting_until(clock: Clock, grace: float = 0.2) -> Iterator[None]:
    """The block is abandoned if an interpreted call goes on so many seconds past the limit.

    Machine code is not stopped: each call has a budget of work that suits its speed.
    """
    before, _thread.limit = _thread.limit, (clock, grace)
    try:
        with compiling_beside(), suppress(_OverdueError):
            yield
    finally:
        _thread.limit = before


def _arrays(value: object) -> Iterator[Any]:
    if isinstance(value, tuple):
        for member in value:
            yield from _arrays(member)
    elif isinstance(value, np.ndarray) and value.flags.writeable:
        yield value

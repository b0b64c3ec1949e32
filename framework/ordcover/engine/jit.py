"""Kernels: plain Python functions that numba compiles once the work is worth its start-up.

Importing numba costs more than a small job does, so a kernel is interpreted until the process has
done enough work. Both ways give the same result. Kernels count their work and keep their own
random state, so that one seed gives one plan on any machine.
"""

import math
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED_SECONDS = 0.6
"""About what numba takes to load."""
_WITHOUT_ALLOCATION = {"_nrt": False, "forceinline": True}
"""Spares the reference counting on every array that a helper is passed."""


class _Process:
    """What this process has done so far."""

    interpreted_seconds = 0.0
    compile_seconds = 0.0
    announce = False
    helpers: ClassVar[list[tuple[Any, Any, dict[str, bool]]]] = []
    """Not yet known to numba: what is called, what to compile for it, and how."""


def compile_seconds() -> float:
    """The time that this process has spent compiling, which no time limit counts."""
    return _Process.compile_seconds


def announce_compiling() -> None:
    """Let the first compilation say so, if standard error is a terminal."""
    _Process.announce = True


def helper(function: Function) -> Function:
    """Mark a function that kernels call. Keep it in their file: the cache watches only that."""
    return helper_for(function)(function)


def helper_for(in_numpy: Function) -> Callable[[Function], Function]:
    """Mark a helper that is compiled as written, and interpreted as its twin with equal results."""

    def mark(in_loops: Function) -> Function:
        _Process.helpers.append((in_numpy, in_loops, _WITHOUT_ALLOCATION))
        return in_numpy

    return mark


def allocating_helper(function: Function) -> Function:
    """Mark a helper that makes arrays, which a plain one may not."""
    _Process.helpers.append((function, function, {"_nrt": True}))
    return function


class Kernel(Generic[Arguments, Result]):
    """A decorator. `kernel.sized(microseconds)(...)` runs the function, interpreted or compiled."""

    options: ClassVar[dict[str, Any]] = {"nogil": True, "error_model": "numpy"}

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.interpreted = function
        self._dispatcher: Any = None

    def sized(self, microseconds: float) -> Callable[Arguments, Result]:
        """The function, for a call that would take about this long to interpret."""
        if _Process.interpreted_seconds + microseconds / 1e6 > INTERPRETED_SECONDS:
            return self.compiled
        return self._interpret

    def _interpret(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        start = time.perf_counter()
        result = self.interpreted(*arguments, **keywords)
        _Process.interpreted_seconds += time.perf_counter() - start
        return result

    def compiled(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        """Run the machine code, from the cache if it is there."""
        if self._dispatcher is None:
            self._dispatcher = _prepare(self.interpreted, self.options, arguments)
        try:
            result: Result = self._dispatcher(*arguments, **keywords)
        except SystemError as error:
            # Numba reports a Ctrl-C that arrives while it boxes the result in this way.
            cause = error.__cause__
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
            raise
        return result


class VectorKernel(Kernel[Arguments, Result]):
    """A kernel whose float sums may be reordered. Call only `compiled`: the two ways differ."""

    options: ClassVar[dict[str, Any]] = Kernel.options | {"fastmath": {"reassoc", "contract"}}


def _prepare(
    function: Callable[..., Any], options: dict[str, Any], arguments: tuple[Any, ...]
) -> Any:
    import numba
    from numba.core import event
    from numba.extending import overload

    _Process.interpreted_seconds = math.inf
    while _Process.helpers:
        called, body, how = _Process.helpers.pop()
        overload(called, jit_options=how, strict=False)(_always(body))

    class Stopwatch(event.Listener):  # type: ignore[misc]
        started: float | None = None

        def on_start(self, _: object) -> None:
            if self.started is None:
                self.started = time.perf_counter()
                _announce()

        def on_end(self, _: object) -> None:
            pass

    dispatcher, stopwatch = _cached_dispatcher(function, options), Stopwatch()
    signature = tuple(map(numba.typeof, arguments))
    with event.install_listener("numba:compile", stopwatch):
        try:
            dispatcher.compile(signature)
        except OSError:  # The cache is full or damaged.
            dispatcher = numba.njit(**options)(function)
            dispatcher.compile(signature)
    if stopwatch.started is not None:
        _Process.compile_seconds += time.perf_counter() - stopwatch.started
    return dispatcher


def _always(body: Function) -> Callable[..., Function]:
    return lambda *_: body


def _cached_dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Numba tries the package's folder and the user's cache; then we try a temporary folder."""
    import numba

    for folder in (lambda: numba.config.CACHE_DIR, _private_temporary_folder):
        usual = numba.config.CACHE_DIR
        try:
            numba.config.CACHE_DIR = folder()
            return numba.njit(cache=True, **options)(function)
        except (RuntimeError, OSError):
            continue
        finally:
            numba.config.CACHE_DIR = usual
    return numba.njit(**options)(function)


def _private_temporary_folder() -> str:
    """The cache holds code, so the folder must be ours and closed to everyone else."""
    with tempfile.NamedTemporaryFile() as probe:
        owner = Path(probe.name).stat().st_uid
    folder = Path(tempfile.gettempdir(), f"ordcover-kernels-{owner}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != owner or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is open to others")
    return str(folder)


def _announce() -> None:
    if _Process.announce and sys.stderr.isatty():
        print("\rCompiling kernels; later runs will find them cached.", file=sys.stderr)
    _Process.announce = False

"""Kernels: plain Python functions that numba compiles once the work is worth its start-up.

Importing numba costs more than a small job does, so a kernel is interpreted until the process has
done enough work. Both ways give the same result. Kernels count their work and keep their own
random state, so that one seed gives one plan on any machine.
"""

import ctypes
import math
import sys
import threading
import time
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double)
INTERPRETED_SECONDS = 0.6
"""About what numba takes to load."""
_WITHOUT_ALLOCATION = {"_nrt": False, "forceinline": True}
"""Spares the reference counting on every array that a helper is passed."""


class _Process:
    """What this process has done so far."""

    interpreted_seconds = 0.0
    compile_seconds = 0.0
    announce = False
    knows_intrinsics = False
    preparing = threading.RLock()
    helper_modules: ClassVar[set[str]] = {__name__}
    helpers: ClassVar[list[tuple[Any, Any, dict[str, bool]]]] = []
    """Not yet known to numba: what is called, what to compile for it, and how."""
    unlinked: ClassVar[dict["Routine", Any]] = {}
    """Routines that a compiled kernel may now call, each with a sample of its argument."""


def compile_seconds() -> float:
    """The time that this process has spent compiling, which no time limit counts."""
    return _Process.compile_seconds


def announce_compiling() -> None:
    """Let the first compilation say so, if standard error is a terminal."""
    _Process.announce = True


def helper(function: Function) -> Function:
    """Mark a function that kernels call."""
    return helper_for(function)(function)


def helper_for(in_numpy: Function) -> Callable[[Function], Function]:
    """Mark a helper that is compiled as written, and interpreted as its twin with equal results."""

    def mark(in_loops: Function) -> Function:
        _register(in_numpy, in_loops, _WITHOUT_ALLOCATION)
        return in_numpy

    return mark


def large_helper(function: Function) -> Function:
    """Mark a helper that is called, not copied into each caller, which spares compiling."""
    _register(function, function, {"_nrt": False})
    return function


def _register(called: Any, body: Any, options: dict[str, bool]) -> None:
    _Process.helpers.append((called, body, options))
    _Process.helper_modules.add(body.__module__)


def allocating_helper(function: Function) -> Function:
    """Mark a helper that makes arrays, which a plain one may not."""
    _register(function, function, {"_nrt": True})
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
        for routine, fields in list(_Process.unlinked.items()):
            routine.link(fields)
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


class Routine:
    """A decorator, for a function of one named tuple that kernels reach by `call_on`.

    It is compiled once for them all, and only if it is wanted, so it slows no other job's start.
    """

    def __init__(self, function: Callable[[Any], float]) -> None:
        self.interpreted = function
        self.address = np.zeros(1, np.int64)
        self._dispatcher: Any = None

    def want(self, fields: Any) -> None:
        """Have `address` set before the next compiled kernel runs."""
        if self._dispatcher is None:
            _Process.unlinked[self] = fields

    def link(self, fields: Any) -> None:
        with _Process.preparing:
            if self._dispatcher is None:
                options = Kernel.options | {"no_cpython_wrapper": True, "_nrt": False}
                dispatcher = _prepare(self.interpreted, options, (fields,), referred=True)
                for code in getattr(dispatcher, "overloads", {}).values():
                    name = code.fndesc.llvm_cfunc_wrapper_name
                    self.address[0] = code.library.get_pointer_to_function(name)
                self._dispatcher = dispatcher
            _Process.unlinked.pop(self, None)


def call_on(address: int, fields: Any) -> float:
    """Call a `Routine` on a tuple that came through `by_reference`. For compiled code only."""
    raise TypeError("interpreted code calls a routine's `interpreted`")


def by_reference(fields: Result) -> Result:
    """For a kernel's own argument: a large named tuple that helpers get as one pointer.

    Passing all its arrays one by one makes a kernel several times as slow to compile.
    """
    return fields


def address_of(callback: Any) -> int:
    """What `call_back` takes. It is valid for as long as the `CALLBACK` lives."""
    return ctypes.cast(callback, ctypes.c_void_p).value or 0


def call_back(address: int) -> float:
    """Call the Python function behind a `CALLBACK`, from a kernel too."""
    return float(CALLBACK(int(address))())


def _prepare(
    function: Callable[..., Any],
    options: dict[str, Any],
    arguments: tuple[Any, ...],
    referred: bool = False,
) -> Any:
    import numba
    from numba.core import event
    from numba.extending import overload

    from ordcover.engine import intrinsics
    from ordcover.engine.kernel_cache import cache_for

    _Process.interpreted_seconds = math.inf
    if numba.config.DISABLE_JIT:
        return function

    class Stopwatch(event.Listener):  # type: ignore[misc]
        started: float | None = None

        def on_start(self, _: object) -> None:
            if self.started is None:
                self.started = time.perf_counter()
                _announce()

        def on_end(self, _: object) -> None:
            pass

    with _Process.preparing:
        if not _Process.knows_intrinsics:
            _Process.knows_intrinsics = True
            intrinsics.teach(call_back, call_on, by_reference)
        while _Process.helpers:
            called, body, how = _Process.helpers.pop()
            overload(called, jit_options=how, strict=False)(_always(body))
        dispatcher, stopwatch = numba.njit(**options)(function), Stopwatch()
        dispatcher._cache = cache_for(function, _digest(function)) or dispatcher._cache
        with event.install_listener("numba:compile", stopwatch):
            types = map(numba.typeof, arguments)
            dispatcher.compile(tuple(map(intrinsics.Reference, types) if referred else types))
        if stopwatch.started is not None:
            _Process.compile_seconds += time.perf_counter() - stopwatch.started
    return dispatcher


def _always(body: Function) -> Callable[..., Function]:
    return lambda *_: body


def _digest(function: Callable[..., Any]) -> str:
    """Of the kernel's file, and those that it draws helpers from, directly or not."""
    modules = [function.__module__]
    for name in modules:
        for value in list(vars(sys.modules[name]).values()) if name in sys.modules else ():
            home = getattr(value, "__module__", None)
            if home in _Process.helper_modules and home not in modules:
                modules.append(home)
    files = (Path(sys.modules[name].__file__ or "") for name in sorted(modules[1:]))
    return sha256(b"".join(file.read_bytes() for file in files if file.is_file())).hexdigest()


def _announce() -> None:
    if _Process.announce and sys.stderr.isatty():
        print("\rCompiling kernels; later runs will find them cached.", file=sys.stderr)
    _Process.announce = False

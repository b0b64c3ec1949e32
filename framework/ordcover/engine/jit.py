"""Kernels: plain Python functions, which run as machine code once that is to hand.

Until then they are interpreted, with the same result, and nobody waits: the compiler works in a
process of its own. Kernels count their work and keep their own random state, so that one seed
gives one plan on any machine. They take arrays, numbers and tuples of those, by position.
"""

import ctypes
import os
import sys
import time
from collections.abc import Callable
from functools import cached_property, partial, wraps
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar, cast

import numpy as np

from ordcover.engine.native import background
from ordcover.engine.native.interpreting import OvertakenError, interpret
from ordcover.engine.native.interpreting import look_up as look_up
from ordcover.engine.native.signature import CLASSES, Signature, signature_of
from ordcover.engine.native.variant import Variant

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double)
HELPERS: list[tuple[Any, Any, dict[str, bool]]] = []
"""What is called, what to compile for it, and how."""
WORTH_LOADING = 0.04
"""Seconds that a process interprets before it looks in the cache: about what LLVM takes to load."""
_WORTH_SAVING = 0.2
"""A call that may take so many seconds can start again when its machine code arrives."""
_ENTRY = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)
_WITHOUT_ALLOCATION = {"_nrt": False, "forceinline": True}
"""Spares the reference counting on every array that a helper is passed."""


class _Process:
    """What this process has done so far."""

    interpreted_seconds = 0.0
    uses_cache = False
    unlinked: ClassVar[dict["Routine", Any]] = {}
    """Routines that a compiled kernel may now call, each with a sample of its argument."""


class NotCompiledError(Exception):
    """There is no machine code for this call, or not yet."""


def helper(function: Function) -> Function:
    """Mark a function that kernels call."""
    HELPERS.append((function, function, _WITHOUT_ALLOCATION))
    return function


def helper_for(in_numpy: Function) -> Callable[[Function], Function]:
    """Mark a helper that is compiled as written, and interpreted as its twin with equal results."""
    return lambda in_loops: _watched(in_numpy, in_loops, _WITHOUT_ALLOCATION)


def large_helper(function: Function) -> Function:
    """Mark a helper that is called, not copied into each caller, which spares compiling."""
    return _watched(function, function, {"_nrt": False})


def allocating_helper(function: Function) -> Function:
    """Mark a helper that makes arrays, which a plain one may not."""
    HELPERS.append((function, function, {"_nrt": True}))
    return function


def _watched(interpreted: Function, compiled: Function, options: dict[str, bool]) -> Function:
    """A long loop that calls no such helper must call `look_up` itself."""

    @wraps(compiled)
    def watched(*arguments: Any) -> Any:
        look_up()
        return interpreted(*arguments)

    HELPERS.append((watched, compiled, options))
    return cast(Function, watched)


class Compilable:
    """A function at the top of its module, with machine code for each signature that it meets."""

    options: ClassVar[dict[str, Any]] = {"error_model": "numpy"}
    vectorises: ClassVar[bool] = True

    def __init__(self, function: Callable[..., Any]) -> None:
        self.interpreted = function
        self.name = f"{function.__module__}:{function.__name__}"
        self.variants: dict[Signature, Variant] = {}

    def _variant(self, arguments: tuple[Any, ...]) -> Variant:
        """Loaded, if it is in the cache."""
        _Process.uses_cache = True
        try:
            signature = signature_of(arguments)
        except TypeError as error:
            return Variant(self.name, "", (), failure=str(error))
        if (variant := self.variants.get(signature)) is None:
            variant = Variant(self.name, signature, self._sources)
            if is_switched_off():
                variant.failure = "NUMBA_DISABLE_JIT is set"
            else:
                variant.load()
            variant = self.variants.setdefault(signature, variant)
        if background.this_thread.insists and not variant.address:
            background.wait_for(variant)
        return variant

    @cached_property
    def _sources(self) -> tuple[str, ...]:
        """Its own module, and those that it draws helpers from, directly or not."""
        homes = {__name__, *(body.__module__ for _, body, _ in HELPERS)}
        modules = [self.interpreted.__module__]
        for name in modules:
            for value in list(vars(sys.modules[name]).values()):
                home = getattr(value, "__module__", None)
                if home in homes and home not in modules:
                    modules.append(home)
        return tuple(sorted(modules))


class Kernel(Compilable, Generic[Arguments, Result]):
    """A decorator. `kernel.sized(microseconds)(...)` runs the function, interpreted or compiled."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        super().__init__(function)
        self._entries: dict[Variant, Callable[[object, object], Any]] = {}
        self._lacking: Variant | None = None

    def sized(self, microseconds: float) -> Callable[Arguments, Result]:
        """The function, for a call that would take about this long to interpret."""
        return cast(Callable[Arguments, Result], partial(self._call, microseconds / 1e6))

    def compiled(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Result:
        """Run the machine code, or raise NotCompiledError. An array that it returns is a copy."""
        result = self._run(arguments)
        if isinstance(result, Variant):
            self._lacking = result
            raise NotCompiledError(f"{result.kernel}: {result.failure or 'not compiled yet'}")
        return result

    def do_without(self, seconds: float) -> bool:
        """Take note of time spent because `compiled` raised. False if it is worth calling again."""
        if (lacking := self._lacking) is None or lacking.address:
            return False
        background.miss(lacking, seconds)
        return True

    def _call(self, seconds: float, *arguments: Any) -> Result:
        if not (_Process.uses_cache or background.this_thread.insists):
            _Process.uses_cache = _Process.interpreted_seconds + seconds > WORTH_LOADING
            if not _Process.uses_cache:
                start = time.perf_counter()
                early: Result = interpret(self.interpreted, arguments, None)
                _Process.interpreted_seconds += time.perf_counter() - start
                return early
        while isinstance(result := self._run(arguments), Variant):
            lacking, is_ready = result, None
            if background.this_thread.insists:
                raise NotCompiledError(f"{lacking.kernel}: {lacking.failure}")
            if seconds > _WORTH_SAVING and lacking.is_pending:
                is_ready = partial(self._is_ready, arguments)
            try:
                return cast(Result, interpret(self.interpreted, arguments, lacking, is_ready))
            except OvertakenError:
                continue
        return result

    def _is_ready(self, arguments: tuple[Any, ...]) -> bool:
        return bool(self._variant(arguments).address) and _unlinked(arguments) is None

    def _run(self, arguments: tuple[Any, ...]) -> Result | Variant:
        """The result of the machine code, or else the variant that is lacking."""
        if _Process.unlinked and (routine := _unlinked(arguments)) is not None:
            return routine
        # Each entry checks the types itself, so no code ever runs on the wrong ones.
        for entry in tuple(self._entries.values()):
            if (result := entry(arguments, CLASSES)) is not NotImplemented:
                return cast(Result, result)
        variant = self._variant(arguments)
        if not variant.address:
            return variant
        self._entries[variant] = entry = _ENTRY(variant.address)
        if (result := entry(arguments, CLASSES)) is NotImplemented:
            return Variant(self.name, "", (), failure="its machine code refused the arguments")
        return cast(Result, result)


class ScalarKernel(Kernel[Arguments, Result]):
    """A kernel whose loops are so short that vector instructions would only slow it."""

    vectorises: ClassVar[bool] = False


class VectorKernel(Kernel[Arguments, Result]):
    """A kernel whose float sums may be reordered. Call only `compiled`: the two ways differ."""

    options: ClassVar[dict[str, Any]] = Kernel.options | {"fastmath": {"reassoc", "contract"}}


class Routine(Compilable):
    """A decorator, for a function of one named tuple that kernels reach by `call_on`.

    It is compiled once for them all, and only if it is wanted, so it slows no other job's start.
    """

    options: ClassVar[dict[str, Any]] = Compilable.options | {"_nrt": False}

    def __init__(self, function: Callable[[Any], float]) -> None:
        super().__init__(function)
        self.interpreted: Callable[[Any], float]
        self.address = np.zeros(1, np.int64)

    def want(self, fields: Any) -> None:
        """Have `address` set before machine code next runs on such a tuple."""
        if not self.address[0]:
            _Process.unlinked[self] = fields


def _unlinked(arguments: tuple[Any, ...]) -> Variant | None:
    """A routine that these arguments may lead to, and that has no machine code yet."""
    for routine, fields in list(_Process.unlinked.items()):
        if type(fields) in map(type, arguments):
            if not (variant := routine._variant((fields,))).address:
                return variant
            routine.address[0] = variant.address
            _Process.unlinked.pop(routine, None)
    return None


def is_switched_off() -> bool:
    """Numba's own switch leaves all kernels interpreted."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def call_on(address: int, fields: Any) -> float:
    """Call a `Routine` on a tuple that came through `by_reference`. For compiled code only."""
    raise TypeError("interpreted code calls a routine's `interpreted`")


def by_reference(fields: Result) -> Result:
    """For a kernel's own argument: a large named tuple that helpers get as one pointer.

    Passing all its arrays one by one makes a kernel several times as slow to compile.
    """
    return fields


def peek(numbers: Any, index: int) -> int:
    """Read what another thread may write. Only in compiled code is it atomic, as is `swap_if`."""
    return int(numbers[index])


def swap_if(numbers: Any, index: int, expected: int, new: int) -> bool:
    """Write a number if it is still as expected. Whoever sees it also sees all earlier writes."""
    if swapped := bool(numbers[index] == expected):
        numbers[index] = new
    return swapped


def address_of(callback: Any) -> int:
    """What `call_back` takes. It is valid for as long as the `CALLBACK` lives."""
    return ctypes.cast(callback, ctypes.c_void_p).value or 0


def call_back(address: int) -> float:
    """Call the Python function behind a `CALLBACK`, from a kernel too."""
    return float(CALLBACK(int(address))())

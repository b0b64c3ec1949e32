"""The types of a kernel's arguments, as plain data that can go to the compiler's process."""

from typing import NamedTuple, TypeAlias

import numpy as np

CLASSES = (np.ndarray, bool, np.bool_, int, np.int64, float, np.float64, MemoryError)
"""Machine code is handed these, to check its arguments by and to report a failure."""
_SCALARS = dict(zip(CLASSES[1:-1], ("bool", "bool", "int", "int", "float", "float"), strict=True))


class Array(NamedTuple):
    """Any array that a kernel takes is aligned, and in the machine's byte order."""

    dtype: str
    dimensions: int
    contiguous: bool
    writable: bool


class Fields(NamedTuple):
    """A tuple, named or not."""

    home: str
    """Its class, as `module:name`."""
    names: tuple[str, ...]
    members: tuple["Signature", ...]


Signature: TypeAlias = Array | Fields | str


def signature_of(value: object) -> Signature:
    """Raises TypeError for what no machine code takes."""
    kind = type(value)
    if isinstance(value, tuple):
        home, names = f"{kind.__module__}:{kind.__qualname__}", getattr(kind, "_fields", ())
        return Fields(home, names, tuple(map(signature_of, value)))
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        dtype, flags = value.dtype, value.flags
        if dtype.isnative and flags.aligned:
            return Array(dtype.str[1:], value.ndim, flags.c_contiguous, flags.writeable)
    if kind in _SCALARS and not (type(value) is int and not -(2**63) <= value < 2**63):
        return _SCALARS[kind]
    raise TypeError(f"a kernel cannot be compiled for this {kind.__name__}")

"""Where compiled kernels are kept. A cache that fails in any way counts as empty."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Numba watches only a kernel's own file, so the key also has the digest of its helpers'."""

    def __init__(self, function: Callable[..., Any], digest: str) -> None:
        super().__init__(function)
        self._digest = digest

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        return (*super()._index_key(signature, codegen), self._digest)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


def cache_for(function: Callable[..., Any], digest: str) -> object | None:
    """Numba tries the package's folder and the user's cache; then we try a temporary folder."""
    for folder in (lambda: numba.config.CACHE_DIR, private_temporary_folder):
        usual = numba.config.CACHE_DIR
        try:
            numba.config.CACHE_DIR = folder()
            return _ForgivingCache(function, digest)
        except (RuntimeError, OSError):
            continue
        finally:
            numba.config.CACHE_DIR = usual
    return None


def private_temporary_folder() -> str:
    """The cache holds code, so the folder must be ours and closed to everyone else."""
    with tempfile.NamedTemporaryFile() as probe:
        owner = Path(probe.name).stat().st_uid
    folder = Path(tempfile.gettempdir(), f"ordcover-kernels-{owner}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != owner or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is open to others")
    return str(folder)

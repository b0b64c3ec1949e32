"""Where object code is kept. A cache that fails in any way counts as empty."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

_CHECKSUM = sha256().digest_size


def read(name: str) -> bytes | None:
    """What was written under that name, if it is whole."""
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if stored[:_CHECKSUM] == sha256(stored[_CHECKSUM:]).digest():
                return stored[_CHECKSUM:]
        if os.access(folder, os.W_OK):  # Nothing is written past the first such folder.
            break
    return None


def write(name: str, content: bytes) -> None:
    """Readers see all of it or nothing."""
    if (folder := writable_folder()) is not None:
        draft = folder / f"{name}.{os.urandom(8).hex()}"
        with suppress(OSError):
            try:
                draft.write_bytes(sha256(content).digest() + content)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)


def writable_folder() -> Path | None:
    """Where new code goes."""
    for folder in _folders(for_writing=True):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@contextmanager
def claim(name: str) -> Iterator[bool]:
    """False if another process is making that entry. A claim ends with its process."""
    is_ours = True
    with ExitStack() as stack:
        if sys.platform != "win32" and (folder := writable_folder()) is not None:
            import fcntl

            try:
                lock = stack.enter_context((folder / f"{name}.lock").open("wb"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                stack.callback(Path(lock.name).unlink, missing_ok=True)
            except OSError as error:
                is_ours = not isinstance(error, BlockingIOError)
        yield is_ours


def _folders(for_writing: bool = False) -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "ordcover")
    else:
        if not getattr(sys, "frozen", False):  # A frozen program may unpack anew for each run.
            yield Path(__file__).parent / "__pycache__" / "kernels"
        with suppress(RuntimeError):  # There is no home.
            usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
            yield Path(usual or Path.home() / ".cache", "ordcover")
    with suppress(OSError):
        yield _private_temporary_folder(for_writing)


def _private_temporary_folder(create: bool) -> Path:
    """The cache holds code, so the folder must be ours and closed to everyone else."""
    with tempfile.NamedTemporaryFile() as probe:
        owner = Path(probe.name).stat().st_uid
    folder = Path(tempfile.gettempdir(), f"ordcover-kernels-{owner}")
    if create:
        folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != owner or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is open to others")
    return folder

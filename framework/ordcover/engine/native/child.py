"""The compiler's process, as its parent sees it. A thread would share the GIL with the solve."""

import json
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name

from ordcover.engine.native.variant import Variant

# Not multiprocessing, which would run the user's script again.
_PROGRAM = """
import gc, json, sys
gc.disable()
sys.path[:] = json.loads(sys.argv[1])
from ordcover.engine.compiler.service import serve
serve()
"""


class Child:
    """Compiles one variant after another. It ends by itself if this process dies."""

    def __init__(self) -> None:
        settings = {name: text for name, text in os.environ.items() if not _upsets_numba(name)}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, json.dumps(list(map(str, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=settings | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def wait_until_ready(self) -> None:
        self._receive()

    def compile(self, variant: Variant) -> bytes | str:
        """The object code, or else what went wrong."""
        assert self._process.stdin is not None
        with suppress(OSError):
            pickle.dump((variant, variant.file_name), self._process.stdin)
            self._process.stdin.flush()
        return self._receive()

    def _receive(self) -> bytes | str:
        assert self._process.stdout is not None
        try:
            # Start-up scripts may have printed.
            while self._process.stdout.readline() not in (b"", b"answer\n"):
                pass
            answer: bytes | str = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return f"the compiler's process ended with status {self._process.wait()}"
        return answer

    def kill(self) -> bool:
        """From any thread. True if `compile` will now return at once."""
        self._process.kill()
        return True

    def close(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()
        self._process.wait()


class StandIn:
    """Compiles in the calling thread, for a program that has no Python to start."""

    def wait_until_ready(self) -> None:
        pass

    def compile(self, variant: Variant) -> bytes | str:
        answer: bytes | str = resolve_name("ordcover.engine.compiler.service:answer")(variant)
        return answer

    def kill(self) -> bool:
        return False

    def close(self) -> None:
        pass


def start_compiler() -> Child | StandIn:
    """In a frozen or embedding program, `sys.executable` is that program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if is_python and not getattr(sys, "frozen", False):
        with suppress(OSError):
            return Child()
    return StandIn()


def _upsets_numba(variable: str) -> bool:
    """Settings for the user's own numba code must not get into our cache."""
    return variable.startswith("NUMBA_") and not variable.startswith(("NUMBA_CPU", "NUMBA_CACHE"))

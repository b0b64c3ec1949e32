"""One kernel for one signature: the unit that is compiled, cached and loaded."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path

from ordcover.engine.native import cache as stored
from ordcover.engine.native.signature import Signature


@dataclass(eq=False)
class Variant:
    """`kernel` is `module:name`, and `sources` are the modules that go into its code."""

    kernel: str
    signature: Signature
    sources: tuple[str, ...]
    address: int = 0
    """Of its entry, once it is loaded."""
    failure: str | None = None
    missed_seconds: float = 0.0
    """Spent on doing without it."""

    @property
    def is_pending(self) -> bool:
        return not self.address and self.failure is None

    @property
    def urgency(self) -> float:
        """A kernel that draws on few modules is soon compiled."""
        return self.missed_seconds / len(self.sources) ** 2

    @property
    def file_name(self) -> str:
        from ordcover.engine.native.loader import platform

        key = repr((self.signature, _digest(self.sources), platform()))
        name = self.kernel.removeprefix("ordcover.engine.").replace(":", ".")
        return f"{name}-{sha256(key.encode()).hexdigest()[:20]}"

    def load(self, code: bytes | None = None) -> bool:
        """From the cache, unless the code is given. False if it is not there."""
        from ordcover.engine.native.loader import load

        if code := code or stored.read(self.file_name):
            self.address = load(code)
        return bool(code)


@cache
def _digest(modules: Iterable[str]) -> str:
    files = [Path(sys.modules[name].__file__ or "") for name in modules]
    if not all(file.is_file() for file in files):  # They are frozen, or in an archive.
        archive = getattr(__loader__, "archive", sys.executable)  # type: ignore[name-defined]
        status = Path(archive).stat()
        return f"{status.st_size} {status.st_mtime}"
    here = Path(__file__).parent
    files += [here / "signature.py", *sorted((here.parent / "compiler").glob("*.py"))]
    return sha256(b"".join(file.read_bytes() for file in files if file.is_file())).hexdigest()

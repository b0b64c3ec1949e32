"""The Python blocks of a Markdown page."""

import re
import sys
from contextlib import contextmanager
from pathlib import Path
from textwrap import dedent
from types import ModuleType

ROOT = Path(__file__).parents[2]
_BLOCK = re.compile(r"^ *```python\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def blocks_of(page):
    """Each block as code whose tracebacks show the page's own lines."""
    text = page.read_text(encoding="utf-8")
    for block in _BLOCK.finditer(text):
        lines_above = "\n" * text.count("\n", 0, block.start(1))
        yield compile(lines_above + dedent(block[1]), str(page), "exec")


@contextmanager
def script_namespace():
    """The globals of a fresh `__main__` that has no file, as in a notebook."""
    original = sys.modules["__main__"]
    sys.modules["__main__"] = module = ModuleType("__main__")
    try:
        yield vars(module)
    finally:
        sys.modules["__main__"] = original

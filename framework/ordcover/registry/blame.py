"""How an exception in a plugin's code is put into words."""

import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ordcover.errors import InfeasibleError, InputError, PluginError

FAILURES = (Exception, SystemExit)
"""What a plugin may raise without ending the program. Ctrl-C is not among them."""

_FRAMEWORK = Path(__file__).parents[1]


def cause_of(error: BaseException) -> str:
    """The exception, and the last line outside ordcover and Python's library that it passed."""
    text = ": ".join(filter(None, (type(error).__name__, str(error))))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not is_machinery(frame.filename):
            return f"{text} ({frame.filename}, line {frame.lineno})"
    return text


def is_machinery(filename: str | Path) -> bool:
    """Is this file part of ordcover, pluggy or Python's library, and so not an author's?"""
    path = Path(filename)
    in_library = path.is_relative_to(sysconfig.get_path("stdlib")) or "<frozen" in path.name
    return (
        path.is_relative_to(_FRAMEWORK)
        or path.parent.name == "pluggy"
        or (in_library and "site-packages" not in path.parts)
    )


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Turn what a plugin raises into a PluginError, unless it is a verdict on the instance."""
    try:
        yield
    except (InputError, InfeasibleError):
        raise
    except FAILURES as error:
        if isinstance(error, PluginError):
            raise PluginError(f"{culprit}: {error}") from (error.__cause__ or error)
        raise PluginError(f"{culprit} raised {cause_of(error)}") from error

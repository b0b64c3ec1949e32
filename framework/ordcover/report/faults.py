"""Errors in words."""

import traceback

from ordcover.errors import OrdcoverError, PluginError
from ordcover.registry import blame

_HEADING = "Traceback (most recent call last):\n"


def cause_of(error: Exception) -> str:
    """The message of one of our errors; the type and the place of any other."""
    if isinstance(error, OrdcoverError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"unexpected {blame.cause_of(error)}"


def author_traceback(error: Exception) -> str | None:
    """If a plugin's own code raised, its traceback without the framework's frames."""
    if not isinstance(error, PluginError):
        return None
    for note in getattr(error, "__notes__", ()):
        if note.startswith(_HEADING):
            return str(note)
    cause = error.__cause__
    while isinstance(cause, PluginError) and cause.__cause__ is not None:
        cause = cause.__cause__
    if cause is None:
        return None
    frames = traceback.extract_tb(cause.__traceback__)
    theirs = [frame for frame in frames if not blame.is_machinery(frame.filename)]
    if not theirs and not isinstance(cause, SyntaxError):
        return None
    lines = [_HEADING, *traceback.format_list(theirs), *traceback.format_exception_only(cause)]
    return "".join(lines).rstrip()


def portable(error: Exception) -> OrdcoverError:
    """A copy that survives pickling. Causes do not, so the author's traceback becomes a note."""
    ours = (kind for kind in type(error).__mro__ if kind.__module__ == OrdcoverError.__module__)
    copy: OrdcoverError = next(ours, OrdcoverError)(cause_of(error))
    if trace := author_traceback(error):
        copy.add_note(trace)
    copy.__cause__ = error
    return copy

"""Printing that no name can abuse, and that survives narrow encodings and closed pipes."""

import os
import sys
from contextlib import suppress
from typing import TextIO

from ordcover.errors import InputError
from ordcover.report.wording import harmless


def say(text: str, err: bool = False) -> None:
    """Print text and a newline, with control characters other than newlines made visible."""
    write("".join(f"{harmless(line)}\n" for line in text.split("\n")), err)


def write(text: str, err: bool = False) -> None:
    """Print text as it is, but for the characters that the stream cannot encode."""
    stream = sys.stderr if err else sys.stdout
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        _silence(stream)
        # A reader that has seen enough, such as `head`, is no fault; files may still be due.
        if not (err or isinstance(error, BrokenPipeError)):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def _silence(stream: TextIO) -> None:
    """Python flushes the stream once more as it exits, which must not fail again."""
    with suppress(OSError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())

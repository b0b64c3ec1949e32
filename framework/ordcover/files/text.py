"""From a path to text, in whatever encoding it was saved."""

from pathlib import Path

from ordcover.errors import InputError


def read_bytes(path: Path) -> bytes:
    """The content of a file that has some."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def decode(data: bytes) -> str:
    """The text that the bytes stand for."""
    import json

    return data.decode(json.detect_encoding(data), errors="replace")

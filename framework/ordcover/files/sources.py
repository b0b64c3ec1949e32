"""What kind of thing a file is: a workbook, JSON, or other text."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ordcover.errors import InputError
from ordcover.files.json_text import json_values
from ordcover.files.request import Request
from ordcover.files.text import decode, read_bytes
from ordcover.headers.frames import as_rows, frame_columns

if TYPE_CHECKING:
    from ordcover.tables.sheet import Sheet

TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Source:
    """A file's content, or data given in its stead. Exactly one of the last three is set."""

    suffix: str = ""
    text: str | None = None
    values: list[Any] | None = None
    sheets: "list[Sheet] | None" = None

    def as_sheets(self, decimal_comma: bool) -> "list[Sheet]":
        """The cells of a table. `decimal_comma` says that commas in a lone column split nothing."""
        from ordcover.tables.delimited import read_delimited

        return self.sheets or [read_delimited(self.text or "", decimal_comma)]


def place_of(source: Any) -> str:
    """How messages name a source: by its path, if it has one."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else ""


def open_source(source: Any, request: Request) -> Source:
    """Read a path, or take in a dict, a list, an array or a data frame."""
    if isinstance(source, str | os.PathLike):
        return _open_file(Path(source), request)
    try:
        columns = frame_columns(source)
    except ValueError as error:
        raise InputError(str(error)) from None
    if columns is None:
        return Source(values=[as_rows(source)])
    from ordcover.tables.sheet import sheet_of_columns

    return Source(sheets=[sheet_of_columns(columns)])


def _open_file(path: Path, request: Request) -> Source:
    data, suffix = read_bytes(path), path.suffix.lower()
    if data.startswith((_ZIP, _OLD_OFFICE)):
        from ordcover.tables.workbooks.reading import read_workbook

        return Source(suffix, sheets=read_workbook(data, request.sheet))
    if suffix in (".xlsx", ".xlsm", ".ods"):
        raise InputError("is no workbook, despite its name; is it cut short, or a renamed CSV?")
    text = decode(data, request.note)
    if suffix in _JSON_SUFFIXES or (suffix not in TABLE_SUFFIXES and re.match(r"\s*[{\[]", text)):
        return Source(suffix, values=list(json_values(text)))
    if re.match(r"\s*(<[!?]|<html|<table|%PDF)", text, re.IGNORECASE):
        raise InputError("is a web page, XML or PDF; save the table as CSV or XLSX")
    return Source(suffix, text=text)


def documents(values: list[Any]) -> Iterator[Any]:
    """Each instance among JSON values. A list of anything but instances is a list of items."""
    for value in values:
        if not isinstance(value, list | tuple):
            yield value
        elif value and isinstance(value[0], dict) and value[0].keys() & {"problem", "items"}:
            yield from value
        else:
            yield {"items": value}

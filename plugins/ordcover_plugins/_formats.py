"""The formats of the field's benchmark libraries: BPPLIB, OR-Library and VPSolver."""

import re
import reprlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, TypeAlias

import ordcover as oc
from ordcover_plugins._pieces import MAX_BIN_TYPES, MAX_DIMENSIONS

Fields: TypeAlias = dict[str, Any]

MAX_ROWS = 5_000_000
_NUMBER = r"[-+.\d][-+.\deE]*+"
_BPPLIB_START = re.compile(rf"\s*+\d++[ \t]*+\n\s*+{_NUMBER}[ \t]*+(\n|$)")
_OR_LIBRARY_START = re.compile(rf"\s*+\d++[ \t]*+\n.*+\n\s*+{_NUMBER}[ \t]++\d++[ \t]++\d++\s")


class _Words:
    """The words of a file, one after another. Numbers stay text, for the model to read exactly."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = re.finditer(r"\S+", text)
        self._position = 0

    def take(self, what: str) -> str:
        word = next(self._matches, None)
        if word is None:
            raise ValueError(f"the file ends where {what} should stand; is it cut short?")
        self._position = word.start()
        return word.group()

    def several(self, how_many: int, what: str) -> list[str]:
        return [self.take(what) for _ in range(how_many)]

    def whole(self, what: str, most: int, least: int = 0) -> int:
        word = self.take(what)
        if not (word.isdecimal() and len(word) < 20 and least <= int(word) <= most):
            raise self.fault(f"{what} must be from {least} to {most:,}, got {reprlib.repr(word)}")
        return int(word)

    def rows(self) -> range:
        return range(1, self.whole("the number of rows", MAX_ROWS) + 1)

    def finish(self) -> None:
        if extra := next(self._matches, None):
            self._position = extra.start()
            raise self.fault("there are more rows than the file announces")

    def fault(self, cause: str) -> ValueError:
        line = self._text.count("\n", 0, self._position) + 1
        return ValueError(f"line {line}: {cause}")


def _read_bpplib(text: str) -> Iterator[Fields]:
    """Rows, capacity, then on each line a size, or a size and a count."""
    if not _BPPLIB_START.match(text) or _OR_LIBRARY_START.match(text):
        return
    words = _Words(text)
    rows, capacity = words.rows(), words.take("the capacity")
    lines = islice(re.finditer(r"\S.*", text), 2, None)
    widths = {len(line.group().split()) for line in lines}
    if not (widths <= {1} or widths == {2}):
        raise ValueError(
            "each row must hold one size, or each a size and a count; is it cut short?"
        )
    keys = ("size", "count") if widths == {2} else ("size",)
    items = [{key: words.take(f"row {row} of {len(rows)}") for key in keys} for row in rows]
    words.finish()
    yield {"capacity": capacity, "items": items}


def _read_or_library(text: str) -> Iterator[Fields]:
    """The number of problems; for each its name, capacity, rows and best value, then the sizes."""
    if not _OR_LIBRARY_START.match(text):
        return
    words = _Words(text)
    for _ in range(words.whole("the number of problems", MAX_ROWS, least=1)):
        name, capacity, rows = words.take("a name"), words.take("a capacity"), words.rows()
        words.whole("the best known value", MAX_ROWS)
        items = words.several(len(rows), f"a size of {name}")
        yield {"name": name, "capacity": capacity, "items": items}
    words.finish()


def _read_vbp(text: str) -> Iterator[Fields]:
    """Dimensions, capacities, rows, then each row's sizes and count."""
    words = _Words(text)
    dimensions = words.whole("the number of dimensions", MAX_DIMENSIONS, least=1)
    capacity = words.several(dimensions, "a capacity")
    items = [
        {"size": words.several(dimensions, f"row {row}"), "count": words.take(f"row {row}'s count")}
        for row in words.rows()
    ]
    words.finish()
    yield {"capacity": capacity, "items": items}


def _read_mvp(text: str) -> Iterator[Fields]:
    """Dimensions; bin types with capacities, cost and stock; rows with alternatives and count."""
    words = _Words(text)
    dimensions = words.whole("the number of dimensions", MAX_DIMENSIONS, least=1)

    def extent(what: str) -> str | list[str]:
        return words.take(what) if dimensions == 1 else words.several(dimensions, what)

    bin_types, items = [], []
    for _ in range(words.whole("the number of bin types", MAX_BIN_TYPES, least=1)):
        capacity, cost, stock = extent("a capacity"), words.take("a cost"), words.take("a stock")
        count = None if stock == "-1" else stock
        bin_types.append({"capacity": capacity, "cost": cost, "count": count})
    for row in words.rows():
        if (alternatives := words.whole(f"item {row}'s number of sizes", MAX_ROWS, least=1)) > 1:
            raise words.fault(
                f"item {row} (items[{row - 1}]) has {alternatives} alternative sizes, "
                "but only items with one size can be packed"
            )
        items.append({"count": words.take(f"item {row}'s count"), "size": extent(f"item {row}")})
    words.finish()
    yield {"bin_types": bin_types, "items": items}


BPPLIB = oc.FileFormat("BPPLIB", (".txt", ".bpp", ".csp", ".dat", ""), _read_bpplib)
OR_LIBRARY = oc.FileFormat("OR-Library", (".txt", ".dat", ""), _read_or_library)
VBP = oc.FileFormat("VPSolver vbp", (".vbp",), _read_vbp)
MVP = oc.FileFormat("VPSolver mvp", (".mvp",), _read_mvp)

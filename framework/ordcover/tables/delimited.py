"""CSV and its kin, with whatever delimiter."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from ordcover.errors import InputError
from ordcover.instance import MAX_ROWS, TOO_MANY_ROWS
from ordcover.tables.measures import is_measure
from ordcover.tables.sheet import Sheet, trimmed

# In order of preference: a comma is the likeliest to stand in a file for another reason.
_DELIMITERS = "\t;|,；，"
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_GUTTER = re.compile(r"(?<=\S) {2,}(?=\S)")
_SAMPLE_LINES = 300
_SAMPLE_WIDTH = 1000


def read_delimited(text: str, decimal_comma: bool = False) -> Sheet:
    """The cells of a text. `decimal_comma` says that commas in a lone column split nothing."""
    has_header = not text[:1].isdigit()
    if text.count("\n", 0, len(text) - 1) + 1 > MAX_ROWS + has_header:
        raise InputError(TOO_MANY_ROWS)
    text = unicodedata.normalize("NFC", text)
    if (declared := _DECLARATION.match(text)) and declared[1] != '"':
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        sample = [line[:_SAMPLE_WIDTH] for line in islice(_lines(text), _SAMPLE_LINES)]
        delimiter = _find_delimiter(sample, decimal_comma)
        if _is_aligned(sample, delimiter):
            delimiter, text = "\t", _GUTTER.sub("\t", text)
    rows = list(_rows(text, delimiter))
    return Sheet(rows, delimiter=delimiter, ends_abruptly=not text.endswith("\n"))


def _lines(text: str) -> Iterator[str]:
    return (line.group() for line in re.finditer(r".*\n|.+", text))


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    if '" ' in text:
        # The csv module takes blanks before a quoted cell, but none after it.
        mark = re.escape(delimiter)
        text = re.sub(rf'("[^"\n{mark}]*+") ++(?={mark}|\n|$)', r"\1", text)
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise csv.Error("it swallows the next line")
            line = reader.line_num + 1
            yield list(map(trimmed, cells))
    except csv.Error as error:
        if "field limit" in str(error):
            raise InputError(f"line {line}: a cell is too long, or a quote never closed") from None
        raise InputError(
            f"line {line}: a quotation mark is not closed properly ({error}); is the file cut "
            'short? Inside quotes, an inch mark is written twice: "7 1/2"""'
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Two ditto marks, one below the other, look like the quotes of one cell."""
    return any(
        "\n" in cell and delimiter in cell and cell.startswith((delimiter, "\n")) for cell in cells
    )


def _find_delimiter(lines: list[str], decimal_comma: bool) -> str:
    """The one that sets numbers apart in the most lines."""

    def merit(delimiter: str) -> tuple[int, bool, bool]:
        rows = [cells for cells in _split(lines, delimiter) if any(cells)]
        has_number = [any(is_measure(trimmed(cell)) for cell in cells) for cells in rows]
        numbered = [n for n, cells in enumerate(rows) if len(cells) > 1 and has_number[n]]
        # Lists within cells have marks of their own, which the line above them lacks.
        is_headed = any(n and len(rows[n - 1]) > 1 and not has_number[n - 1] for n in numbered)
        return len(numbered), is_headed, any(len(cells) > 1 for cells in rows)

    best = max(_DELIMITERS, key=merit)
    return ";" if best == "," and _is_one_column(lines, decimal_comma) else best


def _is_aligned(lines: list[str], delimiter: str) -> bool:
    """Are the columns set apart by runs of blanks alone, as kubectl prints them?"""
    gutters = {len(_GUTTER.findall(line)) for line in lines if line.strip()}
    return len(gutters) == 1 and gutters != {0} and delimiter not in lines[0]


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _is_one_column(lines: list[str], decimal_comma: bool) -> bool:
    """Are the commas all within numbers, below a header of one cell?"""
    texts = [text for line in lines if (text := trimmed(line))]
    first = next((row for row, text in enumerate(texts) if text[0].isdigit()), None)
    if first is None or not all(is_measure(text) for text in texts[first:] if "," in text):
        return False
    return "," not in texts[first - 1] if first else decimal_comma

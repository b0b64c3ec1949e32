"""The marks of an OpenDocument sheet, which calamine passes over."""

from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ordcover.tables.workbooks.marks import Marks, unit_shown

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def read_marks(archive: ZipFile) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    sheets, marks, row = {}, Marks(), 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _number(element, "number-rows-repeated"))
                _mark_rows(marks, element, rows)
                row = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")], marks, row = marks, Marks(), 0
    return sheets


def _mark_rows(marks: Marks, element: Element, rows: range) -> None:
    columns, is_filled = range(0), False
    for cell in element:
        columns = range(columns.stop, columns.stop + _number(cell, "number-columns-repeated"))
        formula, kind = cell.get(f"{_TABLE}formula"), cell.get(_TYPE)
        if not (formula or kind):
            continue
        is_filled = True
        marks.reach(rows[-1], columns[-1])
        text = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
        if (height := _number(cell, "number-rows-spanned")) > 1:
            marks.merged.append((columns[0], range(rows[0], rows[0] + height)))
        if formula and text.startswith(("#", "Err:")):
            marks.faults |= dict.fromkeys(product(rows, columns), text)
        elif formula and not kind and not len(cell):
            marks.faults |= dict.fromkeys(product(rows, columns), f"={formula.partition('=')[2]}")
        elif kind == "float" and (unit := unit_shown(text)):
            marks.units |= dict.fromkeys(product(rows, columns), unit)
    if is_filled and element.get(f"{_TABLE}visibility", "visible") != "visible":
        marks.hidden_rows.update(rows)


def _number(element: Element, attribute: str) -> int:
    return int(element.get(_TABLE + attribute, 1))

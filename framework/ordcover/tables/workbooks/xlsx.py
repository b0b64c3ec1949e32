"""The marks of an XLSX sheet, which calamine passes over."""

import io
import posixpath
import re
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from ordcover.tables.workbooks.marks import Marks, unit_shown

_PLACE = re.compile(r"([A-Z]+)(\d+)")
# Most sheets have no hidden row, error, formula or far cell, and need no second reading.
_SIGNS_OF_MARKS = (
    rb"hidden=.[1t]",
    rb"t=.e[\"']",
    rb"<f[ />]",
    rb":f[ />]",
    rb"r=.(?:[A-Z]{2}|[A-Z]?(?:[2-9]\d{6}|\d{8}))",
)


def read_marks(archive: ZipFile, name: str) -> Marks:
    """The marks of the sheet with that name, but for merged cells."""
    path, styles = _paths(archive, name)
    data, units = archive.read(path), _units_of_styles(archive.read(styles)) if styles else {}
    marks, row = Marks(), -1
    if not units and not any(re.search(sign, data) for sign in _SIGNS_OF_MARKS):
        return marks
    for _, element in iterparse(io.BytesIO(data)):
        if element.tag.endswith("}row"):
            row = int(element.get("r", row + 2)) - 1
            _mark_row(marks, element, row, units)
            element.clear()
    return marks


def _mark_row(marks: Marks, element: Element, row: int, units: dict[str, str]) -> None:
    if element.get("hidden") in ("1", "true"):
        marks.hidden_rows.add(row)
    column = -1
    for cell in element:
        place = _PLACE.fullmatch(cell.get("r", ""))
        column = _column_number(place[1]) if place else column + 1
        parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
        if parts:
            marks.reach(max(row, int(place[2]) - 1 if place else 0), column)
        if cell.get("t") == "e":
            marks.faults[row, column] = parts.get("v") or "#N/A"
        elif "f" in parts and not parts.get("v") and cell.get("t") not in ("str", "inlineStr"):
            marks.faults[row, column] = f"={parts['f']}"
        elif parts and (unit := units.get(cell.get("s", "0"))):
            marks.units[row, column] = unit


def _column_number(letters: str) -> int:
    return sum((ord(one) - 64) * 26**power for power, one in enumerate(reversed(letters))) - 1


def _paths(archive: ZipFile, name: str) -> tuple[str, str | None]:
    """Those of the sheet and of the styles, within the archive."""
    book = next(path for path in archive.namelist() if path.lower().endswith("/workbook.xml"))
    folder, file = posixpath.split(book)
    targets = {}
    for link in fromstring(archive.read(f"{folder}/_rels/{file}.rels")):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        targets[link.attrib["Id"]] = targets[link.attrib["Type"].rpartition("/")[2]] = path
    sheets = fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
    sheet = next(one for one in sheets if one.get("name") == name)
    key = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
    styles = targets.get("styles")
    return targets[key], styles if styles in archive.namelist() else None


def _units_of_styles(data: bytes) -> dict[str, str]:
    root = fromstring(data)
    formats = {
        one.get("numFmtId"): unit_shown(one.get("formatCode", ""))
        for one in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {str(n): unit for n, style in styles if (unit := formats.get(style.get("numFmtId")))}

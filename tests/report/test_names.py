"""A user's text comes out as that text, wherever it stands and whatever it looks like."""

import csv
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pytest

from ordcover import save
from ordcover_plugins import VariableSized
from tests.support.written_plans import plan_of

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1"]
OTHERS = ["<script>x()</script>", "[/bold]", '"a", b & c', "{{ 7*7 }}", "#N/A", "007", "Träger 梁"]
CASES = [*((name, name) for name in FORMULAS + OTHERS), ("a\x00\x1b\r\uffff", r"a\x00\x1b\r\uffff")]
pytestmark = pytest.mark.parametrize(("name", "shown"), CASES)


def plan_named(name):
    """The name is that of the order, of its bin and of its item."""
    instance = VariableSized(
        name=name, bin_types=[{"name": name, "capacity": 9}], items=[{"name": name, "size": 4}]
    )
    return plan_of(instance, (1, {0: 1}))


def saved(name, path):
    save(plan_named(name), path)
    return path


def assert_all_shown(shown, text):
    assert f"{shown} (4)" in text
    assert f"{shown} (9)".strip() in text


def test_table(name, shown):
    assert_all_shown(shown, str(plan_named(name)))


def test_csv(name, shown, tmp_path):
    with saved(name, tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    expected = f"'{shown}" if name in FORMULAS else shown
    assert [row["order"], row["stock"], row["name"]] == [expected] * 3


def test_xlsx(name, shown, tmp_path):
    book = openpyxl.load_workbook(saved(name, tmp_path / "plan.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert [cell.data_type for cell in cells if cell.value == shown] == ["s"] * 6


def test_svg(name, shown, tmp_path):
    svg = ElementTree.parse(saved(name, tmp_path / "plan.svg")).getroot()
    assert_all_shown(shown, "".join(svg.itertext()))
    assert svg.find(".//{*}script") is None


def test_page_and_notebook(name, shown, tmp_path):
    written = saved(name, tmp_path / "plan.html").read_text(encoding="utf-8")
    for html in (written, plan_named(name)._repr_html_()):
        parser, texts = HTMLParser(), []
        parser.handle_data = texts.append
        parser.feed(html)
        assert_all_shown(shown, "".join(texts))
        assert "<script" not in html

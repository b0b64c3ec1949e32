import openpyxl
import pytest

from ordcover import InputError
from ordcover.files.writing import write_results
from ordcover.report.results import NoPlan
from ordcover_plugins import Rejection
from tests.support.written_plans import plan_of


@pytest.fixture
def results():
    items = [
        {"name": "rail", "size": 2.5, "penalty": 9, "count": 6},
        {"name": "peg", "size": "1/4", "penalty": 9, "count": 3},
        {"name": "mast", "size": "22/3", "penalty": 0},
    ]
    instance = Rejection(name="fence", capacity=6, items=items)
    plan = plan_of(instance, (3, {0: 2, 1: 1}), rejected={2: 1})
    return [plan, NoPlan("gate", "infeasible", "too long")]


def test_csv_has_a_row_for_each_piece_of_each_pattern(results, tmp_path):
    write_results(results, tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8").splitlines() == [
        "\ufefforder,status,pattern,bins,stock,capacity,name,size,count,offcut,cost,note",
        "fence,optimal,1,3,,6,rail,2.5,2,0.75,1,",
        "fence,optimal,1,3,,6,peg,0.25,1,0.75,1,",
        "fence,optimal,rejected,,,,mast,7.333333333333333,1,,,",
        "gate,infeasible,,,,,,,,,,too long",
    ]


def test_a_workbook_holds_numbers_as_numbers(results, tmp_path):
    write_results(results, tmp_path / "plan.xlsx")
    plan, buy, summary = (list(s.values) for s in openpyxl.load_workbook(tmp_path / "plan.xlsx"))
    assert plan[1][2:11] == (1, 3, None, 6, "rail", 2.5, 2, 0.75, 1)
    assert buy[1:] == [("fence", None, 6, 3, 3)]
    assert summary[1] == ("fence", 3, "12.5%", 3, 3, "optimal")
    assert summary[3] == ("total", 3, None, 3, 3, "1 of 2 planned")


def test_more_rows_than_a_sheet_holds_are_refused(results, tmp_path, monkeypatch):
    monkeypatch.setattr("ordcover.report.sheets._SHEET_ROWS", 4)
    with pytest.raises(InputError, match=r"write it as \.csv"):
        write_results(results, tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())

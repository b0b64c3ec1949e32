import datetime
import io
import zipfile
from fractions import Fraction

import pytest
import xlwt

import ordcover as oc
from ordcover.tables.workbooks import reading as reader

CUTS = [["Part", "Length", "Qty"], ["a", 1200, 4], ["b", "800", "2"]]


def sizes(path, **options):
    return [item.size for item in oc.load(path, capacity=6000, **options).items]


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in data for data in members.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(old, new))


def test_the_table_is_found_on_a_later_sheet(workbook):
    notes = [["Cut lengths for the gate"], ["Revision", 2]]
    assert sizes(workbook(Blank=[], Notes=notes, Cuts=[[], ["Title"], *CUTS])) == [1200, 800]


def test_two_tables_need_a_choice(workbook):
    path = workbook(Old=CUTS, New=CUTS[:2])
    with pytest.raises(oc.InputError, match="--sheet 'Old' or --sheet 'New'"):
        sizes(path)
    assert sizes(path, sheet="new") == [1200]
    with pytest.raises(oc.InputError, match="no sheet 'Other'"):
        sizes(path, sheet="Other")


def test_order_and_stock_may_share_a_workbook(workbook):
    path = workbook(Stock=[["Length", "Price"], [6000, 31.5]], Cuts=CUTS)
    order = oc.load(path, stock=path)
    assert [(kind.capacity, kind.cost) for kind in order.bin_types] == [(6000, 31.5)]
    assert [item.size for item in order.items] == [1200, 800]


def test_hidden_sheets_are_passed_over_and_hidden_rows_reported(workbook):
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["New"].row_dimensions[3].hidden = True

    notes = []
    assert sizes(workbook(hide, New=CUTS, Old=CUTS[:2]), report=notes.append) == [1200, 800]
    assert any("row 3, though hidden" in note for note in notes)


def test_stored_numbers_are_never_ambiguous_and_lose_their_noise(workbook):
    assert sizes(workbook(S=[["Length"], [2.405], [1.1 * 3]])) == [
        Fraction("2.405"),
        Fraction("3.3"),
    ]
    assert sizes(workbook(S=[["Length"], ["2.405"], [2.405], ["950,5"]])) == [
        2405,
        Fraction("2.405"),
        950.5,
    ]


def test_a_unit_in_the_number_format_counts(workbook):
    def show_units(book):
        book["S"]["A2"].number_format = '0.000" m"'
        book["S"]["A3"].number_format = r'#,##0\ "mm"'

    assert sizes(workbook(show_units, S=[["Length"], [2.405], [800]])) == [2405, 800]


def test_a_formula_gives_its_saved_value(workbook):
    path = workbook(S=[*CUTS, ["=1+1", "=B2/2", 1], ["Total", "=SUM(B2:B4)", "=SUM(C2:C4)"]])
    with pytest.raises(oc.InputError, match=r"row 4.*'=B2/2' has no saved value"):
        sizes(path)
    rewrite(path, b"<f>B2/2</f><v />", b"<f>B2/2</f><v>600</v>")
    assert sizes(path) == [1200, 800, 600]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(datetime.date(2025, 3, 4), "is a date"), (True, "expected a number"), ("#REF!", "#REF!")],
)
def test_cells_that_are_no_numbers(workbook, cell, cause):
    with pytest.raises(oc.InputError, match=f"sheet 'S': row 4, 'Length': .*{cause}"):
        sizes(workbook(S=[*CUTS, ["c", cell, 1]]))


def test_a_merged_label_covers_its_rows_but_a_merged_number_is_refused(workbook):
    rows = [["Dia", "Length", "Qty"], [12, 1200, 4], [None, 800, 2], [16, 500, 1]]
    path = workbook(lambda book: book["S"].merge_cells("A2:A3"), S=rows)
    orders = oc.load_all(path, capacity=6000, group_by="Dia")
    assert [len(order.items) for order in orders] == [2, 1]
    with pytest.raises(oc.InputError, match="row 3, 'Qty': is empty"):
        sizes(workbook(lambda book: book["S"].merge_cells("C2:C3"), S=rows))


def test_a_wrong_stated_extent_loses_no_rows(workbook):
    path = workbook(S=CUTS)
    rewrite(path, b'ref="A1:C3"', b'ref="A1:A1"')
    assert sizes(path) == [1200, 800]


def test_damaged_and_foreign_workbooks(workbook, save, tmp_path):
    whole = workbook(S=CUTS).read_bytes()
    with zipfile.ZipFile(tmp_path / "order.ods", "w") as archive:
        archive.writestr("content.xml", "<office/>")
    for path, cause in [
        (save(whole[: len(whole) // 2], "half.xlsx"), "cut short"),
        (save(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old.xls"), "damaged"),
        (save("<html><table>", "export.xls"), "web page"),
        (save("Length\n5\n", "renamed.xlsx"), "renamed CSV"),
        (tmp_path / "order.ods", "damaged"),
    ]:
        with pytest.raises(oc.InputError, match=cause):
            sizes(path)


def test_limits(workbook, monkeypatch):
    path = workbook(S=CUTS)
    rewrite(path, b'<row r="3"', b'<row r="99999999999"')
    with pytest.raises(oc.InputError, match="5 million rows"):
        sizes(path)
    monkeypatch.setattr(reader, "MAX_BYTES", 1000)
    with pytest.raises(oc.InputError, match="unpack to less than"):
        sizes(path)


def old_workbook(save, last):
    book = xlwt.Workbook()
    book.add_sheet("Old").visibility = 1
    sheet = book.add_sheet("Cuts")
    for column, header in enumerate(["Dia", "Length", "Qty"]):
        sheet.write(0, column, header)
    sheet.write_merge(1, 2, 0, 0, 12)
    sheet.write(1, 1, 2.405, xlwt.easyxf(num_format_str='0.000" m"'))
    sheet.write(1, 2, 4)
    sheet.write(2, 1, "800 mm")
    sheet.row(2).hidden = True
    if last == "#DIV/0!":
        sheet.row(2).set_cell_error(2, "#DIV/0!")
    else:
        sheet.write(2, 2, 2)
    content = io.BytesIO()
    book.save(content)
    return save(content.getvalue(), "order.xls")


def open_workbook(save, last):
    def cell(text, value=None, more=""):
        kind = '"string"' if value is None else f'"float" office:value="{value}"'
        start = f"<table:table-cell office:value-type={kind} {more}>"
        return f"{start}<text:p>{text}</text:p></table:table-cell>"

    formula = 'table:formula="of:=1+1"'
    lasts = {
        "#DIV/0!": cell("#DIV/0!", more=f'{formula} office:string-value=""'),
        "unsaved": f"<table:table-cell {formula}/>",
    }
    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    merged = cell("12", 12, 'table:number-rows-spanned="2"')
    rows = [
        ("", cell("Dia") + cell("Length") + cell("Qty")),
        ("", merged + cell("2,405 m", 2.405) + cell("4", 4)),
        (
            'table:visibility="collapse"',
            "<table:covered-table-cell/>" + cell("800 mm") + lasts.get(last, cell("2", 2, formula)),
        ),
        (
            'table:number-rows-repeated="1048000"',
            '<table:table-cell table:number-columns-repeated="1024"/>',
        ),
    ]
    body = "".join(f"<table:table-row {more}>{cells}</table:table-row>" for more, cells in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f'<table:table table:name="Cuts">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return save(content.getvalue(), "order.ods")


@pytest.mark.parametrize("write", [old_workbook, open_workbook])
def test_xls_and_ods_show_what_xlsx_does(save, write):
    notes = []
    order = oc.load(write(save, "2"), capacity="6 m", group_by="Dia", report=notes.append)
    assert [(item.size, item.count) for item in order.items] == [(2405, 4), (800, 2)]
    assert any("row 3, though hidden" in note for note in notes)
    with pytest.raises(oc.InputError, match=r"row 3, 'Qty': .*#DIV/0!"):
        sizes(write(save, "#DIV/0!"))


def test_an_ods_formula_needs_a_saved_value(save):
    with pytest.raises(oc.InputError, match=r"row 3, 'Qty': .*no saved value"):
        sizes(open_workbook(save, "unsaved"))


def test_a_table_keeps_its_place_and_a_far_cell_is_refused(workbook):
    path = workbook(S=[[], [], *([None, None, *row] for row in CUTS), [None, None, "c", "#N/A", 1]])
    assert sizes(path, columns={"size": "D", "rows.skip": "6"}) == [1200, 800]
    with pytest.raises(oc.InputError, match="100 million cells"):
        sizes(workbook(lambda book: book["S"].cell(10**6, 16_000, "x"), S=CUTS))

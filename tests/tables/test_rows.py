"""Telling items from totals, remarks and damage."""

import pytest

import ordcover as oc

HEAD = "Part,Length,Qty\n"
BODY = "a,1200,4\nb,800,2\n"
ORDER = [(1200, 4), (800, 2)]


@pytest.mark.parametrize(
    "last",
    [
        *("Total,,6", "TOTAL:,2000,6", "Grand total,6400,6", "Summe,6400,", "Total (m),6.4,6"),
        *("Sous-total,,", "Total length,6.4 m,", "Total 40x40,2000,6", "Total 40x40,,6"),
        *(
            ",,6",
            ",2000,",
            ",2000,6",
            ",Total,6",
            "Checked by Ann,,",
            "Total steel,6.4,6",
            "Average,1000,3",
            "Stock length,6000,",
            "Kerf (mm),3,",
            "c,,0",
            "Part,Length,Qty",
        ),
    ],
)
def test_rows_that_are_no_items(pieces, last):
    assert pieces(f"{HEAD}{BODY}{last}\n") == ORDER


def test_subtotals_and_section_headings(pieces):
    section = f"Frame,,\n{BODY}Frame total,2000,6\n\n"
    assert pieces(f"{HEAD}{section}{section}Total,4000,12\n") == ORDER * 2


@pytest.mark.parametrize("name", ["Total rail", "Summer beam", "Sump", "Totally new"])
@pytest.mark.parametrize("count", [3, 6])
def test_an_item_may_be_named_like_a_total(pieces, name, count):
    row = f"{name},1500,{count}\n"
    assert pieces(HEAD + BODY + row) == [*ORDER, (1500, count)]
    assert pieces(HEAD + row + BODY) == [(1500, count), *ORDER]
    assert pieces(f"{HEAD}post,400,{count}\n{row}") == [(400, count), (1500, count)]
    assert pieces(HEAD + row) == [(1500, count)]


def test_a_size_may_happen_to_be_the_sum(pieces):
    assert pieces("Length\n100\n200\n300\n") == [(100, 1), (200, 1), (300, 1)]
    assert pieces("Part,Length\na,100\nb,200\nTotal,300\n") == [(100, 1), (200, 1)]


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("Total,1500,3\n", "row 4: 'Total' could be a total or an item"),
        ("Total b,800,6\n", "could be a total or an item"),
        ("c,100,1\nÖsszesen,2100,7\n", "row 5 could be a total or an item"),
        ("c,,3\n", "row 4, 'Length': is empty"),
        ("Total rail,,3\n", "row 4, 'Length': is empty"),
        (",,6\nc,500,1\n", "row 4, 'Length': is empty"),
        ("Total rail,2000,1\n", "could be a total or an item"),
        ("Total with waste,6720,6\n", "could be a total or an item"),
        ("Stock,,\nbar,6000,9\n", "could be items or stock"),
        ("Offcuts in stock,,\nrest,2500,1\n", "could be items or stock"),
        ("c,500,", "row 4, 'Qty': is empty; it could be 1, or the file cut short"),
        (",500,\n", "row 4, 'Qty': is empty; the row could be one piece"),
        ("Total,,6\nLeft over,350,\n", "row 5, 'Qty': is empty; the row could be one piece"),
        ("Összesen,2000,\n", "row 4 could be a total or one piece"),
        (",2000,\nc,500,1\n", "row 4 could be a total or one piece"),
        ("c,-5,1\n", "row 4: size: must be zero or more"),
        ("c,5,1.5\n", "row 4: count: must be a whole number"),
        ("c,5,1000000000001\n", r"at most 10\^12"),
        ("c,1e-999999999,1\n", "exponent"),
        (f"c,{'1' * 31},1\n", "30 digits"),
        (f"c,{'1' * 5000},1\n", "30 digits"),
        ("c,TRUE,1\n", "expected a number"),
        ("c,04-Mar,1\n", "is a date"),
        ("c,1,200,4\n", "row 4 has 4 cells"),
        ("c,50", "cut short"),
        ("rai", "cut short"),
        ('"c,500,1\nd,400,1\n', "line 4: a quotation mark"),
        ('",500,1\n",400,1\n', "line 4: a quotation mark"),
    ],
)
def test_refusals_name_the_row(pieces, last, cause):
    with pytest.raises(oc.InputError, match=cause):
        pieces(HEAD + BODY + last)


def test_a_split_number_is_caught_when_the_last_cell_is_blank(pieces):
    with pytest.raises(oc.InputError, match="row 3 has 4 cells"):
        pieces("Length,Qty,Note\n800,2,\n1,200,4,\n")


@pytest.mark.parametrize(
    "table",
    [
        "Part,Length,Qty\na,1200,\nb,800,3\nc,500,\n",
        "Part,Length,Qty\na,1200,\nb,800,3\nc,500,",
        "Part,Length,Qty\na,1200\nb,800,3\nc,500\nTotal,,5\n",
        "Qty;Length\n;1200\n3;800\n;500\n",
    ],
)
def test_a_blank_count_is_one_and_is_reported(pieces, table):
    notes = []
    assert pieces(table, report=notes.append) == [(1200, 1), (800, 3), (500, 1)]
    assert any("count is blank in rows 2, 4" in note for note in notes)


def test_a_total_below_blank_counts_is_no_piece(pieces):
    assert pieces("Part,Length,Qty\na,1200,\nb,800,\n,2000,\n") == [(1200, 1), (800, 1)]
    with pytest.raises(oc.InputError, match="row 4 could be a total or one piece"):
        pieces("Length,Qty\n100,\n200,\n300,\n")


@pytest.mark.parametrize(
    "table",
    [
        "Length,Qty\n1200,2\n40x40 tube,\n800,3\n",
        "Qty,Length\n2,1200\n40 x 40 tube,\n3,800\n",
        "Part,Length,Qty\na,1200,2\nb,800,3\nTrait de scie,3,\nWaste,350,\n",
        'Part,Length,Qty\na,="1200",="2"\nb,800,3\n',
        "Part,Cut,Qty\n,length (mm),required\na,1200,2\nb,800,3\n",
    ],
)
def test_more_ways_to_save_two_rows(pieces, table):
    assert pieces(table) == [(1200, 2), (800, 3)]


def test_a_short_last_line_is_whole_if_other_lines_are_as_short(pieces):
    assert pieces("Length,Qty,Note\n1200,2\n500,1,urgent\n800,3")[-1] == (800, 3)


def test_a_missing_size_is_no_remark(pieces):
    with pytest.raises(oc.InputError, match="row 3, 'Length': is empty"):
        pieces("Part,Length\na,100\nb,\nc,50\n")


def test_names_stay_text(save):
    names = ["=1+1", "<script>x()</script>", "[/bold]", "007", "a,b", "two\nlines", "1.50"]
    text = HEAD + "".join(f'"{name}",100,1\n' for name in names)
    assert [item.name for item in oc.load(save(text), capacity=600).items] == names

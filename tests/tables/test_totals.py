"""Subtotals and group footers: labelled or not, exact or rounded."""

import random
import re

import pytest

import ordcover as oc

GROUPS = {"DB12": [(1082, 1), (875, 2), (454, 1)], "DB16": [(2326, 3), (535, 1)], "DB20": [(90, 2)]}
ORDER = [piece for group in GROUPS.values() for piece in group]


def schedule(label, figure, off=0, groups=GROUPS, gap="", above=False, grand=""):
    lines = ["Type,Count,Length (mm)"]
    for name, rows in groups.items():
        count = sum(n for _, n in rows)
        size = {"sum": sum(s for s, _ in rows), "product": sum(s * n for s, n in rows)}.get(figure)
        shown = "" if size is None else size + off * (len(rows) > 1)
        footer = [f"{label.format(name=name, rows=len(rows))},{count},{shown}"]
        body = [f"{name},{n},{s}" for s, n in rows]
        lines += (footer + body if above else body + footer) + [gap] * bool(gap)
    return "\n".join([*lines, grand]) + "\n"


LABELS = ["", "{name}", "{name}: {rows}", "{name} ({rows})", "{name} Total", "Subtotal", "Yht."]


@pytest.mark.parametrize("label", [*LABELS, "Итого {name}", "{name} 小計", "Ara toplam"])
@pytest.mark.parametrize("figure", ["sum", "product", "none"])
@pytest.mark.parametrize(("off", "gap"), [(0, ""), (1, ",,"), (-1, "")])
def test_group_footers_are_no_pieces(pieces, label, figure, off, gap):
    assert pieces(schedule(label, figure, off, gap=gap, grand="Grand total: 6,10,5362")) == ORDER


@pytest.mark.parametrize("label", LABELS)
def test_totals_may_stand_above_their_groups(pieces, label):
    assert pieces(schedule(label, "product", above=True)) == ORDER


@pytest.mark.parametrize(
    "text",
    [
        "Part,Length,Qty\na,1200,1\nb,800,1\n,2000,Total\n",
        "Part,Length,Qty\na,1200,1\nb,800,1\nFrame,2000,Total: 2\n",
        "Qty,Length\n1,1200\n1,800\nTOTAL,2000\n",
        "Qty,Length\n1,1200\n1,800\n2,Total length: 2000 mm\n",
        "Part,Length\na,1200\nb,800\n,2001\n",
        "Teil,Länge,Anzahl\na,1200,1\nÜbertrag,1200,1\nÜbertrag,1200,1\nb,800,1\nSumme,2000,2\n",
        "名 称,长 度,数 量\na,1200,1\nb,800,1\n合　计,2000,2\n",
        "Type,Length\nA,1200\nA,800\nA: 2,2000\nGrand total: 2,2000\n",
        "Type,Length\nA,1200\nA,800\nA: 2,\n",
        "Part,Length,Qty,Note\na,1200,1,\nb,800,1,\nFrame,2000,2,Subtotal\n",
        "Part,Length (mm),Qty\na,1200,1\nb,800,1\n,2 m,2\n",
        "Part,Length (mm),Qty\na,1200,1\nb,800,1\n,2.0,2\n",
    ],
)
def test_other_totals(pieces, text):
    assert pieces(text) == [(1200, 1), (800, 1)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Type,Length,Qty\nA,100,1\nA,250,1\nA,350,2\nB,70,1\n", "4"),
        ("Type,Length,Qty\nA,100,1\nA,250,1\nA,351,2\nB,7,1\nC,50,1\nC,61,2\nC,172,3\n", "4,8"),
        ("Length,Qty\n100,1\n250,1\n400,1\n750,3\n20,1\n", "5"),
        ("Part,Length,Qty\na,1082,1\nb,875,1\nc,454,1\n,2400,3\n", "5"),
        ("Type,Count,Length\nA,2,1082\nA,3,875\n,2,1957\n", "4"),
        ("Part,Length,Qty\na,1082,1\nb,875,2\nFrame,2832,3\n", "4"),
        ("Length\n1082\n875\n454\n2412\n", "5"),
        ("Part,Length,Qty\na,1200,2\nb,800,3\nAll,2000,5\n", "4"),
        ("Part,Length,Qty\na,1210,2\nb,805,3\nFrame,4835,5\nc,510,1\n", "4"),
        ("Type,Length,Qty\nA,1082,1\nA,875,2\nA,2800,3\nB,2326,1\nB,500,2\nB,3300,3\n", "4,7"),
        ("Part,Length,Qty\na,1210,2\nb,805,3\nc,100,1\n,4935,1\n", "5"),
        ("Part,Length,Qty\na,1210,2\nb,805,3\nc,100,1\nLaid out,4.9,\n", "5"),
        ("Part,Length,Qty\na,1210,2\nb,805,3\nBars to order,6000,1\nOffcut,1165,1\n", "4,5"),
        ("Part,Length\na,1200\nb,900\nc,450\nPieces:,3\nMax length,1200\n", "5,6"),
        ("Type,Length\nA,1082\nA,875\nA,454\nA,2411\nB,20\n", "5"),
        ("Type,Length,Qty\nA,351,2\nA,100,1\nA,250,1\nB,7,1\nC,172,3\nC,50,1\nC,61,2\n", "2,6"),
    ],
)
def test_a_doubt_names_the_rows_and_a_flag_for_each_reading(pieces, text, rows):
    with pytest.raises(oc.InputError) as refusal:
        pieces(text)
    assert re.findall(r"rows\.(\w+)=([\d,]+)", str(refusal.value)) == [
        ("skip", rows),
        ("keep", rows),
    ]
    every = text.count("\n") - 1
    assert len(pieces(text, columns={"rows.keep": rows})) == every
    assert len(pieces(text, columns={"rows.skip": rows})) == every - len(rows.split(","))


def test_a_sum_below_a_line_is_asked_about(pieces):
    with pytest.raises(oc.InputError, match=r"rows\.skip=5"):
        pieces("Length\n1200\n900\n----\n2100\n")


def test_a_total_length_may_show_that_the_count_is_a_product(pieces):
    text = "Mark,Length (mm),Qty,Frames,Total length (m)\nA,1200,2,4,{}\nB,2300,3,1,6.9\n"
    with pytest.raises(oc.InputError, match=r"'Qty' times 'Frames'.*--column count=Qty"):
        pieces(text.format(9.6))
    assert pieces(text.format(9.6), columns={"count": "Qty"}) == pieces(text.format(2.4))


def test_blank_rows_mark_the_groups_of_bare_sizes(pieces):
    found = pieces("Length\n1000\n700\n1700\n\n500\n450\n950\n")
    assert found == [(1000, 1), (700, 1), (500, 1), (450, 1)]


def test_a_total_adds_up_in_every_dimension(save):
    def count(last):
        text = f"pod,cpu,memory,count\na,1,2Gi,1\nb,2,512Mi,1\n{last}\n"
        return len(oc.load(save(text), capacity="8,16Gi").items)

    assert (count(",3,2.5Gi,2"), count(",3,8Gi,2")) == (2, 3)


def test_filtered_rows_still_count_towards_the_totals(pieces):
    text = schedule("", "sum", grand="Total,10,5362")
    assert pieces(text, where=["Type!=DB16"]) == [*GROUPS["DB12"], *GROUPS["DB20"]]


def test_no_piece_of_a_plain_list_is_dropped_in_silence(pieces):
    rng, asked = random.Random(0), 0
    for _ in range(300):
        rows = [(100 * rng.randint(1, 12), rng.randint(1, 4)) for _ in range(rng.randint(2, 12))]
        names = sorted(rng.choice("ABC") for _ in rows)
        lines = (f"{name},{size},{n}\n" for name, (size, n) in zip(names, rows, strict=True))
        try:
            assert pieces("Type,Length,Qty\n" + "".join(lines)) == rows
        except oc.InputError:
            asked += 1
    assert asked <= 6

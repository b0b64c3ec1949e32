"""Finding the header, and the right columns under it."""

import shlex
from fractions import Fraction

import pytest

import ordcover as oc

ORDER = [(1200, 4), (800, 2)]


@pytest.mark.parametrize(
    "header",
    [
        "name;size;count",
        "PART;CUT LENGTH (MM);QTY.",
        "Mark;Length of each bar;No. of bars",
        "Item;Piece length;Pieces",
        "Part No.;Length per piece;No. off",
        "Description;finishedLength;# of pcs",
        "Piece;L;n",
        "Part;Length;No. of lengths",
        "Bezeichnung;Zuschnittlänge in mm;Stückzahl",
        "Teil;Stücklaenge;Anz.",
        "Désignation;Longueur de coupe;Qté",
        "Pièce;Longueur unitaire;Nombre",
        "Repère;Longueur;Nombre de pièces",
        "Nombre;Longitud;Cantidad",
        "Pieza;Largo;Nº de piezas",
        "Roll;Width;Demand",
    ],
)
def test_usual_headers(save, header):
    columns = {"name": "Roll"} if header.startswith("Roll") else None
    order = oc.load(save(f"{header}\nrail;1200;4\npost;800;2\n"), capacity=6000, columns=columns)
    assert [(item.name, item.size, item.count) for item in order.items] == [
        ("rail", 1200, 4),
        ("post", 800, 2),
    ]


@pytest.mark.parametrize(
    "other",
    [
        *("Total length", "TotalLength", "Gesamtlänge", "Länge ges.", "Longueur totale"),
        *("Longitud total", "Length x Qty", "Stock length", "Stangenlänge", "Width", "Flange"),
        *("Weight (kg)", "Pos", "Qty in stock", "Unit price", "Nr."),
    ],
)
def test_other_numbers_are_not_taken(pieces, other):
    assert pieces(f"{other};Length;Qty\n4800;1200;4\n1600;800;2\n") == ORDER


@pytest.mark.parametrize(
    "text",
    [
        "Size,Length,Qty\n2x4,1200,4\n2x6,800,2\n",
        "Cut lengths\n\nJob,4711\nBar length,6000\n\nPart,Length,Qty\na,1200,4\nb,800,2\n",
        "Part,Length,Qty\n,mm,pcs\na,1200,4\nb,800,2\n",
        "Part,Length,,Qty\n,Total,Each,\na,4800,1200,4\nb,1600,800,2\n",
        "Part,Dimensions,,Qty\n,Width,Length,\na,40,1200,4\nb,40,800,2\n",
        "Part,Total,Cut,\nName,Length,Length,Qty\na,4800,1200,4\nb,1600,800,2\n",
        ",,,\n,Length,,Qty\n,1200,,4\n,800,,2\n",
        "sep=:\nLength:Qty\n1200:4\n800:2\n",
        'Length, mm;Qty, pcs\n1200,0;4\n"800,0" ;2\n',
        "| Length | Qty |\n|---|---|\n| 1200 | 4 |\n| 800 | 2 |\n",
        "```csv\nLength,Qty\n1200,4\n800,2\n```\n",
        "Length,Qty\n1200,4,\n800,2,\n",
        "Pituus,Qty\n1200,4\n800,2\n",
    ],
)
def test_layouts(pieces, text):
    assert pieces(text) == ORDER


@pytest.mark.parametrize(
    "text",
    [
        "1200\n800.5\n",
        "tokens\n1200\n800.5",
        "Länge\n1200\n800,5\n",
        "rail,1200\npost,800.5\n",
        "No.,Length\n1,1200\n2,800.5\n",
        "ID,Length\n77,1200\n12,800.5\n",
    ],
)
def test_rows_without_counts_are_single_pieces(pieces, text):
    assert pieces(text) == [(1200, 1), (Fraction(1601, 2), 1)]


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("Length,Cut length,Qty\n1200,1190,4\n", [[(1200, 4)], [(1190, 4)]]),
        ("Size,Length,Qty\n12,1200,4\n", [[(12, 4)], [(1200, 4)]]),
        ("Length,Length\n1200,800\n", [[(1200, 1)], [(800, 1)]]),
        ("Length,Qty per frame,Total qty\n1200,2,8\n", [[(1200, 2)], [(1200, 8)]]),
        ("Length,Darab\n1200,4\n", [[(1200, 4)], [(1200, 1)]]),
        ("Length,Parts\n1200,4.0\n", [[(1200, 4)], [(1200, 1)]]),
        ("Length,Qty remaining\n1200,4\n", [[(1200, 4)], [(1200, 1)]]),
        ("Qty,Length required,Each\n4,4800,1200\n", [[(1200, 4)], [(4800, 4)]]),
        ("Length,No.\n1200,4\n800,2\n", [ORDER, [(1200, 1), (800, 1)]]),
        ("Length;Qty\n1,200;4\n", [[(Fraction(6, 5), 4)], [(1200, 4)]]),
        ("Length;Qty\n1.200;4\n", [[(Fraction(6, 5), 4)], [(1200, 4)]]),
        ("Pos;Length\n1.1;1.200\n", [[(Fraction(6, 5), 1)], [(1200, 1)]]),
        ("Length;Qty\n500;2,000\n", [[(500, 2)], [(500, 2000)]]),
    ],
)
def test_two_readings_are_refused_with_the_flags_that_give_each(pieces, text, readings):
    with pytest.raises(oc.InputError) as refusal:
        pieces(text)
    words = shlex.split(str(refusal.value).partition("settle it with")[2])
    flags = [words[place + 1].split("=") for place, word in enumerate(words) if word == "--column"]
    assert [pieces(text, columns=dict([flag])) for flag in flags] == readings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Part,Total length,Qty\na,4800,4\n", "'Total length' holds totals"),
        ("Gesamtlänge\n4800\n", "holds totals"),
        ("Part,Price\na,12\n", "no column is headed as the size"),
        ("1200,4\n800,2\n", "size=A or --column size=B"),
        ("Length,Qty\n1200,four\n", "row 2, 'Qty': expected a number"),
        ("Length,Width\nlong,40\n", "row 2, 'Length': expected a number"),
        ("Qty,Σ Length\n4,4800\n", "holds totals"),
        ("4 800\n2 950\n", "one number or two"),
        ("4x1200\n", "no column holds numbers"),
        ("1," * 20_000, "at most 16,384 columns"),
        ("12oo\n800\n", "row 1"),
        ("NaN\n800\n", "row 1"),
        ("Length,Qty (m)\n1200,4\n", "not the count"),
        ("1200,4\nLength,Qty\n800,2\n", "row 1 looks like an item"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(pieces, text, cause):
    with pytest.raises(oc.InputError, match=cause):
        pieces(text)


def test_columns_by_header_letter_and_number(pieces):
    assert pieces("1200,4\n800,2\n", columns={"size": "A", "count": "2"}) == ORDER
    assert pieces("a,b\n4,1200\n2,800\n", columns={"size": "B", "count": "a"}) == ORDER
    assert pieces("X (mm),Y\n1200,4\n800,2\n", columns={"size": "x", "count": "y"}) == ORDER
    assert pieces("x_mm,y\nmm,-\n1200,4\n800,2\n", columns={"size": "x_mm", "count": "y"}) == ORDER
    assert pieces("1,5\n2,25\n", columns={"size.decimal": "comma"}) == [(1.5, 1), (2.25, 1)]
    with pytest.raises(oc.InputError, match="no column 'Lenght'; the table has 'Length'"):
        pieces("Length\n5\n", columns={"size": "Lenght"})
    with pytest.raises(oc.InputError, match="did you mean 'size'"):
        pieces("Length\n5\n", columns={"sise": "Length"})


def test_notes_name_columns_and_skipped_rows(pieces, capsys):
    notes = []
    pieces("Gate\n\nLength (mm),Qty,Material\n1200,4,a\n800,2,b\nTotal,6,\n", report=notes.append)
    assert [note.partition(".csv: ")[2] for note in notes] == [
        "2 rows; size from 'Length (mm)', count from 'Qty'; not used: 'Material'",
        "skipped row 1 (title), row 2 (blank), row 6 (total)",
        "'Material' varies, but all rows go together; see --group-by",
        "read as bin-packing, capacity 6000, unit mm",
    ]
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "header",
    [
        "Q'ty,Length,Priority",
        "Rolls,Width,Floor",
        "How many,Length,Bar size",
        "Qty,Length,No. of holes",
        "Qty,Length,Length tolerance",
        "Quantité,Longueur,Longueur cumulée",
        "Cantidad,Longitud,Longitud acumulada",
    ],
)
def test_a_third_column_of_numbers_is_left_out(pieces, header):
    assert pieces(f"{header}\n2,1200,12\n3,800,16\n") == [(1200, 2), (800, 3)]


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Total length,Width", "the size could be 'Width', or a length"),
        ("Length,No. of holes", "'No. of holes' could be the count"),
    ],
)
def test_a_column_is_not_taken_for_want_of_a_better(pieces, header, cause):
    with pytest.raises(oc.InputError, match=cause):
        pieces(f"{header}\n2400,40\n1600,50\n")


def test_an_order_names_its_items_only_if_nothing_else_does(save):
    for header, name in (("Order,Part", "rail"), ("Order,Colour", "A7")):
        assert oc.load(save(f"{header},Length\nA7,rail,90\n"), capacity=99).items[0].name == name


def test_dimensions_need_no_flag_if_there_is_a_like_column_for_each(save):
    order = oc.load(save("service,cpu,memory_gb,replicas\nweb,2,4,3\n"), capacity="16,64")
    assert [(item.name, item.size, item.count) for item in order.items] == [("web", [2, 4], 3)]
    with pytest.raises(oc.InputError, match="2 dimensions"):
        oc.load(save("Length,Width\n2,4\n"), capacity="6,5")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (
            "No,Kappaleita,Pituus\n1,4,1200\n2,2,800\n",
            "with --column size=Pituus or --column size=Kappaleita$",
        ),
        (
            "Sorszám,Pos,Hossz\n1,7,1200\n2,9,800\n3,12,50\n",
            "with --column size=Hossz$",
        ),
        ("No.,Length,Darab\n11,1200,4\n12,800,2\n", "^[^;]*'Darab' could be the count"),
    ],
)
def test_advice_offers_the_likeliest_column_first(pieces, text, advice):
    with pytest.raises(oc.InputError, match=advice):
        pieces(text)


def test_only_a_near_key_is_suggested():
    with pytest.raises(oc.InputError, match="unknown key 'trim'; choose from"):
        oc.load({"problem": "open-end", "capacity": 9, "trim": 1, "items": [1]})

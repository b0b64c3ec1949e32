"""What people call a field in a column header: in English, German, French and Spanish."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_LENGTH = _set("""length len lgth lng lg size lange laenge langen grosse groesse mass zuschnitt
    longueur longueurs taille longitud longitudes largo tamano medida""")
_EXTENT = _set("""width breite largeur ancho weight gewicht poids peso volume volumen dimension
    abmessung measurement mesure lengths sizes tokens duration dauer duree duracion""")
_LENGTH_ALONE = _set("l cut long")
_LENGTH_UNITS = _set("mm cm m in inch inches ft feet zoll")
_QUANTITY = _set("""qty qtys qnty quan quant quantity quantities count counts cnt demand copies
    anzahl anz menge stuckzahl stueckzahl bedarf quantite quantites qte qt cantidad cant ctd
    replicas""")
_PIECES = _set("pcs pc pce pieces stuck stueck stk stck piezas pzas pzs unidades uds unites")
_QUANTITY_ALONE = _set("""n q x amount units off req reqd required needed ordered times repeats
    frequency freq bars cuts nombre nb nbr nbre st how many rolls rollen rouleaux rollos stangen
    barres barras instances""")
_NUMBER = _set("no nos nr num number numero nummer nombre nb nbr nbre zahl")
_NUMBER_OF = _set("of off de d der req reqd required needed each total")
_SUPPLY = _set("""available avail availability stock supply inventory hand limit bestand vorrat
    verfugbar verfuegbar lager disponible disponibles dispo existencias max maximum""")
_PRICE = _set("price cost costs preis kosten prix cout precio coste costo eur usd gbp chf")
_CAPACITY = _set("capacity kapazitat kapazitaet capacite capacidad")
_NAME = _set("name label bezeichnung benennung nom designation libelle nombre denominacion")
_PART = _set("""part mark item piece member component description desc tag ref reference id code
    sku teil bauteil artikel beschreibung pos position repere article element pieza
    descripcion marca referencia articulo elemento parts items parcel package paket colis paquete
    file task service vm""")
_RAW = _set("""stock raw kerf waste scrap offcut remnant remaining leftover lager stangen roh rest
    verschnitt chute brut brute sobrante""")
_STOCK = _set("""stock inventory offcuts remnants lager bestand reste reststucke chutes existencias
    retales""")
_FEATURES = _set("""hole holes bend bends tolerance bohrung bohrungen locher toleranz trou trous
    agujero agujeros tolerancia""")
_GAUGED = _set("bar rebar pipe tube bolt thread wire section")
_COLLECTIVE = _set("job order auftrag commande pedido product produkt produit producto")
_DONE = _set("done made delivered shipped remaining erledigt geliefert livre entregado")
_PART |= _COLLECTIVE
_OTHER = _set("""height depth thickness thick diameter dia angle grade section row line index order
    year date hohe dicke starke durchmesser winkel lfd hauteur epaisseur diametre alto altura
    espesor diametro angulo priority prioritat priorite prioridad floor level etage week w h t""")
_MATERIAL = _set("material profile section grade species werkstoff profil materiau matiere perfil")

TOTAL_WORDS = _set("""total totals subtotal subtotals sum summe gesamt insgesamt zwischensumme
    gesamtsumme totaux somme suma totales totale totaal""")
_SUMMED = TOTAL_WORDS | _set("tot ges ttl ext extended cumulative cumul combined linear lineal lfm")
_SUMMED |= _set("all running laufmeter lf σ cumulee kumuliert acumulada acumulado")
_EACH = _set("each per pro je par por unit single einzel unitaire unitario unitaria")
_MEASURES = _LENGTH | _EXTENT
_COUNTS = _QUANTITY | _PIECES
_KNOWN = _MEASURES | _COUNTS | _PRICE | _NAME | _PART | _OTHER | _MATERIAL | _SUMMED | _EACH
_MAYBE_COUNT = _set("parts items piece pieza lengths order auftrag commande pedido")
_MAYBE_COUNT |= _SUMMED | _EACH
_SETTINGS = {
    _set(phrase)
    for phrase in """kerf, saw kerf, kerf width, blade width, stock length, stock size, bar length,
    capacity, average, average length, lager lange, stangen lange, schnitt breite, durchschnitt,
    mittelwert, moyenne, promedio, waste, verschnitt, trait de scie, longueur de barre,
    longitud de barra, desperdicio""".split(",")  # noqa: SIM905
}

_COMPOUND = re.compile(
    r"([a-z]{3,}?)(lange|laenge|length|(?<=total)len|anzahl|menge|preis|kosten|bezeichnung|gewicht|breite|nummer"
    r"|bestand|name|qty)"
)


class Match(IntEnum):
    """How well a header names a field."""

    NONE = 0
    WEAK = 1
    STRONG = 2


@lru_cache(maxsize=20_000)
def words_of(header: str) -> tuple[str, ...]:
    """The words of a header, without case and accents, and with compounds taken apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header)
    numbered = re.sub(r"#|\b[nN]\.?[°º]", " no ", re.sub(r"(?<=\b[qQ])['’]", "", spaced))
    plain = unicodedata.normalize("NFKD", re.sub("[€$£]", " price ", numbered).casefold())
    letters = "".join(letter for letter in plain if not unicodedata.combining(letter))
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", letters):
        compound = _COMPOUND.fullmatch(word)
        words += compound.groups() if compound else [word]
    return tuple(words)


def match(field: str, header: str) -> Match:
    """How well the header names the field. Fields with no synonyms go by their own name."""
    words = set(words_of(header))
    if field in _MATCHERS:
        return _MATCHERS[field](words)
    own = set(words_of(field))
    if words == own:
        return Match.STRONG
    return Match.WEAK if own <= words and not words & _SUMMED else Match.NONE


def _grade(strong: object, weak: object) -> Match:
    return Match.STRONG if strong else Match.WEAK if weak else Match.NONE


def _measure(words: set[str]) -> Match:
    counted = words & _QUANTITY or (words & _NUMBER and words & _NUMBER_OF)
    if counted or words & (_SUMMED | _PRICE) or words >= {"x", "pcs"}:
        return Match.NONE
    bare = words - _LENGTH_UNITS
    return _grade(
        words & _LENGTH or (bare and bare <= _LENGTH_ALONE), words & _EXTENT or (words and not bare)
    )


def _size(words: set[str]) -> Match:
    if words & (_RAW | _CAPACITY | _FEATURES):
        return Match.NONE
    is_gauge = words & _GAUGED and words & _LENGTH == {"size"}
    return min(_measure(words), Match.WEAK) if is_gauge else _measure(words)


def _capacity(words: set[str]) -> Match:
    return Match.STRONG if words & _CAPACITY else _measure(words)


def _count(words: set[str]) -> Match:
    if words & (_PRICE | _DONE | _FEATURES) or (words & _LENGTH and "x" in words):
        return Match.NONE
    if words & _QUANTITY or (words & _NUMBER and words & (_NUMBER_OF | _PIECES)):
        return Match.WEAK if words & _SUPPLY else Match.STRONG
    if words & _MEASURES:
        return Match.NONE
    return _grade(words & _PIECES, words and words <= _QUANTITY_ALONE)


def _supply(words: set[str]) -> Match:
    if words & _SUPPLY and not words & (_MEASURES | _CAPACITY | _PRICE | _NAME | _PART | _NUMBER):
        return Match.STRONG
    return _count(words - _SUPPLY)


def _cost(words: set[str]) -> Match:
    return _grade(words & _PRICE and not words & _SUMMED, False)


def _name(words: set[str]) -> Match:
    if words & (_MEASURES | _QUANTITY | _PRICE):
        return Match.NONE
    return _grade(words & _NAME and not words & _MATERIAL, words & (_PART | _NAME))


_MATCHERS = {
    "size": _size,
    "count": _count,
    "name": _name,
    "capacity": _capacity,
    "cost": _cost,
    "stock.count": _supply,
}


def has_synonyms(field: str) -> bool:
    """Is it one of the fields that people call by many names?"""
    return field in _MATCHERS


def is_known(header: str) -> bool:
    """Does the header hold any word that is usual in a parts list?"""
    return not _KNOWN.isdisjoint(words_of(header))


def rules_out_count(header: str) -> bool:
    """Does it say that its numbers are something else? "Width" does; "Parts" and "No." do not."""
    words = set(words_of(header))
    return bool(words & (_KNOWN - _MAYBE_COUNT)) and not words & _COUNTS


def is_numbering(header: str) -> bool:
    """Could it head a column that numbers the rows?"""
    return set(words_of(header)) <= _NUMBER | _set("unnamed 0 piece pieza order")


def is_summed(header: str) -> bool:
    """Does it head a column of totals?"""
    return not _SUMMED.isdisjoint(words_of(header))


def is_summed_length(header: str) -> bool:
    """Does it head a column of total lengths?"""
    return is_summed(header) and not _LENGTH.isdisjoint(words_of(header))


def is_stock_heading(text: str) -> bool:
    """Is it "Stock" or "Offcuts on hand", which rows of stock would follow?"""
    words = set(words_of(text))
    fillers = _set("in on hand available lengths list bars raw material im am en")
    return bool(words & _STOCK) and words <= _STOCK | fillers


def is_collective(header: str) -> bool:
    """Does it name what several items belong to, as "Order" does?"""
    return not _COLLECTIVE.isdisjoint(words_of(header))


def is_material(header: str) -> bool:
    """Does it head a column by which an order is usually grouped?"""
    return not _MATERIAL.isdisjoint(words_of(header))


def is_setting_label(text: str) -> bool:
    """Does it label a figure about the order, such as the kerf, rather than an item?"""
    return frozenset(words_of(text)) - _LENGTH_UNITS in _SETTINGS


def is_total_label(text: str) -> bool:
    """Is it "Grand total" or "Total length", rather than a name such as "Total rail"?"""
    words = set(words_of(text))
    fillers = _set("grand sub sous general of de no mm m") | _MEASURES | _COUNTS
    return bool(words & TOTAL_WORDS) and words <= TOTAL_WORDS | fillers

"""Plans as plain text, in a table that a person can cut from."""

from collections.abc import Callable, Sequence

from tabulate import tabulate

from ordcover.instance import Instance
from ordcover.model.plan import PlanRecord
from ordcover.report.layout import Layout, Pattern, lay_out
from ordcover.report.results import NoPlan
from ordcover.report.summary import facts, overview, overview_headers
from ordcover.report.wording import cell_text, counted, number_text

SHORT = 40
"""How many patterns `print(plan)` and a notebook show."""
_PIECES_WIDTH = 64
_SOURCES_WIDTH = 24


def plan_text(plan: PlanRecord, instance: Instance | None) -> str:
    """A short table: the first patterns, and the summary."""
    return layout_text(lay_out(plan, instance), SHORT)


def layout_text(layout: Layout, limit: int | None = None) -> str:
    """The title, a row for each pattern up to `limit`, and the summary."""
    shown = layout.patterns[:limit]
    parts = [f"{layout.title}: {layout.extent}"]
    if shown:
        hidden = len(layout.patterns) - len(shown)
        more = f"\n... and {counted(hidden, 'more pattern')}" if hidden else ""
        parts.append(_pattern_table(shown) + more)
    return "\n\n".join([*parts, table(facts(layout))])


def overview_text(orders: Sequence[Layout | NoPlan]) -> str:
    """A row for each order, and their total."""
    headers = overview_headers(orders)
    sides = ["left", *["right"] * (len(headers) - 2), "left"]
    rows = [[cell_text(cell) for cell in row] for row in overview(orders)]
    return table(rows, headers, sides)


def table(
    rows: Sequence[Sequence[str]], headers: Sequence[str] = (), alignments: Sequence[str] = ()
) -> str:
    """Aligned columns of text. Nothing is parsed, so a name such as 1e3 stays as it is."""
    style = "simple" if headers else "plain"
    return tabulate(rows, headers, style, disable_numparse=True, colalign=alignments or None)


def _pattern_table(patterns: Sequence[Pattern]) -> str:
    """Columns that would say nothing are left out."""
    balanced = patterns[0].kind.balanced
    several_kinds = len({pattern.kind for pattern in patterns}) > 1
    columns: list[tuple[str, str, Callable[[Pattern], str]]] = [
        ("bins", "right", lambda pattern: str(pattern.count)),
        ("stock", "left", lambda pattern: pattern.kind.label if several_kinds else ""),
        ("from", "left", lambda pattern: _lines(pattern.sources, _SOURCES_WIDTH)),
        ("pieces in each", "left", _pieces),
        ("load", "right", _span) if balanced else ("load", "left", _load),
        ("offcut", "right", lambda pattern: "" if balanced else _offcut(pattern)),
        ("reusable", "left", lambda pattern: "yes" * pattern.is_reusable),
        ("overhang", "right", lambda p: number_text(p.overhang) if p.overhang else ""),
        ("note", "left", lambda pattern: pattern.note),
    ]
    if any(pattern.price not in (None, 1) for pattern in patterns):
        columns.insert(-1, ("cost each", "right", _price))
    filled = [("#", "right", [str(number) for number in range(1, len(patterns) + 1)])]
    filled += [(header, side, list(map(cell, patterns))) for header, side, cell in columns]
    headers, sides, cells = zip(*(column for column in filled if any(column[2])), strict=True)
    return table(list(zip(*cells, strict=True)), headers, sides)


def _pieces(pattern: Pattern) -> str:
    return _lines([f"{piece.copies} x {piece.label}" for piece in pattern.pieces], _PIECES_WIDTH)


def _lines(texts: Sequence[str], width: int) -> str:
    """Lines break between the texts, never inside a name."""
    lines: list[str] = []
    for text in texts:
        if lines and len(lines[-1]) + len(text) + 2 <= width:
            lines[-1] += f", {text}"
        else:
            lines.append(text)
    return ",\n".join(lines)


def _load(pattern: Pattern) -> str:
    return pattern.kind.scales.text(pattern.loads) if pattern.offcut is None else ""


def _span(pattern: Pattern) -> str:
    return number_text(pattern.span) if pattern.loads else ""


def _price(pattern: Pattern) -> str:
    return "" if pattern.price is None else number_text(pattern.price)


def _offcut(pattern: Pattern) -> str:
    return "" if pattern.offcut is None else number_text(pattern.offcut)

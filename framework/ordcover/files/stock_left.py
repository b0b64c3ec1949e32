"""The stock after a job, as a table that --stock reads."""

import csv
import io
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ordcover.errors import InputError
from ordcover.files.choosing import stock_field
from ordcover.instance import Instance, legend_of
from ordcover.model.legend import Shelf
from ordcover.model.numbers import Exact, exact_text, simplify
from ordcover.plan import Plan
from ordcover.registry.problems import problem_of
from ordcover.report.layout import kinds_of, lay_out
from ordcover.report.sheets import defused, single_sheet
from ordcover.report.wording import Cell, harmless

EXTENSIONS = (".csv", ".xlsx")

Row = dict[str, Any]


def check_one_stock(instances: Sequence[Instance]) -> None:
    """Raise InputError unless the orders draw on one stock, and no two on the same limited bins."""
    shelves = list(map(_shelf_of, instances))
    groups = {tuple(legend_of(instance).group.values()) for instance in instances}
    if len(groups) < len(instances) or (len(groups) > 1 and () in groups):
        raise InputError("--stock-left takes one order, or the groups of one table")
    users = Counter(place for shelf in shelves for kind in shelf.places for place in kind)
    if any(orders > 1 and shelves[0].rows[place].get("count") for place, orders in users.items()):
        raise InputError("--stock-left needs one stock, but each group has it all to itself")


def stock_left(jobs: Sequence[tuple[Instance, Plan | None]], extension: str) -> bytes:
    """The rows that are not used up, and then the reusable offcuts, which are free."""
    shelf = _shelf_of(jobs[0][0])
    rows = [{"count": None, **row} for row in shelf.rows]
    # Prices would turn a rack that is all owned into things to buy.
    is_owned = all(row.get("cost") is None and row["count"] is not None for row in rows)
    offcuts: dict[str, Row] = {}
    for instance, plan in jobs:
        for offcut in _cut(rows, instance, plan) if plan else ():
            offcut["cost"] = None if is_owned else 0
            key = repr([pair for pair in offcut.items() if pair[0] != "count"])
            offcuts.setdefault(key, offcut | {"count": 0})["count"] += offcut["count"]
    # A table needs a row, so where nothing is left, the empty ones say so.
    left = [row for row in (*rows, *offcuts.values()) if row["count"] != 0] or rows
    headers, cells = _table(left, shelf.headers)
    if extension == ".xlsx":
        return single_sheet("Stock", headers, cells)
    text = io.StringIO()
    lines = ([defused(c) if isinstance(c, str) else exact_text(c) for c in row] for row in cells)
    csv.writer(text).writerows([map(defused, headers), *lines])
    return text.getvalue().encode("utf-8-sig")


def _cut(rows: list[Row], instance: Instance, plan: Plan) -> Iterator[Row]:
    """Take a plan's bins from the rows, in the order in which it names them. Gives its offcuts."""
    shelf, group = _shelf_of(instance), legend_of(instance).group
    for pattern in lay_out(plan, instance).patterns:
        wanted = pattern.count
        for row in (rows[place] for place in shelf.places[pattern.kind.index]):
            taken = wanted if row["count"] is None else min(wanted, row["count"])
            wanted -= taken
            row["count"] = row["count"] and row["count"] - taken
            if taken and pattern.offcut and pattern.is_reusable:
                name = row.get("name") or "offcut"
                name = name if name.startswith("offcut") else f"offcut of {name}"
                length = simplify(pattern.offcut * shelf.scale)
                yield row | {"name": name, "capacity": length, "count": taken, **group}


def _shelf_of(instance: Instance) -> Shelf:
    """The user's table, or else one made of the instance's own bins. Every row has its price."""
    legend, field = legend_of(instance), stock_field(problem_of(instance))
    if (shelf := legend.shelf) is None:
        rows = [dict(record) for record in (field and getattr(instance, field.name)) or ()]
        if not rows and getattr(instance, "capacity", None) is not None:
            rows = [{"capacity": list(kinds_of(instance)[0].limits), "cost": 1}]
        headers = [" ".join(filter(None, (n, u and f"({u})"))) for n, u in legend.dimensions]
        shelf = Shelf(rows, headers, [[place] for place in range(len(rows))])
    if not shelf.rows or any("capacity" not in row for row in shelf.rows):
        raise InputError(f"--stock-left needs bins with a capacity; {instance.problem!r} has none")
    return shelf


def _table(rows: Sequence[Row], sizes: Sequence[str]) -> tuple[list[str], list[list[Cell]]]:
    extents = [_as_list(row["capacity"]) for row in rows]
    if len(sizes) != (dimensions := len(extents[0])) or not all(sizes):
        sizes = [f"capacity {n + 1}" for n in range(dimensions)] if dimensions > 1 else ["capacity"]
    if any(row.get("cost") is not None for row in rows):
        # In a table with prices a blank is no price, so the usual one is spelt out.
        usual = (extent[0] if dimensions == 1 else 1 for extent in extents)
        rows = [_priced(row, cost) for row, cost in zip(rows, usual, strict=True)]
    filled = dict.fromkeys(key for row in rows for key, held in row.items() if held is not None)
    names = ["name"] * ("name" in filled)
    others = [key for key in {**filled, "count": None} if key not in ("name", "capacity")]
    others.sort(key=lambda key: (key != "cost", key != "count"))
    cells = [
        [*(_cell(row.get(key)) for key in names), *extent, *(_cell(row.get(k)) for k in others)]
        for row, extent in zip(rows, extents, strict=True)
    ]
    return list(map(harmless, [*names, *sizes, *others])), cells


def _priced(row: Mapping[str, Any], usual: Exact) -> Row:
    return {**row, "cost": usual if row.get("cost") is None else row["cost"]}


def _as_list(extent: Any) -> list[Exact]:
    return list(extent) if isinstance(extent, list | tuple) else [extent]


def _cell(value: Any) -> Cell:
    if isinstance(value, list | tuple):
        return harmless(
            "; ".join(f'"{part}"' if {*",;|"} & {*str(part)} else str(part) for part in value)
        )
    if isinstance(value, Exact):
        return value
    return "" if value is None else harmless(str(value))

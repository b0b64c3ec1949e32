"""The table of bins that --stock names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

from pydantic import BaseModel

from ordcover.errors import InputError, naming
from ordcover.files.building import build_records
from ordcover.files.choosing import stock_field
from ordcover.files.request import Request
from ordcover.files.sources import open_source, place_of
from ordcover.files.supply import Row, equal_rows, is_one_a_row, merged
from ordcover.model.legend import Legend, Shelf
from ordcover.model.numbers import Exact, exact_text
from ordcover.registry.problems import Problem
from ordcover.tables.measures import Measure
from ordcover.tables.records import read_records
from ordcover.tables.sheet import label_key
from ordcover.tables.units import Unit, convert, unit_in_header, without_unit
from ordcover.tables.wanted import GROUP, STOCK, Wanted, choice_text

Group: TypeAlias = tuple[str, ...]
"""A label for each --group-by, then the header of its count column, if there are several."""

_FEW_ROWS = 32
"""Up to here, a plan's `type` stays the row of a table that has counts."""
_KINDS_SHOWN = 6


@dataclass
class Stock:
    """The rows of the instance's field `name`. Their capacities are under the key `main`."""

    name: str
    main: str
    rows: list[Row]
    merges: bool = False
    units: Sequence[Unit | None] = ()
    owners: dict[int, list[str]] = field(default_factory=dict)
    """For a place in a Group, the label that each row asks for there. A blank serves all."""
    labels: dict[str, list[str]] = field(default_factory=dict)
    headers: Sequence[str] = ()
    extras: dict[str, list[str]] = field(default_factory=dict)
    unpriced: bool = False
    """True if the table has no prices, whatever the rows were given in their place."""

    def room(self) -> list[Measure | None]:
        """The largest capacity in each dimension."""
        extents = zip(*(_as_list(row[self.main]) for row in self.rows), strict=False)
        units = dict(enumerate(self.units))
        return [Measure(max(values), units.get(place)) for place, values in enumerate(extents)]

    def assign(self, groups: Sequence[Group], request: Request) -> None:
        """Find whose each row is. Under any header, a column that names groups says so."""
        if not request.columns.get(STOCK + GROUP, "unsaid"):
            request.note("each group has the whole stock to itself")
            return
        if len(self.owners) > len(groups[0]):
            raise InputError(f"--column {STOCK}{GROUP} names more columns than --group-by does")
        for part, names in enumerate(zip(*groups, strict=True)):
            known = set(map(label_key, names))
            for title, labels in self.labels.items():
                is_free = part not in self.owners and labels not in self.owners.values()
                if is_free and not known.isdisjoint(map(label_key, labels)):
                    self.owners[part] = labels
                    request.note(f"the stock's {title} says which group each row is for")
        self._refuse_sharing(groups, request.group_by)

    def _serves(self, place: int, group: Group) -> bool:
        return all(
            label_key(labels[place]) in ("", label_key(group[part]))
            for part, labels in self.owners.items()
            if part < len(group)
        )

    def _refuse_sharing(self, groups: Sequence[Group], headers: Sequence[str]) -> None:
        """Groups are solved apart, so each would use up the same limited bins."""
        for place, row in enumerate(self.rows):
            users = sum(self._serves(place, group) for group in groups) if row.get("count") else 0
            if users > 1:
                columns = " and ".join(f"a column {header!r}" for header in headers) or "a column"
                raise InputError(
                    f"each of the {users} groups would use the limited stock {self.title(row)}; "
                    f"give the stock {columns} that says whose it is or, if each group has that "
                    f"many, add --column {STOCK}{GROUP}="
                )

    def title(self, row: Row) -> str:
        """How messages name a row."""
        return str(row.get("name") or ",".join(map(exact_text, _as_list(row[self.main]))))

    def fields_for(
        self, group: Group, units: Sequence[Unit | None], items: Any
    ) -> tuple[dict[str, Any], Legend]:
        """The field with the group's bins, in the sizes' units, and the rows behind them."""
        own = [place for place in range(len(self.rows)) if self._serves(place, group)]
        if self.rows and not own:
            raise InputError(f"the stock has nothing for {', '.join(group)!r}")
        kinds = [[place] for place in own]
        if self.merges:
            equal = equal_rows([self.rows[place] for place in own], set(_mentions(items)))
            kinds = [[own[number] for number in numbers] for numbers in equal]
        rows, behind = merged([[self.rows[place] for place in kind] for kind in kinds])
        bins = {self.name: [row | {self.main: self._converted(row, units)} for row in rows]}
        return bins, Legend(merged_stock=behind, shelf=self._shelf(kinds, units))

    def header_of(self, part: int) -> str | None:
        """The column that says which label a row asks for at that place in a Group."""
        names = [row.get("name") or "" for row in self.rows]
        columns = {**self.extras, "name": names}.items()
        return next((header for header, cells in columns if cells == self.owners.get(part)), None)

    def _shelf(self, kinds: list[list[int]], units: Sequence[Unit | None]) -> Shelf:
        headers = [
            header
            if not unit or unit_in_header(header) == unit
            else f"{without_unit(header) or self.main} ({unit.symbol})"
            for header, unit in zip(self.headers, self.units, strict=True)
        ]
        scale = convert(1, units[0], self.units[0]) if len(units) == len(self.units) == 1 else 1
        return Shelf(self._whole_rows, headers, kinds, scale)

    @cached_property
    def _whole_rows(self) -> list[Row]:
        unpriced = {"cost": None} if self.unpriced else {}
        return [
            {header: cells[place] for header, cells in self.extras.items()} | row | unpriced
            for place, row in enumerate(self.rows)
        ]

    def _converted(self, row: Row, units: Sequence[Unit | None]) -> Any:
        extent = row[self.main]
        if len(units) != len(self.units) or not units:
            return extent
        try:
            values = list(map(convert, _as_list(extent), self.units, units))
        except ValueError as error:
            raise InputError(f"the stock's {error}, the unit of the sizes") from None
        return values if isinstance(extent, list) else values[0]


def _as_list(extent: Any) -> list[Exact]:
    return list(extent) if isinstance(extent, list | tuple) else [extent]


def _mentions(value: Any) -> Iterator[str]:
    """The texts within items, but for their own names."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, BaseModel | Mapping):
        yield from _mentions([part for key, part in dict(value).items() if key != "name"])
    elif isinstance(value, list | tuple | set | frozenset):
        for part in value:
            yield from _mentions(part)


def read_stock(problem: Problem, request: Request) -> Stock:
    """The stock in a file, a data frame or a list of dicts."""
    kind = stock_field(problem)
    if kind is None or kind.record is None:
        raise InputError(f"{problem.name!r} has no kinds of bin, so --stock does not apply")
    if kind.name in request.fields:
        raise InputError(f"{kind.name!r} is given twice: as a field and by --stock")
    dimensions = request.size_headers or choice_text(request.columns.get("size")).split(",")
    wanted = Wanted(
        kind.record, request.columns, STOCK, request.group_by, request.where, dimensions
    )
    request = replace(request, place=place_of(request.stock) or "stock", sheet=None)
    with naming(request.place):
        stock = _read(kind.name, wanted, request)
    is_counted = "count" in wanted.kinds
    stock.merges = is_counted and (stock.merges or len(stock.rows) > _FEW_ROWS)
    if unlimited := [row for row in stock.rows if is_counted and row.get("count") is None]:
        shown = ", ".join(map(stock.title, unlimited[:_KINDS_SHOWN]))
        request.note(f"taken as unlimited: {shown}{', ...' * (len(unlimited) > _KINDS_SHOWN)}")
    return stock


def _read(name: str, wanted: Wanted, request: Request) -> Stock:
    source = open_source(request.stock, request)
    if source.values is not None:
        listed = source.values[0] if len(source.values) == 1 else source.values
        if not isinstance(listed, list | tuple):
            raise InputError("expected a table, or a list with an object for each kind of bin")
        priced = _with_prices(listed, wanted, request)
        built = build_records(wanted.model, priced, lambda row: ("", f"[{row}]"))
        return Stock(name, wanted.main, [dict(record) for record in built])
    sheets = source.as_sheets(f"{wanted.main}.decimal" in wanted.choices)
    records = read_records(sheets, wanted, request.note)
    rows = _with_prices(list(records.dicts()), wanted, request)
    is_single = "count" in wanted.kinds and is_one_a_row(records, wanted)
    if is_single:
        rows = [{"count": 1} | row for row in rows]
        request.note(
            "a row without a count is one bin; for no limit, give --column stock.each=unlimited"
        )
    build_records(wanted.model, rows, records.place)
    owners = {part: labels for part, labels in enumerate(records.groups) if labels}
    return Stock(
        name,
        wanted.main,
        rows,
        is_single,
        records.units,
        owners,
        records.labels,
        records.headers,
        records.extras,
        all(cost is None for cost in records.values.get("cost", ())),
    )


def _with_prices(rows: Sequence[Any], wanted: Wanted, request: Request) -> list[Any]:
    """A vector has no length to stand for its price, so each machine then costs 1."""
    lack_prices = "cost" in wanted.kinds and all(
        isinstance(row, dict) and row.get("cost") is None and _as_list(row.get(wanted.main))[1:]
        for row in rows
    )
    if not (rows and lack_prices):
        return list(rows)
    request.note("has no prices, so the plan uses the fewest bins")
    return [row | {"cost": 1} for row in rows]

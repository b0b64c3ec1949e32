"""The table of bins that --stock names."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ordcover.errors import InputError, naming
from ordcover.files.building import build_records
from ordcover.files.choosing import stock_field
from ordcover.files.request import Request
from ordcover.files.sources import open_source, place_of
from ordcover.model.numbers import Exact
from ordcover.registry.problems import Problem
from ordcover.tables.measures import Measure
from ordcover.tables.records import read_records
from ordcover.tables.units import Unit, convert
from ordcover.tables.wanted import GROUP, STOCK, Wanted


@dataclass
class Stock:
    """The rows of the instance's field `name`. Their capacities are under the key `main`."""

    name: str
    main: str
    rows: list[dict[str, Any]]
    units: Sequence[Unit | None] = ()
    groups: list[str] | None = None
    labels: dict[str, list[str]] = field(default_factory=dict)

    def room(self) -> list[Measure | None]:
        """The largest capacity in each dimension."""
        extents = zip(*(_as_list(row[self.main]) for row in self.rows), strict=False)
        units = dict(enumerate(self.units))
        return [Measure(max(values), units.get(place)) for place, values in enumerate(extents)]

    def assign(self, groups: Sequence[str | None], request: Request) -> None:
        """Find whose each row is. Under any header, a column that names groups says so."""
        names = {group.casefold() for group in groups if group}
        for title, labels in self.labels.items():
            if self.groups is None and not names.isdisjoint(map(str.casefold, labels)):
                self.groups = labels
                request.note(f"the stock's {title} says which group each row is for")
        if request.columns.get(STOCK + GROUP, "unsaid"):
            self._refuse_sharing(groups, request.group_by)
        else:
            request.note("each group has the whole stock to itself")

    def _refuse_sharing(self, groups: Sequence[str | None], header: str | None) -> None:
        """Groups are solved apart, so each would use up the same limited bins."""
        owners = self.groups or [""] * len(self.rows)
        for row, owner in zip(self.rows, owners, strict=True):
            if len(groups) > 1 and not owner and row.get("count"):
                raise InputError(
                    f"each of the {len(groups)} groups would use the limited stock "
                    f"{row.get('name') or row[self.main]!s}; give the stock a column {header!r} "
                    "that says whose it is or, if each group has that many, add "
                    f"--column {STOCK}{GROUP}="
                )

    def fields_for(self, group: str | None, units: Sequence[Unit | None]) -> dict[str, Any]:
        """The instance's field, with the bins that the group may use, in the sizes' units."""
        owners = self.groups or [""] * len(self.rows)
        own = ("", (group or "").casefold())
        rows = [row for row, by in zip(self.rows, owners, strict=True) if by.casefold() in own]
        if self.rows and not rows:
            raise InputError(f"the stock has nothing for {group!r}")
        return {self.name: [row | {self.main: self._converted(row, units)} for row in rows]}

    def _converted(self, row: dict[str, Any], units: Sequence[Unit | None]) -> Any:
        extent = row[self.main]
        if len(units) != len(self.units) or not units:
            return extent
        try:
            values = list(map(convert, _as_list(extent), self.units, units))
        except ValueError as error:
            raise InputError(f"the stock's {error}, the unit of the sizes") from None
        return values if isinstance(extent, list) else values[0]


def _as_list(extent: Any) -> list[Exact]:
    return extent if isinstance(extent, list) else [extent]


def read_stock(problem: Problem, request: Request) -> Stock:
    """The stock in a file, a data frame or a list of dicts."""
    kind = stock_field(problem)
    if kind is None or kind.record is None:
        raise InputError(f"{problem.name!r} has no kinds of bin, so --stock does not apply")
    if kind.name in request.fields:
        raise InputError(f"{kind.name!r} is given twice: as a field and by --stock")
    wanted = Wanted(kind.record, request.columns, STOCK)
    request = replace(request, place=place_of(request.stock) or "stock", sheet=None)
    with naming(request.place):
        source = open_source(request.stock, request)
        if source.values is not None:
            listed = source.values[0] if len(source.values) == 1 else source.values
            if not isinstance(listed, list | tuple):
                raise InputError("expected a table, or a list with an object for each kind of bin")
            built = build_records(kind.record, listed, lambda row: ("", f"[{row}]"))
            return Stock(kind.name, wanted.main, [dict(record) for record in built])
        sheets = source.as_sheets(f"{wanted.main}.decimal" in wanted.choices)
        records = read_records(sheets, wanted, request.group_by, request.note)
        build_records(kind.record, records.dicts(), records.place)
        rows = list(records.dicts())
        return Stock(kind.name, wanted.main, rows, records.units, records.groups, records.labels)

"""From a table and its flags to instances: one, or one for each group."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ordcover.errors import InputError
from ordcover.files.building import build_instance, build_records, default_name, item_model
from ordcover.files.choosing import choose_problem, stock_field
from ordcover.files.request import Request, flag_for
from ordcover.files.scale import as_measures, check_scale, working_units
from ordcover.files.settings import in_units, parse_settings
from ordcover.files.sources import Source
from ordcover.files.stock import read_stock
from ordcover.headers.field_kinds import field_kinds
from ordcover.instance import Instance
from ordcover.model.legend import Dimension, Legend
from ordcover.model.numbers import exact_text
from ordcover.registry.problems import Problem
from ordcover.tables.measures import Measure
from ordcover.tables.records import Records, read_records
from ordcover.tables.units import Unit
from ordcover.tables.wanted import STOCK, Wanted


def read_orders(source: Source, request: Request) -> list[Instance]:
    """The instances in a table."""
    problem = choose_problem(request, {})
    settings = parse_settings(problem, request.fields)
    stock = None if request.stock is None else read_stock(problem, request)
    _refuse_missing_flags(problem, request)
    wanted = Wanted(item_model(problem), request.columns)
    room = stock.room() if stock else as_measures(settings.get("capacity"))
    if not wanted.kinds[wanted.main].multiple:
        room = room if len(room) == 1 else []
    sheets = source.as_sheets(f"{wanted.main}.decimal" in wanted.choices)
    records = read_records(sheets, wanted, request.group_by, request.note, room)
    items = build_records(wanted.model, records.dicts(), records.place)
    if len(room) == len(records.units) == 1 and room[0]:
        check_scale(records, wanted, room[0], next(iter(as_measures(settings.get("kerf"))), None))
    units = working_units(records, room)
    fields = in_units(problem, settings, units)
    request.note(_summary(problem, fields, units))
    groups = _grouped(items, records)
    if stock:
        stock.assign(list(groups), request)
    name = fields.get("name", Path(request.place).name)
    dimensions = tuple(
        Dimension(header or None, unit.symbol if unit else None)
        for header, unit in zip(records.headers, units, strict=True)
    )
    return [
        build_instance(
            problem,
            fields
            | (stock.fields_for(group, units) if stock else {})
            | {"name": default_name(name, group), "items": members},
            Legend(dimensions),
        )
        for group, members in groups.items()
    ]


def _refuse_missing_flags(problem: Problem, request: Request) -> None:
    stock = stock_field(problem)
    for name, kind in field_kinds(problem.instance_class).items():
        is_given = name in request.fields or (kind is stock and request.stock is not None)
        if kind.required and name != "items" and not is_given:
            flag = "--stock" if kind is stock else flag_for(name)
            raise InputError(f"{problem.name!r} needs {name!r}; give {flag}")
    if request.stock is None and any(key.startswith(STOCK) for key in request.columns):
        raise InputError(f"--column {STOCK}FIELD applies only with --stock")


def _grouped(items: list[BaseModel], records: Records) -> dict[str | None, list[BaseModel]]:
    if records.groups is None:
        return {None: items}
    groups: dict[str | None, list[BaseModel]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for group, item in zip(records.groups, items, strict=True):
        groups[spellings.setdefault(group.casefold(), group)].append(item)
    return groups


def _summary(problem: Problem, fields: dict[str, Any], units: list[Unit | None]) -> str:
    measures = {name: as_measures(fields.get(name)) for name in ("capacity", "kerf")}
    numbers = (
        f"{name} {','.join(exact_text(one.value) for one in found if isinstance(one, Measure))}"
        for name, found in measures.items()
        if found and all(found)
    )
    symbols = ",".join(unit.symbol if unit else "none" for unit in units)
    return ", ".join([f"read as {problem.name}", *numbers, *[f"unit {symbols}"] * any(units)])

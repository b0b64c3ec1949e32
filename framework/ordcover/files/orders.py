"""From a table and its flags to instances: one, or one for each group."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ordcover.errors import InputError
from ordcover.files.building import build_instance, build_records, default_name, item_model
from ordcover.files.choosing import ItemShape, choose_problem, is_several, stock_field
from ordcover.files.renumbering import Renumbering
from ordcover.files.request import OWN_FLAGS, Request, flag_for
from ordcover.files.scale import as_measures, check_scale, rooms_for, working_units
from ordcover.files.settings import in_units, parse_settings
from ordcover.files.sources import Source
from ordcover.files.stock import Group, read_stock
from ordcover.headers.field_kinds import field_kinds
from ordcover.headers.vocabulary import resources_in
from ordcover.instance import Instance
from ordcover.model.legend import Dimension, Legend
from ordcover.model.numbers import exact_text
from ordcover.registry.problems import Problem
from ordcover.tables.columns import named_columns
from ordcover.tables.header import Table, same_words
from ordcover.tables.records import Records, read_records, the_table
from ordcover.tables.sheet import Sheet, label_key
from ordcover.tables.units import CORES, Unit, without_unit
from ordcover.tables.wanted import STOCK, Wanted


def read_orders(source: Source, request: Request) -> list[Instance]:
    """The instances in a table."""
    sheets = source.as_sheets("size.decimal" in request.columns)
    problem, request = _problem_of_table(sheets, request)
    settings = parse_settings(problem, request.fields)
    stock = None if request.stock is None else read_stock(problem, request)
    _refuse_missing_flags(problem, request)
    wanted = Wanted(item_model(problem), request.columns, "", request.group_by, request.where)
    room = stock.room() if stock else as_measures(settings.get("capacity"))
    if not wanted.kinds[wanted.main].multiple:
        room = room if len(room) == 1 else []
    records = read_records(sheets, wanted, request.note, room)
    room = rooms_for(records, room)
    items = build_records(wanted.model, records.dicts(), records.place)
    check_scale(records, wanted, room, settings)
    units = working_units(records, room)
    fields = in_units(problem, settings, units)
    request.note(_summary(problem, fields, units))
    groups = _grouped(records)
    if stock:
        stock.assign(list(groups), request)
    name, dimensions = fields.get("name", Path(request.place).name), _dimensions(records, units)
    renumbering = Renumbering(problem, fields, records, request, is_split=len(groups) > 1)
    parts = enumerate([*request.group_by, "group"])
    headers = [(stock and stock.header_of(part)) or header for part, header in parts]
    instances = []
    for group, places in groups.items():
        members = items if len(places) == len(items) else [items[place] for place in places]
        own = renumbering.fields_of(places, members)
        bins, legend = stock.fields_for(group, units, members) if stock else ({}, Legend())
        own |= bins | {"name": default_name(name, ", ".join(group) or None)}
        legend = replace(
            legend, dimensions=dimensions, group=dict(zip(headers, group, strict=False))
        )
        instances.append(build_instance(problem, own, legend))
    return instances


def _problem_of_table(sheets: list[Sheet], request: Request) -> tuple[Problem, Request]:
    """The problem that the flags and the headers imply, and the request with the size's headers."""
    model = item_model(choose_problem(request, {}, None, None))
    known = {key: text for key, text in request.columns.items() if key in field_kinds(model)}
    wanted = Wanted(model, known)
    table = the_table(sheets, wanted)
    sizes = _size_headers(table, wanted) if request.stock is not None else []
    if len(sizes) > 1:
        request = replace(request, size_headers=sizes)

    ruled_out: set[str] = set()

    def has(field: str) -> bool:
        if field in request.columns:
            ruled_out.update([] if request.columns[field] else [field])
            return bool(request.columns[field])
        body = range(table.start, len(table.sheet.rows))
        return any(
            same_words(without_unit(header), field) and any(table.sheet.cells(body, column))
            for column, header in enumerate(table.headers)
        )

    is_vector = len(sizes) > 1 or is_several(request.fields.get("capacity"))
    problem = choose_problem(request, {}, None, ItemShape(has, is_vector))
    ruled_out -= field_kinds(item_model(problem)).keys()
    columns = {key: text for key, text in request.columns.items() if key not in ruled_out}
    return problem, replace(request, columns=columns)


def _size_headers(table: Table, wanted: Wanted) -> list[str]:
    """Those that a flag names, or else those of a machine's resources, each named once."""
    if chosen := wanted.choices.get(wanted.main):
        return [table.headers[column] for column in named_columns(table, chosen)]
    numeric = [header for n, header in enumerate(table.headers) if table.is_numeric(n)]
    resources = [header for header in numeric if resources_in(header)]
    is_plain = len(set(map(resources_in, resources))) == len(resources)
    has_size = any(wanted.match(wanted.main, one) for one in numeric if one not in resources)
    return resources if is_plain and not has_size else []


def _dimensions(records: Records, units: list[Unit | None]) -> tuple[Dimension, ...]:
    return tuple(
        Dimension(without_unit(header) or None, unit.symbol if unit and unit != CORES else None)
        for header, unit in zip(records.headers, units, strict=True)
    )


def _refuse_missing_flags(problem: Problem, request: Request) -> None:
    stock = stock_field(problem)
    for name, kind in field_kinds(problem.instance_class).items():
        is_given = name in request.fields or (kind is stock and request.stock is not None)
        if kind.required and name != "items" and not is_given:
            flag = "--stock" if kind is stock else flag_for(name)
            raise InputError(f"{problem.name!r} needs {name!r}; give {flag}")
    if request.stock is None and any(key.startswith(STOCK) for key in request.columns):
        raise InputError(f"--column {STOCK}FIELD applies only with --stock")


def _grouped(records: Records) -> Mapping[Group, Sequence[int]]:
    """The places of each group's records. A group is spelt as in its first row."""
    if not records.groups:
        return {(): range(len(records.rows))}
    groups: dict[Group, list[int]] = defaultdict(list)
    spellings: dict[Group, Group] = {}
    first: dict[Group, Group] = {}
    for place, group in enumerate(zip(*filter(None, records.groups), strict=True)):
        if group not in first:
            first[group] = spellings.setdefault(tuple(map(label_key, group)), group)
        groups[first[group]].append(place)
    return groups


def _summary(problem: Problem, fields: dict[str, Any], units: list[Unit | None]) -> str:
    measures = {name: as_measures(fields.get(name)) for name in OWN_FLAGS}
    numbers = (
        f"{name} {','.join(exact_text(one.value) for one in found if one)}"
        for name, found in measures.items()
        if found and all(found) and (name != "capacity" or any(one and one.value for one in found))
    )
    symbols = ",".join(unit.symbol if unit else "none" for unit in units)
    return ", ".join([f"read as {problem.name}", *numbers, *[f"unit {symbols}"] * any(units)])

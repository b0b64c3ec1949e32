"""The fields that flags give as text: "1/8", "16,64" or "6 m"."""

import re
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

from ordcover.errors import InputError, suggest
from ordcover.files.request import flag_for
from ordcover.headers.field_kinds import FieldKind, field_kinds
from ordcover.model.numbers import Exact
from ordcover.registry.problems import Problem, problems
from ordcover.tables.measures import Measure, field_value, read_measure
from ordcover.tables.units import Unit, convert


def parse_settings(problem: Problem, fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields, with each number given as text turned into a Measure, or a list of them."""
    kinds = field_kinds(problem.instance_class)
    settings = {}
    for name, value in fields.items():
        if name not in kinds:
            raise InputError(f"{problem.name!r} has no field {name!r}; {_advice(name, kinds)}")
        try:
            settings[name] = _parse(kinds[name], value)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
    return settings


def _advice(name: str, kinds: Mapping[str, FieldKind]) -> str:
    others = [one.name for one in problems().values() if name in field_kinds(one.instance_class)]
    flags = " or ".join(f"--problem {other}" for other in others)
    return f"leave it out, or give {flags}" if others else suggest(name, kinds)


def _parse(kind: FieldKind, value: Any) -> Any:
    if kind.numeric and isinstance(value, list | tuple):
        return [_measure(part) if isinstance(part, str) else part for part in value]
    if not (kind.numeric and isinstance(value, str)):
        is_short_vector = kind.numeric and not kind.single and isinstance(value, Number)
        return [value] if is_short_vector else value
    parts = value.split(",")
    if len(parts) > 1 and (not kind.multiple or re.search(r",0\d", value)):
        readings = f"{value.replace(',', '.')} or {value.replace(',', '')}"
        raise ValueError(f"{value!r} has a comma; for one number write {readings}")
    if len(parts) == 1 and kind.single:
        return _measure(value)
    return [_measure(part, "bytes" if part.endswith(("k", "P", "E")) else "") for part in parts]


def _measure(text: str, dimension: str = "") -> Measure:
    if "," in text:
        raise ValueError(f"{text!r} has a comma; the decimal mark is a point")
    return read_measure(text.strip(), dimension)


def in_units(
    problem: Problem, settings: Mapping[str, Any], units: Sequence[Unit | None]
) -> dict[str, Any]:
    """The settings as plain values, in the units of the sizes: one for each dimension."""
    kinds = field_kinds(problem.instance_class)

    def plain(name: str, value: Any, dimension: int) -> Any:
        if not isinstance(value, Measure):
            return value
        unit = units[min(dimension, len(units) - 1)] if units else None
        return field_value(kinds[name], _converted(name, value, unit))

    return {
        name: plain(name, value, 0)
        if type(value) is not list
        else [plain(name, part, dimension) for dimension, part in enumerate(value)]
        for name, value in settings.items()
    }


def _converted(name: str, measure: Measure, unit: Unit | None) -> Exact:
    measure = measure.measuring(unit.dimension if unit else "")
    if measure.unit is None or measure.unit.dimension in ("money", "count"):
        return measure.value
    if unit is None:
        raise InputError(
            f"{flag_for(name)} is in {measure.unit.symbol}, but nothing says what unit the sizes "
            "are in; give it as a bare number in their unit"
        )
    try:
        return convert(measure.value, measure.unit, unit)
    except ValueError as error:
        raise InputError(f"{name}: {error}, the unit of the sizes") from None

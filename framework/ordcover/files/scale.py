"""Sizes, bins and kerf in one unit, and the mix-ups that would give a plausible, wrong plan."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from ordcover.errors import InputError
from ordcover.files.request import flag_for
from ordcover.model.numbers import Exact, exact_text, parse_quantity
from ordcover.tables.measures import Measure
from ordcover.tables.records import Records
from ordcover.tables.units import (
    CORES,
    INCH,
    MILLICORES,
    MILLIMETRE,
    RESOURCE_DIMENSIONS,
    Unit,
    convert,
    convertible,
    dimension_in_header,
)
from ordcover.tables.wanted import Wanted

# The finer unit in which people give a bar's length, and how many of it make the coarser one.
_FINER = {"m": ("mm or cm", 100), "dm": ("mm", 100), "cm": ("mm", 10), "ft": ("in", 12)}
_LONGEST_BAR_MM = 20_000


def as_measures(setting: Any) -> list[Measure | None]:
    """A setting in each dimension; None where it is no number, which the model will refuse."""
    if setting is None:
        return []
    return [_as_measure(part) for part in (setting if type(setting) is list else [setting])]


def _as_measure(value: Any) -> Measure | None:
    try:
        return value if isinstance(value, Measure) else Measure(parse_quantity(value))
    except ValueError:
        return None


def rooms_for(records: Records, room: Sequence[Measure | None]) -> list[Measure | None]:
    """A bin's room in each dimension of the sizes, where 4000m may mean cores."""
    known = zip(records.units, records.headers, room, strict=False)
    return [
        one and one.measuring(unit.dimension if unit else dimension_in_header(header))
        for unit, header, one in known
    ]


def working_units(records: Records, room: Sequence[Measure | None]) -> list[Unit | None]:
    """In each dimension the unit of the sizes, or if they have none, that of the bins."""
    pairs = zip_longest(records.units, room)
    return [unit or (bin_size.unit if bin_size else None) for unit, bin_size in pairs]


def check_scale(
    records: Records, wanted: Wanted, room: Sequence[Measure | None], settings: Mapping[str, Any]
) -> None:
    """Refuse a bare number that was likely meant in another unit than the one it would get."""
    units = working_units(records, room)
    if not wanted.kinds[wanted.main].exact or len(room) != len(units):
        return
    for place, (unit, bin_size) in enumerate(zip(units, room, strict=True)):
        if unit and bin_size and (len(units) == 1 or unit.dimension in RESOURCE_DIMENSIONS):
            _check_dimension(records, wanted, place, unit, bin_size)
    unit, bar = units[0], room[0]
    if unit and bar and unit.dimension == "length" and unit != MILLIMETRE:
        whole_bar = convert(
            bar.value, bar.unit if bar.unit and convertible(bar.unit, unit) else unit, INCH
        )
        for name, widest in {"kerf": 1, "trim": 36, "min_offcut": whole_bar}.items():
            for loss in as_measures(settings.get(name)):
                if loss and loss.unit is None and convert(loss.value, unit, INCH) > widest:
                    raise InputError(_finer_unit_meant(name, loss.value, unit))


def _check_dimension(
    records: Records, wanted: Wanted, place: int, unit: Unit, room: Measure
) -> None:
    sizes = (size[place] if type(size) is list else size for size in records.values[wanted.main])
    # Equal cells share one number, and fractions are slow to compare.
    largest = max({id(size): size for size in sizes}.values())
    if room.unit is None:
        _check_bare_capacity(room.value, unit, largest, records.mixes_units[place])
        return
    is_bare = records.units[place] is None and not largest <= room.value < 1000 * largest
    # 500 cores for a machine of 4000m is 500m that lost its suffix.
    is_milli = (unit, room.unit) == (CORES, MILLICORES) and room.value < 100 * largest
    if (is_bare and largest) or is_milli:
        unit = room.unit
        example = "," * place + {"bytes": "Mi", "cores": "m"}.get(unit.dimension, "mm")
        raise InputError(
            f"the sizes have no unit, and reach {exact_text(largest)} where a bin holds "
            f"{exact_text(room.value)} {unit.symbol}; they could be in {unit.symbol} or another "
            f"unit. Say which, as in {wanted.flag(f'{wanted.main}.unit', example)}"
        )


def _finer_unit_meant(name: str, value: Exact, unit: Unit) -> str:
    number = exact_text(value)
    return (
        f"the sizes are in {unit.symbol}, so the {name} could be {number} {unit.symbol} or "
        f"in a finer unit; write its unit, as in {flag_for(name)} '{number} mm'"
    )


def _check_bare_capacity(capacity: Exact, unit: Unit, largest: Exact, mixed: bool) -> None:
    number = exact_text(capacity)
    other, ratio = _FINER.get(unit.symbol, ("another unit", 0))
    is_huge = ratio and capacity >= ratio * largest and capacity * unit.factor > _LONGEST_BAR_MM
    if unit.dimension in RESOURCE_DIMENSIONS:
        # 4000 for pods of 0.25 cores, or 65536 for pods of 8Gi, is a thousand times too much.
        is_huge = capacity >= 1000 * largest > 0 and capacity >= 1000
        other = "thousandths" if unit == CORES else other
    if mixed or is_huge:
        raise InputError(
            f"the sizes are read in {unit.symbol}, so a bin of {number} could be in {unit.symbol} "
            f"or in {other}; write its unit, as in --capacity '{number} {unit.symbol}', or in "
            "the stock's header"
        )

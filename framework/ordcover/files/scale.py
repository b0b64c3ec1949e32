"""Sizes, bins and kerf in one unit, and the mix-ups that would give a plausible, wrong plan."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from ordcover.errors import InputError
from ordcover.model.numbers import Exact, exact_text, parse_quantity
from ordcover.tables.measures import Measure
from ordcover.tables.records import Records
from ordcover.tables.units import INCH, MILLIMETRE, Unit, convert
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


def working_units(records: Records, room: Sequence[Measure | None]) -> list[Unit | None]:
    """In each dimension the unit of the sizes, or if they have none, that of the bins."""
    pairs = zip_longest(records.units, room[: len(records.units)])
    return [unit or (bin_size.unit if bin_size else None) for unit, bin_size in pairs]


def check_scale(records: Records, wanted: Wanted, room: Measure, kerf: Measure | None) -> None:
    """Refuse a bare number that was likely meant in another unit than the one it would get."""
    unit = records.units[0] or room.unit
    if unit is None or not wanted.kinds[wanted.main].exact:
        return
    sizes = records.values[wanted.main]
    # Equal cells share one number, and fractions are slow to compare.
    largest = max({id(size): size[0] if type(size) is list else size for size in sizes}.values())
    if room.unit is None:
        _check_bare_capacity(room.value, unit, largest, records.mixes_systems)
    elif records.units[0] is None and not largest <= room.value < 1000 * largest and largest:
        raise InputError(
            f"the sizes have no unit, and reach {exact_text(largest)} where a bin holds "
            f"{exact_text(room.value)} {unit.symbol}; they could be in {unit.symbol} or another "
            f"unit. Say which, as in {wanted.flag(f'{wanted.main}.unit', 'mm')}"
        )
    if kerf and kerf.unit is None:
        _check_bare_kerf(kerf.value, unit)


def _check_bare_kerf(kerf: Exact, unit: Unit) -> None:
    if unit.dimension == "length" and unit != MILLIMETRE and convert(kerf, unit, INCH) > 1:
        number = exact_text(kerf)
        raise InputError(
            f"the sizes are in {unit.symbol}, so the kerf could be {number} {unit.symbol} or "
            f"in a finer unit; write its unit, as in --kerf '{number} mm'"
        )


def _check_bare_capacity(capacity: Exact, unit: Unit, largest: Exact, mixed: bool) -> None:
    number = exact_text(capacity)
    other, ratio = _FINER.get(unit.symbol, ("another unit", 0))
    is_huge = ratio and capacity >= ratio * largest and capacity * unit.factor > _LONGEST_BAR_MM
    if mixed or is_huge:
        raise InputError(
            f"the sizes are read in {unit.symbol}, so a bin of {number} could be in {unit.symbol} "
            f"or in {other}; write its unit, as in --capacity '{number} {unit.symbol}', or in "
            "the stock's header"
        )

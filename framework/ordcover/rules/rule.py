"""The numbers that rules take."""

from collections.abc import Iterable

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, exact


def quantities(values: Iterable[object], owner: str) -> list[Exact]:
    """A rule's numbers, made exact."""
    try:
        numbers = [value if type(value) is int else exact(value) for value in values]
    except (TypeError, ValueError) as error:
        raise PluginError(f"{owner}: {error}") from None
    if numbers and min(numbers) < 0:
        raise PluginError(f"{owner}: numbers must be zero or more, got {min(numbers)}")
    return numbers


def whole_number(value: object, owner: str) -> int:
    """A rule's limit on a count."""
    (number,) = quantities([value], owner)
    if not isinstance(number, int):
        raise PluginError(f"{owner}: expected a whole number, got {value}")
    return number

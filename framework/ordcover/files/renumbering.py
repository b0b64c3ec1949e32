"""Fields that refer to items by index, when an instance takes only some rows of its table."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from ordcover.errors import InputError
from ordcover.files.building import item_model
from ordcover.files.request import Request
from ordcover.headers.field_kinds import FieldKind, field_kinds
from ordcover.registry.problems import Problem
from ordcover.tables.records import Records
from ordcover.tables.wanted import INDICES, choice_text


class Renumbering:
    """Nothing in a field's type tells indices from other whole numbers, so the user says which."""

    def __init__(
        self,
        problem: Problem,
        fields: Mapping[str, Any],
        records: Records,
        request: Request,
        is_split: bool,
    ) -> None:
        self._fields, self._rows, self._columns = fields, records.rows, request.columns
        self._indices: dict[int, int] = {}
        self._own: list[str] = []
        self._of_items: list[str] = []
        kinds, item_kinds = field_kinds(problem.instance_class), field_kinds(item_model(problem))
        for key in request.columns:
            if key.endswith(INDICES) and key.removesuffix(INDICES) not in {*kinds, *item_kinds}:
                raise InputError(f"--column: unknown field {key.removesuffix(INDICES)!r}")
        if is_split or records.left_out:
            every_row = sorted({*records.rows, *records.left_out})
            self._indices = {row: index for index, row in enumerate(every_row)}
            self._own = [name for name in fields if self._holds_indices(kinds[name], fields[name])]
            self._of_items = [
                name
                for name, values in records.values.items()
                if name != "size" and self._holds_indices(item_kinds[name], values)
            ]

    def _holds_indices(self, kind: FieldKind, value: Any) -> bool:
        key = kind.name + INDICES
        if key in self._columns:
            answer = choice_text(self._columns[key])
            if answer not in ("yes", "no"):
                raise InputError(f"--column {key}={answer}: choose yes or no")
            return answer == "yes"

        numbers = list(_whole_numbers(value)) if kind.collects_whole else []
        if numbers and max(numbers) < len(self._indices):
            raise InputError(
                f"{kind.name!r} could hold indices of items, which change when rows are grouped or "
                f"left out; settle it with --column {key}=yes to renumber them, "
                f"or --column {key}=no"
            )
        return False

    def fields_of(self, places: Sequence[int], items: list[BaseModel]) -> dict[str, Any]:
        """The fields of the instance with these records. Mentions of other items are dropped."""
        if not (self._own or self._of_items):
            return {**self._fields, "items": items}
        new = {self._indices[self._rows[place]]: index for index, place in enumerate(places)}

        def changed(values: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
            return {**values} | {
                name: self._renumbered(name, values[name], new) for name in names if values[name]
            }

        rows = [changed(dict(item), self._of_items) for item in items]
        return changed(self._fields, self._own) | {"items": rows}

    def _renumbered(self, name: str, entries: Any, new: Mapping[int, int]) -> list[Any]:
        kept = []
        # What is no list fails the test below.
        listed: Any = entries if isinstance(entries, list | tuple | set | frozenset) else [None]
        for entry in listed:
            is_pair = isinstance(entry, list | tuple) and len(entry) == 2
            indices = list(entry) if is_pair else [entry]
            if not all(type(one) is int and 0 <= one < len(self._indices) for one in indices):
                raise InputError(
                    f"{name}: only a list of indices, or of pairs of them, below "
                    f"{len(self._indices)} can be renumbered; put each order in a file of its own"
                )
            if all(one in new for one in indices):
                kept.append([new[one] for one in indices] if is_pair else new[indices[0]])
        return kept


def _whole_numbers(value: Any) -> Iterator[int]:
    if isinstance(value, Mapping | list | tuple | set | frozenset):
        for part in value:
            yield from _whole_numbers(part)
    elif str(value).isdecimal():
        yield int(str(value))

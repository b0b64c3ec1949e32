"""What to look for in a table: a model's fields, and what --column says about them."""

import shlex
from collections.abc import Mapping

from pydantic import BaseModel

from ordcover.errors import InputError, suggest
from ordcover.headers.field_kinds import field_kinds
from ordcover.headers.vocabulary import Match, has_synonyms, match
from ordcover.tables.units import Unit, find_unit

STOCK = "stock."
GROUP = "group"
"""As `stock.group`, the column that says which group a row of stock is for."""
_MARKS = {"comma": ",", "point": ".", ",": ",", ".": "."}


class Wanted:
    """The fields of the items, or with the prefix `stock.`, of the stock."""

    def __init__(self, model: type[BaseModel], columns: Mapping[str, str], prefix: str = ""):
        self.model = model
        self.prefix = prefix
        self.kinds = field_kinds(model)
        self.choices = {
            key.removeprefix(prefix): _text(value)
            for key, value in columns.items()
            if key.startswith(STOCK) == bool(prefix)
        }
        known = [name + aspect for name in self.kinds for aspect in ("", ".unit", ".decimal")]
        known += [GROUP] * bool(prefix)
        self.order_dimensions = _text(columns.get("size")).split(",") if prefix else []
        if unknown := [key for key in self.choices if key not in known]:
            hint = suggest(prefix + unknown[0], (prefix + name for name in self.kinds))
            raise InputError(f"--column: unknown field {prefix + unknown[0]!r}; {hint}")
        required = [name for name, kind in self.kinds.items() if kind.required and kind.numeric]
        # The field whose cell tells an item's row from any other.
        self.main = "size" if "size" in required else next(iter(required), "count")

    def match(self, field: str, header: str) -> Match:
        """How well the header names the field."""
        return match(self.prefix + field if has_synonyms(self.prefix + field) else field, header)

    def flag(self, key: str, value: str) -> str:
        """The flag that settles a question, ready to paste."""
        return f"--column {shlex.quote(f'{self.prefix}{key}={value}')}"

    def decimal_mark(self, field: str) -> str | None:
        """The decimal mark that a flag gives the field."""
        chosen = self.choices.get(f"{field}.decimal")
        if chosen is not None and chosen not in _MARKS:
            raise InputError(f"{self.flag(f'{field}.decimal', chosen)}: choose comma or point")
        return None if chosen is None else _MARKS[chosen]

    def unit(self, field: str) -> Unit | None:
        """The unit that a flag gives the field's bare numbers."""
        chosen = self.choices.get(f"{field}.unit")
        if chosen is not None and find_unit(chosen) is None:
            raise InputError(f"{self.flag(f'{field}.unit', chosen)}: unknown unit")
        return None if chosen is None else find_unit(chosen)


def _text(choice: object) -> str:
    if isinstance(choice, list | tuple):
        return ",".join(map(str, choice))
    return "" if choice is None else str(choice).strip()

"""What to look for in a table: a model's fields, and what the flags say about them."""

import re
import shlex
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple, Self

from pydantic import BaseModel

from ordcover.errors import InputError, suggest
from ordcover.headers.field_kinds import field_kinds
from ordcover.headers.vocabulary import Match, has_synonyms, match
from ordcover.tables.sheet import label_key, spaced
from ordcover.tables.units import Unit, find_unit

STOCK = "stock."
GROUP = "group"
"""As `stock.group`, the columns that say which group a row of stock is for."""
EACH = "each"
"""As `stock.each`, how often a row of stock without a count may be used."""
BLANKS = "rows.blank"
"""Whether a blank label means the one above it."""
INDICES = ".indices"
"""After any field, whether its whole numbers are indices of items."""
_MARKS = {"comma": ",", "point": ".", ",": ",", ".": "."}


class Condition(NamedTuple):
    """One --where."""

    header: str
    glob: str
    negated: bool

    @classmethod
    def parse(cls, text: object) -> Self:
        """From HEADER=GLOB or HEADER!=GLOB."""
        found = re.fullmatch(r"(.*?[^\s!])\s*(!?)==?(.*)", text) if isinstance(text, str) else None
        if not found:
            raise InputError(f"--where: expected HEADER=GLOB or HEADER!=GLOB, got {text!r}")
        return cls(found[1].strip(), spaced(found[3]), bool(found[2]))

    def passes(self, cell: str) -> bool:
        """Does a row with that cell pass? A name with brackets also matches itself."""
        spellings = ((spell(spaced(cell)), spell(self.glob)) for spell in (str.casefold, label_key))
        return (
            any(text == glob or fnmatchcase(text, glob) for text, glob in spellings) != self.negated
        )

    def __str__(self) -> str:
        return f"--where {shlex.quote(self.header + '!' * self.negated + '=' + self.glob)}"


class Wanted:
    """The fields of the items, or with the prefix `stock.`, of the stock."""

    def __init__(
        self,
        model: type[BaseModel],
        columns: Mapping[str, str],
        prefix: str = "",
        group_by: Sequence[str] = (),
        where: Sequence[str] = (),
        order_dimensions: Sequence[str] = (),
    ):
        self.model = model
        self.prefix = prefix
        self.group_by = group_by
        self.where = [Condition.parse(text) for text in where]
        self.kinds = field_kinds(model)
        self.choices = {
            key.removeprefix(prefix): choice_text(value)
            for key, value in columns.items()
            if key.startswith(STOCK) == bool(prefix) and not key.endswith(INDICES)
        }
        known = [name + aspect for name in self.kinds for aspect in ("", ".unit", ".decimal")]
        known += ["rows.skip", "rows.keep", BLANKS] + [GROUP, EACH] * bool(prefix)
        self.order_dimensions = order_dimensions
        if unknown := [key for key in self.choices if key not in known]:
            offered = known if "." in unknown[0] else [key for key in known if "." not in key]
            hint = suggest(unknown[0], offered)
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

    def unit(self, field: str, place: int, dimension: str) -> Unit | None:
        """The unit that a flag gives the bare numbers in that one of the field's columns."""
        chosen = self.choices.get(f"{field}.unit", "")
        words = chosen.split(",")
        word = words[place].strip() if place < len(words) else chosen * (len(words) == 1)
        if word and find_unit(word, dimension) is None:
            raise InputError(f"{self.flag(f'{field}.unit', chosen)}: unknown unit")
        return find_unit(word, dimension) if word else None

    def rows(self, verdict: str) -> set[int]:
        """The rows, from 0, that a flag says to "skip" or to "keep"."""
        chosen = self.choices.get(f"rows.{verdict}", "")
        if not re.fullmatch(r"(\s*[1-9]\d{0,8}\s*(,|$))*", chosen):
            flag = self.flag(f"rows.{verdict}", chosen)
            raise InputError(f"{flag}: expected the numbers of rows, as in 4,9")
        return {int(number) - 1 for number in re.findall(r"\d+", chosen)}

    def rows_flag(self, verdict: str, rows: Sequence[int]) -> str:
        """The flag that adds these to `rows`."""
        numbers = (str(row + 1) for row in sorted({*rows, *self.rows(verdict)}))
        return self.flag(f"rows.{verdict}", ",".join(numbers))


def choice_text(choice: object) -> str:
    """A value of `columns`, as --column would give it."""
    if isinstance(choice, list | tuple):
        return ",".join(map(str, choice))
    return "" if choice is None else str(choice).strip()

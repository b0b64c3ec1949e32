"""Names and numbers as every output words them."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from ordcover.model.numbers import Exact, exact, exact_text

Cell: TypeAlias = str | Exact
"""What a table holds. A sheet keeps numbers as numbers, and text as text."""

# Controls, line separators, changes of writing direction, and what UTF-8 or XML cannot hold.
_HARMFUL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def harmless(text: str) -> str:
    """The text on one line, with each character that could steer a display spelt as an escape."""
    return _HARMFUL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def number_text(value: Exact | float) -> str:
    """A number in full, never with an exponent."""
    return exact_text(exact(value))


def cell_text(cell: Cell) -> str:
    """A cell as it is printed."""
    return cell if isinstance(cell, str) else exact_text(cell)


def sizes_text(sizes: Sequence[Exact]) -> str:
    """One size, or one for each dimension."""
    text = ", ".join(map(exact_text, sizes))
    return f"[{text}]" if len(sizes) > 1 else text


def percent(part: Exact | float, whole: Exact | float) -> str:
    """A share to one decimal, which reads as none only if it is."""
    share = 100 * float(part / whole) if whole else 0.0
    return "<0.1%" if 0 < share < 0.05 else f"{share:.1f}%"


def counted(count: int, noun: str) -> str:
    """Such as "1 bin" or "3 bins"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"

"""Sizes under the names and in the units that the user gave their dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ordcover.model.legend import Dimension
from ordcover.model.numbers import Exact, exact_text
from ordcover.report.wording import harmless, sizes_text

_DIGITS = 3


@dataclass(frozen=True)
class Scales:
    """One dimension stays a bare number, and so do several that have no names."""

    dimensions: tuple[Dimension, ...] = ()

    @property
    def length_unit(self) -> str:
        """The unit of the only dimension, if it has one."""
        return harmless(self.dimensions[0].unit or "") if len(self.dimensions) == 1 else ""

    def are_named(self, count: int) -> bool:
        """Are there just so many dimensions, more than one, and does any have a name?"""
        return 1 < count == len(self.dimensions) and any(one.name for one in self.dimensions)

    def names(self, count: int) -> list[str]:
        """For so many dimensions; empty texts unless they are named."""
        if not self.are_named(count):
            return [""] * count
        return [harmless(one.name or f"size {n}") for n, one in enumerate(self.dimensions, 1)]

    def amounts(self, sizes: Sequence[Exact]) -> list[str]:
        """Such as "3.85" and "6.83Gi". Conversions between units leave long tails, which go."""
        if not self.are_named(len(sizes)):
            return list(map(exact_text, sizes))
        units = (harmless(one.unit or "") for one in self.dimensions)
        return [_amount(size, unit) for size, unit in zip(sizes, units, strict=True)]

    def text(self, sizes: Sequence[Exact]) -> str:
        """Such as "cpu 3.85, memory 6.83Gi"."""
        if not self.are_named(len(sizes)):
            return sizes_text(sizes)
        return ", ".join(
            map(" ".join, zip(self.names(len(sizes)), self.amounts(sizes), strict=True))
        )


def _amount(size: Exact, unit: str) -> str:
    text = exact_text(size)
    if "/" in text or len(text.partition(".")[2]) > _DIGITS:
        places = 2
        while size * 10**places < 10 ** (_DIGITS - 1):
            places += 1
        text = exact_text(round(Fraction(size), places))
    # Kubernetes writes its units, such as Gi, G and m, without a space.
    is_suffix = len(unit.removesuffix("i")) <= 1 and unit not in ("g", "t", "s", "h")
    return f"{text}{'' if is_suffix else ' '}{unit}"

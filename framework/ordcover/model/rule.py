"""What the model knows of a rule."""

from collections.abc import Hashable, Mapping, Sequence


class Rule:
    """One condition on a bin, or one part of its cost."""

    def allows(self, pattern: Mapping[int, int]) -> bool:
        """Does the pattern obey this rule?"""
        return True

    def keys(self, rows: int) -> Sequence[Sequence[object]]:
        """Columns of keys, one entry a row. An item may replace one with no smaller keys."""
        return ()

    def groups(self, rows: int) -> Sequence[Hashable] | None:
        """Labels, if only items with equal labels may replace each other."""
        return None

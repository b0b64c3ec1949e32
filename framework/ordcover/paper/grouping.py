"""The steps of one round of Lemma 2: floors, the residual instance, and grouping."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import repeat
from typing import TypeAlias

from ordcover.engine.reductions.packing import Column, Packing, substitute
from ordcover.model.numbers import Exact
from ordcover.paper.sizes import Sizes

Counts: TypeAlias = Counter[int]
"""The paper's vector b: the pieces of each type, without the zeros."""
Pieces: TypeAlias = list[tuple[int, int]]
"""(type, copies) pairs, largest first."""

_NEARLY_WHOLE = 1e-6


def take_floors(weights: Mapping[Column, float], counts: Counts) -> Packing:
    """The partial cover ⌊x⌋, without the copies that it holds beyond `counts`."""
    floors = {column: math.floor(weight + _NEARLY_WHOLE) for column, weight in weights.items()}
    return substitute(floors, {index: [(index, n)] for index, n in counts.items()})


def residual_instance(counts: Counts, packing: Mapping[Column, int]) -> Counts:
    """b′ = max(0, b − slots): what a partial cover leaves."""
    residual = counts.copy()
    for (_, pattern), bins in packing.items():
        residual.subtract({index: copies * bins for index, copies in pattern})
    return +residual


@dataclass
class Grouping:
    """The rounded instance b″, with its way back."""

    groups: dict[int, Pieces] = field(default_factory=dict)
    """For each type of b″, the pieces that were rounded up to it."""
    discards: Counts = field(default_factory=Counter)

    @property
    def counts(self) -> Counts:
        return Counter({top: sum(n for _, n in pieces) for top, pieces in self.groups.items()})

    def round_up(self, group: Pieces) -> None:
        """Count all of a group as its largest type."""
        self.groups.setdefault(group[0][0], []).extend(group)

    def discard(self, group: Pieces) -> None:
        self.discards.update(dict(group))

    def restore(self, packing: Packing) -> Packing:
        """A packing of b″ with the true pieces in its slots, each replacing a larger one."""
        return substitute(packing, self.groups)


def group_size(level: int, alpha: Exact) -> int:
    """4 · 2^level · alpha pieces, which have a pseudo size above 2 · alpha together."""
    return max(1, math.ceil(4 * 2**level * alpha))


def alpha_of_round(sizes: Sizes, residual: Counts, support: int) -> Exact:
    """The plugin's alpha, or else the least that satisfies inequality (4) in this round."""
    return max(sizes.declared_alpha or 0, Fraction(sizes.total(residual), max(1, support)))


def group_by_pseudo_size(sizes: Sizes, residual: Counts, alpha: Exact) -> Grouping:
    """Lemma 2's grouping: in each class, discard the first and last group and round up the rest.

    Each group that stays can take the slots of the one before it, so the LP value does not rise.
    """
    grouping = Grouping()
    for level, types in sizes.classes(residual):
        pieces = [(index, residual[index]) for index in types]
        if level is None:
            grouping.discard(pieces)
            continue
        groups = list(split_into_groups(pieces, repeat(group_size(level, alpha))))
        for place, group in enumerate(groups):
            if 0 < place < len(groups) - 1:
                grouping.round_up(group)
            else:
                grouping.discard(group)
    return grouping


def split_into_groups(pieces: Pieces, lengths: Iterable[int]) -> Iterator[Pieces]:
    """Consecutive groups with these numbers of pieces. The last may have fewer."""
    left = pieces[::-1]
    for room in lengths:
        if not left:
            return
        group = []
        while room and left:
            index, copies = left.pop()
            group.append((index, min(copies, room)))
            if copies > room:
                left.append((index, copies - room))
            room -= group[-1][1]
        yield group

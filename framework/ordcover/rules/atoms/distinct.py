"""Labels that count once, however many pieces carry them."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property

from ordcover.model.numbers import Exact, common_step, simplify
from ordcover.rules.atoms.atom import Atom
from ordcover.rules.linear import Floor, Line, Scope, just_below, vector

_MOST_KEYS = 300_000


class Distinct(Atom):
    """The total weight of the labels in a bin. Labels are indices into `weights`."""

    def __init__(self, labels: list[frozenset[int]], weights: list[Exact]) -> None:
        self.labels = labels
        self.weights = weights
        self.rows = len(labels)
        self.step = common_step(weights)
        self.is_unweighted = set(weights) <= {1}
        self.is_single = all(len(own) == 1 for own in labels)
        self.least = min((self.value({row: 1}) for row in range(self.rows)), default=0)
        self.most = sum(weights)

    def value(self, pattern: Mapping[int, int]) -> Exact:
        held = frozenset().union(*map(self.labels.__getitem__, pattern))
        return len(held) if self.is_unweighted else simplify(sum(self.weights[k] for k in held))

    def keys(self) -> Sequence[Sequence[Exact]]:
        return self._memberships

    def groups(self) -> Sequence[Hashable] | None:
        return None if self._memberships else self.labels

    @cached_property
    def _memberships(self) -> list[list[int]]:
        """A column for each label, so that a subset replaces its supersets."""
        if self.is_single or len(self.labels) * len(self.weights) > _MOST_KEYS:
            return []
        return [[int(label in own) for own in self.labels] for label in range(len(self.weights))]

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        """The weight of a label is shared among all the pieces that carry it."""
        carriers: Counter[int] = Counter()
        for row, count in zip(scope.rows, scope.counts, strict=True):
            carriers.update(dict.fromkeys(self.labels[row], max(count, 1)))
        if set(carriers.values()) <= {1}:
            return Floor([Line(self.alone(scope), scope.each(0))], exact=True)
        share = {label: float(self.weights[label]) / n for label, n in carriers.items()}
        shares = (just_below(math.fsum(share[k] for k in self.labels[row])) for row in scope.rows)
        lines = [Line(vector(shares), scope.each(0)), *super().floor(scope, top).lines]
        return Floor(lines, exact=False)

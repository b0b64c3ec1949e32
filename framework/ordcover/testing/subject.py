"""A plugin under test, and the seeded sample of rows and patterns that it is asked about."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, combinations_with_replacement, count, islice
from typing import TypeAlias

from ordcover.errors import PluginError
from ordcover.instance import Instance
from ordcover.model.numbers import Exact
from ordcover.verification.kinds import Facts, Kind

Pattern: TypeAlias = Counter[int]
Fault: TypeAlias = Callable[[Kind, Pattern], str | None]
"""What is wrong with a pattern, if anything."""

MOST_ROWS = 60
MOST_KINDS = 30
_SMALL_PATTERNS = 2000
_FILLINGS = 150
_MOST_COPIES = 1024
_MOST_ROWS_IN_A_BIN = 20


class Subject(Facts):
    """The same instance and seed always give the same questions."""

    def __init__(self, instance: Instance, seed: int) -> None:
        super().__init__(instance)
        self.seed = seed
        rng = self.random("sample")
        self.sample = sorted(rng.sample(self.rows, min(MOST_ROWS, len(self.rows))))
        self.sampled_kinds = rng.sample(self.kinds, min(MOST_KINDS, len(self.kinds)))
        self.sampled_kinds.sort(key=lambda kind: kind.index)
        self._costs: dict[tuple[Kind, frozenset[tuple[int, int]]], Exact | None] = {}

    def random(self, purpose: str) -> random.Random:
        """A generator of its own for each purpose, so that no check depends on another."""
        return random.Random(f"{self.seed} {purpose}")

    def cost(self, kind: Kind, pattern: Pattern) -> Exact | None:
        """The oracle's first answer."""
        key = kind, frozenset(pattern.items())
        if key not in self._costs:
            self._costs[key] = kind.cost(pattern)
        return self._costs[key]

    def describe_in(self, kind: Kind, pattern: Pattern) -> str:
        """A pattern, with its kind of bin if there are several."""
        return self.describe(pattern) + (f" in {kind.label}" if len(self.kinds) > 1 else "")

    @cached_property
    def replacements(self) -> dict[int, list[int]]:
        """For each sampled row, the sampled rows that replace it."""
        return {i: [j for j in self.sample if self.order.replaces(j, i)] for i in self.sample}

    @cached_property
    def patterns(self) -> list[tuple[Kind, Pattern]]:
        """The smallest patterns, and bins filled at random to the brim; fewest pieces first."""
        share = max(1, min(len(self.sampled_kinds), 10))
        found = [
            (kind, pattern)
            for kind in (self.sampled_kinds if self.sample else ())
            for pattern in chain(self._smallest(share), self._filled(kind, share))
        ]
        distinct = {(kind, frozenset(held.items())): (kind, held) for kind, held in found}
        return sorted(distinct.values(), key=lambda entry: entry[1].total())

    def unused_kinds(self) -> list[Kind]:
        """The sampled kinds that no sampled item fits, of which the checks learn nothing."""
        return [
            kind
            for kind in self.sampled_kinds
            if all(self.cost(kind, Counter([row])) is None for row in self.sample)
        ]

    def search(self, fault: Fault, kinds: Sequence[Kind] | None = None) -> int:
        """Raise PluginError with a smallest pattern at fault; else say how many were tried."""
        cases = [case for case in self.patterns if kinds is None or case[0] in kinds]
        for kind, pattern in cases:
            refuse_smallest(pattern, partial(fault, kind))
        return len(cases)

    def _smallest(self, share: int) -> Iterator[Pattern]:
        by_size = (combinations_with_replacement(self.sample, size) for size in count(1))
        every = chain.from_iterable(islice(by_size, _MOST_ROWS_IN_A_BIN))
        return map(Counter, islice(every, _SMALL_PATTERNS // share))

    def _filled(self, kind: Kind, share: int) -> Iterator[Pattern]:
        """Broken promises show where bins are nearly full, or just too full."""
        rng = self.random(f"fill {kind.index}")
        for _ in range(_FILLINGS // share):
            pattern: Pattern = Counter()
            greed = rng.choice((0, 0.2, 0.8))
            for row in rng.choices(self.sample, k=_MOST_ROWS_IN_A_BIN):
                step = _MOST_COPIES // 2 if rng.random() < greed else 1
                before = pattern
                while step:
                    grown = pattern + Counter({row: step})
                    try:
                        pattern = pattern if self.cost(kind, grown) is None else grown
                    except PluginError:
                        yield grown  # A check will meet the error again, and shrink the pattern.
                        return
                    step //= 2
                if pattern is not before and rng.random() < 0.2:
                    yield pattern
            if pattern:
                yield pattern
            yield pattern + Counter([rng.choice(self.sample)])


def refuse_smallest(pattern: Pattern, fault: Callable[[Pattern], str | None]) -> None:
    """If a pattern is at fault, take copies out while it stays so, and raise PluginError."""
    error = _error_in(pattern, fault)
    while error is not None:
        smaller = ((less, _error_in(less, fault)) for less in _lessened(pattern))
        if (still := next((case for case in smaller if case[1] is not None), None)) is None:
            raise error
        pattern, error = still


def _error_in(pattern: Pattern, fault: Callable[[Pattern], str | None]) -> PluginError | None:
    try:
        message = fault(pattern)
    except PluginError as error:
        return error
    return None if message is None else PluginError(message)


def _lessened(pattern: Pattern) -> Iterable[Pattern]:
    for row, copies in sorted(pattern.items()):
        for halvings in range(copies.bit_length()):
            if less := pattern - Counter({row: copies >> halvings}):
                yield less

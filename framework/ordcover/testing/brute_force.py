"""The truth about a handful of pieces, by trying everything."""

from collections import Counter
from functools import cache
from itertools import product

from ordcover.model.numbers import Exact
from ordcover.testing.subject import Pattern
from ordcover.verification.kinds import Facts, Kind


def all_bins(kind: Kind, counts: Pattern) -> list[tuple[Pattern, Exact]]:
    """Every non-empty pattern that fits and respects the counts, with its cost."""
    choices = product(*(range(count + 1) for count in counts.values()))
    patterns = (+Counter(dict(zip(counts, copies, strict=True))) for copies in choices)
    priced = ((pattern, kind.cost(pattern)) for pattern in patterns if pattern)
    return [(pattern, cost) for pattern, cost in priced if cost is not None]


def optimum(facts: Facts, counts: Pattern) -> Exact | None:
    """The least cost of placing exactly these copies; None if they cannot be placed."""
    offers: dict[tuple[int, ...], list[tuple[Exact, Kind]]] = {}
    for kind in facts.in_stock:
        for pattern, cost in all_bins(kind, counts):
            offers.setdefault(tuple(pattern[row] for row in counts), []).append((cost, kind))
    for kinds in offers.values():
        # A plan has no more bins than pieces, so one of the cheapest few kinds has stock left.
        kinds.sort(key=lambda offer: offer[0])
        unlimited = [place for place, (_, kind) in enumerate(kinds) if kind.stock is None]
        del kinds[min([counts.total(), *(place + 1 for place in unlimited)]) :]

    @cache
    def least(left: tuple[int, ...], used: tuple[int, ...]) -> Exact | None:
        first = next((place for place, copies in enumerate(left) if copies), None)
        if first is None:
            return 0
        totals = []
        for held, kinds in offers.items():
            rest = tuple(map(int.__sub__, left, held))
            for cost, kind in kinds if held[first] and min(rest) >= 0 else ():
                if used.count(kind.index) != kind.stock:
                    drawn = used if kind.stock is None else tuple(sorted((*used, kind.index)))
                    if (tail := least(rest, drawn)) is not None:
                        totals.append(cost + tail)
        return min(totals, default=None)

    return least(tuple(counts.values()), ())

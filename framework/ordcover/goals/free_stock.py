"""Among plans of one cost, take as little as possible of the stock that is free."""

from collections import Counter
from collections.abc import Iterator

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, covered
from ordcover.engine.run import Run
from ordcover.goals.kinds import repriced
from ordcover.goals.measures import Measures
from ordcover.goals.variant import solve_variant, with_kinds
from ordcover.model.numbers import Exact

_NEAR_ENOUGH = 0.001


def free_kinds(covering: Covering) -> list[int]:
    """The kinds in stock that cost nothing, or that are limited and may cost nothing."""
    return [
        index
        for index, kind in enumerate(covering.kinds)
        if covering.stock[index] != 0
        and not kind.oracle.rejects
        and (kind.cost_step == 0 or (kind.stock is not None and 0 in covering.alone[index]))
    ]


def spare_free_stock(run: Run, packing: Packing, clock: Clock, thorough: bool) -> Iterator[Packing]:
    """Packings that use less and less of the free bins' capacity, and buy nothing more."""
    covering = run.covering
    free = free_kinds(covering)
    if not any(kind in free for kind, _ in packing):
        return
    measures = Measures(covering)
    bulk = {kind: measures.of_kind(kind) for kind in sorted(free, key=measures.of_kind)}
    yield (packing := _in_smallest_bins(covering, packing, bulk))
    if thorough and not clock.expired:
        yield _repacked(run, packing, bulk, clock)


def _in_smallest_bins(covering: Covering, packing: Packing, bulk: dict[int, Exact]) -> Packing:
    """Move the content of each free bin to the smallest free one that is left and holds it."""
    packing, left = packing.copy(), covering.stock_after(packing)
    for kind, pattern in sorted((c for c in packing if c[0] in bulk), key=lambda c: bulk[c[0]]):
        for other in bulk:
            if bulk[other] >= bulk[kind] or not packing[kind, pattern]:
                break
            if (spare := left[other]) != 0 and covering.cost(other, pattern) == 0:
                moved = min(packing[kind, pattern], spare or packing[kind, pattern])
                for changed, bins in ((kind, -moved), (other, moved)):
                    packing[changed, pattern] += bins
                    if (held := left[changed]) is not None:
                        left[changed] = held - bins
    return +packing


def _repacked(run: Run, packing: Packing, bulk: dict[int, Exact], clock: Clock) -> Packing:
    """Solve again, with the bought bins free of charge and the free ones priced by their size."""
    covering = run.covering
    rejected = Counter({c: n for c, n in packing.items() if covering.kinds[c[0]].oracle.rejects})
    packed = packing - rejected
    offers: Counter[tuple[int, Exact]] = Counter()
    for column, bins in packed.items():
        if cost := covering.fitting_cost(column):
            offers[column[0], cost] += bins
    kinds = [repriced(covering.kinds[k], 0, bins, cost) for (k, cost), bins in offers.items()]
    for kind, size in bulk.items():
        stock = covering.stock[kind]
        bought = sum(bins for (k, _), bins in offers.items() if k == kind)
        kinds.append(repriced(covering.kinds[kind], size, stock and stock - bought, ceiling=0))
    number_of = {offer: n for n, offer in enumerate([*offers, *((kind, 0) for kind in bulk)])}
    start = Counter(
        {(number_of[c[0], covering.fitting_cost(c)], c[1]): bins for c, bins in packed.items()}
    )
    counts = covered(packed, len(covering.counts))
    found = solve_variant(run, counts, kinds, clock, start=start, max_gap=_NEAR_ENOUGH).packing
    return with_kinds(found or start, [kind for kind, _ in number_of]) + rejected

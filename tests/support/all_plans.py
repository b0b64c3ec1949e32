"""Every plan of a tiny order, by brute force that shares no code with ordcover."""

from collections import Counter

from tests.support import truth


def all_plans(data, counts=None):
    """Each plan as (cost, Counter of (kind, copies)). Bins come in a fixed order, so once each."""
    bins = truth.all_bins(data)

    def extend(left, supply, first):
        if not any(left):
            yield 0, Counter()
            return
        row = next(row for row, n in enumerate(left) if n)
        for place, (kind, copies, cost) in enumerate(bins[first:], first):
            rest = [n - taken for n, taken in zip(left, copies, strict=True)]
            if copies[row] and supply[kind] != 0 and min(rest) >= 0:
                fewer = [n - 1 if n and k == kind else n for k, n in enumerate(supply)]
                for more, tail in extend(rest, fewer, place if rest[row] else 0):
                    yield cost + more, tail + Counter([(kind, copies)])

    return extend(truth.counts(data) if counts is None else counts, truth.stock(data), 0)


def cheapest_plans(data):
    plans = list(all_plans(data))
    least = min((cost for cost, _ in plans), default=None)
    return [bins for cost, bins in plans if cost == least]


def bins_of(data, plan):
    """A plan of ordcover's in the form of `all_plans`, without its rejected pieces."""
    bins = Counter()
    for alike in plan.bins:
        held = {piece.index: piece.count for piece in alike.items}
        bins[alike.type, tuple(held.get(row, 0) for row in range(len(data["items"])))] += (
            alike.count
        )
    return bins


def total_size(data, copies):
    return sum(
        truth.exact(row["size"]) * n for row, n in zip(truth.rows(data), copies, strict=True)
    )

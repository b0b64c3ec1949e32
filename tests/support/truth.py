"""Independent truth: the problems' rules as the manual states them, and brute force on them.

Everything here reads an instance in its JSON form and shares no code with ordcover.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product


def exact(number):
    return Fraction(str(number))


def vector(value):
    return [exact(part) for part in (value if isinstance(value, list) else [value])]


def rows(data):
    return [item if isinstance(item, dict) else {"size": item} for item in data["items"]]


def counts(data):
    return [item.get("count", 1) for item in rows(data)]


def stock(data):
    """One entry for each kind of bin. Where pieces have penalties, the last kind rejects."""
    return [kind.get("count") for kind in data.get("bin_types", [{}])] + [None] * rejects(data)


def rejects(data):
    return data["problem"] == "rejection" or any("penalty" in item for item in rows(data))


def may_share(spec, held):
    labels = {spec.get("name"), *spec.get("labels", ())}
    apart = [item["apart"] for item in held if "apart" in item]
    tied = [item["only_on"] for item in held if item.get("only_on")]
    return len(set(apart)) == len(apart) and all(labels.intersection(one) for one in tied)


def bin_cost(data, kind, copies):
    """The cost of a bin with copies[i] of row i, or None."""
    problem, items = data["problem"], rows(data)
    held = [items[row] for row, n in enumerate(copies) for _ in range(n)]
    if rejects(data) and kind == len(stock(data)) - 1:
        return exact(held[0]["penalty"]) if len(held) == 1 and "penalty" in held[0] else None
    spec = data["bin_types"][kind] if "bin_types" in data else data
    sizes = sorted(vector(item["size"]) for item in held)
    if problem == "open-end":
        sizes = sizes[:-1] if data.get("drop") == "largest" else sizes[1:]
    kerfs = exact(data.get("kerf", 0)) * (len(held) - 1) + exact(data.get("trim", 0))
    for dimension, room in enumerate(vector(spec["capacity"])):
        load = sum(size[dimension] for size in sizes) + kerfs
        if load > room or (data.get("strict") and load == room):
            return None
    if len(held) > data.get("max_items", len(held)) or not may_share(spec, held):
        return None
    match problem:
        case "general-cost":
            return exact(data["costs"][: len(held)][-1])
        case "placement":
            return exact(spec.get("cost", 1))
        case "variable-sized" | "cutting" if "bin_types" in data:
            return exact(spec.get("cost", vector(spec["capacity"])[0]))
        case "train-delivery":
            return max(exact(item["position"]) for item in held)
    return exact(data.get("bin_cost", 1))


def all_bins(data):
    """Every (kind, copies, cost) that fits and respects the counts."""
    contents = [c for c in product(*(range(n + 1) for n in counts(data))) if any(c)]
    priced = ((k, c, bin_cost(data, k, c)) for k in range(len(stock(data))) for c in contents)
    return [entry for entry in priced if entry[2] is not None]


def optimum(data):
    """The least cost of any plan, or None if there is none."""
    bins = all_bins(data)

    @cache
    def best(left, supply):
        if not any(left):
            return 0
        first = next(row for row, n in enumerate(left) if n)
        costs = []
        for kind, copies, cost in bins:
            rest = tuple(n - taken for n, taken in zip(left, copies, strict=True))
            if copies[first] and supply[kind] != 0 and min(rest) >= 0:
                fewer = tuple(n - 1 if n and k == kind else n for k, n in enumerate(supply))
                if (tail := best(rest, fewer)) is not None:
                    costs.append(cost + tail)
        return min(costs, default=None)

    return best(tuple(counts(data)), tuple(stock(data)))


def plan_cost(data, plan):
    """The exact cost of a plan, after asserting that it is valid and reports itself truly."""
    placed, used, total = Counter(), Counter(), 0
    filled = [(b.type, {p.index: p.count for p in b.items}, b.count) for b in plan.bins]
    filled += [(len(stock(data)) - 1, {p.index: 1}, p.count) for p in plan.rejected]
    assert rejects(data) or not plan.rejected
    for kind, content, bins in filled:
        cost = bin_cost(data, kind, [content.get(row, 0) for row in range(len(data["items"]))])
        assert cost is not None, f"{content} does not fit"
        total += cost * bins
        used[kind] += bins
        placed.update({row: n * bins for row, n in content.items()})
    assert [placed[row] for row in range(len(data["items"]))] == counts(data)
    assert all(limit is None or used[kind] <= limit for kind, limit in enumerate(stock(data)))
    assert float(plan.cost) == float(total)
    assert plan.lower_bound <= plan.cost
    assert plan.status == "feasible" or plan.lower_bound == plan.cost
    return total

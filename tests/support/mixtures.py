"""Seeded mixtures of rules, with brute force that asks only the oracles."""

import random
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np

import ordcover as oc
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import covered


class Listed(oc.SetSystem):
    def __init__(self, counts, oracles):
        self._counts, self._oracles = counts, oracles

    def counts(self):
        return self._counts

    def oracles(self):
        return self._oracles


def covering_with(counts, *oracles):
    return Covering(Listed(counts, oracles), [oc.Item(count=n) for n in counts])


def mixture(seed, rows=7):
    """Any of the rules together, on small, large or endless numbers."""
    rng = random.Random(seed)
    counts = [rng.choice([1, 1, 1, 2, 3]) for _ in range(rows)]
    room = rng.choice([20, 20, 1000, 10**7, 10**25])

    def sizes():
        return [rng.randint(room // 10, room * 6 // 10) * (rng.random() > 0.1) for _ in counts]

    capacity = oc.Capacity(
        sizes(),
        room,
        gap=rng.choice([0, 0, room // 20]),
        exempt=rng.choice([None, None, None, "smallest", "largest"]),
        strict=rng.random() < 0.2,
    )
    others = [
        oc.Capacity(list(zip(sizes(), sizes(), strict=True)), [room, room]),
        oc.MaxPieces(rng.randint(2, 4)),
        oc.MaxClasses([rng.randrange(4) for _ in counts], rng.randint(1, 3)),
        oc.Conflicts((rng.randrange(rows), rng.randrange(rows)) for _ in range(4)),
        oc.CostByCount(sorted(rng.randint(1, 9) for _ in range(3))),
        oc.CostByLargest([Fraction(rng.randint(0, 20), 2) for _ in counts]),
    ]
    rules = [rule for rule in others if rng.random() < 0.3]
    oracles = [oc.RuleOracle(capacity, *rules, oc.FixedCost(rng.randint(5, 9)))]
    for _ in range(rng.choice([0, 0, 1, 2])):
        smaller = capacity.with_capacity(rng.randint(room // 2, room))
        price, stock = oc.FixedCost(rng.randint(0, 7)), rng.choice([None, 1, 2])
        oracles.append(oc.RuleOracle(smaller, *rules, price, count=stock))
    return covering_with(counts, *oracles)


def all_columns(covering):
    """Every column that fits and respects the counts, with its cost."""
    found = {}
    for copies in product(*(range(n + 1) for n in covering.counts)):
        pattern = tuple((index, n) for index, n in enumerate(copies) if n)
        for kind in range(len(covering.kinds)) if pattern else ():
            if (cost := covering.cost(kind, pattern)) is not None:
                found[kind, pattern] = cost
    return found


def least_cost(covering):
    columns = all_columns(covering)

    @cache
    def best(left, stock):
        if not any(left):
            return 0
        first = next(index for index, n in enumerate(left) if n)
        costs = [float("inf")]
        for (kind, pattern), cost in columns.items():
            if (
                pattern[0][0] == first
                and stock[kind] != 0
                and all(left[i] >= n for i, n in pattern)
            ):
                taken = dict(pattern)
                rest = tuple(n - taken.get(index, 0) for index, n in enumerate(left))
                fewer = tuple(n - 1 if n and k == kind else n for k, n in enumerate(stock))
                costs.append(cost + best(rest, fewer))
        return min(costs)

    return best(tuple(covering.counts), tuple(covering.stock))


def assert_packs(covering, packing):
    assert covered(packing, len(covering.counts)) == covering.counts
    assert all(covering.cost(*column) is not None for column in packing)
    for kind, stock in enumerate(covering.stock):
        assert stock is None or sum(n for (k, _), n in packing.items() if k == kind) <= stock


def add_random_columns(program, rng, count):
    for _ in range(count):
        rows = np.sort(rng.choice(len(program.rhs), rng.integers(1, 5), replace=False))
        copies = rng.integers(1, 3, len(rows)).astype(float)
        program.add_columns(
            rng.integers(1, 3, 1).astype(float), np.array([len(rows)]), rows, copies
        )

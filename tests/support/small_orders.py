"""Seeded orders of 8 to 25 rows with awkward numbers, and an integer program over all patterns."""

import random
from fractions import Fraction
from itertools import accumulate

import numpy as np
from scipy.optimize import LinearConstraint, milp

from tests.support import truth
from tests.support.instances import PROBLEMS

FAMILIES = [*PROBLEMS, "generators", "cutting", "placement"]


def small_order(seed):
    rng, problem = random.Random(seed), FAMILIES[seed % len(FAMILIES)]
    unit = rng.choice([1, Fraction(1, 7), Fraction(1, 1000), 10**9 + 7])
    money = rng.choice([1, Fraction(1, 3), Fraction(1, 10**6), 10**10])

    def length(low, high):
        return str(rng.randint(low, high) * unit)

    def price(low, high):
        return str(Fraction(rng.randint(100 * low, 100 * high), 100) * money)

    def kinds(room):
        stocks = [None, rng.choice([None, 2, 5]), rng.choice([None, 1, 3])]
        rooms = [room(997, 997), room(500, 900), room(600, 1100)]
        costs = [price(90, 110), price(0, 90), price(50, 120)]
        listed = zip(rooms, costs, stocks, strict=True)
        return [{"capacity": room, "cost": cost, "count": n} for room, cost, n in listed]

    def vector(low, high):
        return [length(low, high) for _ in range(3)]

    size = vector if problem in ("vector", "placement") else length
    items = [
        {"size": size(190, 620), "count": rng.randint(1, 4)} for _ in range(rng.randint(8, 25))
    ]
    data = {"problem": problem, "items": items}
    if problem in ("variable-sized", "cutting", "placement"):
        data["bin_types"] = kinds(size)
    elif problem != "generators":
        data["capacity"] = size(997, 997)
    match problem:
        case "bin-packing" | "variable-sized":
            data["kerf"] = length(0, 9)
        case "cardinality":
            data["max_items"] = rng.randint(2, 4)
        case "open-end":
            data |= {"capacity": length(500, 700), "drop": rng.choice(["smallest", "largest"])}
        case "general-cost":
            rises = sorted((Fraction(price(1, 90)) for _ in range(5)), reverse=True)
            data["costs"] = [str(total) for total in accumulate(rises)]
        case "rejection" | "train-delivery":
            for item in items:
                item["penalty" if problem == "rejection" else "position"] = price(5, 80)
            data |= {"bin_cost": price(90, 110)} if problem == "rejection" else {}
        case "cutting":
            data |= {"kerf": length(0, 9), "trim": length(0, 20), "max_items": 4}
        case "placement":
            for item in items[::3]:
                item["apart"] = rng.choice("abc")
        case "generators":
            data["items"] = [{"count": item["count"]} for item in items]
            picks = [[0, *rng.choices(range(len(items)), k=2)]]
            picks += [rng.choices(range(len(items)), k=rng.randint(2, 4)) for _ in range(3)]
            data["generators"] = [
                {"items": [{"index": row} for row in rows], "cost": price(30, 50)} for rows in picks
            ]
    return data


def _cost(data, kind, copies):
    if data["problem"] != "generators":
        return truth.bin_cost(data, kind, copies)
    held = [row for row, n in enumerate(copies) for _ in range(n)]
    costs = []
    for generator in data["generators"]:
        slots = sorted(entry["index"] for entry in generator["items"])
        if len(held) <= len(slots) and all(map(int.__le__, slots, held)):
            costs.append(truth.exact(generator["cost"]))
    return min(costs, default=None)


def integer_program(data, seconds=20):
    """A lower and an upper bound on the optimum, from SciPy."""
    counts, stock, columns, costs = truth.counts(data), truth.stock(data), [], []
    for kind in range(len(stock)):
        grown = [([0] * len(counts), 0)]
        for copies, first in grown:
            for row in range(first, len(counts)):
                more = [n + (other == row) for other, n in enumerate(copies)]
                if more[row] <= counts[row] and (cost := _cost(data, kind, more)) is not None:
                    grown.append((more, row))
                    columns.append([*more, *(other == kind for other in range(len(stock)))])
                    costs.append(float(cost))
    most = [*counts, *(np.inf if bins is None else bins for bins in stock)]
    rows = LinearConstraint(np.array(columns, float).T, counts + [0] * len(stock), most)
    unit, options = max(costs) / 1000, {"time_limit": seconds, "mip_rel_gap": 1e-9}
    found = milp(np.array(costs) / unit, constraints=rows, integrality=1, options=options)
    return found.mip_dual_bound * unit, found.fun * unit


def agrees(plan, least, most):
    return plan.lower_bound <= most * (1 + 1e-7) and plan.cost >= least * (1 - 1e-7)

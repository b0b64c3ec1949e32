"""Seeded instances of the built-in problems, in their JSON form."""

import random
from fractions import Fraction

import ordcover_plugins as plugins

CLASSES = {
    "bin-packing": plugins.BinPacking,
    "cardinality": plugins.Cardinality,
    "open-end": plugins.OpenEnd,
    "general-cost": plugins.GeneralCost,
    "variable-sized": plugins.VariableSized,
    "rejection": plugins.Rejection,
    "train-delivery": plugins.TrainDelivery,
    "vector": plugins.Vector,
}
PROBLEMS = list(CLASSES)


def build(data):
    return CLASSES[data["problem"]](**data)


def tiny(problem, seed, limited_stock=True):
    """Within reach of brute force, with decimals, ties, zeros and oversize items."""
    rng = random.Random(f"{problem}{seed}")
    scale = rng.choice([1, 10, 3])

    def number(low, high):
        return str(Fraction(rng.randint(low, high), scale)) if rng.random() > 0.06 else 0

    largest = 26 if problem in ("open-end", "rejection") else rng.choice([9, 14, 20])
    items = [
        {"size": number(2, largest), "count": rng.choice([0, 1, 1, 1, 2, 3])}
        for _ in range(rng.randint(1, 6))
    ]
    data = {"problem": problem, "capacity": str(Fraction(20, scale)), "items": items}
    match problem:
        case "bin-packing":
            data["kerf"] = number(0, 2)
        case "cardinality":
            data["max_items"] = rng.randint(1, 4)
        case "open-end":
            data |= {"drop": rng.choice(["smallest", "largest"]), "strict": rng.random() < 0.5}
        case "general-cost":
            rises = sorted((Fraction(number(0, 9)) for _ in range(rng.randint(1, 4))), reverse=True)
            data["costs"] = [str(sum(rises[: k + 1])) for k in range(len(rises))]
        case "variable-sized":
            kinds = [{"capacity": data.pop("capacity"), "cost": number(8, 25)}]
            kinds += [{"capacity": number(5, 24), "cost": number(1, 25)} for _ in range(2)]
            for kind in kinds if limited_stock else ():
                kind["count"] = rng.choice([None, 0, 1, 2, 3])
            data |= {"bin_types": kinds, "kerf": number(0, 1)}
        case "rejection" | "train-delivery":
            for item in items:
                item["penalty" if problem == "rejection" else "position"] = number(1, 8)
            data |= {"bin_cost": number(3, 10)} if problem == "rejection" else {}
        case "vector":
            data["capacity"] = [data["capacity"]] * 3
            for item in items:
                item["size"] = [item["size"], number(0, largest), number(0, largest)]
    return data


def medium(problem, seed, rows=40, most=3):
    """Sizes from a tenth to six tenths of the capacity, with up to `most` copies of each."""
    rng = random.Random(f"{problem}{seed}")
    items = [{"size": rng.randint(100, 600), "count": rng.randint(1, most)} for _ in range(rows)]
    data = {"problem": problem, "capacity": 1000, "items": items}
    match problem:
        case "cardinality":
            data["max_items"] = 3
        case "general-cost":
            data["costs"] = [1, 1.41, 1.73, 2, 2.24]
        case "variable-sized":
            del data["capacity"]
            priced = [(600, 70), (800, 86), (1000, 100)]
            data["bin_types"] = [{"capacity": room, "cost": cost} for room, cost in priced]
        case "rejection":
            for item in items:
                item["penalty"] = rng.randint(5, 80) / 100
        case "train-delivery":
            for item in items:
                item["position"] = rng.randint(1, 100)
        case "vector":
            data["capacity"] = [1000] * 3
            for item in items:
                item["size"] = [item["size"], rng.randint(50, 500), rng.randint(50, 500)]
    return data

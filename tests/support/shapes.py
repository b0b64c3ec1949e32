"""Seeded orders of any number of sizes, with any number of pieces in a bin."""

import numpy as np

ROOM = 50_000
BINS = 64
"""The fewest that an order fills."""
LAWS = {
    "log-normal": lambda rng, shape: np.exp(0.7 * rng.standard_normal(shape)),
    "gamma": lambda rng, shape: rng.gamma(2.5, size=shape),
    "uniform": lambda rng, shape: 0.1 + rng.random(shape),
    "two-peaked": lambda rng, shape: rng.choice([1, 1, 3.5], shape) * rng.gamma(30, size=shape),
}
DIMENSIONS = {"vector 2": 2, "vector 5": 5, "fleet": 3}
FAMILIES = [
    "bin-packing",
    "cardinality",
    "open-end",
    "general-cost",
    "rejection",
    "train-delivery",
    "variable-sized",
    *DIMENSIONS,
]


def shaped_order(family, sizes, crowd, law, seed):
    """A bin holds about `crowd` pieces. A third of each size is common to all its dimensions."""
    rng = np.random.default_rng([seed, sizes, crowd, *family.encode()])
    dimensions = DIMENSIONS.get(family, 1)
    extra = rng.integers(sizes, size=max(0, BINS * crowd - sizes))
    counts = 1 + np.bincount(extra, minlength=sizes)
    drawn = LAWS[law](rng, (sizes, 1))
    if dimensions > 1:
        drawn = drawn + 2 * LAWS[law](rng, (sizes, dimensions))
    shares = drawn / (counts @ drawn) * counts.sum() / crowd
    rows = zip(np.ceil(shares.clip(0, 1) * ROOM).astype(int).tolist(), counts.tolist(), strict=True)

    def written(amounts):
        return amounts if dimensions > 1 else amounts[0]

    items = [{"size": written(size), "count": count} for size, count in rows]
    data = {"problem": family, "capacity": written([ROOM] * dimensions), "items": items}
    match family:
        case "cardinality":
            data["max_items"] = crowd
        case "general-cost":
            rises = (900 * np.arange(1, 4 * crowd) ** -0.6).astype(int)
            data["costs"] = rises.cumsum().tolist()
        case "rejection":
            data["bin_cost"] = 500
            for item in items:
                item["penalty"] = 1 + int(500 * item["size"] / ROOM * rng.lognormal(0.3, 0.4))
        case "train-delivery":
            for item, position in zip(items, rng.integers(10, 200, sizes).tolist(), strict=True):
                item["position"] = position
        case "vector 2" | "vector 5":
            data["problem"] = "vector"
        case "variable-sized" | "fleet":
            kinds = [{"capacity": data.pop("capacity"), "cost": 500}]
            for share in rng.uniform(0.4, 1.5, (4 * dimensions, dimensions)):
                cost = round(500 * share.mean() * rng.normal(1, 0.05))
                kinds.append({"capacity": written([int(s * ROOM) for s in share]), "cost": cost})
            data |= {"problem": "variable-sized", "bin_types": kinds}
    return data

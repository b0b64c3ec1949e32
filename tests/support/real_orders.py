"""Small seeded orders of `cutting` and `placement`, in their JSON form, for brute force."""

import random


def sometimes(rng, **fields):
    return {name: value for name, value in fields.items() if rng.random() < 0.4}


def cutting_order(seed):
    rng = random.Random(seed)

    def bar():
        extras = sometimes(rng, cost=rng.choice([0, 0, 7, 12]), count=rng.randint(0, 3))
        return {"capacity": rng.choice([2, 12, 17, 20, 26]), **extras}

    def piece():
        optional = {"penalty": rng.randint(0, 9)} if rng.random() < 0.2 else {}
        return {"size": rng.randint(2, 11), "count": rng.randint(1, 3), **optional}

    bins = {"capacity": 20} if rng.random() < 0.3 else {"bin_types": [bar(), bar(), bar()]}
    extras = sometimes(rng, kerf=rng.choice([1, "1/2"]), trim=3, max_items=rng.randint(1, 3))
    return {"problem": "cutting", **bins, **extras, "items": [piece() for _ in range(3)]}


def placement_order(seed):
    rng = random.Random(seed)

    def machine(name):
        extras = sometimes(rng, cost=rng.randint(0, 5), count=rng.randint(1, 3), labels=["gpu"])
        return {"name": name, "capacity": [rng.randint(6, 14), rng.randint(6, 14)], **extras}

    def piece():
        ties = rng.choice([["gpu"], ["a"], ["b", "gpu"], []])
        extras = sometimes(rng, apart=rng.choice("xy"), only_on=ties)
        size = [rng.randint(0, 6), rng.randint(1, 6)]
        return {"size": size, "count": rng.randint(1, 2), **extras}

    bins = {"capacity": [9, 9]} if rng.random() < 0.2 else {"bin_types": list(map(machine, "abc"))}
    items = [piece() for _ in range(4)]
    return {"problem": "placement", **bins, **sometimes(rng, max_items=3), "items": items}

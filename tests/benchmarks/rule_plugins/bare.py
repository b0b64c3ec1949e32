"""The six rules as plain tests of a list of pieces, each of which is a whole bare oracle."""

import ordcover as oc


def fragile(instance, held, rows):
    return sum(p.size for p in held) <= min(p.strength for p in held)


def ordered_open_end(instance, held, rows):
    in_turn = sorted(held, key=lambda p: (p.place, p.size))
    return sum(p.size for p in in_turn[:-1]) < instance.capacity


def chance(instance, held, rows):
    room = instance.capacity - sum(p.mean for p in held)
    return room >= 0 and instance.safety**2 * sum(p.variance for p in held) <= room**2


def pages(instance, held, rows):
    return len({symbol for p in held for symbol in p.symbols}) <= instance.capacity


def temporal(instance, held, rows):
    loads = (sum(p.size for p in held if p.start <= q.start < p.end) for q in held)
    return all(load <= instance.capacity for load in loads)


def conflicts(instance, held, rows):
    fits = sum(p.size for p in held) <= instance.capacity
    return fits and all(rows.isdisjoint(p.avoids) for p in held)


class Bare(oc.FeasibilityOracle):
    cost_step = 1

    def __init__(self, instance):
        self.instance = instance
        self.test = globals()[instance.problem.replace("-", "_")]

    def cost(self, pattern):
        held = [self.instance.items[i] for i, copies in pattern.items() for _ in range(copies)]
        return 1 if self.test(self.instance, held, set(pattern)) else None


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    return Bare(instance)

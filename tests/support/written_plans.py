"""Plans that tests spell out, so that nothing depends on which plan the engine finds."""

from ordcover.model.plan import Bin, Placement
from ordcover.plan import Plan


def plan_of(instance, *bins, rejected=None, lower_bound=None):
    """Each bin is (count, {row: copies}), perhaps followed by its type and its cost."""

    def placements(copies):
        return [Placement(index=i, name=instance.items[i].name, count=n) for i, n in copies.items()]

    def entry(count, copies, kind=0, cost=1):
        return Bin(count=count, type=kind, cost=cost, items=placements(copies))

    entries = [entry(*one) for one in bins]
    cost = sum(one.count * one.cost for one in entries)
    plan = Plan(
        problem=instance.problem,
        name=instance.name,
        status="optimal" if lower_bound is None else "feasible",
        cost=cost,
        lower_bound=cost if lower_bound is None else lower_bound,
        bins=entries,
        rejected=placements(rejected or {}),
    )
    plan._instance = instance
    return plan

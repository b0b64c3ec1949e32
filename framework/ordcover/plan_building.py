"""From a run's best packing to a plan, checked bin by bin in exact arithmetic."""

from collections import Counter
from functools import cache
from itertools import starmap

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, covered
from ordcover.engine.run import Run
from ordcover.errors import InvalidPlanError, PluginError
from ordcover.instance import Instance
from ordcover.model.certificate import Certificate
from ordcover.model.digest import instance_digest
from ordcover.model.numbers import Exact, exact_text, nearest_number
from ordcover.model.plan import Bin, Placement, Stop
from ordcover.plan import Plan


def build_plan(instance: Instance, run: Run, best: Packing, method: str) -> Plan:
    """The plan of a packing, after the oracles have accepted each bin as it will be filled."""
    covering = run.covering
    packing = covering.expand(best)
    costs = _verified_costs(covering, packing)
    cost = sum(costs[column] * bins for column, bins in packing.items())
    if cost != covering.total_cost(best):
        raise PluginError(
            "swapping items that the order calls equal changed the cost of a bin; check the "
            "replacement order with `ordcover check`"
        )

    @cache
    def placement(row: int, copies: int) -> Placement:
        return Placement(index=row, name=instance.items[row].name, count=copies)

    bins: list[Bin] = []
    rejected: Counter[int] = Counter()
    for (kind, pattern), count in sorted(packing.items(), key=lambda e: (e[0][0], -e[1], e[0])):
        if covering.kinds[kind].oracle.rejects:
            rejected[pattern[0][0]] += count
        else:
            each = nearest_number(costs[kind, pattern])
            items = list(starmap(placement, pattern))
            bins.append(Bin(count=count, type=kind, cost=each, items=items))
    plan = Plan(
        problem=instance.problem,
        name=instance.name,
        status="optimal" if run.bound >= cost else "feasible",
        cost=nearest_number(cost),
        lower_bound=nearest_number(run.bound),
        lp_bound=run.lp_bound,
        bins=bins,
        rejected=list(starmap(placement, sorted(rejected.items()))),
        stopped=None if run.bound >= cost else run.stopped,
        method=method,
        rounds=run.rounds,
        instance_digest=instance_digest(instance.problem, instance),
        certificate=_certificate(run),
    )
    plan._instance = instance
    return plan


def with_unplaced(plan: Plan, whole: Covering, placed: Covering, stopped: Stop | None) -> Plan:
    """A plan for the placed part of an order, as a partial plan for the whole.

    `stopped` says why the search for the most that fits ended without a proof.
    """
    rejected = Counter({entry.index: entry.count for entry in plan.rejected})
    rejected.update(dict(enumerate(whole.system.counts())))
    rejected.subtract(dict(enumerate(placed.system.counts())))
    rows = sorted((+rejected).items())
    listed = [Placement(index=row, name=whole.items[row].name, count=n) for row, n in rows]
    changes = {"partial": True, "rejected": listed, "stopped": stopped or plan.stopped}
    return plan.model_copy(update=changes)


def _verified_costs(covering: Covering, packing: Packing) -> dict[Column, Exact]:
    ordered = list(covering.system.counts())
    if covered(packing, len(ordered)) != ordered:
        raise InvalidPlanError("internal error: the plan does not place every item as ordered")
    costs = {}
    used: Counter[int] = Counter()
    for (kind, pattern), bins in packing.items():
        oracle = covering.kinds[kind]
        if (cost := oracle.cost(dict(pattern))) is None:
            raise oracle.fault(
                "refuses a bin after items were swapped that the order calls equal; check the "
                "replacement order with `ordcover check`. This showed",
                dict(pattern),
            )
        costs[kind, pattern] = cost
        used[kind] += bins
        if oracle.stock is not None and used[kind] > oracle.stock:
            raise InvalidPlanError(f"internal error: the plan overdraws {oracle.label}")
    return costs


def _certificate(run: Run) -> Certificate:
    proof, prices = run.proof, None
    if proof.prices is not None:
        prices = ["0"] * len(run.covering.items)
        for tied, price in zip(run.covering.members, proof.prices, strict=True):
            text = exact_text(price)
            for row in tied:
                prices[row] = text
    return Certificate(
        kind=proof.kind,
        value=exact_text(proof.value),
        prices=prices,
        parameters=proof.parameters,
        searched=exact_text(run.bound) if run.bound > proof.value else None,
    )

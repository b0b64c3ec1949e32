"""Any built-in problem behind an oracle that hides its rules, so that the engine must ask."""

from functools import cache
from typing import Any, Literal

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import pack_greedily
from ordcover.engine.run import Run
from ordcover.plan_building import build_plan
from ordcover.registry.assembly import set_system_of
from ordcover.solving import covering_of
from tests.support import truth
from tests.support.instances import build, tiny


class Disguised(oc.Instance):
    problem: Literal["disguised"] = "disguised"
    data: dict[str, Any]
    declared: bool
    items: list[oc.Item]


class Mask(oc.FeasibilityOracle):
    def __init__(self, oracle, declared):
        self.oracle, self.declared = oracle, declared
        self.count, self.cost_step, self.rejects = oracle.count, oracle.cost_step, oracle.rejects

    def cost(self, pattern):
        assert pattern and min(pattern.values()) > 0
        return self.oracle.cost(pattern)

    def capacities(self):
        return self.oracle.capacities()[:1] if self.declared else ()


class Masked(oc.SetSystem):
    def __init__(self, instance):
        self.inner = set_system_of(build(instance.data))
        self.masks = [Mask(oracle, instance.declared) for oracle in self.inner.oracles()]

    def counts(self):
        return self.inner.counts()

    def oracles(self):
        return self.masks

    def order(self):
        return self.inner.order()


@oc.hookimpl
def ordcover_problem():
    return Disguised


@oc.hookimpl
def ordcover_set_system(instance):
    return Masked(instance)


def disguised(data, declared=False):
    """With `declared`, each oracle admits to the first of its rules."""
    items = [{"count": count} for count in truth.counts(data)]
    return Disguised(data=data, declared=declared, items=items)


def run_of(instance, seconds=60):
    return Run(covering_of(instance), Clock(seconds))


@cache
def optimum_of(problem, seed):
    return truth.optimum(tiny(problem, seed))


def tiny_runs(problem, seeds, declared=False):
    for seed in range(seeds):
        data = tiny(problem, seed)
        if 0 < sum(truth.counts(data)) < 9 and (optimum := optimum_of(problem, seed)) is not None:
            instance = disguised(data, declared)
            yield data, instance, run_of(instance), optimum


def verify(instance, run):
    run.offer(pack_greedily(run.covering, run.clock))
    oc.verify(instance, build_plan(instance, run, run.best, "auto"))

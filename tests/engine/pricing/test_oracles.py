"""The oracle pricer against enumeration."""

import math
import random

import numpy as np
import pytest

import ordcover as oc
from ordcover.engine.bins.probe import Probe
from ordcover.engine.clock import Clock
from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.pricing.complete_search import CompleteSearch
from ordcover.engine.pricing.enumeration import estimate_work, list_patterns
from ordcover.engine.pricing.oracle_pricer import OraclePricer
from ordcover.engine.pricing.pricer import Request, Toll
from ordcover.solving import covering_of
from tests.support import truth
from tests.support.disguise import disguised
from tests.support.instances import PROBLEMS, build, medium, tiny


def pricing_cases(problem, declared=False, seeds=range(25), most_bans=3):
    """Each pricer meets several requests in turn, with every allowed column's true excess."""
    for seed in seeds:
        data, rng = tiny(problem, seed), random.Random(seed)
        try:
            covering = covering_of(disguised(data, declared))
        except oc.InfeasibleError:
            continue
        if not covering.counts:
            continue
        merged = dict(zip(covering.rows, covering.counts, strict=True))
        items = [{**item, "count": merged.get(row, 0)} for row, item in enumerate(data["items"])]
        kind = rng.choice([k for k, bins in enumerate(covering.stock) if bins != 0])
        costs = {
            tuple((t, copies[row]) for t, row in enumerate(covering.rows) if copies[row]): cost
            for k, copies, cost in truth.all_bins({**data, "items": items})
            if k == kind
        }
        pricer = OraclePricer(covering, kind, seed)
        for _ in range(4):
            prices = [rng.random() * float(cost) for _, cost in covering.cheapest_alone]
            limits = [rng.choice([n, n, rng.randint(0, n)]) for n in covering.counts]
            toll = rng.choice([0, 0, 0.2, -0.2])
            excess = {
                pattern: sum(prices[t] * n for t, n in pattern) - float(cost) - toll
                for pattern, cost in costs.items()
                if all(n <= limits[t] for t, n in pattern)
            }
            bans = sorted(excess, key=excess.get, reverse=True)[: rng.choice([0, 0, most_bans])]
            request = Request(np.array(prices), np.array(limits), 1e-9, Clock(60))
            request.tolls, request.bans = [Toll((kind,), 0, toll)], [(kind, p) for p in bans]
            allowed = {(kind, p): value for p, value in excess.items() if p not in bans}
            priced = pricer.price(request)
            for column, cost in priced.columns.items():
                assert allowed[column] > 0
                assert cost == pytest.approx(float(costs[column[1]]))
            yield priced, priced.excess[kind], max(allowed.values(), default=-math.inf)


@pytest.fixture
def no_catalogue(monkeypatch):
    monkeypatch.setattr(CompleteSearch, "catalogue", lambda *_: None)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_complete_search_gives_the_greatest_excess(problem):
    for priced, bound, greatest in pricing_cases(problem):
        assert bound == pytest.approx(greatest)
        assert bool(priced.columns) == (greatest > 1e-9)
        assert not priced.cut_short


@pytest.mark.usefixtures("no_catalogue")
@pytest.mark.parametrize("problem", PROBLEMS)
def test_local_search_finds_columns_and_claims_no_bound(problem):
    cases = list(pricing_cases(problem, seeds=range(6), most_bans=0))
    assert all(bound == math.inf for _, bound, _ in cases)
    hits = [bool(priced.columns) for priced, _, greatest in cases if greatest > 1e-9]
    assert sum(hits) >= 0.9 * len(hits) > 0


@pytest.mark.usefixtures("no_catalogue")
@pytest.mark.parametrize("problem", ["cardinality", "train-delivery", "vector"])
def test_declared_capacities_bound_the_excess(problem):
    for _, bound, greatest in pricing_cases(problem, declared=True, seeds=range(5)):
        assert greatest <= 1e-9 or greatest - 1e-9 <= bound
        assert bound < math.inf


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_lp_is_that_of_the_rules(problem):
    data = medium(problem, 1, rows=14)
    asked, ruled = (
        solve_relaxation(covering_of(instance), Clock(60))
        for instance in (disguised(data), build(data))
    )
    assert asked.optimal
    assert asked.value == pytest.approx(ruled.value, rel=1e-6)


def test_the_estimate_is_near_the_work_and_a_budget_holds():
    covering = covering_of(disguised(medium("bin-packing", 2)))
    probe = Probe(covering, 0, Clock(60))
    assert list_patterns(probe, covering.counts, 10**6) is not None
    work = probe.work
    assert work / 3 < estimate_work(probe, covering.counts, math.inf) < 3 * work
    assert list_patterns(probe, covering.counts, work // 2) is None


def test_an_expired_clock_gives_no_bound():
    covering = covering_of(disguised(medium("bin-packing", 0)))
    counts = np.array(covering.counts)
    priced = OraclePricer(covering, 0, 0).price(Request(counts / 3, counts, 1e-9, Clock(0)))
    assert priced.excess == {0: math.inf}

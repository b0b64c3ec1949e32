"""The fluid bound and those built on it, against brute force and hand-worked cases."""

import pytest

import ordcover as oc
from ordcover.engine.bounds.counting import prove_by_counting
from ordcover.engine.bounds.poured import prove_by_pouring
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import first_plan
from ordcover.engine.parts.fleets import choose_fleets
from ordcover.engine.pricing.lifting import prove_by_lifting
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.solving import covering_of
from ordcover_plugins import GeneralCost, OpenEnd, Placement, Rejection, VariableSized, Vector
from tests.support.mixtures import least_cost, mixture


def bound_of(covering, step):
    run = Run(covering, Clock(60))
    finish(first_plan(run))
    finish(step(run))
    return run.bound


def test_no_bound_passes_the_optimum_under_mixed_rules():
    steps = [prove_by_counting, prove_by_pouring, prove_by_lifting, choose_fleets]
    proved = dict.fromkeys(steps, 0)
    for seed in range(200):
        optimum = least_cost(covering := mixture(seed, rows=6))
        for step in steps:
            bound = bound_of(covering, step)
            assert bound <= optimum, (seed, step.__name__)
            proved[step] += bound == optimum
    assert min(proved.values()) >= 5


def pieces(size, count, **fields):
    return {"size": size, "count": count, **fields}


def kind(capacity, cost, count=None):
    return {"capacity": capacity, "cost": cost, "count": count}


@pytest.mark.parametrize(
    ("instance", "bound"),
    [
        # 500 go into the cheap stock, and the other 500 at 3 for every 100.
        (VariableSized(bin_types=[kind(100, 1, 5), kind(100, 3)], items=[pieces(1, 1000)]), 20),
        # Each sort has a kind that it fills.
        (
            VariableSized(
                bin_types=[kind([100, 10], 7), kind([10, 100], 9)],
                items=[pieces([10, 1], 50), pieces([1, 10], 30)],
            ),
            5 * 7 + 3 * 9,
        ),
        (
            Rejection(
                capacity=100,
                bin_cost=100,
                items=[pieces(5, 40, penalty=2), pieces(10, 30, penalty=50)],
            ),
            40 * 2 + 3 * 100,
        ),
        (GeneralCost(capacity=100, costs=[5, 9, 12, 14], items=[pieces(25, 40)]), 10 * 14),
        (OpenEnd(capacity=100, items=[pieces(10, 110)]), 10),
    ],
)
def test_the_fluid_prices_are_confirmed(instance, bound):
    plan = oc.solve(instance, "greedy")
    assert (plan.lower_bound, plan.certificate.kind) == (bound, "prices")
    assert oc.verify(instance, plan).confirmed_bound == bound


def test_lifting_charges_a_piece_for_the_room_that_it_spoils():
    items = [[100, 1 + n] for n in range(5)] + [[1 + n, 100] for n in range(5)]
    covering = covering_of(Vector(capacity=[100, 100], items=[*items, pieces([10, 10], 100)]))
    assert bound_of(covering, prove_by_counting) < bound_of(covering, prove_by_lifting) == 20


def test_whole_machines_keep_replicas_apart():
    kinds = [kind([8, 32], 10), kind([16, 64], 17)]
    items = [pieces([1, 2], 5, apart="web"), pieces([2, 4], 6)]
    covering = covering_of(Placement(bin_types=kinds, items=items))
    assert bound_of(covering, prove_by_counting) < 49 < bound_of(covering, choose_fleets) <= 50

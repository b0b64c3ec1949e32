"""The bounds that count bins, on cases that tell them apart."""

import pytest

import ordcover as oc
from ordcover_plugins import BinPacking, Cardinality


@pytest.mark.parametrize(
    ("instance", "kind", "bound"),
    [
        (BinPacking(capacity=100, items=[50] * 5), "volume", 3),
        (BinPacking(capacity=100, items=[71] * 3 + [35] * 3), "martello-toth", 5),
        (BinPacking(capacity=100, items=[34] * 6 + [35]), "fekete-schepers", 4),
        (Cardinality(capacity=100, max_items=2, items=[1] * 7), "pieces", 4),
    ],
)
def test_each_cheap_bound_proves_a_case_that_the_plainer_ones_miss(instance, kind, bound):
    plan = oc.solve(instance, "greedy")
    assert (plan.certificate.kind, plan.lower_bound, plan.status) == (kind, bound, "optimal")

"""Orders with many pieces in a bin, or many dimensions, end near their bounds."""

import pytest

import ordcover as oc
from tests.support import truth
from tests.support.shapes import FAMILIES, LAWS, shaped_order


@pytest.mark.parametrize("family", FAMILIES)
def test_a_crowded_order_ends_within_two_percent(family):
    law = list(LAWS)[FAMILIES.index(family) % len(LAWS)]
    data = shaped_order(family, sizes=80, crowd=20, law=law, seed=1)
    plan = oc.solve(instance := oc.load(data), max_gap=0.02)
    truth.plan_cost(data, plan)
    oc.verify(instance, plan)
    assert plan.gap <= 0.02

import pytest

import ordcover as oc
from ordcover_plugins import TrainDelivery


@pytest.mark.parametrize("position", [40, 1234567.25, "100/3"])
def test_a_trip_says_how_far_it_goes(position):
    pieces = [{"size": 6, "position": 5}, {"size": 4, "position": position}]
    plan = oc.solve(TrainDelivery(capacity=10, items=pieces), "greedy")
    assert f"to position {position}\n" in str(plan)

"""What authors get wrong when they build an oracle from rules."""

import numpy as np
import pytest

import ordcover as oc
from ordcover.registry.assembly import set_system_of
from tests.support.registry import register_parts

MISTAKES = {
    "the index 3, but the instance has 3 items": lambda: oc.Conflicts([(1, 3)]),
    r"pairs of indices in items, not \(0, 1, 2\)": lambda: oc.Conflicts([(0, 1, 2)]),
    "pairs of indices in items: .* not iterable": lambda: oc.Conflicts([0, 1]),
    "pairs of indices in items: .*'rail'": lambda: oc.Conflicts([("rail", "post")]),
    "keys of a Custom rule differ in length": lambda: oc.Custom(bool, [(1, 2), (1, 2), 1]),
    r"write RuleOracle\(\*rules\)": lambda: [oc.MaxPieces(1)],
    "the class MaxPieces; call it": lambda: oc.MaxPieces,
    "wrap a test in Custom": lambda: lambda pattern: True,
}


def instance_with(rule):
    parts = register_parts(feasibility_oracle=lambda instance: oc.RuleOracle(rule()))
    return parts(items=[1, 2, 3])


@pytest.mark.parametrize(("message", "rule"), MISTAKES.items(), ids=MISTAKES)
def test_a_mistake_is_named(message, rule):
    with pytest.raises(oc.PluginError, match=message):
        oc.solve(instance_with(rule))


def test_custom_keys_may_be_the_rows_of_an_array():
    keys = np.array([[2, 2], [1, 2], [0, 3]])
    order = set_system_of(instance_with(lambda: oc.Custom(bool, keys))).order()
    assert [(j, i) for j in range(3) for i in range(3) if j != i and order.replaces(j, i)] == [
        (1, 0)
    ]

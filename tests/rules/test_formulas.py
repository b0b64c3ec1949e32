"""Writing formulas: what is refused, how they print, and that they are decided exactly."""

import re
from datetime import date
from fractions import Fraction

import numpy as np
import pytest

import ordcover as oc
from ordcover.engine.reductions.covering import Covering
from ordcover.registry.assembly import set_system_of
from tests.support.registry import register_parts

LOAD, WEAKEST, LONGEST = oc.total([1, 2, 3]), oc.smallest([7, 8, 9]), oc.largest([4, 5, 6])

REFUSED = {
    "total([1, 2, 3]) rises as pieces are added, so it cannot be the greater": lambda: LOAD >= 3,
    "smallest([7, 8, 9]) falls as pieces are added, so it cannot be": lambda: WEAKEST < 8,
    "largest([4, 5, 6]) rises": lambda: LOAD <= LONGEST,
    "but smallest([7, 8, 9]) falls. The terms of a sum": lambda: LOAD + WEAKEST,
    "but -largest([4, 5, 6]) falls": lambda: LOAD - LONGEST,
    "The terms of a product": lambda: LOAD * WEAKEST,
    "total([1, 2, 3]) - 2 must be zero or more": lambda: (LOAD - 2) * LONGEST,
    "9 - pieces() must be zero or more": lambda: oc.sqrt(9 - oc.pieces()),
    "total([1, 2, 3]) - 5 must be zero or more": lambda: oc.Cost(LOAD - 5),
    "but a cost may not": lambda: oc.Cost(WEAKEST),
    "sqrt cannot stand in one": lambda: oc.Cost(oc.stepwise(oc.sqrt(LOAD), [(1, 2)])),
    "used as a truth value": lambda: LOAD <= WEAKEST <= 10 - LONGEST,
    "cannot be combined": lambda: (LOAD <= 3) | (LONGEST <= 5),
    "== or != does not apply": lambda: LOAD == 3,
    "division does not apply": lambda: LOAD / oc.pieces(),
    "** does not apply": lambda: LOAD**2,
    "expected a term or a number, got [1]": lambda: LOAD <= [1],
    "expected a finite number": lambda: LOAD <= float("inf"),
    "the values must rise, but 1 follows 2": lambda: oc.stepwise(LOAD, [(1, 2), (3, 1)]),
    "the limits must rise": lambda: oc.stepwise(LOAD, [(3, 1), (1, 2)]),
    "takes pairs (limit, value)": lambda: oc.stepwise(LOAD, []),
    "total: numbers must be zero or more": lambda: oc.total([1, -1]),
    "lists 3 items, but largest([1]) lists 1": lambda: LOAD + oc.largest([1]),
    "without_last: 1 entries for 2 values": lambda: oc.total([1, 2], without_last=[1]),
    "row 0 ends at 1, before its start at 2": lambda: oc.peak([1], [2], [1]),
    "the label 'b' has no weight": lambda: oc.distinct("ab", {"a": 1}),
    "sqrt takes a term": lambda: oc.sqrt(2),
    "compare it with a limit, or wrap it in Cost": lambda: oc.RuleOracle(LOAD),
}


@pytest.mark.parametrize(("message", "write"), REFUSED.items(), ids=range(len(REFUSED)))
def test_a_mistake_is_refused_where_it_is_written(message, write):
    with pytest.raises(oc.PluginError, match=re.escape(message)):
        write()


def test_a_formula_prints_as_written():
    assert str(-oc.total(range(9))) == "-total([0, 1, 2, 3, …])"
    rule = WEAKEST - (oc.pieces() - 1) * 0.5 > 2 * oc.sqrt(LOAD + Fraction(1, 3))
    assert str(rule) == (
        "smallest([7, 8, 9]) - (pieces() - 1) * 0.5 > 2 * sqrt(total([1, 2, 3]) + 1/3)"
    )
    assert str(oc.Cost(oc.stepwise(LOAD, [(2, 4.95)]))) == (
        "Cost(stepwise(total([1, 2, 3]), [(2, 4.95)]))"
    )


def test_roots_are_decided_exactly():
    two, eight, eighteen = (oc.sqrt(oc.smallest([n])) for n in (2, 8, 18))
    rising = oc.sqrt(oc.total([2])) + oc.sqrt(oc.total([8]))
    assert (rising <= eighteen).allows({0: 1})
    assert not (rising < eighteen).allows({0: 1})
    assert not (rising + Fraction(1, 10**60) <= two + eight).allows({0: 1})
    nested = oc.sqrt(3 + 2 * oc.sqrt(oc.total([2])))
    assert (nested <= 1 + two).allows({0: 1})
    assert not (nested < 1 + two).allows({0: 1})


def test_numpy_numbers_and_dates_serve():
    days = [date(2024, 1, day) for day in (1, 2, 3)]
    rule = np.int64(5) >= np.float64(0.5) * oc.peak(np.array([6, 6]), days[:2], days[1:])
    assert rule.allows({0: 1, 1: 1})
    assert not rule.allows({0: 2})


def shape_of(*rules):
    instance = register_parts(feasibility_oracle=lambda instance: oc.RuleOracle(*rules))(
        items=[{"size": 1, "count": 9}] * 3
    )
    return Covering(set_system_of(instance), instance.items).shapes[0]


@pytest.mark.parametrize(
    "rules",
    [
        [LOAD + 0.5 * (oc.pieces() - 1) + 1 <= 9, oc.pieces() <= 3, oc.Only([0, 2])],
        [LOAD <= WEAKEST],
        [oc.total([1, 2, 3], without_last=[2, 0, 1]) < 5],
        [oc.pieces() * LONGEST <= 20, oc.Cost(3 * LONGEST + oc.pieces())],
        [oc.peak([1, 2, 3], [0, 1, 2], [2, 3, 4]) <= 7],
        [oc.sqrt(LOAD) + LONGEST <= 9, oc.distinct("aab") <= 1],
    ],
    ids=str,
)
def test_the_kernels_can_say_these_exactly(rules):
    assert shape_of(*rules).exact


@pytest.mark.parametrize("rule", [oc.largest([1, 2]) <= 1, oc.total([1, 2]) <= oc.smallest([3, 3])])
def test_a_column_of_the_wrong_length_is_refused(rule):
    with pytest.raises(oc.PluginError, match="lists 2 items, but the instance has 3"):
        shape_of(rule)


def bears(pattern):
    return 2 * sum(pattern.values()) <= 4


@pytest.mark.parametrize(
    ("rules", "has_offcuts"),
    [
        ([oc.total([2]) + 0.5 * (oc.pieces() - 1) <= 5], True),
        ([oc.total([2]) <= 5, oc.Custom(bears)], True),
        ([oc.total([2]) <= 12, oc.Custom(bears)], False),
        ([oc.total([2]) <= oc.smallest([5])], False),
    ],
)
def test_offcuts_are_shown_only_where_they_exist(rules, has_offcuts):
    parts = register_parts(feasibility_oracle=lambda instance: oc.RuleOracle(*rules))
    plan = oc.solve(parts(items=[{"size": 2, "count": 4}]))
    assert plan.cost == 2
    assert ("offcut" in str(plan).lower()) == has_offcuts

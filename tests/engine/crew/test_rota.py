"""What a hand's shifts go to."""

import pytest

from ordcover.engine.clock import Clock
from ordcover.engine.crew.rota import Rota
from ordcover.engine.run import Run
from ordcover.engine.tree.search import Tree
from ordcover.solving import covering_of
from ordcover_plugins import BinPacking


@pytest.mark.parametrize(
    ("in_the_tree", "in_pivots", "first", "expected"),
    [
        (100, 0, True, (100, 0, 0)),
        (0, 0, True, (0, 0, 100)),
        (70, 30, True, (70, 0, 30)),
        (90, 80, True, (0, 90, 10)),
        (90, 80, False, (90, 0, 10)),
        (0, 60, True, (0, 60, 40)),
    ],
)
def test_the_steps_keep_the_share_that_one_thread_gives_them(
    in_the_tree, in_pivots, first, expected
):
    tree = Tree(Run(covering_of(BinPacking(capacity=10, items=[3, 4])), Clock(60)))
    rota, shifts = Rota(first), []
    for _ in range(100):
        rota.note(tree, in_the_tree, in_pivots)
        rota.note(None, 100 - in_the_tree, 0)
        duty = "tree" if rota.tree_to_help(100) else "lp" if rota.spares_its_core(100) else "steps"
        rota.begin_shift(100, helps=duty != "steps")
        shifts.append(duty)
    counts = [shifts.count(duty) for duty in ("tree", "lp", "steps")]
    assert counts == pytest.approx(expected, abs=2)


def test_a_hand_with_no_branch_to_borrow_is_ahead_with_its_steps():
    tree = Tree(Run(covering_of(BinPacking(capacity=10, items=[3, 4])), Clock(60)))
    rota = Rota(may_spare_its_core=True)
    rota.note(tree, 50, 0)
    rota.note(None, 50, 0)
    seen = []
    for helps in True, True, False, False, False:
        rota.begin_shift(64, helps)
        rota.note(tree, 50, 0)
        rota.note(None, 50, 0)
        seen.append(rota.is_ahead)
    assert seen == [False, False, False, True, True]

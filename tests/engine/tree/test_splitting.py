"""How a branch is split."""

import numpy as np

from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.master import Master
from ordcover.engine.tree.frontier import Branch
from ordcover.engine.tree.node import Node
from ordcover.engine.tree.splitting import Splitter
from ordcover.solving import covering_of
from tests.support.instances import build

WHOLE, NEARLY_WHOLE, HALF = [(0, ((index, 2),)) for index in range(3)]


def split(hurry):
    items = [{"size": size, "count": 9} for size in (50, 45, 40)]
    covering = covering_of(build({"problem": "bin-packing", "capacity": 100, "items": items}))
    master = Master(covering, backend_factory(covering, None))
    master.add(dict.fromkeys([WHOLE, NEARLY_WHOLE, HALF], 1.0))
    weights = np.zeros(len(master.columns))
    weights[-3:] = 4, 0.9, 2.5
    root = Branch(Node(np.array(covering.counts), {}), 0.0, np.zeros(3))
    child, others = Splitter(master).split(root, weights, hurry)
    return child.node.packing(), [(other.ration.column, other.ration.most) for other in others]


def test_a_proof_leaves_one_branch_open_and_cuts_the_solution_off_in_both():
    assert split(hurry=False) == ({HALF: 3}, [(HALF, 2)])


def test_a_hurried_dive_fixes_every_whole_bin():
    assert split(hurry=True) == ({WHOLE: 4, HALF: 2}, [(WHOLE, 3), (HALF, 1)])

"""A tree that lends out its branches, against a dynamic program."""

import pickle
import random
from itertools import islice

import numpy as np
import pytest

from ordcover.engine.clock import Clock
from ordcover.engine.pricing.shape_pricer import MAX_EFFORT
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.engine.tree import tiny
from ordcover.engine.tree.frontier import Branch
from ordcover.engine.tree.node import Node, lineage
from ordcover.engine.tree.search import Tree
from ordcover.engine.tree.sharing import Borrower, Lender
from ordcover.solving import covering_of
from tests.support.instances import PROBLEMS, build, medium


def sent(message):
    return pickle.loads(pickle.dumps(message))


def test_no_plan_is_lost_between_the_trees():
    """Both sides pause anywhere, and now and then a loan is never repaid."""
    rng, repaid = random.Random(0), 0
    for problem in PROBLEMS:
        for seed in range(8):
            covering = covering_of(build(medium(problem, seed, rows=10, most=2)))
            exact, run = Run(covering, Clock(60)), Run(covering, Clock(60))
            tiny.solve_exactly(exact)
            tree, lender = Tree(run), Lender()
            borrower, search = Borrower(Run(covering.detached(), Clock(60), 1)), tree.search()
            loan = None
            while list(islice(search, rng.randint(1, 3))):
                if loan is not None:
                    repayment = borrower.search(sent(loan), rng.choice([1, 10**6, 10**7]))
                    if rng.random() < 0.1:
                        lender.recall()
                    else:
                        lender.take_back(sent(repayment))
                        repaid += 1
                assert run.bound <= exact.cost
                loan = lender.lend(tree)
            assert run.cost == run.bound == exact.cost
    assert repaid > 20


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_bound_waits_for_a_hand_that_has_the_whole_problem(problem):
    covering = covering_of(build(medium(problem, 0, rows=10, most=2)))
    exact, run = Run(covering, Clock(60)), Run(covering, Clock(60))
    tiny.solve_exactly(exact)
    tree, lender, borrower = Tree(run), Lender(), Borrower(Run(covering.detached(), Clock(60), 1))
    whole = tree.generation.whole_problem()
    root = Branch(Node(whole.counts, whole.tallies), 0.0, np.zeros(len(whole.counts)))
    tree.diver.max_effort = MAX_EFFORT
    tree.frontier.push(root)
    while not tree.exhausted:
        # The tree keeps its best branch, so it is given one without a plan.
        tree.frontier.push(root._replace(node=Node(0 * whole.counts, {}), discrepancies=-1))
        loan = lender.lend(tree)
        finish(tree.dive())
        lender.take_back(borrower.search(loan, 1))
        assert run.bound <= exact.cost
    assert run.cost == run.bound == exact.cost


@pytest.mark.parametrize("depth", [3, 5000])
def test_a_deep_node_can_be_sent(depth):
    node, column = Node(np.array([depth]), {}), (0, ((0, 1),))
    for _ in range(depth):
        node = node.fixing(column, 1.0, 1)
    _, copy = sent((lineage([node]), node))
    assert copy.packing() == {column: depth}

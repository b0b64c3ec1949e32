"""Listing patterns and covering exactly, against brute force."""

import random
from collections import Counter
from itertools import combinations_with_replacement

import numpy as np
import pytest

from ordcover.engine.clock import Clock
from ordcover.engine.pricing.pricer import Request
from ordcover.engine.pricing.shape_pricer import ShapePricer
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.engine.tree import diving, exact_cover
from ordcover.engine.tree.closing import Closer, closable_shape, close_before_the_lp
from ordcover.engine.tree.node import Node
from ordcover.engine.tree.search import Tree
from ordcover.solving import covering_of
from ordcover_plugins import BinPacking
from tests.support.mixtures import all_columns, assert_packs, least_cost, mixture


def in_single_bins(covering):
    run = Run(covering, Clock(60))
    run.offer({(0, ((index, 1),)): count for index, count in enumerate(covering.counts)})
    return run


@pytest.fixture(scope="module")
def orders():
    """Those mixtures of rules in which only bins are counted, each with its optimum."""
    coverings = [mixture(seed) for seed in range(400)]
    return [(c, least_cost(c)) for c in coverings if closable_shape(Run(c, Clock(60)))]


def test_every_pattern_above_the_tolerance_is_listed_once(orders):
    rng = np.random.default_rng(0)
    for covering, _ in orders:
        counts, cost = np.array(covering.counts), float(covering.least_costs[0])
        prices = rng.uniform(-0.2, 0.6, len(counts)).clip(0) * cost
        request = Request(prices, counts, -rng.uniform(0, 1.2) * cost, Clock(60))
        pricer = ShapePricer(covering, {0: covering.shapes[0]})
        excess = {p: sum(prices[i] * n for i, n in p) - cost for _, p in all_columns(covering)}
        wanted = sorted(pattern for pattern in excess if excess[pattern] > request.tolerance)
        types, copies, excesses = pricer.list_all(0, request, 5000)
        rows = (zip(*row, strict=True) for row in zip(types, copies, strict=True))
        listed = [tuple(sorted(entry for entry in row if entry[1])) for row in rows]
        assert sorted(listed) == wanted
        assert excesses == pytest.approx([excess[pattern] for pattern in listed])
        assert not wanted or pricer.list_all(0, request, len(wanted) - 1) is None


def test_a_cover_is_found_just_if_there_is_one(monkeypatch):
    monkeypatch.setattr(exact_cover, "_FIRST_PATIENCE", 1)
    rng, verdicts = np.random.default_rng(0), Counter()
    for _ in range(150):
        counts = rng.integers(1, 3, 5)
        copies = np.minimum(rng.integers(-1, 3, (12, 5)).clip(0), counts)
        copies = copies[copies.any(axis=1)]
        uses, budgets = (
            np.array([rng.integers(0, 5, len(copies)), np.ones(len(copies))]),
            np.array([7.0, 4]),
        )

        def covers(rows, copies=copies, counts=counts, uses=uses, budgets=budgets):
            within = (uses[:, rows].sum(axis=1) <= budgets).all()
            return within and (copies[rows].sum(axis=0) == counts).all()

        types = np.tile(np.arange(5), (len(copies), 1))
        puzzle = exact_cover.new_puzzle(types, copies, uses, budgets, counts)
        verdict, depth, _ = exact_cover.cover.compiled(puzzle, 10**9)
        verdicts[verdict] += 1
        if verdict == exact_cover.FOUND:
            assert covers(puzzle.taken[:depth, 0])
        else:
            picks = (combinations_with_replacement(range(len(copies)), n) for n in range(1, 5))
            assert not any(covers(list(rows)) for group in picks for rows in group)
    assert verdicts[exact_cover.FOUND] > 20 and verdicts[exact_cover.IMPOSSIBLE] > 20


def test_feasible_prices_settle_each_number_of_bins_and_others_prove_nothing_false(orders):
    rng = np.random.default_rng(0)
    for covering, optimum in orders:
        counts, cost = np.array(covering.counts), covering.least_costs[0]
        prices = rng.uniform(0, 1, len(counts))
        prices *= cost / max(sum(prices[i] * n for i, n in p) for _, p in all_columns(covering))
        for inflation in 1, 1.3:
            for bound in optimum - cost, optimum:
                run, worth = in_single_bins(covering), inflation * float(prices @ counts)
                request = Request(inflation * prices, counts, 0.0, run.clock)
                closer = Closer(run, covering.shapes[0])
                proved = closer.close(Node(counts, {}), bound, request, worth, 10**8)
                assert proved <= optimum
                assert_packs(covering, run.best)
                if inflation == 1 and worth <= bound:
                    assert proved == optimum and (bound < optimum or run.cost == optimum)


def test_a_tree_that_closes_every_node_reaches_the_optimum(orders, monkeypatch):
    monkeypatch.setattr(diving, "_WORTH_LOADING", -(10**12))
    for covering, optimum in orders:
        run = in_single_bins(covering)
        monkeypatch.setattr("ordcover.engine.tree.root.offer_rounded", lambda *_: None)
        finish(Tree(run).search())
        assert run.cost == run.bound == optimum


def test_triples_that_fill_their_bins_need_no_lp():
    rng, sizes = random.Random(0), []
    for _ in range(40):
        first, second = rng.randint(380, 480), rng.randint(251, 265)
        sizes += [first, second, 1000 - first - second]
    run = in_single_bins(covering_of(BinPacking(capacity=1000, items=sizes)))
    run.prove_by_search(40)
    finish(close_before_the_lp(run))
    assert run.cost == 40

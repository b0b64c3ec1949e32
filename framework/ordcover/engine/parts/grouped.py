"""For more types than an LP can take, or more patterns than an oracle can list: group them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np

from ordcover.engine.bins.probe import OutOfTimeError, probes_of
from ordcover.engine.bins.view import view_of
from ordcover.engine.bounds.stock import refuse_if_short
from ordcover.engine.heuristics.greedy import first_plan
from ordcover.engine.parts.relaxed import prove_relaxation
from ordcover.engine.pricing.complete_search import FIRST_BUDGET
from ordcover.engine.pricing.enumeration import estimate_work
from ordcover.engine.reductions.grouping import Grouping, group_by_share, group_the_large
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns, in_slices
from ordcover.engine.tree.search import Tree
from ordcover.errors import InfeasibleError

_MANY_TYPES = 700
_GROUPS = (200, 600)
_LEFT_OUT = (
    0.8, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.07, 0.05, 0.025, 0.012, 0.006, 0.003, 0.0015,
)  # fmt: skip
"""Shares of the volume."""
_PROMISE_OF_LISTS = 2
_MOST_GROUPS_TO_LIST = 400
_BY_SIZE = 0.1
"""The weight of a piece's size beside its price."""
_WORTH_ROUNDING = 0.7
"""With more groups for each type than this, rounding spares too few questions."""


def solve_grouped(run: Run) -> Turns:
    """The step. It needs an order with few chains, which vectors hardly have."""
    covering, types = run.covering, len(run.covering.counts)
    if covering.opaque:
        yield from _bound_by_lists(run)
    elif types > _MANY_TYPES and not any(s and len(s.axes) > 1 for s in covering.shapes):
        for most in _GROUPS:
            yield Bid(100_000 * most)
            if grouping := group_by_share(covering, _shares(run), most):
                yield from _plan_upward(run, grouping)
                yield from prove_relaxation(
                    run, grouping.downward(), partial(_prove, run, grouping)
                )


def _shares(run: Run) -> Floats:
    """Of the roomiest kind. Whatever exceeds a bin is alike, and unlike all that does not."""
    view = view_of(run.covering)
    shares = view.sizes(run.clock)[~view.bins.single].min(axis=0, initial=2)
    return np.where(shares > 1, 2, shares)


def _plan_upward(run: Run, grouping: Grouping) -> Turns:
    """One dive is enough: the grouping loses more than further ones would gain."""
    inner = run.on(grouping.upward())
    with suppress(InfeasibleError):  # The real pieces are smaller, and may still fit the stock.
        yield from first_plan(inner)
        for work in in_slices(Tree(inner).first_dive(), run.covering.meter):
            yield Bid(work, promise=2)
    if inner.best is not None:
        run.offer(grouping.ungroup(inner.best))


def _bound_by_lists(run: Run) -> Turns:
    """Give up as little as lets the oracle list all patterns, with ever more questions."""
    tried = []
    for effort, rounds_down in product(range(4), (False, True)):
        budget = FIRST_BUDGET * 4**effort
        yield Bid(3000 * budget, _PROMISE_OF_LISTS)
        if run.lp_ceiling <= run.bound:
            return
        with suppress(OutOfTimeError):
            *_, grouping = None, *_listable(run, budget, rounds_down)
            if grouping and grouping.groups not in tried:
                tried.append(grouping.groups)
                prove, smallest = partial(_prove, run, grouping), [g[-1] for g in grouping.groups]
                guess = None if run.prices is None else run.prices[smallest]
                for bid in prove_relaxation(run, grouping.downward(), prove, effort, guess):
                    yield bid._replace(promise=_PROMISE_OF_LISTS)


def _listable(run: Run, budget: int, rounds_down: bool) -> Iterator[Grouping]:
    """Ever finer groupings. Where large pieces decide, it is best to leave those as they are."""
    covering, shares = run.covering, _shares(run)
    if run.prices is not None and run.prices.any():
        # An oracle shows little of a piece's size, and a piece without a price is no loss.
        shares = _BY_SIZE * shares + run.prices * (shares.sum() / run.prices.sum())
    gap = (1 - run.bound / run.cost) / 2 if run.cost and rounds_down else 1
    for left_out in (share for share in _LEFT_OUT if share < gap):
        grouping = group_the_large(covering, shares, left_out, 1 + 2 * left_out * rounds_down)
        types = sum(map(len, grouping.groups)) * (_WORTH_ROUNDING if rounds_down else 1)
        if len(grouping.groups) > min(types, _MOST_GROUPS_TO_LIST):
            return
        coarse, work = grouping.downward(), 0.0
        for probe in probes_of(coarse, run.clock).values():
            budget = min(budget, probe.affordable_work())
            work += estimate_work(probe, coarse.counts, budget - work)
        if work > budget:
            return
        yield grouping


def _prove(run: Run, grouping: Grouping, proof: Proof) -> None:
    if any(run.covering.stock) and sum(map(len, grouping.groups)) < len(run.covering.counts):
        # A certificate would charge limited stock for the pieces left out here.
        run.prove_by_search(proof.value)
    else:
        run.prove(grouping.spread(proof))
    refuse_if_short(run.covering, run.bound)

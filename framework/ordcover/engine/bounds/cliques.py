"""Bounds that need neither an order nor a capacity: pieces that cannot share a bin."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ordcover.engine.bins.judge import HALTED, WORK, Bins, judge
from ordcover.engine.bins.probe import OutOfTimeError, probes_of
from ordcover.engine.bins.sizes import pieces_that_fit
from ordcover.engine.bins.view import view_of
from ordcover.engine.clock import Clock
from ordcover.engine.jit import Kernel, by_reference
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import pattern_of
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Ints
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns
from ordcover.model.numbers import Exact, simplify

_LARGEST = 400
"""Each pair of a clique is checked exactly."""
_MOST_WORK = 300_000_000


def prove_by_cliques(run: Run) -> Turns:
    """The step. On one plain capacity, counting already finds the large pieces."""
    covering, view = run.covering, view_of(run.covering)
    _prove_one_bin(run)
    if len(view.bins.scale) == 1 and not view.bins.picky.any():
        return
    types = len(covering.counts)
    yield Bid(types * (100_000 if view.asks else 10_000))
    order = np.argsort(-view.bulk(run.clock), kind="stable")
    if view.bins.rivals.size:
        order = order[np.argsort(-view.bins.rivals.sum(axis=1)[order], kind="stable")]
    kinds = np.flatnonzero([n != 0 for n in covering.stock] & ~view.bins.single)
    with view.working(run.clock) as bins:
        clique = _greedy_clique.sized(50 * types * len(kinds))(bins, kinds, order).tolist()
    hope = sum(covering.cheapest_alone[index][1] * covering.counts[index] for index in clique)
    if hope > run.bound:
        yield Bid(3000 * len(clique) ** 2)
    members: list[int] = []
    for index in clique if hope > run.bound else ():
        if not run.clock.expired and not any(_share(covering, index, mate) for mate in members):
            members.append(index)
    covering.meter.work += 2000 * len(members) ** 2
    run.prove(_proof(covering, members))


def prove_one_or_two_bins(run: Run) -> None:
    """If no bin holds all the pieces, all but one may share the cost of the cheapest bin."""
    covering = run.covering
    if not covering.ruled:
        _prove_one_bin(run)
        if _needs_two_bins(covering, run.clock.with_grace()):
            least = min(cost for _, cost in covering.cheapest_alone)
            price = simplify(Fraction(least, covering.pieces - 1))
            run.prove(Proof(price * covering.pieces, "prices", [price] * len(covering.counts)))


def prove_two_bins(run: Run) -> Turns:
    """The step that says more where costs differ, though no certificate can carry it."""
    covering = run.covering
    costs = [cost for _, cost in covering.cheapest_alone]
    both = max(costs) + min(costs)
    if not covering.ruled and run.bound < both and _needs_two_bins(covering, run.clock):
        run.prove_by_search(both)
    yield from ()


def _needs_two_bins(covering: Covering, clock: Clock) -> bool:
    """An oracle is asked about ever more pieces, so that no question is needlessly long."""
    if not covering.opaque:
        whole = pattern_of(dict(enumerate(covering.counts)))
        kinds = (kind for kind, bins in enumerate(covering.stock) if bins != 0)
        return all(covering.cost(kind, whole) is None for kind in kinds)
    types = range(len(covering.counts))
    with suppress(OutOfTimeError):
        probes = probes_of(covering, clock).values()
        return all(pieces_that_fit(probe, types) < covering.pieces for probe in probes)
    return False


def _prove_one_bin(run: Run) -> None:
    covering = run.covering
    dearest = max(range(len(covering.counts)), key=lambda t: covering.cheapest_alone[t][1])
    if run.bound < covering.cheapest_alone[dearest][1]:
        run.prove(_proof(covering, [dearest]))


def _share(covering: Covering, one: int, other: int) -> bool:
    pair = pattern_of({one: 2} if one == other else {one: 1, other: 1})
    kinds = (kind for kind, bins in enumerate(covering.stock) if bins != 0)
    return any(covering.cost(kind, pair) is not None for kind in kinds)


def _proof(covering: Covering, clique: list[int]) -> Proof:
    """A type whose copies may share a bin splits the cost of one bin among them."""
    prices: list[Exact] = [0] * len(covering.counts)
    for index in clique:
        count, cost = covering.counts[index], covering.cheapest_alone[index][1]
        together = count > 1 and _share(covering, index, index)
        prices[index] = simplify(Fraction(cost, count)) if together else cost
    return Proof(sum(prices[index] * covering.counts[index] for index in clique), "prices", prices)


@Kernel
def _greedy_clique(bins: Bins, kinds: Ints, order: Ints) -> Ints:
    bins = by_reference(bins)
    clique, size = np.empty(_LARGEST, np.int64), 0
    bins.copies[0] = bins.copies[1] = 1
    for index in order:
        apart = size < _LARGEST and bins.status[WORK] < _MOST_WORK and not bins.status[HALTED]
        for place in range(size - 1, -1, -1):
            for kind in kinds:
                bins.types[0], bins.types[1] = index, clique[place]
                apart = apart and judge(bins, kind, 2) == math.inf
            if not apart:
                break
        if apart:
            clique[size] = index
            size += 1
    return clique[:size]

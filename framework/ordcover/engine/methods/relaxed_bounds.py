"""Bounds from easier problems, for oracles with too many patterns to list."""

from dataclasses import replace

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.pricing.probing.enumeration import estimate_work
from ordcover.engine.pricing.probing.probe import OutOfTimeError, probes_of
from ordcover.engine.pricing.probing.sizes import least_sizes
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.run import Run
from ordcover.model.numbers import Exact

_LOSSES = (1.6, 1.2, 0.8, 0.4, 0.2, 0.1, 0.05, 0.025, 0.012, 0.006, 0.003)
_MAX_GROUPS = 400


def prove_by_capacities(run: Run, clock: Clock) -> None:
    """The LP bound of the problem in which all fits that the declared capacities allow."""
    covering = run.covering
    if all(shape or bins == 0 for shape, bins in zip(covering.shapes, covering.stock, strict=True)):
        relaxed = covering.residual(covering.counts)
        relaxed.shapes = [s and replace(s, exact=True, complete=True) for s in covering.shapes]
        run.prove(_lp_proof(run, relaxed, clock))


def prove_by_grouping(run: Run, budget: int, clock: Clock) -> None:
    """The LP bound without the smallest pieces, and with the others rounded down along chains.

    It rounds as little as lets all patterns be listed with `budget` questions.
    """
    covering = run.covering
    try:
        groups = _finest_groups(run, budget, clock)
    except OutOfTimeError:
        return
    if groups is None:
        return
    proof = _lp_proof(run, _rounded_down(covering, groups), clock)
    if proof.prices is None or any(covering.stock):
        # A certificate would charge limited stock for the pieces left out here.
        run.prove_by_search(proof.value)
        return
    prices: list[Exact] = [0] * len(covering.counts)
    for group, price in zip(groups, proof.prices, strict=True):
        for index in group:
            prices[index] = price
    run.prove(proof._replace(prices=prices))


def _lp_proof(run: Run, relaxed: Covering, clock: Clock) -> Proof:
    generation = ColumnGeneration(relaxed, backend_factory(relaxed, run.solver), run.seed)
    step = float(relaxed.cost_step or 0)

    def enough(outcome: Outcome) -> bool:
        """Has the bound come as far as the LP's value could take it?"""
        bound = max(outcome.bound * (1 - 1e-9), float(run.bound) * (1 - 1e-12))
        rounded = np.ceil(bound / step) * step if step else bound
        return bool(outcome.feasible and outcome.value * (1 - 1e-10) <= rounded)

    return generation.proof(generation.solve(generation.whole_problem(), clock, enough=enough))


def _finest_groups(run: Run, budget: int, clock: Clock) -> list[list[int]] | None:
    covering = run.covering
    sizes = least_sizes(probes_of(covering, clock).values())
    gap = 1 - run.bound / run.cost if run.cost else 1
    finest = None
    for loss in (loss for loss in _LOSSES if loss < 2 * gap):
        groups = _groups(covering, sizes, loss)
        if groups == finest:
            continue
        if len(groups) == len(sizes):
            break
        coarse, work = _rounded_down(covering, groups), 0.0
        for probe in probes_of(coarse, clock).values():
            budget = min(budget, probe.affordable_work())
            work += estimate_work(probe, coarse.counts, budget - work)
        if work > budget:
            break
        finest = groups
    return finest


def _groups(covering: Covering, sizes: list[float], loss: float) -> list[list[int]]:
    """Runs of chains, each smallest first. Rounding loses about `loss` of the volume.

    Half of that goes to leaving out the smallest types, and half to rounding down the others.
    """
    order = np.argsort(sizes, kind="stable")
    volume = np.cumsum((np.array(sizes) * np.array(covering.counts, np.float64))[order])
    least = sizes[order[np.searchsorted(volume, volume[-1] * loss / 2)]]
    groups: list[list[int]] = []
    for chain in covering.chains:
        limit = 0.0
        for index in (index for index in reversed(chain) if sizes[index] >= least):
            if sizes[index] > limit:
                groups.append([])
                limit = sizes[index] * (1 + loss)
            groups[-1].append(index)
    return sorted(groups, key=lambda group: -sizes[group[0]])[:_MAX_GROUPS]


def _rounded_down(covering: Covering, groups: list[list[int]]) -> Covering:
    counts = [sum(covering.counts[index] for index in group) for group in groups]
    return covering.restricted([group[0] for group in groups], counts)

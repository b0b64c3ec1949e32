"""The bound that the order and the oracle give at a glance."""

from contextlib import suppress
from itertools import accumulate, pairwise

from ordcover.engine.bins.probe import EMPTY, OutOfTimeError, probes_of
from ordcover.engine.bins.sizes import fitting_from_above, shuffles
from ordcover.engine.bounds.cliques import prove_one_or_two_bins
from ordcover.engine.bounds.stock import refuse
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.run import Run
from ordcover.engine.schedule import Turns

_SPOT_CHECKS = 8


def prove_by_chains(run: Run) -> Turns:
    """The step. Rules and formulas need no chains, since their capacities say more.

    If the k + 1 smallest pieces of a chain's head fit nowhere, no bin holds more than k of it.
    """
    covering = run.covering
    prove_one_or_two_bins(run)
    with suppress(OutOfTimeError):
        probes = probes_of(covering, run.clock.with_grace()) if covering.opaque else {}
        for probe in (probe for kind, probe in probes.items() if covering.shapes[kind]):
            # Bins that are just too full show whether the declared capacities are too tight.
            for types in shuffles(min(len(covering.counts), 100), _SPOT_CHECKS):
                load = EMPTY
                for index in types:
                    load = probe.grown(load, index) or load
        for chain in covering.chains if probes else ():
            for probe in probes.values():
                for larger, smaller in pairwise(chain):
                    probe.check_order(EMPTY, larger, smaller)
            fitting = {kind: fitting_from_above(probe, chain) for kind, probe in probes.items()}
            run.prove(_best_proof(covering, chain, fitting))
    yield from ()


def _best_proof(covering: Covering, chain: list[int], fitting: dict[int, list[int]]) -> Proof:
    """Raises InfeasibleError if a head has more pieces than the stock has places."""
    best, last, most = Proof(), 0, 0
    bins = {kind: covering.stock[kind] or covering.pieces for kind in fitting}
    for rank, pieces in enumerate(accumulate(covering.ordered[index] for index in chain)):
        if pieces > sum(bins[kind] * fitting[kind][rank] for kind in fitting):
            refuse(covering)
        k = max(by_rank[rank] for by_rank in fitting.values())
        value = -(-pieces // k) * covering.cheapest_alone[chain[rank]][1]
        if k < pieces and value > best.value:
            best, last, most = Proof(value, "chain"), rank, k
    rows = [row for index in chain[: last + 1] for row in covering.members[index]]
    return best._replace(parameters={"rows": rows, "k": most})

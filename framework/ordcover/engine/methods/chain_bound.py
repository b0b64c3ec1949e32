"""The bound that the order and the oracle give at a glance."""

from contextlib import suppress
from itertools import accumulate, pairwise

from ordcover.engine.methods.oracle_greedy import with_grace
from ordcover.engine.methods.stock import refuse
from ordcover.engine.pricing.probing.probe import EMPTY, OutOfTimeError, probes_of
from ordcover.engine.pricing.probing.sizes import copies_that_fit
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.run import Run

_COMPARISONS = 100_000


def prove_chain_bound(run: Run) -> None:
    """If k + 1 copies of a type fit nowhere, no bin holds more than k pieces that it replaces."""
    covering = run.covering
    with suppress(OutOfTimeError):
        probes = probes_of(covering, with_grace(run.clock)).values()
        for probe in probes:
            for chain in covering.chains:
                for larger, smaller in pairwise(chain):
                    probe.check_order(EMPTY, larger, smaller)
        by_kind = {probe.kind: copies_that_fit(probe) for probe in probes}
        if run.best is None:
            _refuse_if_short(covering, by_kind)
        run.prove(_best_proof(covering, [max(k) for k in zip(*by_kind.values(), strict=True)]))


def _refuse_if_short(covering: Covering, by_kind: dict[int, list[int]]) -> None:
    """Raise InfeasibleError if the head of a chain has more pieces than the stock has places."""
    bins = {kind: covering.stock[kind] or covering.pieces for kind in by_kind}
    for chain in covering.chains:
        for index, pieces in zip(chain, accumulate(covering.counts[t] for t in chain), strict=True):
            if pieces > sum(bins[kind] * fitting[index] for kind, fitting in by_kind.items()):
                refuse(covering)


def _best_proof(covering: Covering, fitting: list[int]) -> Proof:
    best, types = Proof(), []
    # Of the types of a chain that are alike in copies and cost, the smallest replaces the most.
    traits = [(k, cost) for k, (_, cost) in zip(fitting, covering.cheapest_alone, strict=True)]
    lasts = [
        (chain, rank)
        for chain in covering.chains
        for rank, index in enumerate(chain)
        if fitting[index] < covering.pieces
        and (rank + 1 == len(chain) or traits[index] != traits[chain[rank + 1]])
    ]
    across = len(covering.chains) > 1 and len(lasts) * len(fitting) <= _COMPARISONS
    for chain, rank in lasts[:: 1 + len(lasts) * max(map(len, covering.chains)) // _COMPARISONS]:
        last, larger = chain[rank], chain[:rank]
        if across:
            larger = [t for t in range(len(fitting)) if t != last and covering.replaces(last, t)]
        k, cost = traits[last]
        pieces = sum(covering.counts[index] for index in (*larger, last))
        if (value := -(-pieces // k) * cost) > best.value:
            best, types = Proof(value, "chain"), [*larger, last]
    if not types:
        return best
    rows = [row for index in types for row in covering.members[index]]
    return best._replace(parameters={"rows": rows, "k": fitting[types[-1]]})

"""The bound that the order and the oracle give at a glance."""

from contextlib import suppress
from itertools import pairwise

from ordcover.lp.proof import Proof
from ordcover.methods.run import Run
from ordcover.pricing.probing.probe import EMPTY, OutOfTimeError, probes_of
from ordcover.pricing.probing.sizes import copies_that_fit

_COMPARISONS = 100_000


def prove_chain_bound(run: Run) -> None:
    """If k + 1 copies of a type fit nowhere, no bin holds more than k pieces that it replaces."""
    covering = run.covering
    with suppress(OutOfTimeError):
        probes = probes_of(covering, run.clock).values()
        for probe in probes:
            for chain in covering.chains:
                for larger, smaller in pairwise(chain):
                    probe.check_order(EMPTY, larger, smaller)
        fitting = [max(most) for most in zip(*map(copies_that_fit, probes), strict=True)]
        run.prove(_best_proof(run, fitting))


def _best_proof(run: Run, fitting: list[int]) -> Proof:
    covering = run.covering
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

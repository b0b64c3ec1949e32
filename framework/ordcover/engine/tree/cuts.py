"""Subset-row cuts (Jepsen et al.): of three single pieces, at most one bin holds two or more."""

import numpy as np

from ordcover.engine.lp.master import Master
from ordcover.engine.lp.subproblem import Cut
from ordcover.engine.reductions.shape import Floats, Ints

_LEAST_VIOLATION = 0.05
_CUTS_PER_TYPE = 2


def violated_cuts(master: Master, weights: Floats, counts: Ints, most: int) -> list[Cut]:
    """The new cuts that the LP solution breaks most, spread over the types."""
    single = np.flatnonzero(counts == 1)
    used = np.flatnonzero((weights > 1e-4) & (weights < 1 - 1e-4) & (master.kinds >= 0))
    if len(single) < 3 or not len(used):
        return []
    held = master.program.dense(used)[single]
    weighted = held * weights[used]
    together = weighted @ held.T
    np.fill_diagonal(together, 0)
    # The three pairs of a broken triple share more than one bin, so one shares over a third.
    first, second = np.nonzero(np.triu(together > 1 / 3))
    shared = together[first, second, None] + together[first] + together[second]
    pair, third = np.nonzero(shared > 1 + _LEAST_VIOLATION)
    candidates = np.sort(np.column_stack([first[pair], second[pair], third]), axis=1)
    candidates = candidates[(np.diff(candidates, axis=1) > 0).all(axis=1)]
    codes = candidates @ len(single) ** np.arange(3)
    candidates = candidates[np.unique(codes, return_index=True)[1]]
    violations = (held.astype(np.int8)[candidates].sum(axis=1, dtype=np.int8) >= 2) @ weights[
        used
    ] - 1
    cuts: list[Cut] = []
    uses = np.zeros(len(single), np.int64)
    for place in np.argsort(-violations, kind="stable"):
        if violations[place] < _LEAST_VIOLATION or len(cuts) == most:
            break
        triple = candidates[place]
        cut = tuple(single[triple].tolist())
        if uses[triple].max() < _CUTS_PER_TYPE and cut not in master.cuts:
            uses[triple] += 1
            cuts.append(cut)
    return cuts

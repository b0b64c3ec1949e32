"""Grouping similar types: upward for a plan, downward for a bound."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, substitute
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats
from ordcover.model.chains import split_by
from ordcover.model.checked_oracle import CheckedOracle
from ordcover.model.numbers import Exact

_OCTAVES = 6


class _WithRealPieces(CheckedOracle):
    """Is asked about n copies of a group, and asks about its n smallest pieces, as ordered."""

    def __init__(self, oracle: CheckedOracle, pieces: dict[int, list[tuple[int, int]]]) -> None:
        vars(self).update(vars(oracle))
        self._real, self._pieces = oracle, pieces

    def cost(self, pattern: Mapping[int, int]) -> Exact | None:
        real = {}
        for group, copies in pattern.items():
            for row, count in self._pieces[group]:
                if copies > 0:
                    real[row], copies = min(copies, count), copies - count
        return self._real.cost(real)


@dataclass(frozen=True)
class Grouping:
    """Runs of neighbours in the chains of a covering, each largest first."""

    covering: Covering
    groups: list[list[int]]

    def upward(self) -> Covering:
        """Each group as copies of its largest type. `ungroup` turns its plans into true ones."""
        return self._as_copies_of(0)

    def downward(self) -> Covering:
        """Each group as copies of its smallest type, so that its bounds are true ones."""
        coarse = self._as_copies_of(-1)
        if coarse.opaque and max(map(len, self.groups)) > 1:
            rows, counts = self.covering.rows, self.covering.counts
            pieces = {rows[g[-1]]: [(rows[t], counts[t]) for t in g[::-1]] for g in self.groups}
            coarse.kinds = [_WithRealPieces(kind, pieces) for kind in coarse.kinds]
            # Real pieces are sure to replace each other only within a chain.
            chain_of = {t: n for n, chain in enumerate(self.covering.chains) for t in chain}
            coarse.chains = split_by(range(len(self.groups)), lambda g: chain_of[self.groups[g][0]])
        return coarse

    def ungroup(self, packing: Packing) -> Packing:
        """Put the real types in the places of their group's largest."""
        counts = self.covering.counts
        supply = {g: [(t, counts[t]) for t in group] for g, group in enumerate(self.groups)}
        return substitute(packing, supply)

    def spread(self, proof: Proof) -> Proof:
        """A proof by prices for `downward`, with each type at its group's price."""
        if proof.prices is None:
            return Proof()
        prices: list[Exact] = [0] * len(self.covering.counts)
        for group, price in zip(self.groups, proof.prices, strict=True):
            for index in group:
                prices[index] = price
        return proof._replace(prices=prices)

    def _as_copies_of(self, end: int) -> Covering:
        counts = self.covering.counts
        totals = [sum(counts[index] for index in group) for group in self.groups]
        return self.covering.restricted([group[end] for group in self.groups], totals)


def group_the_large(covering: Covering, shares: Floats, left_out: float, ratio: float) -> Grouping:
    """Without the smallest types, up to that share of the volume.

    The shares in a group are below `ratio` times its least, so at 1 each type is on its own.
    """
    ascending = np.concatenate(covering.chains)[::-1]
    ascending = ascending[np.argsort(shares[ascending], kind="stable")]
    volume = np.cumsum((shares * np.array(covering.counts, np.float64))[ascending])
    kept = set(ascending[np.searchsorted(volume, volume[-1] * left_out) :].tolist())
    groups: list[list[int]] = []
    for chain in covering.chains:
        limit = 0.0
        for index in (index for index in reversed(chain) if index in kept):
            if shares[index] >= limit or ratio == 1:
                groups.append([])
                limit = shares[index] * ratio
            groups[-1].append(index)
    return Grouping(covering, [group[::-1] for group in reversed(groups)])


def group_by_share(covering: Covering, shares: Floats, most: int) -> Grouping | None:
    """At most `most` groups, on the finest grid that allows it. None if the chains are too many.

    The grid divides a bin evenly, so that rounded types still add up to whole bins, and it is
    finer for small types, whose rounding adds up.
    """
    chains = covering.chains
    if not chains or 2 * len(chains) > most:
        return None
    listed = np.concatenate(chains)
    heads = np.zeros(len(listed), np.bool_)
    heads[np.cumsum([0, *map(len, chains[:-1])])] = True
    shares = shares[listed]
    octaves = np.clip(np.floor(-np.log2(np.maximum(shares, 1e-9))) - 2, 0, _OCTAVES)
    starts, cells = heads, 2.0
    while cells < 1e9:
        fineness = (12 * int(cells / 12) or int(cells)) * 2**octaves
        rounded = np.ceil(shares * fineness) / fineness
        finer = heads | np.append(True, rounded[1:] != rounded[:-1])
        if np.count_nonzero(finer) > most:
            break
        starts, cells = finer, cells * 1.2
    return Grouping(covering, [g.tolist() for g in np.split(listed, np.flatnonzero(starts)[1:])])

"""Filling a bin greedily, with what the order implies in place of most questions."""

from collections.abc import Iterable, Mapping, Sequence
from math import nextafter
from typing import NamedTuple

from ordcover.engine.pricing.probing.answers import REFUSED
from ordcover.engine.pricing.probing.probe import Load, Probe

_TRIAL = 300
_USEFUL_SHARE = 0.2
_MAX_SKELETONS = 20_000


class _Skeleton(NamedTuple):
    load: Load
    admits: dict[int, bool]
    """By chain, as far as it has been asked."""


class Filler:
    """Adds types in a given order of preference.

    A load's *skeleton* has one copy of the smallest type of each chain that it draws on. A chain
    that cannot join the skeleton cannot join the load. Many loads share a skeleton, so where
    classes or conflicts rule, a few remembered answers spare most questions.
    """

    def __init__(self, probe: Probe) -> None:
        self.probe = probe
        self._smallest = [chain[-1] for chain in probe.chains]
        self._skeletons_help = 1 < len(probe.chains) < len(probe.rank)
        self._skeletons: dict[frozenset[int], _Skeleton] = {}
        self._tried = self._excluded = 0

    def fill(
        self,
        load: Load,
        ranking: Iterable[int],
        limits: Sequence[int] | Mapping[int, int],
        worth: Sequence[float],
    ) -> Load:
        """Add what fits of each type in turn, where a piece adds no more cost than it is worth."""
        probe, chain_number, rank = self.probe, self.probe.chain_number, self.probe.rank
        open_from: dict[int, float] = {}
        skeleton = None
        for index in ranking:
            chain = chain_number[index]
            if rank[index] < open_from.get(chain, 0):
                continue
            if (left := limits[index] - load.copies.get(index, 0)) <= 0:
                continue
            if self._skeletons_help and chain not in open_from:
                skeleton = skeleton or self._skeleton(load)
                if (admitted := skeleton.admits.get(chain)) is None:
                    admitted = self._admits(skeleton, chain)
                open_from[chain] = 0 if admitted else REFUSED
                if not admitted:
                    continue
            ceiling = nextafter(load.cost + worth[index], REFUSED) if load.copies else REFUSED
            if (first := probe.first_below(load, index, ceiling)) == index:
                load, skeleton = self.add(load, index, left, worth[index]), None
            elif first is None and len(probe.chains) == 1:
                break
            else:
                open_from[chain] = REFUSED if first is None else rank[first]
        return load

    def add(self, load: Load, index: int, most: int, worth: float) -> Load:
        """Add up to `most` copies of one type. Each but the bin's first must be worth its cost."""
        probe = self.probe
        grown = probe.grown(load, index)
        if grown is None or (load.copies and grown.cost > load.cost + worth):
            return load
        if more := probe.most_copies(grown, index, most - 1):
            fuller = probe.grown(grown, index, more) or grown
            if fuller.cost <= grown.cost + worth * more:
                return fuller
            if more := probe.most_copies(grown, index, more - 1, grown.cost + worth):
                return probe.grown(grown, index, more) or grown
        return grown

    def _skeleton(self, load: Load) -> _Skeleton:
        chains = frozenset(map(self.probe.chain_number.__getitem__, load.copies))
        if (skeleton := self._skeletons.get(chains)) is None:
            if len(self._skeletons) >= _MAX_SKELETONS:
                self._skeletons.clear()
            bare = self.probe.promised(((self._smallest[c], 1) for c in chains), load.cost)
            skeleton = self._skeletons[chains] = _Skeleton(bare, {})
        return skeleton

    def _admits(self, skeleton: _Skeleton, chain: int) -> bool:
        admitted = self.probe.cost_with(skeleton.load, self._smallest[chain]) < REFUSED
        skeleton.admits[chain] = admitted
        self._tried += 1
        self._excluded += not admitted
        if self._tried == _TRIAL and self._excluded < _USEFUL_SHARE * _TRIAL:
            self._skeletons_help = False
        return admitted

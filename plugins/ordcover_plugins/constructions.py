"""The instances behind the paper's lower bounds. Elements of one level are one row with a count."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from numbers import Integral

import ordcover as oc
from ordcover_plugins.disjoint_generators import ChainItem, DisjointGenerators
from ordcover_plugins.generators import Generator, Generators, Slot

__all__ = [
    "additive_gap_instance",
    "disjoint_gap_instance",
    "multiplicative_gap_instance",
    "partition_instance",
]

# Beyond these, a count would exceed the 10^12 that an instance may have.
_MOST_COPIES = 10**12
_MOST_LEVELS = 5
_MOST_BITS = 3
_MOST_CHAINS = 1000
_MOST_NUMBERS = 16
"""Theorem 8 has a generator for each maximal subset of the numbers."""


def additive_gap_instance(levels: int) -> Generators:
    """Lemma 5: the LP value is 1.5 for each level, and the optimum 2.

    Level l has 3 · 100^l elements, and a set holds 2 · 100^l of that level or a later one.
    """
    _check_range("levels", levels, _MOST_LEVELS)
    units = [100**level for level in range(1, levels + 1)]
    return Generators(
        name=f"Lemma 5, m = {levels}",
        items=[oc.Item(count=3 * unit) for unit in units],
        generators=[_generator({row: 2 * unit}) for row, unit in enumerate(units)],
    )


def disjoint_gap_instance(chains: int, levels: int) -> DisjointGenerators:
    """Theorem 6: Lemma 5's system once for each chain, so the gaps add up."""
    _check_range("chains", chains, _MOST_CHAINS)
    one = additive_gap_instance(levels)
    return DisjointGenerators(
        name=f"Theorem 6, d = {chains}, m = {levels}",
        items=[ChainItem(count=item.count, chain=c) for c in range(chains) for item in one.items],
        generators=[
            _generator({chain * levels + row: n for row, n in generator.slots().items()})
            for chain in range(chains)
            for generator in one.generators
        ],
    )


def partition_instance(numbers: Sequence[int], groups: int) -> Generators:
    """Theorem 8: 2 sets a group suffice if `numbers` split into equal halves; else it takes 3.

    Group p has n^2p copies of each of the n numbers, and a generator takes all copies of a subset
    that adds up to at most half the total.
    """
    _check_partition(numbers, groups)
    n, copies = len(numbers), [len(numbers) ** (2 * p) for p in range(1, groups + 1)]
    subsets = list(_maximal_halves(sorted(numbers, reverse=True)))
    return Generators(
        name=f"Theorem 8, k = {groups}",
        items=[oc.Item(count=count) for count in copies for _ in numbers],
        generators=[
            _generator({group * n + place: count for place in subset})
            for group, count in enumerate(copies)
            for subset in subsets
        ],
    )


def multiplicative_gap_instance(bits: int) -> Generators:
    """Lemma 11: the LP value is at most 2, and the optimum is `bits`, the paper's k.

    Element i, from 1 to 2^k − 1, has (2k)^i copies. Set j holds those whose binary digits have an
    odd overlap with j's.
    """
    _check_range("bits", bits, _MOST_BITS)
    copies = {i: (2 * bits) ** i for i in range(1, 2**bits)}
    return Generators(
        name=f"Lemma 11, k = {bits}",
        items=[oc.Item(count=count) for count in copies.values()],
        generators=[
            _generator({i - 1: count for i, count in copies.items() if (i & j).bit_count() % 2})
            for j in copies
        ],
    )


def _generator(slots: Mapping[int, int]) -> Generator:
    return Generator(items=[Slot(index=row, count=count) for row, count in slots.items()])


def _maximal_halves(numbers: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """The subsets within half the total to which no number can be added. They dominate the rest."""
    places, total = range(len(numbers)), sum(numbers)
    for length in places:
        for subset in combinations(places, length):
            room = total - 2 * sum(numbers[place] for place in subset)
            if 0 <= room < 2 * min(numbers[place] for place in places if place not in subset):
                yield subset


def _check_partition(numbers: Sequence[int], groups: int) -> None:
    n = len(numbers)
    if not all(isinstance(number, Integral) and number > 0 for number in numbers):
        raise oc.InputError("numbers: must be whole and above zero")
    if n > _MOST_NUMBERS:
        raise oc.InputError(f"numbers: may be at most {_MOST_NUMBERS}, got {n}")
    _check_range("groups", groups, _MOST_NUMBERS)
    if 3 * groups >= n:
        raise oc.InputError(f"numbers: must be more than 3 × groups = {3 * groups}, got {n}")
    if 2 * max(numbers) > sum(numbers):
        raise oc.InputError(f"numbers: {max(numbers)} is above half the total, so no set holds it")
    if n ** (2 * groups) > _MOST_COPIES:
        raise oc.InputError(f"groups: the last needs {n}^{2 * groups} copies, more than 10^12")


def _check_range(name: str, value: object, most: int) -> None:
    if not (isinstance(value, Integral) and 1 <= int(value) <= most):
        raise oc.InputError(f"{name}: must be a whole number from 1 to {most}, got {value!r}")

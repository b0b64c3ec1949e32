"""Proposition 7: on a total order, slots cover the pieces just when no prefix is short of them."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, covered, substitute
from ordcover.errors import InputError
from ordcover.paper.grouping import Pieces


def only_chain(covering: Covering, method: str) -> list[int]:
    """The types, largest first. Raises InputError if the order is not total."""
    if len(chains := covering.chains) > 1:
        raise InputError(
            f"the method {method!r} needs a total replacement order, but these items form "
            f"{len(chains)} chains; use 'auto', or 'rounding' for the paper's algorithm"
        )
    return chains[0]


def spare_slots(
    chain: Sequence[int], packing: Mapping[Column, int], counts: Sequence[int]
) -> list[int]:
    """For each prefix of the chain, its slots less its pieces."""
    slots = covered(packing, len(counts))
    return list(accumulate(slots[index] - counts[index] for index in chain))


def match_pieces_to_slots(
    chain: Sequence[int], packing: Mapping[Column, int], counts: Sequence[int]
) -> Packing:
    """Put each piece in the smallest free slot that is large enough. No prefix may be short."""
    slots = covered(packing, len(counts))
    supply: dict[int, Pieces] = {index: [] for index in chain}
    free: list[int] = []
    for index in chain:
        free.append(index)
        left = counts[index]
        while left:
            slot = free[-1]
            taken = min(left, slots[slot])
            supply[slot].append((index, taken))
            left -= taken
            slots[slot] -= taken
            if not slots[slot]:
                free.pop()
    return substitute(packing, supply)

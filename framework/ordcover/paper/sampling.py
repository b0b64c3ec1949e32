"""Lemma 10: randomized rounding on a total order."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from random import Random

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.packing import Column, Packing
from ordcover.paper.prefixes import spare_slots


def oversampling(pieces: int) -> float:
    """The paper's λ. With it, at least half of all samples cover, within 4λ times the LP value."""
    return 8 * math.log(4 + 4 * math.log2(pieces))


def draw_sample(weights: Mapping[Column, float], factor: float, rng: Random) -> Packing:
    """Buy ⌊λx⌋ bins of each pattern, and one more with the probability that is left over."""
    parts = {column: math.modf(factor * weight) for column, weight in weights.items()}
    return Counter({c: int(whole) + (rng.random() < rest) for c, (rest, whole) in parts.items()})


def thin_sample(
    chain: Sequence[int],
    sample: Packing,
    weights: Mapping[Column, float],
    counts: Sequence[int],
    clock: Clock,
) -> Packing:
    """Drop bins while no prefix runs short: first those beyond ⌈x⌉, then beyond ⌊x⌋, then any.

    A sample has about λ slots for each piece, so without this most bins would be nearly empty.
    """
    kept = sample.copy()
    spare = spare_slots(chain, kept, counts)
    floors: tuple[Callable[[float], int], ...] = (math.ceil, math.floor, lambda _: 0)
    for floor in floors:
        for column in sorted(kept, key=lambda column: weights[column] % 1):
            if clock.expired:
                return +kept
            copies = dict(column[1])
            held = list(accumulate(copies.get(index, 0) for index in chain))
            allowed = min(room // n for room, n in zip(spare, held, strict=True) if n)
            if (dropped := min(allowed, kept[column] - floor(weights[column]))) > 0:
                kept[column] -= dropped
                spare = [room - dropped * n for room, n in zip(spare, held, strict=True)]
    return +kept

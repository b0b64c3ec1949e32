"""Tiny instances, solved exactly by a dynamic program over what is left to place."""

import math
from collections import Counter
from functools import cache
from typing import TypeAlias

from ordcover.engine.bounds.stock import refuse
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Pattern
from ordcover.engine.run import Run
from ordcover.model.numbers import Exact

_MAX_PIECES = 60
_MAX_PAIRS = 600_000
"""Of a sub-multiset and a sub-multiset of that: twelve distinct pieces."""
_FIELD = 8
"""The counts share one integer, a byte each, whose top bits show when a subtraction borrows."""

_Choice: TypeAlias = tuple[int, Column, Exact]
_Solution: TypeAlias = tuple[Exact, tuple[Column, ...]]


class _OutOfTimeError(Exception):
    pass


def is_tiny(covering: Covering) -> bool:
    """Is the dynamic program a matter of a second or less?"""
    if covering.pieces > _MAX_PIECES:
        return False
    supplies = math.prod(bins + 1 for bins in covering.stock if bins and bins < covering.pieces)
    pairs = math.prod((n + 1) * (n + 2) // 2 for n in covering.counts)
    return pairs * len(covering.kinds) * math.isqrt(supplies) <= _MAX_PAIRS


def solve_exactly(run: Run) -> None:
    """Find the optimum and prove it, or prove that the stock is short, if the time allows."""
    covering = run.covering
    guards = sum(1 << (_FIELD * index + _FIELD - 1) for index in range(len(covering.counts)))

    @cache
    def best(left: int, stock: tuple[int | None, ...]) -> _Solution | None:
        if not left:
            return 0, ()
        if run.clock.expired:
            raise _OutOfTimeError
        covering.meter.work += 50_000
        found = None
        for code, column, cost in by_last_type[(left.bit_length() - 1) // _FIELD]:
            kind, bins = column[0], stock[column[0]]
            if bins != 0 and ((left | guards) - code) & guards == guards:
                fewer = stock if bins is None else (*stock[:kind], bins - 1, *stock[kind + 1 :])
                rest = best(left - code, fewer)
                if rest is not None and (found is None or cost + rest[0] < found[0]):
                    found = cost + rest[0], (column, *rest[1])
        return found

    try:
        by_last_type = _all_columns(run)
        binding = tuple(None if n and n >= covering.pieces else n for n in covering.stock)
        solution = best(_code(tuple(enumerate(covering.counts))), binding)
    except _OutOfTimeError:
        return
    if solution is None:
        refuse(covering)
    run.offer(Counter(solution[1]))
    run.prove_by_search(solution[0])


def _all_columns(run: Run) -> list[list[_Choice]]:
    covering = run.covering
    by_last_type: list[list[_Choice]] = [[] for _ in covering.counts]
    for kind in (kind for kind, bins in enumerate(covering.stock) if bins != 0):
        fitting: list[Pattern] = [()]
        for index, count in enumerate(covering.counts):
            for base in list(fitting):
                for copies in range(1, count + 1):
                    if run.clock.expired:
                        raise _OutOfTimeError
                    pattern = (*base, (index, copies))
                    if (cost := covering.cost(kind, pattern)) is None:
                        break
                    fitting.append(pattern)
                    by_last_type[index].append((_code(pattern), (kind, pattern), cost))
    return by_last_type


def _code(pattern: Pattern) -> int:
    return sum(copies << (_FIELD * index) for index, copies in pattern)

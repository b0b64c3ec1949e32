"""A kind's rules as knapsack constraints in whole numbers, and the pieces that are priced."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ordcover.model.numbers import Exact, common_step
from ordcover.rules.capacity import Capacity
from ordcover.rules.formula import lead_keys
from ordcover.rules.limits import MaxPieces
from ordcover.rules.linear import Knapsack, Scope
from ordcover.verification.kinds import Kind


class Axis(NamedTuple):
    """The weights in a bin add up to at most `room`."""

    weights: Mapping[int, int]
    room: int


class Piece(NamedTuple):
    """A row that has a price and fits in a bin alone, at the cost `alone`."""

    row: int
    price: Exact
    copies: int
    alone: Exact


class Excess(NamedTuple):
    """The most by which a pattern's price exceeds its cost, or 0, lies between these two."""

    low: Exact
    high: Exact


class OverBudgetError(Exception):
    """The work that a check may take is used up."""


@dataclass
class Budget:
    """Work is counted, not timed, so that a verdict is the same on every machine."""

    left: int

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise OverBudgetError


def axis_of(rule: Capacity, dimension: int, rows: Sequence[int]) -> Axis:
    """Each piece brings one gap, and the bin spares one. An exempt piece weighs nothing."""
    padded = [rule.columns[dimension][row] + rule.gap for row in rows]
    unit = common_step(padded) or 1
    room = Fraction(rule.limits[dimension] + (0 if rule.exempt else rule.gap), unit)
    weights = {row: size // unit for row, size in zip(rows, padded, strict=True)}
    return Axis(weights, max(0, math.ceil(room) - 1) if rule.strict else math.floor(room))


def capacity_axes(
    kind: Kind, rows: Sequence[int], copies: Sequence[int] | None = None
) -> list[Axis]:
    """One axis for each dimension of each capacity that exempts no piece, and those of formulas.

    They hold for bins within `copies` of each row, by default those ordered.
    """
    axes = [
        axis_of(rule, dimension, rows)
        for rule in kind.rules
        if type(rule) is Capacity and not rule.exempt
        for dimension in range(len(rule.limits))
    ]
    for formula in kind.formulas if rows else ():
        scope = Scope(rows, copies or [kind.facts.counts[row] for row in rows])
        for knapsack in formula.implied(scope):
            weights, beside = in_whole_numbers(knapsack, rows)
            if any(weights.values()):
                axes.append(Axis(weights, max(0, beside[rows[0]] + weights[rows[0]])))
    return axes


def in_whole_numbers(
    knapsack: Knapsack, rows: Sequence[int]
) -> tuple[dict[int, int], dict[int, int]]:
    """By row: its weight, and the room that is left beside it as the leader."""
    unit = common_step(knapsack.weights) or 1
    weights, beside = {}, {}
    for row, size, room in zip(rows, knapsack.weights, knapsack.rooms, strict=True):
        weights[row] = size // unit
        beside[row] = (-(-room // unit) - 1 if knapsack.strict else room // unit) - weights[row]
    return weights, beside


def ranked_scope(kind: Kind, pieces: Sequence[Piece]) -> Scope:
    """The pieces, ranked if the kind's formulas or its cost have use for a leader."""
    scope = Scope([piece.row for piece in pieces], [piece.copies for piece in pieces])
    keys = lead_keys([kind.cost_term, *(formula.atom for formula in kind.formulas)])
    return scope.led_by(keys, range(len(pieces))) if keys else scope


def piece_axes(kind: Kind, rows: Sequence[int]) -> list[Axis]:
    """The limit on pieces, if there is one."""
    limits = [rule.limit for rule in kind.rules if type(rule) is MaxPieces]
    limits += [1] if kind.oracle.rejects else []
    return [Axis(dict.fromkeys(rows, 1), min(limits))] if limits else []


def fractional_worth(pieces: Iterable[Piece], axis: Axis) -> Exact:
    """Dantzig's bound on the price of a pattern."""
    worth: Exact = 0
    room = axis.room
    for piece in sorted(pieces, key=lambda piece: Fraction(axis.weights[piece.row], piece.price)):
        weight = axis.weights[piece.row]
        if weight * piece.copies > room:
            return worth + Fraction(piece.price * room, weight)
        worth += piece.price * piece.copies
        room -= weight * piece.copies
    return worth


def scale_for(pieces: Sequence[Piece], limit: Exact) -> Exact:
    """A factor near `limit` that makes all prices and costs whole, where there is such a one."""
    whole = 1
    for piece in pieces:
        whole = math.lcm(whole, piece.price.denominator, piece.alone.denominator)
        if whole > limit:
            return limit
    return limit // whole * whole

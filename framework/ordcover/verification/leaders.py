"""Pricing a kind of formulas one leader at a time, which turns their extremes into constants."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ordcover.model.numbers import Exact
from ordcover.model.rule import Rule
from ordcover.rules.atoms.combination import Combination
from ordcover.verification.axes import (
    Axis,
    Budget,
    Excess,
    Piece,
    capacity_axes,
    in_whole_numbers,
    piece_axes,
    ranked_scope,
)
from ordcover.verification.branching import excess_by_weight
from ordcover.verification.kinds import Kind

_COST_OF_A_FOLLOWER = 60


@dataclass
class _Followers:
    """What may join a leader. Its cost is net of the leader's price and of each piece's `least`."""

    kind: Kind
    leader: Piece
    least: Mapping[int, Exact]

    @property
    def rules(self) -> Sequence[Rule]:
        return self.kind.rules

    @property
    def least_cost(self) -> Exact:
        return self.leader.alone - self.leader.price

    def cost(self, pattern: Mapping[int, int]) -> Exact | None:
        cost = self.kind.cost(Counter(pattern) + Counter([self.leader.row]))
        paid = self.leader.price + sum(self.least[row] * n for row, n in pattern.items())
        return None if cost is None else cost - paid


def excess_by_leaders(
    kind: Kind, pieces: Sequence[Piece], harmless: Exact, budget: Budget
) -> Excess | None:
    """Bounds on the excess; None if no leader helps, or the budget does not reach for all."""
    scope = ranked_scope(kind, pieces)
    if scope.ranking is None or _COST_OF_A_FOLLOWER * len(pieces) ** 2 > 2 * budget.left:
        return None
    rows = scope.rows
    axes = [
        (axis.weights, {row: axis.room - axis.weights[row] for row in rows})
        for axis in capacity_axes(kind, rows, scope.counts) + piece_axes(kind, rows)
    ]
    for formula in kind.formulas:
        knapsacks = formula.relaxation(scope).knapsacks
        axes += (in_whole_numbers(k, rows) for k in knapsacks if not k.has_one_room)
    convex = Combination(pair for pair in kind.cost_term.summands()[0] if pair[1].is_convex(scope))
    ranked = [pieces[place] for place in scope.ranking]
    low = high = max(0, *(piece.price - piece.alone for piece in pieces))
    for place, leader in enumerate(ranked):
        budget.left -= _COST_OF_A_FOLLOWER * (len(ranked) - place)
        later = [leader._replace(copies=leader.copies - 1), *ranked[place + 1 :]]
        before = convex.height({leader.row: 1})
        least = {p.row: convex.height(Counter([leader.row, p.row])) - before for p in later}
        net = [p._replace(price=p.price - least[p.row]) for p in later if p.copies]
        if net := [piece for piece in net if piece.price > 0]:
            rooms = [Axis(weights, max(0, beside[leader.row])) for weights, beside in axes]
            followers = _Followers(kind, leader, least)
            found = excess_by_weight(followers, net, rooms, max(low, harmless), budget)
            low, high = max(low, found.low), max(high, found.high)
    return Excess(low, high)

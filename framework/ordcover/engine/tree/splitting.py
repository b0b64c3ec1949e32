"""How a branch is split: by a number of bins if one is fractional, else by a column."""

import math

import numpy as np

from ordcover.engine.lp.column_generation import NEGLIGIBLE
from ordcover.engine.lp.master import Master
from ordcover.engine.lp.subproblem import Tally
from ordcover.engine.reductions.shape import Floats, Ints
from ordcover.engine.tree.frontier import Branch, Ration
from ordcover.engine.tree.tallies import TallyChooser

_WHOLE = 1e-3
"""A weight this near a whole number counts as one."""
_COST_EXPONENT = 8
_JITTER = 0.9
_TYPES_PER_STRIDE = 60


class Splitter:
    """Splits so that every plan of a branch lies in one of its children, or is matched by one."""

    def __init__(self, master: Master, seed: int = 0) -> None:
        covering = master.covering
        self._master = master
        self._random = np.random.default_rng(seed) if seed else None
        self.tallies = TallyChooser(covering)
        shapes = [shape for shape in covering.shapes if shape is not None]
        self._single = np.array([*map(covering.holds_one, range(len(covering.kinds))), False])
        self._exempting = bool(covering.uniform_shape and covering.uniform_shape.ordered)
        self.hurry_skips_tallies = self.tallies.tells_bins_apart or bool(self._single.any())
        self.subsets_dominated = not covering.opaque and all(
            (shape.flat_cost and not shape.unsaid_cost) or shape.max_pieces == 1 for shape in shapes
        )
        """True if a ban on a column may cover its subsets: moving the missing pieces into such a
        bin changes no tally and raises no cost, and gives a plan of the branch that fixed it."""

    def split(self, branch: Branch, weights: Floats, hurry: bool) -> tuple[Branch, list[Branch]]:
        """The child that the LP favours, and the others. In a `hurry`, head for a plan."""
        branch = branch._replace(depth=branch.depth + 1)
        if choice := self.tallies.choose(self._master, weights, fine=not hurry):
            return _split_by_tally(branch, *choice)
        if not hurry and (place := self._most_doubtful(weights)) is not None:
            return self._fixing(branch, place, math.ceil(weights.item(place)), discrepancies=1)
        others: list[Branch] = []
        child = branch
        # A large LP is slow and has room for mistakes, so a hurried dive takes longer strides.
        stride = np.count_nonzero(branch.node.counts) // _TYPES_PER_STRIDE
        stride *= hurry and not self._exempting
        for place in self._favourites(weights).tolist():
            whole = int((weight := weights.item(place)) + _WHOLE)
            if others and not whole:
                if len(others) >= stride:
                    break
                if weight <= 0.5 + _WHOLE:
                    continue
            # The LP is seldom wrong about a whole bin, so going against that counts double.
            child, other = self._fixing(child, place, max(1, whole), 2 if whole else 1)
            others += other
        return child, others

    def _fixing(
        self, branch: Branch, place: int, bins: int, discrepancies: int
    ) -> tuple[Branch, list[Branch]]:
        """The child with up to that many bins of a column, and the one with fewer, if any."""
        column, cost = self._master.columns[place], self._master.costs.item(place)
        if column is None or not (bins := min(bins, branch.node.room_for(column))):
            return branch, []
        fewer = branch._replace(
            discrepancies=branch.discrepancies + discrepancies,
            ration=Ration(column, cost, bins - 1),
        )
        return branch._replace(node=branch.node.fixing(column, cost, bins)), [fewer]

    def _most_doubtful(self, weights: Floats) -> int | None:
        """The column furthest from a whole weight, so that neither child keeps the LP's solution.

        Fixing whole bins would leave branches open that are each as hard to refute as their parent.
        """
        kinds = self._master.kinds
        doubt = np.abs(weights - np.round(weights)) * (kinds >= 0)
        # Whether a piece goes alone splits the plans evenly, which no other column does.
        for candidates in doubt * self._single[kinds], doubt:
            if candidates.max() > _WHOLE:
                return int(self._jittered(candidates).argmax())
        return None

    def _favourites(self, weights: Floats) -> Ints:
        """The columns in use, those to fix first in front."""
        places = np.flatnonzero(weights > NEGLIGIBLE)
        score = weights[places]
        if self.tallies.by_leader:
            # The last bins of a dive are the badly filled ones, so they should be the cheap ones.
            costs = self._master.costs[places] / self._master.scale
            score = np.minimum(score + _WHOLE, 1) * costs**_COST_EXPONENT
        elif self._exempting:
            # Small pieces are kept for last, where they can still make up for the others.
            score = np.minimum(score + _WHOLE, 1) / np.maximum(self._master.pieces[places], 1) ** 2
        return places[np.argsort(-self._jittered(score), kind="stable")]

    def _jittered(self, scores: Floats) -> Floats:
        """Trees with other seeds must not all make one mistake."""
        if self._random is None:
            return scores
        return scores * self._random.uniform(_JITTER, 1, len(scores))


def _split_by_tally(branch: Branch, tally: Tally, value: float) -> tuple[Branch, list[Branch]]:
    node = branch.node
    below = math.floor(value) + node.fixed_tally(tally)
    fewer = branch._replace(node=node.requiring(tally._replace(sign=-1), -below))
    more = branch._replace(node=node.requiring(tally, below + 1))
    return (fewer, [more]) if value % 1 < 0.5 else (more, [fewer])


def without_ration(branch: Branch, ration: Ration) -> tuple[Branch, list[Branch]]:
    """Split "at most k bins" into "just k" and "at most k - 1"."""
    node = branch.node.fixing(ration.column, ration.cost, ration.most).banning(ration.column)
    fewer = branch._replace(
        discrepancies=branch.discrepancies + 1, ration=ration._replace(most=ration.most - 1)
    )
    return branch._replace(node=node, ration=None), [fewer] if ration.most else []

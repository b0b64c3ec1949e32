"""Bounds from the sizes alone: by counting bins, and by the fluid LP."""

from fractions import Fraction
from operator import mul

import numpy as np

from ordcover.engine.bounds.fluid import fluid_proof
from ordcover.engine.bounds.stock import refuse_if_short
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Axis, Floats, Shape
from ordcover.engine.run import Run
from ordcover.engine.schedule import Turns
from ordcover.model.certificate import BoundKind
from ordcover.model.numbers import exact_text, simplify
from ordcover.rules.limits import MaxPieces

_STAIRS = np.arange(1, 13)[:, None]
"""The parameters k of Fekete and Schepers' function that are tried."""
_AXES = 12


def prove_by_counting(run: Run) -> Turns:
    """The step. It needs rules or declared capacities."""
    covering = run.covering
    shape = covering.shapes[0]
    if len(covering.kinds) == 1 and shape is not None:
        counts = np.array(covering.counts, np.float64)
        needed = [
            _bins_by_dual_feasible_function(axis, covering.counts, counts)
            for axis in shape.axes
            if axis.rule >= 0 and axis.capacity > 0
        ]
        for position, rule in enumerate(covering.kinds[0].oracle.capacities()):
            if isinstance(rule, MaxPieces) and rule.limit:
                bins = -(-covering.pieces // rule.limit)
                needed.append(Proof(bins, "pieces", parameters={"rule": position}))
        for proof in needed:
            run.prove(proof._replace(value=proof.value * covering.least_costs[0]))
        _prove_on_formulas(run, shape, counts)
        if needed and covering.uniform_shape and not shape.ordered:
            return
    run.prove(fluid_proof(covering, run.clock))
    refuse_if_short(covering, run.bound)
    yield from ()


def _prove_on_formulas(run: Run, shape: Shape, amounts: Floats) -> None:
    """A certificate cannot name an axis that is derived, so it gets the rounded sizes as prices."""
    covering = run.covering
    axes = [a for a in shape.axes + shape.implied if a.rule < 0 < a.capacity and not a.exempts]
    for axis in sorted(axes, key=lambda axis: -(axis.weights @ amounts) / axis.capacity)[:_AXES]:
        sizes, room = _rounded(axis, *_best_parameters(axis, amounts))
        rate = Fraction(covering.least_costs[0], room)
        if (value := rate * sum(map(mul, sizes, covering.counts))) > run.proof.value:
            run.prove(Proof(value, "prices", [simplify(rate * size) for size in sizes]))


def _rounded(axis: Axis, threshold: int, k: int) -> tuple[list[int], int]:
    """The sizes under a dual feasible function, and the room that they keep to.

    Martello and Toth's function rounds weights below a threshold down to nothing, and those that
    leave less room than that up to a whole bin. Fekete and Schepers' then rounds to k stairs.
    """
    capacity, sizes = axis.capacity, []
    for given in axis.weights.tolist():
        weight = 0 if given < threshold else capacity if given > capacity - threshold else given
        stair, rest = divmod((k + 1) * weight, capacity)
        sizes.append(stair * capacity if k and rest else weight * max(k, 1))
    return sizes, capacity * max(k, 1)


def _bins_by_dual_feasible_function(axis: Axis, counts: list[int], amounts: Floats) -> Proof:
    """Choose the parameters in floats, then count the bins in integers."""
    threshold, k = _best_parameters(axis, amounts)
    sizes, room = _rounded(axis, threshold, k)
    parameters: dict[str, int | str | list[int]] = {
        "rule": axis.rule,
        "dimension": axis.dimension,
        "unit": exact_text(axis.unit),
    }
    kind: BoundKind = "volume"
    if threshold or k:
        kind = "fekete-schepers" if k else "martello-toth"
        parameters |= {"threshold": threshold, "k": k} if k else {"threshold": threshold}
    return Proof(-(-sum(map(mul, sizes, counts)) // room), kind, parameters=parameters)


def _best_parameters(axis: Axis, counts: Floats) -> tuple[int, int]:
    """The threshold, and k or 0. Of those that give the most bins, the plainest."""
    order, capacity = np.argsort(axis.weights), axis.capacity
    weights, counts = axis.weights[order], counts[order]
    thresholds = np.concatenate([[0], weights[2 * weights <= capacity]])
    spare_bits = max(0, capacity.bit_length() - 58)
    stair, rest = np.divmod((_STAIRS + 1) * (weights >> spare_bits), capacity >> spare_bits)
    shares = weights / capacity
    rounded = np.vstack([shares, np.where(rest, stair / _STAIRS, shares), np.ones(len(shares))])
    below = np.zeros((len(rounded), len(weights) + 1))
    np.cumsum(rounded * counts, axis=1, out=below[:, 1:])
    first = np.searchsorted(weights, thresholds)
    last = np.searchsorted(weights, capacity - thresholds, side="right")
    bins = below[:-1, last] - below[:-1, first] + (below[-1, -1] - below[-1, last])
    k, place = divmod(int(np.ceil(bins * (1 - 1e-13)).argmax()), len(thresholds))
    return int(thresholds[place]), k

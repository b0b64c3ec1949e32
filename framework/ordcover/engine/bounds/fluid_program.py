"""The fluid LP on clusters of types, for HiGHS."""

from typing import TypeAlias

import numpy as np

from ordcover.engine.bounds.gauges import Gauges
from ordcover.engine.clock import Clock
from ordcover.engine.highs import Model
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import Floats, Ints

Blend: TypeAlias = dict[int, tuple[Floats, Floats]]
"""By kind, the weights of its charges, and of its shares."""

_OVERDRAFT = 1e4
"""A bin beyond the stock costs this many times the dearest plan, so the LP is always feasible."""


def solve_clusters(
    gauges: dict[int, Gauges], stock: dict[int, int], counts: Floats, clusters: Ints, clock: Clock
) -> tuple[Blend, float, Floats] | None:
    """The duals, the value, and by kind and cluster the flow. None if the LP fails.

    The members of a cluster must be admitted by the same kinds.
    """
    count, model = int(clusters.max()) + 1, Model()
    cover = model.add_rows(np.ones(count), np.ones(count))

    def summed(table: Floats) -> Floats:
        return np.array([np.bincount(clusters, row * counts, count) for row in table])

    charges = {k: summed(kind.charges) for k, kind in gauges.items()}
    offers = [
        np.where(_admitted(kind, clusters), charges[k].max(axis=0), np.inf)
        for k, kind in gauges.items()
    ]
    unlimited = [offer for k, offer in zip(gauges, offers, strict=True) if k not in stock]
    usual = np.min(unlimited, axis=0) if unlimited else np.full(count, np.inf)
    dearest = np.where(np.isfinite(offers), offers, 0).max(axis=0)
    unit = float(np.where(np.isfinite(usual), usual, dearest).sum()) or 1.0
    rows, flows = {}, []
    for k, kind in gauges.items():
        shares = summed(kind.shares) / stock[k] if k in stock else np.zeros((0, count))
        paying = model.add_rows(np.full(len(kind.charges), -np.inf), np.zeros(len(kind.charges)))
        holding = model.add_rows(np.full(len(shares), -np.inf), np.ones(len(shares)))
        rows[k], admitted = (paying, holding), np.flatnonzero(_admitted(kind, clusters))
        block = np.vstack([np.ones(count), np.minimum(charges[k] / unit, 1e9), shares])[:, admitted]
        places = np.tile(np.concatenate([[0], paying, holding]), (len(admitted), 1))
        places[:, 0] = cover[admitted]
        flows.append((admitted, model.add_columns(np.zeros(len(admitted)), places, block.T)))
        for cost, bounded in (1.0, paying), (_OVERDRAFT, holding):
            model.add_columns(np.array([cost]), bounded[None], -np.ones((1, len(bounded))))
    if (solution := model.solve(clock.with_grace().remaining)) is None:
        return None
    duals, flow = np.maximum(-solution.duals, 0), np.zeros((len(gauges), count))
    for place, (admitted, columns) in enumerate(flows):
        flow[place, admitted] = solution.values[columns]
    blend = {
        k: (duals[paying], duals[holding] * unit / stock[k] if k in stock else 0 * duals[paying])
        for k, (paying, holding) in rows.items()
    }
    return blend, solution.objective * unit, flow


def _admitted(kind: Gauges, clusters: Ints) -> Bools:
    return np.bincount(clusters, kind.admits) > 0

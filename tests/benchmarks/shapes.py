"""The proved gap on orders of every shape, beside a textbook baseline and PackingSolver.

Usage: python -m tests.benchmarks.shapes [options]; see docs/benchmarks.md.
"""

import argparse
import json
import runpy
import sys
from itertools import cycle, product
from pathlib import Path

import numpy as np
from tabulate import tabulate

from tests.benchmarks import contestants, peers
from tests.support.shapes import FAMILIES, LAWS, shaped_order

SHAPES = list(product((50, 2000), (5, 20, 80)))
"""Distinct sizes, and pieces in a bin."""
NEAR, FAR = 0.02, 0.06


def gap(result):
    """A plan that is missing has the gap 1."""
    return 1 if result.cost is None else max(0, 1 - result.bound / result.cost)


def is_near(result, data):
    counts_bins = data["problem"] in ("bin-packing", "cardinality", "open-end", "vector")
    within_one = counts_bins and result.cost is not None and result.cost - result.bound <= 1
    return within_one or gap(result) <= NEAR


def run_all(options):
    """By solver: by family and shape, its result and whether that is near its bound."""
    baseline = options.baseline and runpy.run_path(options.baseline)["baseline"]
    contestants.warm_up()
    results, laws = {}, cycle(LAWS)
    for family, (sizes, crowd) in product(FAMILIES, SHAPES):
        data = shaped_order(family, sizes, crowd, law := next(laws), options.seed)
        case = {"name": f"{family} {sizes}x{crowd} {law}", "instance": data, "best_known": None}
        found = {"ordcover": contestants.run_ordcover(case, options.time_limit)}
        cost, bound = baseline(data) if baseline else (None, None)
        if cost is not None:
            found["textbook"] = contestants.Result(cost, bound or 0, 0, 0)
        if options.packingsolver and data["problem"] in peers.PROBLEMS:
            found["PackingSolver"] = contestants.run_peer(
                "packingsolver", options.packingsolver, case, options.time_limit
            )
        print(json.dumps({"name": case["name"], **found}), file=sys.stderr, flush=True)
        contestants.require_agreement(case, found)
        for solver, result in found.items():
            results.setdefault(solver, {})[family, sizes, crowd] = result, is_near(result, data)
    return results


def summary(results):
    ours = results["ordcover"]
    for solver, own in results.items():
        gaps = [gap(result) for result, _ in own.values()]
        pairs = [(result, ours[key][0]) for key, (result, _) in own.items()]
        yield (
            solver, len(own), sum(near for _, near in own.values()), sum(g > FAR for g in gaps),
            f"{np.median(gaps):.2%}",
            sum(r.cost is not None and r.cost < us.cost - 1e-6 for r, us in pairs),
            sum(r.bound > us.bound * (1 + 1e-9) for r, us in pairs),
        )  # fmt: skip


def plot(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.3 * len(results) + 1, 4.4), layout="constrained")
    panels = figure.subplots(1, len(results), sharey=True, squeeze=False)[0]
    for axes, (solver, own) in zip(panels, results.items(), strict=True):
        table = np.full((len(FAMILIES), len(SHAPES)), np.nan)
        for (family, *shape), (result, _) in own.items():
            row, column = FAMILIES.index(family), SHAPES.index(tuple(shape))
            table[row, column] = percent = 100 * gap(result)
            label = "none" if result.cost is None else f"{percent:.1f}"
            ink = "white" if percent > 8 else "black"
            axes.text(column, row, label, ha="center", va="center", color=ink, size=9)
        axes.imshow(table, cmap="Oranges", vmin=0, vmax=12, aspect="auto")
        axes.set_xticks(range(len(SHAPES)), [f"{s}\n×{c}" for s, c in SHAPES], size=9)
        axes.set_yticks(range(len(FAMILIES)), FAMILIES)
        axes.set_title(solver)
    figure.supxlabel("proved gap in %, by distinct sizes × pieces in a bin", size=10)
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--baseline", metavar="FILE.py", help="has baseline(order) -> cost, bound")
    parser.add_argument("--packingsolver", metavar="PYTHON", help="the Python that has this peer")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    results = run_all(options)
    headers = "solver", "orders", "near", "above 6%", "median gap", "cheaper", "higher bound"
    print(tabulate(summary(results), headers, "github"))
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()

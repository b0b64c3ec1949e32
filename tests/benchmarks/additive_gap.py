"""Plot the additive gaps of `rounding` and `auto` against n, beside the guarantee.

python tests/benchmarks/additive_gap.py docs/images/additive-gap.png
"""

import argparse
from statistics import mean

import numpy as np
from matplotlib.figure import Figure

import ordcover as oc
from ordcover_plugins import BinPacking

PIECES = [30, 100, 300, 1_000, 10_000, 100_000, 1_000_000]
SERIES = {"guarantee": "k--", "rounding": "o-", "auto": "s-"}


def uniform_instance(pieces, seed):
    """Whole sizes from 150 to 450, for bins of 1000."""
    drawn = np.random.default_rng(seed).integers(150, 451, pieces)
    sizes, counts = np.unique(drawn, return_counts=True)
    rows = zip(sizes.tolist(), counts.tolist(), strict=True)
    return BinPacking(capacity=1000, items=[{"size": size, "count": n} for size, n in rows])


def measure(instance, time_limit):
    analysis = oc.analyze(instance, time_limit=float("inf"))
    return {
        "guarantee": analysis.guarantee,
        "rounding": analysis.additive_gap,
        "auto": oc.solve(instance, time_limit=time_limit).cost - analysis.lp_value,
    }


def draw(means, path):
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, style in SERIES.items():
        axes.plot(PIECES, means[name], style, label=name)
    axes.set(xscale="log", yscale="log", xlabel="pieces (n)", ylabel="bins above the LP value")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for auto")
    options = parser.parse_args()
    means = {name: [] for name in SERIES}
    print("pieces", *SERIES, sep="\t")
    for pieces in PIECES:
        instances = (uniform_instance(pieces, seed) for seed in range(options.seeds))
        runs = [measure(instance, options.time_limit) for instance in instances]
        for name, values in means.items():
            values.append(mean(run[name] for run in runs))
        print(pieces, *(f"{values[-1]:.2f}" for values in means.values()), sep="\t", flush=True)
    draw(means, options.image)


if __name__ == "__main__":
    main()

"""`pack` on a million sizes, the start-up of a small job, and the LP's back ends.

Usage: python -m tests.benchmarks.scale SMALL_INSTANCE.json
"""

import resource
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.lp import backends
from ordcover.engine.run import Run
from ordcover.engine.samples import compile_kernels
from ordcover.engine.schedule import finish
from ordcover.engine.tree.search import Tree
from ordcover.solving import covering_of
from ordcover_plugins import pack
from tests.support import instances

CAPACITY = 10**9
BASELINE = "import numpy, highspy, pluggy; from pydantic import BaseModel"


def seconds_of(function, *arguments, **keywords):
    began = perf_counter()
    result = function(*arguments, **keywords)
    return perf_counter() - began, result


def packing():
    random, times = np.random.default_rng(0), []
    for count in 10**4, 10**5, 10**6:  # The first loads the kernels.
        sizes = 20 * CAPACITY // 100 + random.choice(26 * CAPACITY // 100, count, replace=False)
        seconds, bin_of = seconds_of(pack, sizes, CAPACITY)
        assert np.bincount(bin_of, sizes).max() <= CAPACITY
        times.append(seconds)
        excess = (bin_of.max() + 1) / np.ceil(sizes.sum() / CAPACITY) - 1
        print(f"pack, {count} sizes: {seconds:.2f} s, {excess:.3%} above the volume bound")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"pack: time ratio {times[2] / times[1]:.1f}, peak {megabytes:.0f} MB")


def start_up(instance):
    commands = (
        [Path(sys.executable).with_name("ordcover"), "solve", instance],
        [sys.executable, "-c", BASELINE],
    )
    turns = [
        [seconds_of(subprocess.run, c, check=True, capture_output=True)[0] for c in commands]
        for _ in range(11)
    ]
    ours, imports = map(median, zip(*turns, strict=True))
    print(f"start-up: {ours:.2f} s, {ours / imports:.2f} times the imports' {imports:.2f} s")


def back_ends():
    def root_and_dive(seed, solver):
        data = instances.medium("train-delivery", seed, rows=200, most=1)
        tree = Tree(Run(covering_of(instances.build(data)), Clock(100), solver=solver))
        finish(tree.first_dive())

    times = {}
    for name, rows, solver in ("dense", 999, None), ("HiGHS", 0, None), ("cvxpy", 0, "HIGHS"):
        backends.DENSE_ROWS = range(rows)
        times[name] = median(seconds_of(root_and_dive, seed, solver)[0] for seed in range(3))
        print(f"LP and dive, {name}: {times[name]:.2f} s, ratio {times[name] / times['dense']:.1f}")


if __name__ == "__main__":
    compile_kernels()
    start_up(sys.argv[1])
    packing()
    back_ends()

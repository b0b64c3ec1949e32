"""`pack` on log-normal lengths, beside lightbinpack's `obfd` in an environment of its own.

Usage: python -m tests.benchmarks.loader PYTHON_WITH_LIGHTBINPACK_AND_NUMPY
"""

import json
import subprocess
import sys
from statistics import median
from time import perf_counter

import numpy as np

SHAPES = [(512, 4.5, 0.8), (2048, 5, 1), (2048, 6, 0.8), (4096, 7, 0.8), (8192, 7, 1)]
"""A capacity, and the mean and deviation of a length's logarithm."""
BATCHES = {4096: 50, 10**6: 3}


def measure(is_peer, count, capacity, mean, deviation):
    """Seconds and rows for each batch. The peer gets a list, which it reads faster."""
    if is_peer:
        from lightbinpack import obfd as pack
    else:
        from ordcover_plugins import pack
    for seed in range(BATCHES[count]):
        drawn = np.random.default_rng(seed).lognormal(mean, deviation, count)
        lengths = drawn.clip(1, capacity).astype(int)
        given = lengths.tolist() if is_peer else lengths
        began = perf_counter()
        result = pack(given, capacity)
        seconds = perf_counter() - began
        assert is_peer or np.bincount(result, lengths).max() <= capacity
        yield seconds, len(result) if is_peer else int(result.max()) + 1
        del result


def compare(peer):
    for count in BATCHES:
        for shape in SHAPES:
            command = [peer, "-P", __file__, "--peer", json.dumps([count, *shape])]
            their_times, their_rows = zip(
                *json.loads(subprocess.check_output(command)), strict=True
            )
            times, rows = zip(*measure(False, count, *shape), strict=True)
            ours, theirs, saved = median(times), median(their_times), np.subtract(their_rows, rows)
            print(
                f"{count} lengths, {shape}: {1e3 * ours:.1f} ms (slowest {1e3 * max(times):.0f}) "
                f"against {1e3 * theirs:.1f} ms, ratio {ours / theirs:.2f}; "
                f"{saved.min()} to {saved.max()} rows fewer"
            )


if __name__ == "__main__":
    if sys.argv[1] == "--peer":
        print(json.dumps(list(measure(True, *json.loads(sys.argv[2])))))
    else:
        compare(sys.argv[1])

"""`pack` on log-normal lengths, beside lightbinpack's `obfd` in an environment of its own.

Usage: python -m tests.benchmarks.loader PYTHON_WITH_LIGHTBINPACK_AND_NUMPY
"""

import json
import sys
from itertools import product
from statistics import median
from subprocess import PIPE, Popen
from time import perf_counter

import numpy as np

SHAPES = [(512, 4.5, 0.8), (2048, 5, 1), (2048, 6, 0.8), (4096, 7, 0.8), (8192, 7, 1)]
"""A capacity, and the mean and deviation of a length's logarithm."""
BATCHES = {4096: 50, 10**6: 3}
REPEATS = 3


def measure(is_peer, seed, count, capacity, mean, deviation):
    """Seconds and rows for one batch. The peer gets a list, which it reads faster."""
    if is_peer:
        from lightbinpack import obfd as pack
    else:
        from ordcover_plugins import pack
    drawn = np.random.default_rng(seed).lognormal(mean, deviation, count)
    lengths = drawn.clip(1, capacity).astype(int)
    given, times = lengths.tolist() if is_peer else lengths, []
    for _ in range(REPEATS):
        result = None  # Freeing the last one is not timed.
        began = perf_counter()
        result = pack(given, capacity)
        times.append(perf_counter() - began)
    assert is_peer or np.bincount(result, lengths).max() <= capacity
    return min(times), len(result) if is_peer else int(result.max()) + 1


def compare(peer, count, shape):
    """The two take turns, so that a machine whose speed drifts slows both."""
    batches = []
    for seed in range(BATCHES[count]):
        print(json.dumps([seed, count, *shape]), file=peer.stdin, flush=True)
        batches.append([*json.loads(peer.stdout.readline()), *measure(False, seed, count, *shape)])
    theirs, their_rows, ours, rows = np.transpose(batches)
    saved = (their_rows - rows).astype(int)
    print(
        f"{count} lengths, {shape}: {1e3 * median(ours):.1f} ms (slowest {1e3 * max(ours):.0f}) "
        f"against {1e3 * median(theirs):.1f} ms, ratio {median(ours / theirs):.2f}; "
        f"{saved.min()} to {saved.max()} rows fewer"
    )


def main(python):
    command = [python, "-P", __file__, "--peer"]
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True) as peer:
        for count, shape in product(BATCHES, SHAPES):
            compare(peer, count, shape)


if __name__ == "__main__":
    if sys.argv[1] == "--peer":
        for line in sys.stdin:
            print(json.dumps(measure(True, *json.loads(line))), flush=True)
    else:
        main(sys.argv[1])

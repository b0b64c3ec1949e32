"""Speed as a user meets it: new processes, with an empty cache of kernels and with a full one.

Usage: python -m tests.benchmarks.whole_process [--hard ORDER.json...] [--packingsolver PYTHON]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from ordcover import Plan
from tests.benchmarks.scale import BASELINE
from tests.support import truth

ORDCOVER = [sys.executable, "-m", "ordcover"]
ROWS = (30, 38, 45, 52, 60)
LIMITS = (2, 5)


def cut_list(rows, seed):
    rng = np.random.default_rng([rows, seed])
    sizes = rng.choice(np.arange(300, 3500), rows, replace=False).tolist()
    items = [{"size": size, "count": int(rng.integers(1, 21))} for size in sizes]
    return {"problem": "bin-packing", "capacity": 6000, "items": items}


def timed(command, cache):
    """Seconds, the peak megabytes of the largest process, and the output."""
    began, environment = perf_counter(), os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return perf_counter() - began, usage.ru_maxrss / 1024, output


def solved(path, cache, *flags):
    seconds, megabytes, output = timed([*ORDCOVER, "solve", path, "--json", *flags], cache)
    plan = json.loads(output)
    truth.plan_cost(json.loads(path.read_text()), Plan.model_validate(plan))
    return seconds, megabytes, plan


def cut_lists(folder, full, seed, peer):
    for rows in ROWS:
        path = folder / "order.json"
        path.write_text(json.dumps(cut_list(rows, seed)))
        turns = [
            (
                timed([sys.executable, "-c", BASELINE], full),
                solved(path, tempfile.mkdtemp(dir=folder)),
                solved(path, full),
            )
            for _ in range(5)
        ]
        bare, cold, warm = (median(run[0] for run in runs) for runs in zip(*turns, strict=True))
        _, first, later = turns[0]
        line = (
            f"{rows} rows: imports {bare:.2f} s; empty cache {cold:.2f} s ({cold / bare:.1f} "
            f"times, {first[2]['status']}); full cache {warm:.2f} s ({warm / bare:.1f} times, "
            f"{later[2]['status']}, {later[1]:.0f} MB)"
        )
        if peer:
            command = [peer, Path(__file__).with_name("peers.py"), "packingsolver", path, "10"]
            seconds, _, output = timed(command, full)
            cost, bound, _ = json.loads(output.splitlines()[-1])
            line += f"; PackingSolver {seconds:.2f} s ({cost - bound:.0f} above its bound)"
        print(line, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hard", type=Path, nargs="*", default=[])
    parser.add_argument("--packingsolver")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, full = Path(name), Path(name, "full")
        seconds, megabytes, _ = timed([*ORDCOVER, "compile"], full)
        print(f"ordcover compile: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
        cut_lists(folder, full, options.seed, options.packingsolver)
        for path in options.hard:
            for limit in LIMITS:
                empty = tempfile.mkdtemp(dir=folder)
                seconds, _, plan = solved(path, empty, "--time-limit", str(limit))
                gap = 1 - plan["lower_bound"] / plan["cost"]
                print(f"{path.stem}, limit {limit} s: {seconds:.2f} s, gap {gap:.2%}", flush=True)


if __name__ == "__main__":
    main()

"""ordcover and its peers side by side on a folder of suites; see docs/benchmarks.md.

Usage: python -m tests.benchmarks.suites FOLDER SUITE... [options]
"""

import argparse
import json
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from tabulate import tabulate

from tests.benchmarks import contestants, peers

US = "ordcover"
PEERS = {"packingsolver": "PackingSolver", "vpsolver": "VPSolver"}
SHIFT = 0.1


def run_suite(cases, pythons, limit):
    """For each case, the result of each solver. They run one at a time."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, initializer=contestants.warm_up) as warm:
        for case in cases:
            results = {US: warm.submit(contestants.run_ordcover, case, limit).result()}
            if case["instance"]["problem"] in peers.PROBLEMS:
                for name, python in pythons.items():
                    results[PEERS[name]] = contestants.run_peer(name, python, case, limit)
            print(json.dumps({"name": case["name"], **results}), file=sys.stderr, flush=True)
            yield case, results


def time_to_proof(result, limit):
    return min(result.seconds, limit) if result.proved else limit


def mean(times):
    return geometric_mean([seconds + SHIFT for seconds in times]) - SHIFT


def rival_time(results, limit):
    return min(time_to_proof(r, limit) for solver, r in results.items() if solver != US)


def summary(suite, runs, limit):
    """A row for each solver, and one for whichever peer is faster on each case."""
    best = [
        min(c for c in (case["best_known"], *(r.cost for r in results.values())) if c is not None)
        for case, results in runs
    ]
    ours = mean(time_to_proof(results[US], limit) for _, results in runs)
    for solver in runs[0][1]:
        own = [results[solver] for _, results in runs]
        found = sum(
            r.cost is not None and r.cost <= b + 1e-6 for r, b in zip(own, best, strict=True)
        )
        seconds = mean(time_to_proof(result, limit) for result in own)
        gaps = [1 if r.cost is None else (r.cost - r.bound) / (r.cost or 1) for r in own]
        yield (
            f"{suite} ({len(runs)})", solver, found, sum(result.proved for result in own),
            f"{seconds:.3f}", f"{seconds / ours:.1f}", f"{max(gaps):.2%}",
            round(max(result.megabytes for result in own)),
        )  # fmt: skip
    if len(runs[0][1]) > 2:
        seconds = mean(rival_time(results, limit) for _, results in runs)
        yield "", "the faster peer", "", "", f"{seconds:.3f}", f"{seconds / ours:.1f}", "", ""


def losses(suite, runs, limit):
    """Where a peer has a cheaper plan, or an earlier proof."""
    faster = []
    for case, results in runs:
        ours = results[US]
        for solver, result in results.items():
            if result.cost is not None and result.cost < ours.cost - 1e-6:
                yield f"{solver} is cheaper on {case['name']}: {result.cost} against {ours.cost}"
        if len(results) > 1 and (rival := rival_time(results, limit)) < time_to_proof(ours, limit):
            faster.append((time_to_proof(ours, limit) - rival, case["name"]))
    if faster:
        lead, name = max(faster)
        yield f"{suite}: a peer proves {len(faster)} sooner, by up to {lead:.2f} s ({name})"


def plot(runs, limit, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    compared = [results for _, results in runs if len(results) > 1]
    for solver in compared[0]:
        times = sorted(
            r[solver].seconds for r in compared if time_to_proof(r[solver], limit) < limit
        )
        axes.step(
            [*times, limit], [*range(1, len(times) + 1), len(times)], where="post", label=solver
        )
    axes.set(xscale="log", xlim=(1e-3, limit), ylim=(0, len(compared)), xlabel="seconds")
    axes.set_ylabel(f"instances proved optimal, of {len(compared)}")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("suites", nargs="+", help="each is a file SUITE.jsonl in the folder")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--plot", type=Path, help="draw instances proved against time")
    for name in PEERS:
        parser.add_argument(f"--{name}", metavar="PYTHON", help="the Python that has this peer")
    options = parser.parse_args()
    pythons = {name: python for name in PEERS if (python := getattr(options, name))}
    limit, rows, notes, everything = options.time_limit, [], [], []
    for suite in options.suites:
        lines = (options.folder / f"{suite}.jsonl").read_text().splitlines()
        runs = list(run_suite(map(json.loads, lines), pythons, limit))
        rows += summary(suite, runs, limit)
        notes += losses(suite, runs, limit)
        everything += runs
    headers = "suite", "solver", "best found", "proved", "seconds", "ratio", "worst gap", "peak MB"
    print(tabulate(rows, headers, "github", disable_numparse=True), "", *notes, sep="\n")
    if options.plot and pythons:
        plot(everything, limit, options.plot)


if __name__ == "__main__":
    main()

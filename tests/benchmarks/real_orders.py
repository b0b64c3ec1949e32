"""Second goals, placement and balance, on the suites in a folder."""

import argparse
import json
import subprocess
import time
from pathlib import Path
from statistics import median

import numpy as np

import ordcover as oc
from ordcover.report.layout import lay_out
from ordcover_plugins import balance
from tests.benchmarks.contestants import warm_up
from tests.support import truth

PEERS = ("binpacking", "prtpy-multifit", "prtpy-karmarkar-karp")
PEER_SECONDS = 60


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def solved(case, limit, prefer=None):
    instance = oc.load(case["instance"])
    plan, seconds = timed(oc.solve, instance, time_limit=limit, prefer=prefer)
    truth.plan_cost(case["instance"], plan)
    oc.verify(instance, plan)
    return lay_out(plan, instance), seconds


def cutting(cases, options):
    for case in cases:
        prefer = "patterns" if "patterns" in case else "offcuts"
        layout, seconds = solved(case, options.time_limit, prefer)
        assert layout.plan.cost == case["best_known"]
        longest = max(pattern.offcut for pattern in layout.patterns)
        found = len(layout.patterns) if prefer == "patterns" else longest
        listed = case.get("patterns", case.get("offcut"))
        print(f"{case['name']}: {prefer} {found}, listed {listed}, {seconds:.1f} s")


def placement(cases, options):
    for case in cases:
        layout, seconds = solved(case, options.time_limit)
        print(
            f"{case['name']}: cost {layout.plan.cost}, gap {layout.plan.gap:.2%}, {seconds:.1f} s"
        )


def greatest_load(name, order, options):
    """With the seconds taken; None for a peer that fails or takes too long."""
    if name == "ordcover":
        sizes = np.array(order["items"])
        bin_of, seconds = timed(balance, sizes, order["bins"], time_limit=options.time_limit)
        assert bin_of.min() >= 0 and bin_of.max() < order["bins"]
        return np.bincount(bin_of, sizes).max(), seconds
    command = [options.peers, Path(__file__).with_name("balance_peers.py"), name]
    try:
        output = subprocess.check_output(
            command, input=json.dumps(order), text=True, timeout=PEER_SECONDS
        )
    except subprocess.SubprocessError:
        return None
    return json.loads(output)


def balancing(cases, options):
    million = {"items": np.random.default_rng(0).integers(1, 10**6, 10**6).tolist(), "bins": 1000}
    for name in ("ordcover", *(PEERS if options.peers else ())):
        results = [(case, greatest_load(name, case["instance"], options)) for case in cases]
        done = [
            (r[0] / (case["best_known"] or case["best_bound"]) - 1, r[1])
            for case, r in results
            if r
        ]
        excess, seconds = zip(*done, strict=True)
        print(
            f"{name}: {len(done)} answered, {excess.count(0)} best, worst {max(excess):.3%} above, "
            f"median {median(seconds):.4f} s"
        )
        if large := greatest_load(name, million, options):
            above = large[0] * million["bins"] / sum(million["items"]) - 1
            print(f"  a million sizes: {above:.1e} above the mean, {large[1]:.1f} s")


SUITES = {"cutting": cutting, "placement": placement, "balance": balancing}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("suites", nargs="*", default=list(SUITES))
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--peers", metavar="PYTHON", help="One that has binpacking and prtpy.")
    parser.add_argument("--cpu-time", action="store_true", help="For a core that is shared.")
    given = parser.parse_args()
    if given.cpu_time:
        time.perf_counter = time.process_time
    warm_up()
    for suite in given.suites:
        lines = (given.folder / f"{suite}.jsonl").read_text().splitlines()
        SUITES[suite](list(map(json.loads, lines)), given)

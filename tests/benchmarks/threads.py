"""One thread beside several, on the orders that take one thread over a second.

Usage: python -m tests.benchmarks.threads SUITE.jsonl... [--threads N] [--time-limit S]
"""

import argparse
import json
from pathlib import Path
from statistics import geometric_mean, mean

import ordcover as oc
from tests.benchmarks.contestants import warm_up


def run(instance, limit, threads):
    """The plan, and the seconds at which each gap was first reached."""
    steps = []
    plan = oc.solve(instance, time_limit=limit, threads=threads, progress=steps.append)
    return plan, [(s.seconds, s.cost - s.lower_bound) for s in steps if s.cost is not None]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", type=Path)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    warm_up()
    ratios, gaps = [], []
    for line in (line for path in options.suites for line in path.read_text().splitlines()):
        instance = oc.load((case := json.loads(line))["instance"])
        alone, steps = run(instance, options.time_limit, 1)
        if alone.status == "optimal" and steps[-1][0] < 1:
            continue
        together, others = run(instance, options.time_limit, options.threads)
        common = max(steps[-1][1], others[-1][1])
        slow, fast = (next(t for t, gap in own if gap <= common) for own in (steps, others))
        gaps.append((alone.gap, together.gap))
        ratios += [slow / fast] * (max(slow, fast) > 1)
        print(
            f"{case['name']:40} gaps {alone.gap:.3%} and {together.gap:.3%}; "
            f"the wider one reached after {slow:.2f} and {fast:.2f} s",
            flush=True,
        )
    print(
        f"{geometric_mean(ratios):.2f} times as fast on {len(ratios)} orders. Of {len(gaps)} gaps, "
        f"{sum(b < a for a, b in gaps)} are narrower and {sum(b > a for a, b in gaps)} wider; "
        f"means {mean(a for a, _ in gaps):.3%} and {mean(b for _, b in gaps):.3%}"
    )


if __name__ == "__main__":
    main()

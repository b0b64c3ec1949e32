"""How well `auto` does with a bare oracle, and with the tutorial's rules.

Usage: python tests/benchmarks/oracles.py FOLDER_OF_SUITES [--time-limit S] [--only FIGURE]
"""

import argparse
import json
import random
import sys
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT))

import ordcover as oc  # noqa: E402
from ordcover.engine.samples import compile_kernels  # noqa: E402
from ordcover.registry.plugin_files import load_plugin_file  # noqa: E402
from tests.support.bare_oracles import Stated, padded_optimum  # noqa: E402


class Result(NamedTuple):
    optimum: int
    plan: oc.Plan
    found: float
    """CPU seconds until the plan was found, and in all."""
    seconds: float


def suite(folder, name):
    return [json.loads(line) for line in (folder / f"{name}.jsonl").read_text().splitlines()]


def falkenauer(folder):
    for case in suite(folder, "classic"):
        data = case["instance"]
        if case["name"].startswith("falkenauer") and len(data["items"]) <= 100:
            instance = Stated(capacity=data["capacity"], items=data["items"])
            yield case["name"], instance, case["best_known"]


def padded(_):
    for seed in range(10):
        rng = random.Random(seed)
        lengths = [rng.randint(8, 512) for _ in range(150)]
        budget, charge = rng.choice([1024, 4096, 8192]), rng.choice([20, 200, 1000])
        instance = Stated(rule="padded", capacity=budget, charge=charge, items=lengths)
        yield f"seed {seed}", instance, padded_optimum(lengths, budget, charge)


def colours_bare(folder):
    for case in suite(folder, "class-constrained"):
        instance = Stated(**{**case["instance"], "problem": "stated", "rule": "colours"})
        yield case["name"], instance, case["best_known"]


def colours_rules(folder):
    load_plugin_file(ROOT / "docs" / "examples" / "colours" / "ordcover_colours.py")
    for case in suite(folder, "class-constrained"):
        yield case["name"], oc.load(case["instance"]), case["best_known"]


FIGURES = {
    "falkenauer": falkenauer,
    "padded": padded,
    "colours-bare": colours_bare,
    "colours-rules": colours_rules,
}


def measure(name, instance, optimum, time_limit):
    start, found_at = time.process_time(), {}

    def note(progress):
        found_at.setdefault(progress.cost, time.process_time() - start)

    plan = oc.solve(instance, time_limit=time_limit, progress=note)
    result = Result(optimum, plan, found_at[plan.cost], time.process_time() - start)
    assert plan.lower_bound <= optimum <= plan.cost, name
    print(
        f"  {name:34} optimum {optimum:6}  cost {plan.cost:6}  bound {plan.lower_bound:6}  "
        f"found {result.found:5.1f} s  ended {result.seconds:5.1f} s",
        flush=True,
    )
    return result


def summary(results):
    return (
        f"{sum(r.plan.cost == r.optimum for r in results)} of {len(results)} optimal, "
        f"{sum(r.plan.status == 'optimal' for r in results)} proved; at worst "
        f"{max(r.plan.cost - r.optimum for r in results)} "
        f"({max(r.plan.cost / r.optimum - 1 for r in results):.2%}) above; median CPU seconds "
        f"{median(r.found for r in results):.1f} to the plan, "
        f"{median(r.seconds for r in results):.1f} in all"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--only", choices=FIGURES, action="append")
    options = parser.parse_args()
    for figure in options.only or FIGURES:
        cases = FIGURES[figure](options.folder)
        print(f"{figure}: {summary([measure(*case, options.time_limit) for case in cases])}")


if __name__ == "__main__":
    compile_kernels()
    main()

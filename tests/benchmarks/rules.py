"""Six problems that are not built in, as outside plugins; see docs/formulas.md.

Usage: python -m tests.benchmarks.rules FOLDER [PROBLEM...] [--bare] [--time-limit S]

FOLDER holds a file PROBLEM.jsonl for each. A line has `name`, `instance`, `best_known`,
`best_bound` and `first_fit`.
"""

import argparse
import json
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from tabulate import tabulate

import ordcover as oc
from ordcover.engine.samples import compile_kernels
from tests.benchmarks.rule_plugins import bare

PROBLEMS = ["fragile", "ordered-open-end", "chance", "pages", "temporal", "conflicts"]


class Outcome(NamedTuple):
    case: dict
    cost: int
    bound: int
    confirmed: int | None
    seconds: float

    @property
    def target(self):
        return self.case["best_known"] or self.case["first_fit"]


COLUMNS = {
    "orders": lambda o: True,
    "bins": lambda o: o.cost,
    "best known": lambda o: o.target,
    "first fit": lambda o: o.case["first_fit"],
    "bound": lambda o: o.bound,
    "best bound": lambda o: o.case["best_bound"] or 0,
    "as good as the best known": lambda o: o.cost <= o.target,
    "better": lambda o: o.cost < o.target,
    "over a bin and 2% worse": lambda o: o.cost > max(o.target + 1, o.target * 1.02),
    "near first fit": lambda o: is_near(o.cost - o.case["first_fit"], o.case["first_fit"]),
    "bound near the best": lambda o: is_near((best := o.case["best_bound"] or 0) - o.bound, best),
    "proved optimal": lambda o: o.cost == o.bound,
    "proved in the literature": lambda o: o.case["proven"],
    "bound confirmed": lambda o: o.confirmed == o.bound,
}


def is_near(shortfall, reference):
    """Within one bin, or 3%."""
    return shortfall <= max(1, 0.03 * reference)


def register(problem, as_bare_oracle):
    hooks = vars(import_module(f"tests.benchmarks.rule_plugins.{problem.replace('-', '_')}"))
    own = {"ordcover_feasibility_oracle": bare.ordcover_feasibility_oracle}
    oc.register(hooks | own if as_bare_oracle else hooks)


def run(case, options):
    """Each bin is checked by the plain test too, which shares nothing with the formula."""
    instance = oc.load(case["instance"])
    start = time.process_time()
    plan = oc.solve(instance, time_limit=options.time_limit, seed=options.seed)
    seconds = time.process_time() - start
    for group in plan.bins:
        assert bare.Bare(instance).cost({item.index: item.count for item in group.items})
    assert plan.lower_bound <= (case["best_known"] or case["first_fit"])
    confirmed = oc.verify(instance, plan).confirmed_bound if options.verify else None
    outcome = Outcome(case, plan.cost, plan.lower_bound, confirmed, seconds)
    print(
        f"{case['name']:36} {plan.cost} / {plan.lower_bound} in {seconds:.1f} s; best known "
        f"{outcome.target} / {case['best_bound']}" + f"; confirmed {confirmed}" * options.verify,
        file=sys.stderr,
    )
    return outcome


def summary(label, outcomes):
    counted = (sum(map(test, outcomes)) for test in COLUMNS.values())
    times = [outcome.seconds for outcome in outcomes]
    return label, *counted, sum(times) / len(times), max(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("problems", nargs="*", default=PROBLEMS)
    parser.add_argument("--bare", action="store_true", help="as bare oracles with no order")
    parser.add_argument("--verify", action="store_true", help="confirm the bounds too")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows, everything = [], []
    for problem in options.problems:
        register(problem, options.bare)
        lines = (options.folder / f"{problem}.jsonl").read_text(encoding="utf-8").splitlines()
        cases = list(map(json.loads, lines))
        oc.solve(oc.load(cases[-1]["instance"]), time_limit=2)  # Loads the kernels.
        outcomes = [run(case, options) for case in cases]
        rows.append(summary(problem, outcomes))
        everything += outcomes
    headers = "problem", *COLUMNS, "mean CPU seconds", "most"
    print(tabulate([*rows, summary("all", everything)], headers, "github", floatfmt=".1f"))


if __name__ == "__main__":
    compile_kernels()
    main()

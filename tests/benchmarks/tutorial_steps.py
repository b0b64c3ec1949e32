"""What each step of the tutorial gains, measured with the tutorial's own code.

Usage: python tests/benchmarks/tutorial_steps.py
"""

import io
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path
from statistics import mean

sys.path.insert(0, str(Path(__file__).parents[2]))

import ordcover as oc
from ordcover.engine.samples import compile_kernels
from tests.support.doc_blocks import ROOT, blocks_of, script_namespace

ORDERS = 5
TIME_LIMIT = 10


def measure(step, random_order):
    start = time.process_time()
    plans = [oc.solve(random_order(seed), time_limit=TIME_LIMIT) for seed in range(ORDERS)]
    print(
        f"step {step}: mean cost {mean(plan.cost for plan in plans):.1f}, "
        f"bound {mean(plan.lower_bound for plan in plans):.1f}, "
        f"{sum(plan.status == 'optimal' for plan in plans)} of {ORDERS} proved, "
        f"{(time.process_time() - start) / ORDERS:.1f} CPU seconds each",
        flush=True,
    )


def main():
    """Each step registers its plugin, so the one before is measured just ahead of that."""
    with script_namespace() as namespace:
        step = 0
        for block in blocks_of(ROOT / "docs" / "tutorial.md"):
            if "register" in block.co_names:
                if step:
                    measure(step, namespace["random_order"])
                step += 1
            with redirect_stdout(io.StringIO()):
                exec(block, namespace)
        measure(step, namespace["random_order"])


if __name__ == "__main__":
    compile_kernels()
    main()

"""Running ordcover and the peers, each in a process of its own, for time and peak memory."""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

_GRACE_SECONDS = 2
"""A peer that overruns its limit by more is stopped, and has no result."""


class Result(NamedTuple):
    cost: float | None
    bound: float
    seconds: float
    megabytes: float

    @property
    def proved(self):
        return self.cost is not None and self.bound >= self.cost - 1e-6


def warm_up():
    """Load every kernel, on instances that are in no suite."""
    import ordcover as oc
    from ordcover.engine.samples import compile_kernels
    from tests.support import instances

    compile_kernels()
    for problem in instances.PROBLEMS:
        oc.solve(
            instances.build(instances.medium(problem, 0, rows=150)), time_limit=2, max_gap=0.01
        )
    oc.solve(instances.build(instances.medium("vector", 0, rows=400)), time_limit=1)


def run_ordcover(case, limit):
    """The time includes reading the instance. The checks come after it, and raise on a fault."""
    import ordcover as oc
    from tests.support import truth

    began = perf_counter()
    instance = oc.load(case["instance"])
    plan = oc.solve(instance, time_limit=limit)
    seconds = perf_counter() - began
    megabytes = _megabytes(resource.getrusage(resource.RUSAGE_SELF))
    truth.plan_cost(case["instance"], plan)
    oc.verify(instance, plan)
    if case["best_known"] is not None and plan.lower_bound > case["best_known"] + 1e-9:
        raise AssertionError(f"{case['name']}: the bound {plan.lower_bound} exceeds a known plan")
    return Result(plan.cost, plan.lower_bound, seconds, megabytes)


def run_peer(name, python, case, limit):
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        path = Path(folder, "instance.json")
        path.write_text(json.dumps(case["instance"]))
        command = [python, Path(__file__).with_name("peers.py"), name, path, str(limit)]
        process = subprocess.Popen(command, stdout=output, start_new_session=True)
        stop = threading.Timer(limit + _GRACE_SECONDS, os.killpg, (process.pid, signal.SIGKILL))
        stop.start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        stop.cancel()
        if process.returncode:
            return Result(None, 0, limit, _megabytes(usage))
        output.seek(0)
        return Result(*json.loads(output.read().splitlines()[-1]), _megabytes(usage))


def require_agreement(case, results):
    """A plan below another solver's bound is a fault in one of them, or in how it was asked."""
    bound = max(result.bound for result in results.values())
    if any(r.cost is not None and r.cost < bound * (1 - 1e-9) for r in results.values()):
        raise AssertionError(f"{case['name']}: a plan lies below a bound: {results}")


def _megabytes(usage):
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)

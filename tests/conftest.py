"""The tests expect compiled kernels, except those that choose a cache of their own."""

import subprocess
import sys

from tests.support.registry import site  # noqa: F401


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # Once, before the workers start.
        subprocess.run([sys.executable, "-m", "ordcover", "compile"], stdout=subprocess.DEVNULL)

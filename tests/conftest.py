"""The tests expect compiled kernels, except those that choose a cache of their own."""

import signal
import subprocess
import sys

from tests.support.registry import site  # noqa: F401


def pytest_configure(config):
    # A shell's background job ignores Ctrl-C, and so would the processes that tests start.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if not hasattr(config, "workerinput"):  # Once, before the workers start.
        subprocess.run([sys.executable, "-m", "ordcover", "compile"], stdout=subprocess.DEVNULL)

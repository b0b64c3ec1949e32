"""How many cores this process may use, and whether it may fork to use them."""

import math
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")
_QUOTAS = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))
"""The files that give a quota and its period, in each version of Linux's control groups."""


class Bystander(threading.Thread):
    """A thread that never holds a lock which a solve needs."""


def forks_safely() -> bool:
    """Only on Linux, and only while no other thread could leave the child a locked lock."""
    threads = sum(not isinstance(thread, Bystander) for thread in threading.enumerate())
    return sys.platform == "linux" and threads == 1


def usable_cores() -> int:
    """Those that it may run on, or fewer where a container has a quota of time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for files in _QUOTAS:
        with suppress(OSError, ValueError):  # No quota is written as "max" or as -1.
            quota, period = map(int, " ".join((_CGROUP / f).read_text() for f in files).split())
            if quota > 0:
                return max(1, min(cores or 1, math.floor(quota / period)))
    return cores or 1

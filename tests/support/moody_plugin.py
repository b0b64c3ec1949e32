"""A plugin file whose orders misbehave as their `mood` says. Its bins hold two items."""

import os
import time
from pathlib import Path
from typing import Literal

import ordcover as oc
from ordcover.engine import auto


class Moody(oc.Instance):
    problem: Literal["moody"] = "moody"
    items: list[oc.Item]
    mood: Literal["calm", "chatty", "raises", "dies"] = "calm"
    marker: str = ""


class Pairs(oc.FeasibilityOracle):
    def __init__(self, mood):
        self.mood = mood

    def cost(self, pattern):
        if self.mood == "raises":
            return 1 / 0
        return 1 if sum(pattern.values()) <= 2 else None


def linger(marker, pack):
    """The first attempt finds a plan, writes its process id to `marker`, and searches for long."""

    def search(run):
        pack(run)
        if not marker.exists():
            marker.with_suffix(".part").write_text(str(os.getpid()))
            marker.with_suffix(".part").rename(marker)
            while not run.clock.expired:
                time.sleep(0.01)

    return search


@oc.hookimpl
def ordcover_problem():
    return Moody


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    if instance.mood == "chatty":
        print("hello from the plugin")
    if instance.mood == "dies":
        os._exit(7)
    if instance.marker:  # Such orders are solved in child processes only.
        auto.solve_greedily = linger(Path(instance.marker), auto.solve_greedily)
    return Pairs(instance.mood)

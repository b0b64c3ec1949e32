"""Running `ordcover solve`, in this process or in one of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

from click.testing import CliRunner

from ordcover.cli import main
from ordcover.registry.problems import registered

MOODY = Path(__file__).with_name("moody_plugin.py")
MOODY_FLAGS = ["--plugin", MOODY, "--method", "greedy", "--time-limit", "inf", "--json"]
PATIENCE = 120


def run(*arguments, charset="utf-8"):
    with patch.dict(registered):
        return CliRunner(charset=charset).invoke(main, list(map(str, arguments)))


def order_file(folder, name, **fields):
    """By default, an order whose only sensible plan has two bins."""
    usual = {"problem": "bin-packing", "capacity": 10, "items": [{"size": 5, "count": 4}]}
    if fields.get("problem") == "moody":
        usual = {"items": [{"name": "crate", "count": 4}]}
    path = folder / f"{name}.json"
    path.write_text(json.dumps({"name": name, **usual, **fields}, default=str))
    return path


def by_name(lines):
    return {plan["name"]: plan for plan in map(json.loads, lines.splitlines())}


@contextmanager
def started(*arguments, module="ordcover", **streams):
    """A process group of its own, which is gone afterwards."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen(command, text=True, start_new_session=True, **streams) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)

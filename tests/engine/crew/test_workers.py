"""A function in a forked process."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.crew.workers import ForkedWorker, ThreadWorker, start_worker

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

HOST = """
import atexit, os, sys, time
from ordcover.engine.clock import Clock
from ordcover.engine.cores import Bystander
from ordcover.engine.crew.workers import start_worker
Bystander(target=time.sleep, args=[60], daemon=True).start()
atexit.register(print, "at exit")
print("unflushed")
worker = start_worker(lambda _: os.getpid(), Clock(60), may_fork=True)
worker.begin(None)
print(worker.result() != os.getpid(), flush=True)
if sys.argv[1] == "dies":
    os.kill(os.getpid(), 9)
worker.dismiss()
"""


@contextmanager
def forked(work, limit=60):
    worker = ForkedWorker(work, Clock(limit))
    try:
        yield worker
    finally:
        worker.dismiss()


def call(worker, task=None):
    worker.begin(task)
    return worker.result()


def test_the_process_is_gone_once_dismissed():
    with forked(lambda _: os.getpid()) as worker:
        pid = call(worker)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_its_error_is_raised_with_its_traceback():
    def refuse(_):
        raise oc.PluginError("no such bin")

    with forked(refuse) as worker, pytest.raises(oc.PluginError, match="no such bin") as error:
        call(worker)
    assert "in refuse" in error.value.__notes__[0]


def test_ctrl_c_for_the_whole_group_leaves_it_to_the_parent():
    with forked(lambda _: os.getpid()) as worker:
        os.kill(pid := call(worker), signal.SIGINT)
        assert call(worker) == pid


def test_one_that_hangs_is_given_up_at_the_limit():
    with forked(time.sleep, limit=0) as worker:
        assert call(worker, 1000) is None


def test_a_host_with_threads_is_never_forked():
    started = []
    thread = threading.Thread(target=lambda: started.append(start_worker(int, Clock(60), True)))
    thread.start()
    thread.join()
    started[0].dismiss()
    assert isinstance(started[0], ThreadWorker)


@pytest.mark.parametrize(("fate", "last"), [("ends", ["at exit"]), ("dies", [])])
def test_it_repeats_nothing_of_the_host_and_ends_with_it(fate, last):
    """The output ends only when both processes have."""
    host = subprocess.run(
        [sys.executable, "-c", HOST, fate], capture_output=True, text=True, timeout=60
    )
    assert host.stdout.splitlines() == ["unflushed", "True", *last]

"""Machine code: what it accepts, how it comes to be compiled, and what happens until then."""

import math
import os
import pkgutil
import subprocess
import sys
import threading
from importlib import import_module

import numpy as np
import pytest

import ordcover.engine
from ordcover.engine import jit
from ordcover.engine.clock import Clock
from ordcover.engine.native import background, cache, child
from ordcover.engine.native.background import compiling_beside, insisting, stay_for_compiler
from ordcover.engine.native.interpreting import interpreting_until
from ordcover.engine.samples import compile_kernels
from tests.support import kernels
from tests.support.kernels import Weighed

FOR_EVER = 10**15


@pytest.fixture
def compilers(monkeypatch):
    """The processes that are started."""
    started, start = [], subprocess.Popen

    def recording(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(child.subprocess, "Popen", recording)
    return started


def test_the_samples_call_every_kernel():
    found = set()
    for module in pkgutil.walk_packages(ordcover.engine.__path__, "ordcover.engine."):
        if ".compiler" not in module.name and "cvxpy" not in module.name:
            values = vars(import_module(module.name)).values()
            found |= {value for value in values if isinstance(value, jit.Compilable)}
    script = (
        "import sys, pkgutil; from ordcover.engine.samples import compile_kernels\n"
        "compile_kernels()\n"
        "print(*(name for name in sys.argv[1:] if not pkgutil.resolve_name(name).variants),"
        " *{'numba'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, *(kernel.name for kernel in found)]
    assert len(found) > 10
    assert subprocess.check_output(command, text=True).split() == []


def test_a_full_cache_starts_no_compiler(compilers):
    compile_kernels()
    assert not compilers


def test_machine_code_runs_only_on_the_types_that_it_was_compiled_for(empty_cache):
    values = np.arange(4.0)
    with insisting():
        result, length, negated = kernels.scaled.compiled(Weighed(values, 2.0), True)
    assert (result.tolist(), length, negated) == ([0, -2, -4, -6], 4, True)
    assert result.flags.writeable
    assert kernels.scaled.compiled(Weighed(values[:0], np.float64(1)), np.False_)[1:] == (0, False)
    fixed, unaligned = values.copy(), np.zeros(33, np.uint8)[1:].view(np.float64)
    fixed.flags.writeable = False
    others = [values[::2], fixed, unaligned, values.reshape(4, 1), values.tolist()]
    others += [values.astype(kind) for kind in (np.int64, np.float32, values.dtype.newbyteorder())]
    for weighed in (*(Weighed(other, 2.0) for other in others), Weighed(values, 2), values, ()):
        with pytest.raises(jit.NotCompiledError):
            kernels.scaled.compiled(weighed, True)
    assert kernels.scaled.sized(1)(Weighed(values[::2], 3), False)[0].tolist() == [0, 6]
    with insisting():
        assert kernels.scaled.compiled(Weighed(values[::2], 3), False)[0].tolist() == [0, 6]
        with pytest.raises(MemoryError):
            kernels.zeros.compiled(2**58)
        with pytest.raises(jit.NotCompiledError):
            kernels.zeros.compiled(2**64)


def test_a_long_call_starts_again_when_its_code_arrives(empty_cache, compilers):
    counter = np.array([7])
    with compiling_beside():
        kernels.count_up.sized(1e9)(counter, 10**9)
    assert counter[0] == 7 + 10**9
    assert [process.poll() is None for process in compilers] == [False]
    jit.Kernel(kernels.count_up.interpreted).compiled(counter, 1)  # It was cached.
    assert counter[0] == 8 + 10**9


def test_an_interpreted_call_ends_at_the_limit_and_so_does_the_compiler(empty_cache, compilers):
    counter = np.array([0])
    with interpreting_until(Clock(0.1), grace=0):
        kernels.count_up.sized(1)(counter, FOR_EVER)
    assert 0 < counter[0] < FOR_EVER
    assert all(process.poll() is not None for process in compilers)


def test_threads_share_one_compiler_which_ends_with_the_last(empty_cache, compilers):
    def count(counter):
        with interpreting_until(Clock(math.inf)):
            kernels.count_up.sized(1e9)(counter, 10**9)

    counters = np.zeros((2, 1), np.int64)
    threads = [threading.Thread(target=count, args=(counter,)) for counter in counters]
    for thread in threads:
        thread.start()
    with interpreting_until(Clock(0.1), grace=0):
        kernels.count_up.sized(1)(np.array([0]), FOR_EVER)
    for thread in threads:
        thread.join()
    assert counters.ravel().tolist() == [10**9] * 2
    assert [process.poll() is None for process in compilers] == [False]


def test_an_error_ends_the_compiler(empty_cache, compilers):
    with pytest.raises(KeyboardInterrupt), compiling_beside():
        while not compilers:
            kernels.zeros.sized(1)(3)
        raise KeyboardInterrupt
    assert compilers[0].poll() is not None


def test_short_solves_come_to_fill_the_cache(empty_cache, compilers, monkeypatch):
    monkeypatch.setattr(background, "MOST_WASTED", 1e-6)
    for stays in False, True:
        with compiling_beside():
            while len(compilers) <= stays:
                kernels.zeros.sized(1)(3)
            stay_for_compiler(Clock(math.inf))
        assert [bool(variant.address) for variant in kernels.zeros.variants.values()] == [stays]
    assert float(cache.read("wasted-seconds")) == 0


def test_a_kernel_that_does_not_compile_stays_interpreted(empty_cache, caplog):
    with compiling_beside():
        while not caplog.text:
            assert kernels.untypable.sized(1)(1) == "one"
    assert "untypable did not compile" in caplog.text
    assert kernels.untypable.sized(1)(1) == "one"


def test_a_frozen_program_compiles_in_a_thread(empty_cache):
    script = (
        "import sys; sys.frozen, sys.executable = True, None\n"
        "from ordcover.engine.native.background import insisting\n"
        "from tests.support.kernels import zeros\n"
        "with insisting(): print(zeros.compiled(2), 'numba' in sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    output = subprocess.check_output([sys.executable, "-c", script], text=True, env=environment)
    assert output == "[0. 0.] True\n"

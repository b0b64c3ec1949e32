"""Kernels where numba's own cache cannot be written, and the note on a first compilation."""

import json
import os
import subprocess
import sys
import tempfile

import numba
import pytest
from numba.core.caching import FunctionCache

from ordcover.engine import jit, kernel_cache


def doubled(number):
    return 2 * number


@pytest.fixture
def unwritable_cache(monkeypatch, tmp_path):
    """Numba refuses to cache anywhere but in a folder that it is given."""
    real = FunctionCache.__init__

    def init(cache, function):
        if str(tmp_path) not in numba.config.CACHE_DIR:
            raise RuntimeError("cannot cache function: no locator available")
        real(cache, function)

    monkeypatch.setattr(FunctionCache, "__init__", init)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def test_the_cache_moves_to_a_private_temporary_folder(unwritable_cache):
    assert jit.Kernel(doubled).compiled(21) == 42
    assert list(unwritable_cache.rglob("*.nbi"))
    spent = jit.compile_seconds()
    assert jit.Kernel(doubled).compiled(4) == 8
    assert jit.compile_seconds() == spent


def test_a_folder_that_others_can_write_is_not_used(unwritable_cache):
    folder = unwritable_cache / kernel_cache.private_temporary_folder()
    folder.chmod(0o777)
    assert jit.Kernel(doubled).compiled(21) == 42
    assert not list(folder.iterdir())


@pytest.mark.parametrize("terminal", [True, False])
def test_compiling_is_announced_only_on_a_terminal(terminal, unwritable_cache, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    spent = jit.compile_seconds()
    jit.announce_compiling()
    jit.Kernel(doubled).compiled(1)
    assert ("Compiling" in capsys.readouterr().err) == terminal
    assert jit.compile_seconds() > spent


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_cache_is_a_miss_and_is_mended(suffix, kept, unwritable_cache):
    jit.Kernel(doubled).compiled(1)
    (file,) = unwritable_cache.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert jit.Kernel(doubled).compiled(21) == 42
    spent = jit.compile_seconds()
    assert jit.Kernel(doubled).compiled(4) == 8
    assert jit.compile_seconds() == spent


def test_numba_may_be_switched_off(tmp_path):
    items = [{"size": size, "count": 3} for size in range(260, 460, 5)]
    order = tmp_path / "order.json"
    order.write_text(json.dumps({"problem": "bin-packing", "capacity": 1000, "items": items}))
    command = [sys.executable, "-m", "ordcover", "solve", order, "--json", "--time-limit", "2"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, check=True, text=True)
    assert json.loads(done.stdout)["cost"] >= 43
    assert "Traceback" not in done.stderr

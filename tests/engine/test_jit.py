"""Kernels where numba's own cache cannot be written, and the note on a first compilation."""

import sys
import tempfile

import numba
import pytest

from ordcover.engine import jit


def doubled(number):
    return 2 * number


@pytest.fixture
def unwritable_cache(monkeypatch, tmp_path):
    """Numba refuses to cache anywhere but in a folder that it is given."""
    real = numba.njit

    def njit(*arguments, **options):
        if options.get("cache") and str(tmp_path) not in numba.config.CACHE_DIR:
            raise RuntimeError("cannot cache function: no locator available")
        return real(*arguments, **options)

    monkeypatch.setattr(numba, "njit", njit)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def test_the_cache_moves_to_a_private_temporary_folder(unwritable_cache):
    assert jit.Kernel(doubled).compiled(21) == 42
    assert list(unwritable_cache.rglob("*.nbi"))
    spent = jit.compile_seconds()
    assert jit.Kernel(doubled).compiled(4) == 8
    assert jit.compile_seconds() == spent


def test_a_folder_that_others_can_write_is_not_used(unwritable_cache):
    folder = unwritable_cache / jit._private_temporary_folder()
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

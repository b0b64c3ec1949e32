"""The cache of object code, when it is damaged or cannot be written."""

import sys
import tempfile

import pytest

from ordcover.engine.native import cache

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs modes and flock")


@pytest.fixture
def unwritable_cache(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.mark.parametrize("kept", [0, 20, 36])
def test_a_damaged_entry_is_a_miss_and_is_mended(kept, empty_cache):
    cache.write("entry", b"machine code")
    (file,) = empty_cache.iterdir()
    file.write_bytes(file.read_bytes()[:kept])
    assert cache.read("entry") is None
    cache.write("entry", b"machine code")
    assert cache.read("entry") == b"machine code"


@posix_only
def test_the_cache_moves_to_a_temporary_folder_if_that_is_private(unwritable_cache, tmp_path):
    cache.write("entry", b"machine code")
    assert cache.read("entry") == b"machine code"
    (folder,) = tmp_path.glob("ordcover-kernels-*")
    folder.chmod(0o777)
    cache.write("other", b"machine code")
    assert cache.read("entry") is None and cache.writable_folder() is None
    assert [file.name for file in folder.iterdir()] == ["entry"]


@posix_only
def test_an_entry_has_one_maker_at_a_time(empty_cache):
    with cache.claim("entry") as first, cache.claim("entry") as second:
        assert (first, second) == (True, False)
    with cache.claim("entry") as later:
        assert later

import pytest

from ordcover.engine import jit
from ordcover.engine.native import background


@pytest.fixture
def empty_cache(monkeypatch, tmp_path):
    """Also for child processes. The test kernels start unloaded, and are wanted at once."""
    from tests.support import kernels

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(background, "WORTH_COMPILING", 0)
    monkeypatch.setattr(jit, "WORTH_LOADING", -1)
    for name, kernel in list(vars(kernels).items()):
        if isinstance(kernel, jit.Kernel):
            monkeypatch.setattr(kernels, name, jit.Kernel(kernel.interpreted))
    return tmp_path / "cache" / "ordcover"

import importlib
import sys

import pytest

from anchorplan import kernel_cache
from anchorplan.kernel_cache import COMPILER

SOURCE = """
from anchorplan.compiled import kernel

@kernel
def twice(x):
    return 2 * x

def nameless():
    return kernel(lambda x: 3 * x)
"""


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    (tmp_path / "some_kernels.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "Müller 倉庫"))
    monkeypatch.setattr(kernel_cache, "folder", kernel_cache.folder.__wrapped__)
    monkeypatch.setattr(COMPILER, "enabled", True)
    yield importlib.import_module("some_kernels")
    del sys.modules["some_kernels"]
    COMPILER._process.stop()


def test_a_missing_kernel_is_compiled_in_the_child_or_failing_that_here(kernels):
    assert COMPILER.is_needed
    assert kernels.twice(4) == 8
    assert not kernels.twice.stats.cache_misses
    assert not COMPILER.is_needed
    thrice = kernels.nameless()
    assert thrice(4) == 12
    assert thrice.stats.cache_misses

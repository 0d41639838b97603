"""The compiled cache follows the constants that a kernel imports."""

import importlib
import sys

import pytest

KERNEL = """
import constants
from constants import FACTOR, TABLE
from yardsim.physics.compiling import compiled, inlined

@inlined
def offset():
    return constants.OFFSET

@compiled
def kernel(x):
    return FACTOR * x + offset() + TABLE[0]
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """A new start with other constants. It gives the kernel's answer, and whether that came from the cache."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "cached_kernel.py").write_text(KERNEL)

    def started(factor, offset, table):
        text = f"import numpy\nFACTOR, OFFSET, TABLE = {factor}, {offset}, numpy.array([{table}])"
        (tmp_path / "constants.py").write_text(text)
        importlib.invalidate_caches()
        kernel = importlib.import_module("cached_kernel").kernel
        answer = kernel(1)
        del sys.modules["constants"], sys.modules["cached_kernel"]
        return answer, bool(kernel.stats.cache_hits)

    return started


def test_a_changed_constant_is_compiled_in_and_an_unchanged_one_is_cached(start):
    assert start(1, 10, 100) == (111, False)
    assert start(1, 10, 100) == (111, True)
    assert start(2, 10, 100) == (112, False)
    assert start(2, 20, 100) == (122, False)
    assert start(2, 20, 200) == (222, False)

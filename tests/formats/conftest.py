"""The readers' tests share the small study of the tests of `data`."""

import pytest

from phylobcg.formats.cells import child_process
from tests.data.conftest import tree, with_both, with_taxonomy, with_tree, write

__all__ = ["tree", "with_both", "with_taxonomy", "with_tree", "write"]


@pytest.fixture
def in_one_process(monkeypatch):
    """Read HDF5 without starting a child, for tests of what is read. test_damage.py tests how."""
    monkeypatch.setattr(child_process, "call", lambda function, *arguments: function(*arguments))

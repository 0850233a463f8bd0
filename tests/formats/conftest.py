"""The readers' tests share the small study of the tests of `data`."""

from tests.data.conftest import tree, with_both, with_taxonomy, with_tree, write

__all__ = ["tree", "with_both", "with_taxonomy", "with_tree", "write"]

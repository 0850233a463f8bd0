"""A kernel that another one calls is compiled within it, and on its own only if Python calls it."""

import numpy as np
import pytest

from phylobcg.support.callees import Kernel, callee


def halve(x):
    if x < 0:
        raise ValueError("negative")
    return x / 2


@pytest.fixture
def nested():
    inner = Kernel(halve)
    middle = callee(lambda x: np.full(2, inner(x)))
    return Kernel(lambda x: middle(x).sum() + inner(x)), inner


def test_a_callee_is_not_compiled_for_python_until_it_calls(nested):
    outer, inner = nested
    assert outer(4.0) == 6
    assert not inner.signatures
    assert inner(4.0) == 2


def test_an_error_comes_through_the_callers(nested):
    with pytest.raises(ValueError, match="negative"):
        nested[0](-1.0)

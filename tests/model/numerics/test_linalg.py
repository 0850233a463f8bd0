import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from phylobcg.model.numerics import linalg
from phylobcg.model.numerics.simd import padded, padded_copy


@pytest.mark.parametrize("size", [8, 16, 56])
def test_against_lapack(size):
    rng = np.random.default_rng(size)
    rows, (x, y) = rng.normal(size=(300, size)), rng.normal(size=(2, size))
    expected, matrix, out, pivots = rows.T @ rows, padded(size, size), padded(size), padded(size)

    linalg.gram(rows, matrix)
    assert_allclose(matrix, expected, atol=1e-10)

    linalg.exchange_outer(matrix, x, y)
    expected += np.outer(x, x) - np.outer(y, y)
    linalg.symmetric_product(matrix, x, out)
    assert_allclose(out, expected @ x, atol=1e-9)

    linalg.cholesky(matrix, pivots)
    assert_allclose(np.triu(matrix) + np.diag(1 / pivots), np.linalg.cholesky(expected).T, 0, 1e-10)
    linalg.solve_lower(matrix, pivots, out)
    linalg.solve_upper(matrix, pivots, out)
    assert_allclose(out, x, atol=1e-10)


def test_a_matrix_that_is_not_positive_definite_leaves_nan():
    matrix, pivots = padded_copy(-np.eye(8)), padded(8)
    linalg.cholesky(matrix, pivots)
    assert np.isnan(pivots).all()


def test_a_cpu_without_vector_extensions_gets_its_own_cache_and_the_same_answer(tmp_path):
    program = """
import numpy as np
from phylobcg.model.numerics.linalg import gram
rows, out = np.random.default_rng(0).normal(size=(20, 16)), np.empty((16, 16))
gram(rows, out)
assert np.allclose(out, rows.T @ rows)
"""
    native = {name: value for name, value in os.environ.items() if "NUMBA_CPU" not in name}
    for cpu in {}, {"NUMBA_CPU_NAME": "generic"}:
        environment = native | cpu | {"NUMBA_CACHE_DIR": str(tmp_path)}
        subprocess.run([sys.executable, "-c", program], env=environment, check=True)
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("size", [0, 8, 40])
def test_an_inverse_in_the_corner_of_a_larger_matrix(size):
    rows, (matrix, room) = np.random.default_rng(size).normal(size=(60, size)), padded(2, 48, 48)
    matrix[:size, :size] = np.triu(rows.T @ rows)
    linalg.invert(matrix[:size], room, padded(48))
    assert_allclose(matrix[:size, :size], np.linalg.inv(rows.T @ rows), atol=1e-12)

import numpy as np
import pytest

from phylobcg.analysis.blocks import cut, mean
from phylobcg.analysis.significance import leftover_inflation
from phylobcg.data.design.generalised_least_squares import likeliest_candidates, residuals
from phylobcg.data.design.subjects import SHARES, Subjects
from tests.analysis.tables import within_subjects


def covariance(subjects, share):
    return share * np.equal.outer(subjects, subjects) + (1 - share) * np.eye(len(subjects))


def test_whitening_inverts_the_covariance():
    codes = np.array([2, 0, 0, 1, 2, 2, 2])
    subjects, expected = Subjects(codes), covariance(codes, 0.7) / 0.3
    root = subjects.whiten(np.eye(7), 0.7)
    assert np.allclose(root @ expected @ root.T, np.eye(7))
    assert subjects.log_determinant(0.7) == pytest.approx(np.linalg.slogdet(expected)[1])


def test_shares_and_residuals_are_those_of_the_dense_formulas():
    rng = np.random.default_rng(0)
    values, codes = within_subjects([1, 2, 3, 4, 5, 9] * 2, np.linspace(0, 0.9, 5), rng)
    design = np.c_[np.ones(48), codes % 2, rng.normal(size=48)]

    def dense(column, share):
        inverse = np.linalg.inv(covariance(codes, share))
        information = design.T @ inverse @ design
        left = column - design @ np.linalg.solve(information, design.T @ inverse @ column)
        size = np.linalg.slogdet(information)[1] - np.linalg.slogdet(inverse)[1]
        return 45 * np.log(left @ inverse @ left) + size, share, left

    best = [min((dense(c, share) for share in SHARES), key=lambda x: x[0]) for c in values.T]
    shares = sum(
        share * columns for share, columns in likeliest_candidates(values, design, Subjects(codes))
    )
    assert np.array_equal(shares, [b[1] for b in best])
    assert np.allclose(residuals(values, design, Subjects(codes))[0].T, [b[2] for b in best])


def test_a_drift_within_subjects_inflates_as_bartlett_says():
    rng = np.random.default_rng(0)
    lags = np.abs(np.subtract.outer(np.arange(10), np.arange(10)))
    noise, subjects = rng.normal(size=(30, 10, 200)), Subjects(np.arange(300) // 10)
    drifting = (np.linalg.cholesky(0.6**lags) @ noise).reshape(300, 200)
    expected = np.sum(0.36**lags) / 10
    for values, inflation in (drifting, expected), (noise.reshape(300, 200), 1):
        blocks = cut([200])
        found = leftover_inflation(values, np.ones((300, 1)), subjects, blocks)
        assert mean(found, blocks) == pytest.approx(inflation, rel=0.05)

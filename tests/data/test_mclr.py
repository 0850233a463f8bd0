import numpy as np

from phylobcg.data.mclr import mclr


def test_mclr_follows_its_definition():
    counts = np.random.default_rng(0).poisson(1.5, (20, 8)) * 7
    counts[3] = 0
    logs = np.ma.log(counts)
    ratios = logs - logs.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(mclr(counts), (ratios + abs(ratios.min()) + 1).filled(0), atol=1e-12)


def test_ties_are_not_split_by_rounding():
    sample = np.array([3, 0, 7, 11, 190, 1])
    values = mclr(np.outer(np.arange(1, 200), sample))
    assert (values == values[0]).all()


def test_samples_of_one_taxon_stay_apart_from_zeros():
    np.testing.assert_array_equal(mclr([[5, 0], [0, 9]]), [[1, 0], [0, 1]])

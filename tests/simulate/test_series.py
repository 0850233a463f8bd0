import numpy as np
import pytest

from phylobcg.simulate import series
from phylobcg.simulate.series import DESIGNS, draw_latent_series, simulate_series, undeclared

PRECISION = np.linalg.inv(np.kron(np.eye(10), [[1, 0.5], [0.5, 1]]))


def course(design, samples=6000):
    return draw_latent_series(design, PRECISION, samples, np.random.default_rng(0))


def lagged(latent, lag=1):
    return (latent[lag:] * latent[:-lag]).mean(axis=0)


@pytest.mark.parametrize("design", DESIGNS)
def test_a_design_is_reproducible_and_its_metadata_say_what_it_declares(design):
    dataset, graph = simulate_series(design, 1, samples=40, taxa=15)
    again, _ = simulate_series(design, 1, samples=40, taxa=15)
    assert np.array_equal(again.abundance, dataset.abundance)
    assert graph.any()
    assert graph.shape == dataset.tree_correlation.shape
    written = np.array(dataset.metadata[dataset.provenance.options["time"]])
    if dataset.time_unit == "days":
        written = written.astype("datetime64[D]")
    assert tuple(written.astype(float)) == dataset.times
    assert dataset.metadata.get("subject", ()) == dataset.subjects
    assert len(set(dataset.subjects)) == (3 if design == "visits" else 0)
    bare = undeclared(dataset)
    assert (bare.times, bare.subjects, bare.provenance.options) == ((), (), {})
    assert bare.metadata == dataset.metadata
    assert not simulate_series(design, 1, samples=40, taxa=15, edges=False)[1].any()


@pytest.mark.parametrize(("design", "neighbours"), [("series", 0.7), ("timed", 0)])
def test_a_series_fades_and_keeps_its_network(design, neighbours):
    latent, _ = course(design)
    error = 4 * np.sqrt(2 * 3 / len(latent))  # at 0.7, a sample counts as a third
    assert np.allclose(np.cov(latent.T), np.linalg.inv(PRECISION), atol=error)
    for lag in 1, 3:
        assert lagged(latent, lag).mean() == pytest.approx(neighbours**lag, abs=error / np.sqrt(10))


def test_visits_correlate_by_their_subject_and_their_gap():
    latent, times = course("visits")
    gaps, products = np.diff(times), (latent[1:] * latent[:-1]).mean(axis=1)
    same = np.arange(1, len(times)) % series.VISITS != 0
    for chosen in same & (gaps < 0.5), same & (gaps > 1.5), ~same:
        expected = np.where(same, 0.4 + 0.6 * 0.7 ** np.abs(gaps), 0)[chosen].mean()
        # Twice the error of independent products, since a subject gives several.
        error = 2 * products[chosen].std() / np.sqrt(chosen.sum())
        assert products[chosen].mean() == pytest.approx(expected, abs=4 * error)


def test_taxa_forget_at_their_own_speeds():
    latent, _ = course("forgetting")
    neighbours = lagged(latent) / latent.var(axis=0)
    assert 0.25 < neighbours.min() < 0.45
    assert 0.85 < neighbours.max() < 0.97


def test_seasons_return_each_year():
    latent, days = course("seasons", 1040)
    power = (np.abs(np.fft.rfft(latent, axis=0)) ** 2).mean(axis=1)
    assert np.ptp(days) == 1039 * 7
    assert sorted(np.argsort(power[1:])[-2:] + 1) == [1, 20]  # cycles in twenty years

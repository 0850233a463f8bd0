"""What is computed by blocks equals what NumPy and SciPy give for the whole matrix."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from phylobcg.analysis import blocks
from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.correlations import Correlations
from phylobcg.analysis.discoveries import discover
from phylobcg.analysis.modules import find_modules
from phylobcg.arrays import from_pairs, to_pairs
from phylobcg.data.dataset import Part
from phylobcg.data.design import scale
from phylobcg.render.module_tables import cooccurrence_table
from tests.analysis.tables import peak_bytes, table

pytestmark = pytest.mark.filterwarnings("error")

SIZES = 50, 1, 39
TAXA = sum(SIZES)
PAIRS = TAXA * (TAXA - 1) // 2


def make_wide(monkeypatch):
    """Treat a few dozen taxa as thousands are treated."""
    monkeypatch.setattr(blocks, "_SIDE", 16)
    monkeypatch.setattr(blocks, "_MOST_HELD", 600)
    monkeypatch.setattr(scale, "_STRIP", 7)
    monkeypatch.setattr("phylobcg.support.wide_tables.WIDE_TABLE", 10)


@pytest.fixture
def cut(monkeypatch):
    make_wide(monkeypatch)
    return blocks.cut(SIZES)


def by_blocks(values):
    matrix = from_pairs(values, TAXA) + np.eye(TAXA)
    return lambda block: matrix[block.rows, block.columns]


def draws(kind):
    values = np.random.default_rng(0).normal(size=PAIRS)
    return {
        "distinct": values,
        "rising from block to block": np.sort(values),
        "tied": values.round(),
        "mostly equal": values.clip(1),
    }[kind]


@pytest.mark.parametrize("kind", ["distinct", "rising from block to block", "tied", "mostly equal"])
def test_quantiles_means_and_the_strongest_pairs_are_exact(cut, kind):
    values = draws(kind)
    matrix, whole = by_blocks(values), from_pairs(values, TAXA) + np.eye(TAXA)
    for share in 0, 0.25, 0.5, 0.84, 1:
        expected = np.quantile(values, share)
        assert blocks.quantile_of_pairs(matrix, cut, share) == pytest.approx(expected, abs=1e-12)
    median = blocks.quantile(matrix, blocks.with_mirror_images(cut), 0.5)
    assert median == pytest.approx(np.median(whole), abs=1e-12)
    assert blocks.mean(matrix, cut) == pytest.approx(whole.mean())
    for count in 1, 100, PAIRS:
        pairs, found = blocks.strongest(matrix, cut, count)
        expected = (values >= np.sort(values)[-count]) & (values > 0)
        assert len(pairs) == expected.sum()
        assert np.array_equal(to_pairs(pairs.to_matrix(found)), values * expected)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_sums_of_correlations_are_those_of_the_whole_matrix(cut, missing):
    rng = np.random.default_rng(0)
    scores = np.where(rng.random((30, TAXA)) < missing, np.nan, rng.normal(size=(30, TAXA)))
    scores[:, 3] = 0
    filled, known = np.nan_to_num(scores), ~np.isnan(scores)
    squares = np.square(filled).T @ known
    whole = filled.T @ filled / np.sqrt(squares * squares.T).clip(1e-12)
    assert np.allclose(Correlations(scores).sums(), whole.sum(axis=1) - whole.diagonal())


@pytest.mark.parametrize("fdr", [0.01, 0.3, 0.9])
@pytest.mark.parametrize("most_samples", [6, 30, 5000])
def test_the_listed_pairs_are_those_that_the_rule_selects_among_all(cut, fdr, most_samples):
    rng, tables = np.random.default_rng(0), np.repeat(range(len(SIZES)), SIZES)
    kinds = to_pairs(np.add.outer(tables * len(SIZES), tables))
    freedom = rng.uniform(0.5, most_samples, PAIRS)
    is_real = rng.random(PAIRS) < np.where(kinds == 0, 0.8, 0.05)
    t = rng.standard_t(freedom) * np.where(is_real, 30, 1)
    correlation = t / np.sqrt(t**2 + freedom)
    p_value = np.where(freedom > 1, 2 * stats.t.sf(np.abs(t), freedom), 1)
    q_value = stats.false_discovery_control(p_value)
    for kind in np.unique(kinds):
        of_kind = stats.false_discovery_control(p_value[kinds == kind])
        q_value[kinds == kind] = np.maximum(q_value[kinds == kind], of_kind)

    matrix = by_blocks(correlation)
    found = discover(cut, matrix, matrix, by_blocks(1 / (freedom + 1)), np.zeros(TAXA), fdr)
    selected = q_value <= fdr
    assert 0 < selected.sum() < PAIRS
    assert np.array_equal(found.correlation, correlation[selected])
    assert np.array_equal(found.pairs.from_matrix(from_pairs(correlation, TAXA)), found.correlation)
    assert np.allclose(found.q_value, q_value[selected], rtol=1e-6, atol=1e-12)


def survey():
    """Return sparse reads of subjects in two habitats, beside a table with gaps."""
    rng, subjects = np.random.default_rng(0), np.arange(80) // 4
    habitat = subjects % 2
    logs = rng.normal(size=(80, 5))[:, np.arange(TAXA) % 5] + rng.normal(size=(80, TAXA))
    logs += rng.normal(size=(20, TAXA))[subjects] + np.outer(habitat, rng.normal(size=TAXA))
    reads = rng.poisson(np.exp(logs[:, :70] + 2 * rng.normal(size=(80, 1))))
    measured = np.where(rng.random((80, 20)) < 0.1, np.nan, logs[:, 70:])
    dataset = table(np.c_[reads, measured], subjects=subjects, covariates={"habitat": habitat})
    parts = ("a", "relative", 0, 45), ("b", "relative", 45, 70), ("c", "continuous", 70, TAXA)
    return replace(dataset, combined=tuple(Part(*part) for part in parts))


@pytest.mark.parametrize("unseen", [0, 3])
def test_a_wide_table_gets_the_same_pairs_and_modules(monkeypatch, unseen):
    dataset = survey()
    dataset = replace(dataset, unseen=dataset.taxa[20 : 20 + unseen])
    whole = DataAnalyses(0.05, dataset)
    every_pair, modules = cooccurrence_table(whole), find_modules(dataset, whole.cooccurrence, 3)
    make_wide(monkeypatch)
    wide = DataAnalyses(0.05, dataset)
    assert (whole.cooccurrence.listed_fdr, wide.cooccurrence.listed_fdr) == (None, 0.3)
    assert wide.cooccurrence.tested_pairs == (TAXA - unseen) * (TAXA - unseen - 1) / 2
    pd.testing.assert_frame_equal(cooccurrence_table(wide), every_pair.query("q_value <= 0.3"))
    detectable = whole.cooccurrence.detectable_correlation(0.05)
    assert wide.cooccurrence.detectable_correlation(0.05) == pytest.approx(detectable)
    assert len(modules.modules) > 1
    assert find_modules(dataset, wide.cooccurrence, 3).modules == modules.modules


def test_a_higher_fdr_than_is_listed_is_computed_again_or_refused(monkeypatch):
    dataset = survey()
    expected = cooccurrence(dataset).selected(0.6).sum()
    make_wide(monkeypatch)
    earlier, lower, higher = (DataAnalyses(fdr, dataset) for fdr in (0.05, 0.2, 0.6))
    with pytest.raises(ValueError, match=r"0\.3"):
        earlier.cooccurrence.selected(0.6)
    lower.take_over(earlier)
    higher.take_over(earlier)
    assert lower.cooccurrence is earlier.cooccurrence
    assert higher.cooccurrence.selected(0.6).sum() == expected > len(earlier.cooccurrence.pairs)


def test_a_wide_table_may_list_no_pair(cut):
    dataset = table(np.ones((12, 40)), "relative")
    analyses = DataAnalyses(0.05, dataset)
    assert cooccurrence_table(analyses).empty
    assert not analyses.modules.modules


@pytest.mark.statistical
def test_memory_follows_the_taxa():
    rng, taxa = np.random.default_rng(0), 7000
    logs = rng.normal(size=(40, taxa))
    logs[:, :60] += 2 * rng.normal(size=(40, 1))
    dataset = table(rng.poisson(np.exp(2 + logs)), "relative")
    modules, peak = peak_bytes(lambda: find_modules(dataset, cooccurrence(dataset), resamples=2))
    assert (modules.membership[:60] == 1).mean() > 0.9
    assert peak < 8 * taxa * (taxa - 1) / 2, "less than one number for each pair"

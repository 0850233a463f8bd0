"""The default method on reads, which it did not generate."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import phylobcg
from phylobcg.model.adaptive import workspace
from phylobcg.simulate import reads
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.series import as_independent, undeclared
from phylobcg.simulate.two_tables import simulate_tables
from tests.notes import the_note

SHORT = {"chains": 1, "burn_in": 100, "draws": 200}


def false_edges_are_within_the_level(selected, truth):
    """By three binomial standard errors."""
    edges, false = selected.sum() / 2, (selected & ~truth).sum() / 2
    assert edges > 20
    return false <= 0.05 * edges + 3 * np.sqrt(0.05 * 0.95 * edges)


def test_hidden_factors_keep_the_error_rate_and_zero_leaves_only_the_scale():
    dataset, truth = simulate("hidden", 0, samples=500, taxa=50)
    network, without = (phylobcg.fit(dataset, hidden_factors=n, **SHORT) for n in (None, 0))
    assert false_edges_are_within_the_level(network.selected, truth)
    assert not false_edges_are_within_the_level(without.selected, truth)
    assert len(network.posterior.factors.variance_share) == 1 + 3
    assert len(without.posterior.factors.variance_share) == 1


def test_factors_are_aligned_across_chains_and_find_the_habitats():
    dataset, _ = simulate("habitats", 0, taxa=50)
    factors = phylobcg.fit(dataset, **SHORT | {"chains": 2}).posterior.factors
    assert abs(np.corrcoef(factors.scores[:, 1], np.arange(300) % 2)[0, 1]) > 0.9
    assert factors.scores[:, 1].std() == pytest.approx(1, abs=0.2)
    assert (factors.loadings[:, 0] > 0).all()


def test_subjects_keep_the_error_rate_whether_they_are_named_or_found():
    dataset, truth = simulate("subjects", 0, taxa=50)
    named, adopted, ignored = (
        phylobcg.fit(data, **SHORT)
        for data in (dataset, undeclared(dataset), as_independent(dataset))
    )
    assert false_edges_are_within_the_level(named.selected, truth)
    assert false_edges_are_within_the_level(adopted.selected, truth)
    assert not false_edges_are_within_the_level(ignored.selected, truth)
    assert not named.notes and not ignored.notes
    assert "--subject none" in the_note(adopted.notes, "design_adopted")


@pytest.mark.parametrize("kind", ["plain", "heavy", "habitats", "runs"])
def test_independent_samples_get_no_warning(kind):
    assert not phylobcg.fit(simulate(kind, 1, taxa=40)[0], chains=1, burn_in=50, draws=10).notes


def test_the_repeats_of_a_real_cohort_are_noticed(reference_data):
    dataset = phylobcg.load(reference_data / "cohorts/ihmp/table.tsv")
    subjects = phylobcg.fit(dataset, chains=1, burn_in=5, draws=10).dataset.subjects
    assert len(set(subjects)) == pytest.approx(130, rel=0.2)


def test_absolute_data_get_factors_only_when_asked():
    dataset = replace(simulate("hidden", 0, taxa=40)[0], scale="absolute")
    dataset, settings = replace(dataset, values=dataset.abundance), SHORT | {"draws": 10}
    assert phylobcg.fit(dataset, **settings).posterior.factors is None
    factors = phylobcg.fit(dataset, hidden_factors=2, **settings).posterior.factors
    assert (factors.scales, len(factors.variance_share)) == (0, 2)


def test_edges_between_tables_are_found_but_not_once_the_samples_are_unpaired():
    for shuffled in False, True:
        dataset, truth = simulate_tables(0, shuffled=shuffled)
        network, first = phylobcg.fit(dataset, **SHORT), dataset.tables[0].stop
        between = np.zeros_like(truth)
        between[:first, first:] = between[first:, :first] = True
        assert network.posterior.factors.scales == 2
        if shuffled:
            assert (network.selected & between).sum() / 2 < 0.05 * network.selected.sum() / 2
        else:
            assert false_edges_are_within_the_level(network.selected & between, truth)


def loaded(tmp_path, samples, taxa, rarefied=False, subjects=None):
    rng = np.random.default_rng(0)
    abundance = rng.lognormal(size=(samples, taxa))
    shares = abundance / abundance.sum(axis=1, keepdims=True)
    counts = rng.multinomial(300, shares) if rarefied else reads.sequence(abundance, rng, 0.05)
    names = pd.Index([f"s{i}" for i in range(samples)], name="sample-id")
    pd.DataFrame(counts, names, [f"t{j}" for j in range(taxa)]).to_csv(tmp_path / "table.csv")
    options = {"taxa_in": "columns"}
    if subjects:
        pd.DataFrame({"person": subjects}, names).to_csv(tmp_path / "samples.csv")
        options |= {"metadata": tmp_path / "samples.csv", "subject": "person"}
    return phylobcg.load(tmp_path / "table.csv", **options)


@pytest.mark.parametrize(
    "table",
    [
        {"samples": 60, "taxa": 5},
        {"samples": 10, "taxa": 8},
        {"samples": 15, "taxa": 140},
        {"samples": 60, "taxa": 20, "rarefied": True},
        {"samples": 30, "taxa": 10, "subjects": list(range(30))},
        {"samples": 30, "taxa": 10, "subjects": [0] * 21 + [1, 1, *range(2, 9)]},
    ],
    ids=["five taxa", "ten samples", "wide", "rarefied", "a subject each", "uneven subjects"],
)
def test_small_and_odd_tables_of_independent_taxa_give_a_valid_result(table, tmp_path):
    network = phylobcg.fit(loaded(tmp_path, **table), **SHORT)
    assert ((network.probability >= 0) & (network.probability <= 1)).all()
    assert (np.abs(network.partial_correlation) < 1).all()
    assert network.selected.sum() / 2 <= 1
    network.write(tmp_path / "out")
    assert np.isfinite(pd.read_csv(tmp_path / "out/nodes.tsv", sep="\t")["strength"]).all()


def test_one_subject_for_all_samples_is_refused(tmp_path):
    with pytest.raises(phylobcg.InputError, match="--subject"):
        loaded(tmp_path, 30, 10, subjects=["a"] * 30)
    with pytest.raises(phylobcg.InputError, match="--subject: all samples are of 'a'"):
        phylobcg.fit(replace(loaded(tmp_path, 30, 10), subjects=("a",) * 30))


def test_spare_cores_change_no_bit(monkeypatch):
    monkeypatch.setattr(workspace, "_MANY_TAXA", 0)
    monkeypatch.setattr(workspace, "_STRIP_ROWS", 16)
    dataset, _ = simulate("hidden", 0, taxa=50)
    one, five = (phylobcg.fit(dataset, chains=2, burn_in=0, draws=20, cores=n) for n in (1, 5))
    assert_array_equal(one.probability, five.probability)
    assert_array_equal(one.partial_correlation, five.partial_correlation)

"""Whose strength differs, on draws that are made by hand."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.comparisons import make_comparison, make_groups, make_weak_hub
from tests.networks import with_posterior


def test_faint_losses_add_up_to_a_weaker_hub(tmp_path):
    """No single edge is lost in more than about 7 draws of 10."""
    comparison = make_weak_hub(0.7)
    comparison.write(tmp_path)
    table = pd.read_table(tmp_path / "hub_differences.tsv")
    assert list(table.columns) == [
        *("taxon", "selected", "probability", "expected_fdr", "stronger_in", "weaker_in"),
        *(f"strength_site {number}" for number in (1, 2, 3)),
    ]
    assert table.loc[table["selected"], ["taxon", "weaker_in"]].to_numpy().tolist() == [
        ["Taxon_000", "site 3"]
    ]
    assert table.iloc[0, 6:].tolist() == pytest.approx([0.9, 0.9, 0.34], abs=0.02)
    pd.testing.assert_frame_equal(comparison.hub_differences(), table, check_dtype=False)
    assert json.loads((tmp_path / "summary.json").read_text())["hubs_differing"] == ["Taxon_000"]


def test_a_taxon_without_evidence_keeps_its_prior():
    """Of 12 taxa, one is expected to be weaker and one rewired. The last six have no edge."""
    assert make_groups().analyses.hub_differences.probability[6:] == pytest.approx(1 / 14)


def test_edges_that_seldom_differ_speak_against_it():
    assert make_weak_hub(0.02).analyses.hub_differences.probability.max() < 1 / 42


def test_a_group_whose_edges_are_all_shrunk_alike_is_no_weaker():
    comparison = make_weak_hub(0.0)
    *others, last = comparison.networks
    draws = 0.8 * last.posterior.partial_correlation_draws
    networks = (*others, with_posterior(last, partial_correlation_draws=draws))
    found = replace(comparison, networks=networks).analyses.hub_differences
    assert found.strength[2] == pytest.approx(found.strength[0], rel=0.03)


def test_other_partners_are_no_other_strength():
    assert make_weak_hub(1.0, gained=True).analyses.hub_differences.probability[0] < 0.1


@pytest.mark.parametrize("rare", [[0], range(2, 10)], ids=["the hub", "its partners"])
def test_a_taxons_absence_weakens_no_hub(rare):
    found = make_weak_hub(1.0, rare=rare).analyses.hub_differences
    assert found.probability.max() < 0.05
    assert np.flatnonzero(np.isnan(found.strength[2])).tolist() == list(rare)
    assert np.nanmax(found.strength[:, 0]) - np.nanmin(found.strength[:, 0]) < 0.01


def test_draws_without_absent_edges_give_no_answer():
    table = make_comparison().at_fdr(0.99).hub_differences()
    assert table["probability"].isna().all() and not table["selected"].any()

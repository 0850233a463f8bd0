"""Continuous tables with values that are missing, or below the limit of detection."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from phylobcg import Dataset, combine, fit, load
from phylobcg.errors import InputError
from phylobcg.inference.bayesian.plan import plan_for
from phylobcg.inference.bayesian.problems import adaptive_problem
from phylobcg.settings import Settings
from tests.data.cohort import ABOUT, BACTERIA, METABOLITES, SAMPLES, changed, loaded
from tests.data.study import note_of

GAPS = np.random.default_rng(3).random(METABOLITES.shape) < 0.2
GAPS[GAPS.all(axis=1)] = False
# One sample has nothing but gaps. Three have a single value, so it may be below every limit.
GAPS[0], GAPS[1:4] = True, ~np.eye(3, dtype=bool)
GAPPY = METABOLITES.mask(GAPS)


def continuous(table=GAPPY, **options):
    return loaded(table, abundance="continuous", **options)


def emptied(column, count):
    return changed(METABOLITES, SAMPLES[:count], column, None)


@pytest.mark.parametrize("gap", ["", "NA", "NaN", "#N/A"])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_gap_is_nan(write, gap, is_turned):
    file = write("lipids.csv", (GAPPY.T if is_turned else GAPPY).to_csv(na_rep=gap))
    dataset = load(BACTERIA, metadata=ABOUT, with_table=file, with_abundance="continuous")
    for cells in dataset.abundance, dataset.values:
        np.testing.assert_array_equal(cells[:, 6:], GAPPY)
    assert f"{GAPS.sum()} missing values" in note_of(dataset, "gaps_missing")
    assert dataset.provenance.read["total"] == pytest.approx(
        BACTERIA.sum().sum() + GAPPY.sum().sum()
    )


def test_a_pair_that_a_long_table_lacks_is_a_gap():
    rows = GAPPY[1:].melt(var_name="OTU", value_name="Abundance", ignore_index=False).dropna()
    dataset = load(rows.reset_index(names="Sample"), abundance="continuous")
    np.testing.assert_array_equal(dataset.values, GAPPY[1:])


def test_columns_of_many_gaps_are_no_words(write):
    names = ["lactate", "urea", "Serum_glucose", "Serum_ribose", "Serum_xylose"]
    table = pd.DataFrame(np.random.default_rng(4).normal(size=(48, 5)), SAMPLES, names)
    table.iloc[:40, 1] = np.nan
    dataset = continuous(write("serum.csv", table.to_csv(na_rep="NA")))
    assert {*dataset.taxa} == {*names} - {"urea"}


def test_a_column_that_is_mostly_missing_is_dropped_and_listed():
    assert continuous(emptied("m2", 24)).taxa == ("m1", "m2", "m3")
    dataset = continuous(emptied("m2", 25))
    assert dataset.provenance.dropped_taxa == {"m2": "is missing in 25 of 48 samples"}
    assert "'m2'" in note_of(dataset, "columns_mostly_missing")


def test_that_is_judged_in_the_samples_that_are_kept_and_in_each_group():
    table = emptied("m2", 12)
    assert "m2" not in continuous(table, where="site=gut").taxa
    assert "m2" not in combine(loaded(BACTERIA[:20]), continuous(table)).taxa
    dataset = continuous(table, where="site!=tongue", group="site")
    assert dataset.provenance.dropped_taxa == {"m2": "is missing in 12 of 18 samples in 'gut'"}


def test_only_known_values_show_how_a_column_varies():
    table = GAPPY.assign(m4=GAPPY["m1"] * 0 + 5, m5=GAPPY["m2"] * 0) * [1, 0.1, 3, 1, 1]
    assert continuous(table).taxa == ("m1", "m2", "m3")
    assert continuous(table, max_taxa=2).taxa == ("m1", "m3")


@pytest.mark.parametrize("gap", ["", "NA", "ND", "<0.01", "<LOD", "BDL"])
def test_gaps_can_be_below_the_limit_of_detection(write, gap, tmp_path):
    file = write("lipids.csv", GAPPY.to_csv(na_rep=gap))
    continuous(file, gaps="below-limit").save(tmp_path / "data.npz")
    dataset = Dataset.open(tmp_path / "data.npz")
    np.testing.assert_array_equal(dataset.values, GAPPY.fillna(-np.inf))
    assert dataset.provenance.options["gaps"] == "below-limit"


def test_such_a_column_needs_only_the_prevalence_of_a_taxon():
    assert "m2" in continuous(emptied("m2", 38), gaps="below-limit").taxa
    dropped = continuous(emptied("m2", 39), gaps="below-limit").provenance.dropped_taxa
    assert dropped == {"m2": "is detected in 9 of 48 samples, below --min-prevalence 0.2"}


@pytest.mark.parametrize("gaps", ["missing", "below-limit"])
def test_ranks_and_bounds_follow_what_the_gaps_are(gaps):
    dataset = continuous(gaps=gaps)
    group = adaptive_problem([dataset], plan_for(dataset, Settings())).groups[0]
    table = GAPPY if gaps == "missing" else GAPPY.fillna(-99)
    scores = norm.ppf(table.rank() / (table.count() + 1))
    np.testing.assert_allclose(group.scores[:3, :48].T[~GAPS], scores[~GAPS])
    taxa, samples = np.nonzero(GAPS.T)
    assert group.zeros.samples.tolist() == samples.tolist()
    shares = np.ones(3) if gaps == "missing" else (GAPS.sum(axis=0) + 0.5) / 49
    np.testing.assert_allclose(norm.cdf(group.zeros.bounds), shares[taxa])


def test_a_missing_panel_links_nothing_where_zeros_would():
    values = np.random.default_rng(5).lognormal(size=(150, 6))
    values[:, 1] = values[:, 0] * values[:, 1] ** 0.5
    values[:60, :4] = np.nan
    table, found = pd.DataFrame(values).add_prefix("m"), []
    for cells in table, table.fillna(0):
        dataset = load(cells, abundance="continuous", taxa_in="columns")
        network = fit(dataset, chains=1, burn_in=100, draws=200)
        found.append(np.argwhere(np.triu(network.selected)).tolist())
    assert found[0] == [[0, 1]]
    assert any(pair != [0, 1] for pair in found[1])


def test_to_spring_a_value_below_the_limit_is_a_truncated_one():
    table = GAPPY.dropna(how="all") + 9
    pair = continuous(table, gaps="below-limit"), loaded(table.fillna(0), abundance="absolute")
    first, second = (fit(dataset, "spring", subsamples=3) for dataset in pair)
    assert first.details == second.details


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("spring", "spring .*missing.*'m1'.*adaptive"),
        ("spiec-easi", "is continuous"),
        ("phylobcg", "Use adaptive"),
        ("dist", "Use adaptive"),
    ],
)
def test_the_other_methods_refuse_gaps(method, message):
    with pytest.raises(InputError, match=message):
        fit(continuous(), method)


def test_refusals():
    with pytest.raises(InputError, match=r"'ND' is not a number.*--gaps below-limit"):
        continuous(changed(METABOLITES, "s2", "m1", "ND"))
    with pytest.raises(InputError, match="--gaps: only a continuous table"):
        loaded(gaps="below-limit")


def test_a_code_for_a_gap_is_warned_of():
    note = note_of(continuous(GAPPY.fillna(-999)), "missing_value_code")
    assert note.is_warning
    assert "-999 " in note
    assert "'m1', 'm2'" in note

"""Tables that are not what they seem give the data set of the counts that they were made from."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import phylobcg
from phylobcg import InputError
from phylobcg.analysis.cooccurrence import cooccurrence
from tests.data.reads import centred, closed, sequenced, taxonomy_of


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def counts(rng):
    return sequenced(rng, depth=400, spread=0.5)


def load(table, **options):
    return phylobcg.load(table, taxa_in="columns", **options)


def assert_same_reads(found, expected):
    assert (found.samples, found.taxa) == (expected.samples, expected.taxa)
    assert [(x.scale, x.stop) for x in found.tables] == [(x.scale, x.stop) for x in expected.tables]
    for name in "abundance", "values", "covariates":
        assert_array_equal(getattr(found, name), getattr(expected, name), err_msg=name)


SHARES = {
    "proportions": closed,
    "rounded percentages": lambda counts: closed(counts, 100).round(4),
    "six digits": lambda counts: closed(counts).map(lambda x: float(f"{x:.6g}")),
    "single precision": lambda counts: closed(counts).astype(np.float32),
    "whole counts per million": lambda counts: closed(counts, 1e6).round(),
    "size factors": lambda counts: counts.div(np.linspace(0.31, 2.9, len(counts)), axis=0),
    "plus one": lambda counts: counts + 1,
    "plus one, closed": lambda counts: closed(counts + 1).round(9),
    "plus a half, closed": lambda counts: closed(counts + 0.5, 100),
    "zeros replaced": lambda counts: closed(counts.replace(0, 0.65)),
    "closed, plus a millionth": lambda counts: closed(counts) + 1e-6,
    "half of each taxon's least": lambda counts: (x := closed(counts)).where(
        x > 0, x[x > 0].min() / 2, axis=1
    ),
}
LOGS = {
    "centred": lambda counts: centred(np.log(counts + 1)).round(6),
    "to base two": lambda counts: centred(np.log2(counts + 0.5)),
    "robust": lambda counts: centred(np.log(counts[counts > 0])).fillna(0),
    "robust, with gaps": lambda counts: centred(np.log(counts[counts > 0])),
    "of shares": lambda counts: np.log10(closed(counts + 1)),
}


@pytest.mark.parametrize("form", SHARES)
def test_shares_and_pseudocounts_give_their_counts(form, counts):
    assert_same_reads(load(SHARES[form](counts)), load(counts))


@pytest.mark.parametrize("form", LOGS)
def test_log_ratios_give_their_counts(form, counts):
    assert_same_reads(load(LOGS[form](counts), abundance="continuous"), load(counts))


def test_log_ratios_of_some_taxa_as_a_second_table(counts, rng):
    first, some = sequenced(rng, list("abcdef")), counts.columns[:24]
    logs = LOGS["centred"](counts)[some]
    found = load(first, with_table=logs, with_abundance="continuous")
    assert_same_reads(found, load(first, with_table=counts[some]))


def test_shares_without_singletons_are_summed_to_a_rank_as_counts(counts):
    counts, taxonomy = counts.replace(1, 0), taxonomy_of(dict.fromkeys(counts, "Bacteria"))
    found, expected = (load(x, taxonomy=taxonomy, rank="genus") for x in (closed(counts), counts))
    assert_same_reads(found, expected)


@pytest.mark.parametrize("form", ["closed", "centred"])
def test_zeros_come_back_where_the_reads_cannot(form, counts, rng):
    coverage = counts * rng.uniform(1, 3, counts.shape) + 0.5
    table = closed(coverage) if form == "closed" else centred(np.log(coverage))
    found = load(
        table, abundance="relative" if form == "closed" else "continuous", min_prevalence=0
    )
    zeros = counts[list(found.taxa)].to_numpy() == 0
    several = zeros.sum(axis=1) > 1
    assert_array_equal(found.abundance[several] == 0, zeros[several])
    assert found.covariates is None


def test_sound_tables_are_left_as_they_are(rng):
    tables = {
        "relative": [
            sequenced(rng, depth=100_000, steepness=0.5),
            rng.poisson(25, (100, 50)),
            closed(pd.DataFrame(rng.lognormal(0, 2, (100, 30)))).round(4),
            closed(pd.DataFrame(rng.lognormal(0, 1, (100, 30))), 100).round(5),
            closed(closed(pd.DataFrame(rng.lognormal(0, 2, (100, 30)))).round(6)),
        ],
        "continuous": [
            rng.normal(size=(100, 30)),
            rng.integers(-2, 3, (100, 30)),
            rng.normal(size=(100, 30)).clip(-1),
            (rng.normal(size=(100, 30)) + rng.normal(size=(100, 1))).round(1),
        ],
        "absolute": [sequenced(rng).mul(rng.lognormal(9, 1, 100), axis=0)],
    }
    for scale, cases in tables.items():
        for cells in map(np.asarray, cases):
            table = pd.DataFrame(cells).add_prefix("t").add_prefix("s", axis=0)
            dataset = load(table, abundance=scale, min_prevalence=0)
            assert dataset.scale == scale
            assert_allclose(dataset.abundance, table[list(dataset.taxa)], rtol=1e-12)


@pytest.mark.parametrize("total", [1, 1e6])
def test_min_depth_counts_the_reads_behind_shares(total, counts):
    deep = tuple(counts.index[counts.sum(axis=1) >= 400])
    assert load(closed(counts, total), min_depth=400).samples == deep


@pytest.mark.parametrize("decimals", [0, 2])
def test_min_depth_is_refused_for_a_million_that_shows_no_reads(decimals, rng):
    table = closed(sequenced(rng) * rng.uniform(1, 3, (100, 30)), 1e6).round(decimals)
    with pytest.raises(InputError, match="--min-depth"):
        load(table, min_depth=1000)
    assert load(table).covariates is None


def two_libraries(rng, first="ASV_{}", second="OTU_{}", samples=200, **options):
    names = [first.format(j) for j in range(1, 17)], [second.format(j) for j in range(17, 31)]
    tables = [
        sequenced(rng, each, samples, depth, steepness=0.7, **options)
        for each, depth in zip(names, (9000, 3000), strict=True)
    ]
    domains = dict.fromkeys(names[0], "Bacteria") | dict.fromkeys(names[1], "Fungi")
    return *tables, taxonomy_of(domains)


@pytest.mark.parametrize("form", ["counts", "closed together", "closed apart", "rarefied apart"])
def test_libraries_in_one_table_are_as_separate_tables(form, rng):
    one, other, _ = two_libraries(rng, spread=0 if form == "rarefied apart" else 0.7)
    if "closed" in form:  # Shares cannot show that all of a sample's counts are even.
        one, other = (x.floordiv(np.gcd.reduce(x.to_numpy(), axis=1), axis=0) for x in (one, other))
    table = closed(one).join(closed(other)) if form == "closed apart" else one.join(other)
    found = load(closed(table) if form == "closed together" else table)
    assert [part.name for part in found.tables] == ["ASV", "OTU"]
    assert_same_reads(found, load(one, with_table=other))
    assert cooccurrence(found).selected(0.05).sum() <= 3


@pytest.mark.parametrize("name", ["ASV_{}", "Species {}"])
def test_libraries_are_found_by_domain_and_summed_apart(name, rng):
    one, other, taxonomy = two_libraries(rng, name, name)
    found = load(one.join(other), taxonomy=taxonomy, rank="genus")
    assert [(part.name, part.stop) for part in found.tables] == [
        ("eukaryotes", 5),
        ("prokaryotes", 10),
    ]
    assert_array_equal(found.abundance[:, :5].sum(axis=1), other.sum(axis=1))
    assert not found.tree_correlation[:5, 5:].any()


def test_libraries_are_found_under_any_serial_names(rng):
    one, other, _ = two_libraries(rng, "Cluster_{}", "swarm{}")
    assert_same_reads(load(one.join(other)), load(one, with_table=other))


def test_cohorts_are_stacked_library_by_library(rng):
    pairs = {name: two_libraries(rng)[:2] for name in "ab"}
    found = phylobcg.stack({name: load(one.join(other)) for name, (one, other) in pairs.items()})
    apart = {name: load(one, with_table=other) for name, (one, other) in pairs.items()}
    assert_same_reads(found, phylobcg.stack(apart))


def test_one_genus_of_two_libraries_stays_apart(rng):
    one, other, taxonomy = two_libraries(rng, "pico_ASV{}", "nano_ASV{}")
    taxonomy = taxonomy_of(dict.fromkeys(taxonomy.index, "Bacteria"))
    found = load(one.join(other), taxonomy=taxonomy, rank="genus")
    assert found.taxa[::5] == ("G0 (nano_ASV)", "G0 (pico_ASV)")


def test_each_library_must_be_deep_enough_and_max_taxa_is_of_the_whole(rng):
    one, other, _ = two_libraries(rng)
    other.iloc[0] = 0
    assert "S1" in load(one.join(other)).provenance.dropped_samples
    found = load(one.join(other), min_depth=2000, max_taxa=25)
    assert found.samples == tuple(
        one.index[(one.sum(axis=1) >= 2000) & (other.sum(axis=1) >= 2000)]
    )
    assert len(found.taxa) == 25


@pytest.mark.parametrize("spread", [0, 0.7])
@pytest.mark.parametrize("fungal_load", [False, True])
def test_domains_that_were_sequenced_together_stay_together(spread, fungal_load, rng):
    domains = {f"Species {j}": "Fungi" if j % 3 else "Bacteria" for j in range(30)}
    is_fungus = np.array([domain == "Fungi" for domain in domains.values()])
    factor = fungal_load * is_fungus * rng.normal(-5, 1, (100, 1))
    table = sequenced(rng, list(domains), depth=200_000, spread=spread, load=factor, steepness=0.5)
    assert len(load(table, taxonomy=taxonomy_of(domains)).tables) == 1


def test_a_second_series_of_names_is_no_metadata_for_its_lineages(rng, tmp_path):
    one, other, taxonomy = two_libraries(rng, "OTU_{}", "fOTU_{}")
    table = one.join(other).T.assign(taxonomy=taxonomy["Taxon"])
    table.to_csv(tmp_path / "table.tsv", sep="\t", index_label="#OTU ID")
    assert len(phylobcg.load(tmp_path / "table.tsv").taxa) == 30


def censored(rng, columns=12):
    values = pd.DataFrame(rng.lognormal(size=(100, columns))).add_prefix("m").round(3)
    return values[values > 0.5].set_axis([f"S{i + 1}" for i in range(100)])


def test_samples_that_were_never_measured_are_not_below_every_limit(counts, rng):
    options = {"with_abundance": "continuous", "gaps": "below-limit"}
    measured = censored(rng)[20:]
    found = load(counts, with_table=measured.reindex(counts.index), **options)
    assert_same_reads(found, load(counts, with_table=measured, **options))
    assert len(found.provenance.dropped_samples) == 20


def test_a_sample_can_be_below_every_limit(rng):
    options = {"abundance": "continuous", "gaps": "below-limit"}
    assert len(load(censored(rng, 3), **options).samples) == 100
    stated = censored(rng).astype(object).fillna("ND")
    stated.iloc[:10], stated.iloc[10] = "ND", ""
    assert list(load(stated, **options).provenance.dropped_samples) == ["S11"]

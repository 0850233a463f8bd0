"""Each tool's table gives the study's own numbers, and nothing else as a sample or a taxon."""

import numpy as np
import pandas as pd
import pytest

from phylobcg.data.loading import check, load
from phylobcg.errors import InputError
from tests.data import pond
from tests.data.pond import CLADES, COUNTS, METADATA, PATHS, RANKS, SHARES, SPECIES, read, tsv
from tests.data.study import delimited
from tests.formats.read_notes import note_codes, note_on

BY_LINEAGE = COUNTS.set_axis(map(pond.spelt, PATHS))
BY_ASV = COUNTS.set_axis([f"ASV_{number}" for number in range(8)])
RANK_COLUMNS = pd.DataFrame(PATHS, SPECIES, RANKS)


def above(metadata, table):
    return pd.concat([metadata.T, table.astype(object)])


WITH_METADATA = {
    "bar plot": BY_LINEAGE.T.join(METADATA).rename_axis("index").to_csv(),
    "bar plot with an Unassigned column": tsv(
        BY_LINEAGE.T.assign(**{"Unassigned;__": 9}).join(METADATA), "index"
    ),
    "more metadata than taxa": tsv(
        BY_LINEAGE.T.join(METADATA).assign(**dict.fromkeys("abcdefghijk", 1.5)), "index"
    ),
    "metadata first, before words": tsv(METADATA.iloc[:, ::-1].join(BY_ASV.T), "sample"),
    "metadata that looks Latin": tsv(BY_LINEAGE.T.join(METADATA).assign(Serum_glucose=5), "index"),
    "PCL of ASVs": tsv(above(METADATA, BY_ASV), "ID"),
    "PCL": tsv(above(METADATA, BY_LINEAGE), "ID"),
    "PCL of species": tsv(above(METADATA.iloc[:, ::-1], COUNTS), "ID"),
    "LEfSe": above(METADATA.assign(subject_id=pond.SAMPLES), COUNTS).to_csv(sep="\t", header=False),
    "LEfSe with numbers first": above(
        METADATA.iloc[:, ::-1].assign(sample_id=pond.SAMPLES), COUNTS
    ).to_csv(header=False),
}


@pytest.mark.parametrize("kind", WITH_METADATA)
def test_metadata_among_the_taxa_can_be_a_covariate(kind, write):
    dataset = read(write("table", WITH_METADATA[kind]), covariates=["redox", "site"])
    column = dataset.covariate_names.index("redox")
    np.testing.assert_array_equal(dataset.covariates[:, column], METADATA["redox"])


def test_gaps_in_unused_metadata_do_not_matter(write):
    read(write("table", tsv(BY_LINEAGE.T.assign(visit=["NA", "", *range(10)]), "index")))


def test_lefse_with_only_a_class_row(write):
    classes = METADATA[["site"]].set_axis(["class"], axis=1)
    path = write("table", above(classes, COUNTS).to_csv(sep="\t", header=False))
    numbered = COUNTS.set_axis([f"sample {number}" for number in range(1, 13)], axis=1)
    assert read(path, numbered).metadata["class"] == tuple(METADATA["site"])


def test_lefse_with_subjects_that_repeat(write):
    classes = METADATA[["site"]].assign(subject_id=[1, 2, 3] * 4)
    path = write("table", above(classes, pond.stacked("|".join)).to_csv(sep="\t", header=False))
    numbered = COUNTS.set_axis([f"sample {number}" for number in range(1, 13)], axis=1)
    assert read(path, numbered, subject="subject_id").subjects == tuple("123" * 4)


def test_a_taxon_with_another_kind_of_name_stays_a_taxon(write):
    for table in (
        BY_ASV.rename({"ASV_7": "spike"}),
        BY_LINEAGE.rename({BY_LINEAGE.index[-1]: "Other"}),
    ):
        read(write("table", tsv(table.T, "sample")))


def measures(template, **tables):
    columns = {template.format(s, name): t[s] for s in pond.SAMPLES for name, t in tables.items()}
    return pd.DataFrame(columns)


def coverm(**others):
    tables = {"Relative Abundance (%)": SHARES * 60, "Mean": COUNTS / 7, **others}
    table = measures("{} {}", **tables)
    unmapped = [40 if "%" in heading else "NA" for heading in table]
    return pd.concat([pd.DataFrame([unmapped], ["unmapped"], table.columns), table.round(4)])


def bracken():
    labels = pd.DataFrame({"taxonomy_id": range(1, 9), "taxonomy_lvl": "S"}, SPECIES)
    return labels.join(measures("{}.bracken_{}", num=COUNTS, frac=SHARES))


SEVERAL_MEASURES = {
    "Bracken": tsv(bracken(), "name"),
    "CoverM": tsv(coverm(**{"Read Count": COUNTS, "Length": COUNTS * 0 + 9}), "Genome"),
    "CoverM, through R": tsv(
        coverm(**{"Read Count": COUNTS}).rename(
            columns=lambda c: c.translate(str.maketrans(" (%)", "...."))
        ),
        "Genome",
    ),
    "counts beside proportions": tsv(
        measures("{} ({})", percent=SHARES * 100, reads=COUNTS), "taxon"
    ),
}


@pytest.mark.parametrize("kind", SEVERAL_MEASURES)
def test_of_several_measures_the_counts_are_read(kind, write):
    dataset = read(write("table", SEVERAL_MEASURES[kind]), format=kind.partition(",")[0])
    assert "measure_chosen" in note_codes(dataset)


def test_coverm_without_counts(write):
    dataset = read(write("table", tsv(coverm(), "Genome")), (SHARES * 60).round(4))
    assert "'Relative Abundance (%)' was read" in note_on(dataset, "measure_chosen")
    assert list(dataset.provenance.dropped_taxa) == ["unmapped"]


@pytest.mark.parametrize(
    "summaries",
    [
        {"All": (SHARES.mean(axis=1)).round(5)},
        {"Summe": SHARES.sum(axis=1).round(2), "Mittel": SHARES.mean(axis=1).round(4)},
        {"Top": SHARES.max(axis=1), "SD": SHARES.std(axis=1).round(5)},
    ],
    ids=["mean", "sum and mean", "spread"],
)
def test_summaries_are_no_samples_at_either_end(summaries, write):
    table = SHARES.assign(**summaries)
    for layout in table, table.iloc[:, ::-1], table.T:
        assert "not_abundances" in note_codes(read(write("t", tsv(layout, "ID"))))


def test_a_blank_control_is_no_median(write):
    table = COUNTS.where(np.eye(8, 12, dtype=bool) | np.eye(8, 12, -4, dtype=bool), 0).iloc[:, :8]
    table = (table + 50 * np.eye(8, dtype=int)).assign(blank=[1, 0] * 4)
    assert check(write("table", tsv(table, "taxon"))).provenance.read["samples"] == 9


def kraken(indent="  ", names=None):
    """With a subphylum, and a genus that has no family after one that has."""
    clades = [(c[-1], "DPCOFGS"[len(c) - 1], len(c), n) for c, n in CLADES.items()]
    start = [name for name, *_ in clades].index("Fusciaceae")
    clades[start:] = [(name, code, depth - 1, n) for name, code, depth, n in clades[start + 1 :]]
    total = COUNTS.sum()
    clades[1:] = [
        ("Aquatic group", "D1", 2, total),
        *((a, b, d + 1, n) for a, b, d, n in clades[1:]),
    ]
    clades = [("unclassified", "U", 0, total // 3), ("root", "R", 0, total), *clades]
    rows = [["#Number of Samples: 12"], ["#Total Number of Reads: 1"]]
    rows += [
        [f"#{names[i] if names else f'S{i + 1}'}", f"out/{s}.kreport"]
        for i, s in enumerate(pond.SAMPLES)
    ]
    samples = (f"{number}_{kind}" for number in range(1, 13) for kind in ("all", "lvl"))
    rows.append(["#perc", "tot_all", "tot_lvl", *samples, "lvl_type", "taxid", "name"])
    for taxid, (name, code, depth, counts) in enumerate(clades):
        cells = (cell for count in counts for cell in (count, count * (code in "US")))
        rows.append([1.5, counts.sum(), 0, *cells, code, taxid, indent * depth + name])
    return delimited(rows, "\t")


def test_kraken_gives_one_rank_and_its_lineages(write):
    path = write("combined.txt", kraken())
    dataset = read(path, format="combined Kraken")
    assert dataset.lineages == tuple(x.replace("Fusciaceae", "unclassified") for x in pond.LINEAGES)
    assert read(path, pond.GENERA, rank="genus").taxa == tuple(pond.GENERA.index)


def test_kraken_with_given_names_and_no_indentation(write):
    names = [f"lake {number}" for number in range(12)]
    path = write("combined.txt", kraken("", names))
    assert "kraken_no_lineages" in note_codes(read(path, COUNTS.set_axis(names, axis=1)))


def test_mothur_summary(write):
    places = {(): "0"} | {
        c: "0." + ".".join(str(list(CLADES).index(c[: i + 1])) for i in range(len(c)))
        for c in CLADES
    }
    rows = [["taxlevel", "rankID", "taxon", "daughterlevels", "total", *pond.SAMPLES]]
    for clade, counts in {(): COUNTS.sum(), **CLADES}.items():
        rows.append([len(clade), places[clade], ("Root", *clade)[-1], 1, counts.sum(), *counts])
    dataset = read(write("final.tax.summary", delimited(rows, "\t")), format="mothur tax.summary")
    assert dataset.lineages == pond.LINEAGES


@pytest.mark.parametrize(
    "name", ["unmapped", "UNCLASSIFIED", "Unassigned;__;__", "k__unknown", "-1", "No blast hit"]
)
def test_rows_that_are_no_taxon(name, write):
    table = pd.concat([BY_LINEAGE, (COUNTS.sum() // 3).to_frame(name).T])
    for layout in table, table.T:
        assert list(read(write("t", tsv(layout, "ID"))).provenance.dropped_taxa) == [name]


def test_zero_is_unclassified_only_as_a_taxid(write):
    numbered = COUNTS.reset_index(drop=True)
    read(write("table", tsv(numbered, "taxonomy_id")), COUNTS[1:], "taxpasta")
    read(write("table", tsv(numbered, "#OTU ID")))


def test_taxpasta_tells_namesakes_and_the_nameless_apart(write):
    names = ["Bacillus", "Bacillus", "", *SPECIES[3:]]
    table = pd.DataFrame({"taxonomy_id": range(1, 9), "name": names, "id_lineage": 2}, SPECIES)
    taxa = read(write("table", tsv(table.join(COUNTS)))).taxa
    assert taxa[:3] == ("3", "Bacillus (1)", "Bacillus (2)")


def melted(taxon="OTU", sample="Sample", amount="Abundance"):
    return COUNTS.rename_axis(index=taxon, columns=sample).stack().rename(amount).reset_index()


def test_psmelt(write):
    long = melted().join(METADATA, on="Sample").join(RANK_COLUMNS, on="OTU")
    long = long.assign(share=long["Abundance"] / 7).sample(frac=1, random_state=0)
    dataset = read(write("long.csv", long.to_csv()), format="long", covariates=["redox"])
    assert dataset.lineages == pond.LINEAGES
    assert list(dataset.metadata) == list(METADATA)
    assert "not 'share'" in note_on(dataset, "long_table")


def test_a_long_table_without_its_zeros(write):
    long = melted("name", "sample", "count").query("count > 0")
    long.insert(0, "taxonomy_id", long["name"].map(SPECIES.index) + 1)
    assert read(write("long", tsv(long.assign(abundance=0.5)))).taxa == tuple(SPECIES)
    assert load(long).taxa == tuple(SPECIES)


def test_a_wide_table_with_the_headings_of_a_long_one(write):
    read(
        write("table", tsv(COUNTS.T.assign(species="carp", value="low"), "sample")), format="plain"
    )


def test_emu(write):
    table = RANK_COLUMNS.iloc[:, ::-1].join(COUNTS.where(COUNTS > 0))
    table.loc["unassigned", pond.SAMPLES] = [0, 5] * 6
    dataset = read(write("emu.tsv", tsv(table)), format="Emu")
    assert (dataset.taxa, dataset.lineages) == (tuple(SPECIES), pond.LINEAGES)
    assert list(dataset.provenance.dropped_taxa) == ["unassigned"]


@pytest.mark.parametrize("unknown", [1, 2])
def test_rank_columns_name_a_row_together(unknown, write):
    ranks = RANK_COLUMNS.copy()
    ranks.iloc[2 : 2 + unknown, -1] = "unclassified"
    for table in ranks.join(COUNTS), COUNTS.join(ranks):
        path = write("profile.spf", tsv(table))
        read(path, format="STAMP")
        read(path, pond.GENERA, rank="genus")


WITHOUT_ZEROS = tsv(COUNTS.where(COUNTS > 0), "taxon")


def test_empty_cells_are_absences_in_a_table_without_zeros(write):
    assert "empty_cells_as_zero" in note_codes(read(write("table", WITHOUT_ZEROS)))


REFUSED = {
    "line 9: has fewer cells than the header": WITHOUT_ZEROS[:-20],
    "line 98: 'Albella prima' in 'pond01' .* line 2": tsv(pd.concat([melted(), melted()[:1]])),
    "long table.* OTU, Sample and Abundance": tsv(melted("bug", "library", "hits")),
    "line 2, column 'Abundance': -1 is negative": tsv(melted().assign(Abundance=-1)),
    "only 'Covered Fraction'": tsv(measures("{} {}", **{"Covered Fraction": SHARES}), "Genome"),
    "'pond01.bracken' has no column of 'num'": tsv(
        bracken().drop(columns="pond01.bracken_num"), "name"
    ),
    "Bracken's output for one sample": tsv(bracken().iloc[:, :2].assign(new_est_reads=5), "name"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message, write):
    with pytest.raises(InputError, match=message):
        load(write("table", REFUSED[message]))


def test_no_rule_of_counts_applies_to_measurements(write):
    traits = METADATA[["redox"]].assign(
        Length=range(12), unknown=range(1, 13), ph=np.arange(12) / 2
    )
    options = {"with_abundance": "continuous", "with_table": write("traits", tsv(traits, "ID"))}
    dataset = load(COUNTS, **options)
    assert set(dataset.taxa[8:]) == set(traits)
    assert "taxa_named_like_metadata" not in note_codes(dataset)
    write("traits", tsv((traits + 100).mask(traits == 3), "ID"))
    assert np.isnan(load(COUNTS, **options).values).sum() == (traits == 3).sum().sum()


@pytest.mark.parametrize("corner", ["", False], ids=["by pandas", "by R"])
def test_a_single_measurement_keeps_its_header_and_its_first_sample(write, corner):
    text = METADATA[["redox"]].to_csv(index_label=corner)
    dataset = load(COUNTS, with_table=write("traits", text), with_abundance="continuous")
    assert dataset.taxa[8:] == ("redox",)
    assert dataset.abundance[:, 8].tolist() == METADATA["redox"].tolist()

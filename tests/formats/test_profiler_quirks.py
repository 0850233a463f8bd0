"""What the profilers write at their edges: blank ranks, unknown genomes, empty samples."""

import numpy as np
import pandas as pd
import pytest

from phylobcg import InputError, load
from phylobcg.data.loading import check
from tests.data import pond
from tests.data.pond import COUNTS, GENERA, LINEAGES, PATHS, RANKS, SAMPLES, SPECIES, read, tsv
from tests.data.study import delimited
from tests.formats.read_notes import note_on


def stacked(lineages, separator):
    """Each species' counts under its lineage, and under every beginning of it."""
    rows = {}
    for parts, (_, counts) in zip(lineages, COUNTS.iterrows(), strict=True):
        for end in range(1, len(parts) + 1):
            name = separator.join(parts[:end])
            rows[name] = rows.get(name, 0) + counts
    return pd.DataFrame(rows).T


def prefixed(blank_from=()):
    """`blank_from` gives, for the first few species, the level from which they have no names."""
    known = [*blank_from, *[7] * 8]
    return [
        [
            f"{letter}__{name * (i < end)}"
            for i, (letter, name) in enumerate(zip("dpcofgs", path, strict=True))
        ]
        for path, end in zip(PATHS, known, strict=False)
    ]


def profile(table):
    return "#mpa_vJun23_CHOCOPhlAnSGB_202403\n" + tsv(table, "clade_name")


@pytest.mark.parametrize("separator", ";|")
@pytest.mark.parametrize("blank_from", [[6], [6, 7, 6, 6, 6, 6], [7, 7, 5, 7, 3]], ids=str)
def test_clades_without_a_name_are_counted_once(blank_from, separator, write):
    path = write("gtdb.txt", profile(stacked(prefixed(blank_from), separator)))
    assert "s__" not in read(path).taxa
    read(path, GENERA, rank="genus")
    read(path, COUNTS.groupby([lineage[1] for lineage in PATHS]).sum(), rank="phylum")


@pytest.mark.parametrize("separator", ";|")
@pytest.mark.parametrize("written", ["-1e-05", "-0.00001"])
def test_a_remainder_that_was_rounded_below_zero(written, separator, write):
    table = stacked(prefixed(), separator).astype(object)
    table.loc["UNCLASSIFIED"] = [written, *[0] * 11]
    assert written in note_on(read(write("merged.txt", profile(table))), "rounded_below_zero")
    table.iloc[3, 0] = "-0.001"
    with pytest.raises(InputError, match=r"-0\.001 is negative"):
        load(write("merged.txt", profile(table)))


def sylph():
    genomes = [[*parts, f"t__GCF_{i}.1"] for i, parts in enumerate(prefixed())]
    genomes[6:] = [["NO_TAXONOMY", f"t__bin_{i}.fa"] for i in (6, 7)]
    return stacked(genomes, "|").sort_index()


@pytest.mark.parametrize("only", ["", "t__"], ids=["all ranks", "genomes"])
def test_sylphs_genomes_without_a_taxonomy_are_taxa(only, write):
    table = sylph().filter(like=only, axis=0) if only else sylph()
    dataset = read(write("sylph.tsv", tsv(table, "clade_name")))
    assert not dataset.metadata
    assert "'t__bin_6.fa', 't__bin_7.fa'" in note_on(dataset, "taxa_without_lineage")


def count_table(numbers=range(1, 13), comments=True):
    rows = [["#Compressed Format: groupIndex,abundance. For example 1,6 would mean the read has"]]
    rows.append(
        [f"{'#' * (n == numbers[0])}{n},{s}" for n, s in zip(numbers, SAMPLES, strict=True)]
    )
    rows = [*rows[: 2 * comments], ["Representative_Sequence", "total", *SAMPLES]]
    for index, (_, counts) in enumerate(COUNTS.iterrows()):
        pairs = (f"{number},{n}" for number, n in zip(numbers, counts, strict=True) if n)
        rows.append([f"M00967_43_{index}", counts.sum(), *pairs])
    return delimited(rows, "\t")


COUNT_TABLES = {
    "compressed": count_table(),
    "groups picked from more": count_table(range(2, 26, 2)),
    "without its comments": count_table(comments=False),
    "in full": tsv(
        COUNTS.set_axis(list("abcdefgh")).assign(total=COUNTS.sum(axis=1).array)[
            ["total", *SAMPLES]
        ],
        "Representative_Sequence",
    ),
}


@pytest.mark.parametrize("kind", COUNT_TABLES)
def test_mothurs_count_table(kind, write):
    read(write("final.count_table", COUNT_TABLES[kind]), format="mothur count table")


def test_a_count_table_with_every_sequence_in_every_group_has_no_decimal_commas(write):
    counts = COUNTS.set_axis([f"seq_{i}" for i in range(8)]) + np.arange(1, 13)
    pairs = counts.apply(lambda reads: f"{SAMPLES.index(reads.name) + 1}," + reads.astype(str))
    pairs.insert(0, "total", counts.sum(axis=1))
    read(write("t.count_table", tsv(pairs, "Representative_Sequence")), counts, taxa_in="rows")


BAD_COUNT_TABLES = {
    "line 11: .* total": count_table().rpartition("\t")[0],
    "line 11: '13,1'": count_table().rstrip() + "\t13,1",
    "line 3: names other groups": count_table().replace("\tpond01", "\tlake01"),
    "has only each sequence's total": "Representative_Sequence\ttotal\na\t3\nb\t4\n",
}


@pytest.mark.parametrize("message", BAD_COUNT_TABLES)
def test_a_count_table_that_contradicts_itself(message, write):
    with pytest.raises(InputError, match=message):
        load(write("final.count_table", BAD_COUNT_TABLES[message]), taxa_in="rows")


@pytest.mark.parametrize("code", ["R2", ""])
def test_krakens_domains_without_their_rank(code, write):
    total = COUNTS.sum()
    clades = [("root", "R", 0, total), ("cellular organisms", "R1", 1, total)]
    clades += [("Bacteria", code, 2, total), ("Aquaticati", "K", 3, total)]
    clades += [(c[-1], "DPCOFGS"[len(c) - 1], len(c) + 2, n) for c, n in pond.CLADES.items()][1:]
    samples = [f"{sample}_{kind}" for sample in SAMPLES for kind in ("all", "lvl")]
    rows = [["#perc", "tot_all", "tot_lvl", *samples, "lvl_type", "taxid", "name"]]
    for taxid, (name, rank, depth, counts) in enumerate(clades, 1):
        cells = (cell for count in counts for cell in (count, count * (rank == "S")))
        rows.append([1.5, counts.sum(), 0, *cells, rank, taxid, "  " * depth + name])
    path = write("combined.txt", delimited(rows, "\t"))
    assert read(path).lineages == LINEAGES
    assert " 1 kingdom " in note_on(check(path, rank="domain"), "stacked_ranks")


def test_a_domain_among_the_clades_of_no_rank(write):
    """As kreport2mpa.py writes one of rank R2."""
    lineages = [["x__Bacteria", "k__Aquaticati", *parts[1:]] for parts in prefixed()]
    table = COUNTS.set_axis(["|".join(parts) for parts in lineages])
    assert read(write("mpa.txt", tsv(table, "#Classification"))).lineages == LINEAGES


@pytest.mark.parametrize("name", ["All", "Overall"])
def test_a_summary_that_is_not_the_mean(name, write):
    """USEARCH's All is each clade's share of the OTUs."""
    table = COUNTS.assign(**{name: [24, 3, 9, 2, 2, 30, 20, 10]})
    for layout in table, table.T:
        dataset = read(write("sum_g.txt", tsv(layout, "ID")))
        assert repr(name) in note_on(dataset, "not_abundances")


def coverm(gap, unmapped):
    table = COUNTS.assign(blank=gap).astype(object)
    table.loc["unmapped"] = [-1.5, *[40] * 11, unmapped]
    return table


def wide(table):
    return tsv(table.add_suffix(" Relative Abundance (%)"), "Genome")


def sparse(table):
    cells = table.rename_axis(index="Genome", columns="Sample").unstack()
    return tsv(cells.rename("Relative Abundance (%)").reset_index())


@pytest.mark.parametrize("layout", [wide, sparse])
@pytest.mark.parametrize("gap", ["NaN", "NA"])
def test_a_sample_of_which_coverm_mapped_nothing_is_empty(gap, layout, write):
    dataset = read(write("coverm.tsv", layout(coverm(gap, 100))))
    assert list(dataset.provenance.dropped_samples) == ["blank"]
    with pytest.raises(InputError, match="the value is missing"):
        load(write("coverm.tsv", layout(coverm([gap, *[1] * 7], 93))))


UPWARD = pd.DataFrame(PATHS, SPECIES, RANKS).iloc[:, ::-1]
WITH_GAPS = COUNTS.where(COUNTS > 0)


def with_last_rows(table, *names):
    return pd.concat([table, pd.DataFrame([[0, 5] * 6] * len(names), names, SAMPLES)])


@pytest.mark.parametrize("blank_rows", [1, 2])
def test_emus_split_abundances(blank_rows, write):
    path = write("abundance.tsv", tsv(with_last_rows(WITH_GAPS, *[""] * blank_rows), "species"))
    dataset = read(path, format="Emu")
    assert dataset.taxa == tuple(SPECIES)
    assert "line 10:" in note_on(dataset, "emu_unassigned_rows")


@pytest.mark.parametrize("others", [{}, {"subspecies": ["alba", *[""] * 7]}], ids=["", "more"])
def test_emus_split_taxonomy(others, write):
    ranks = UPWARD.assign(**others)
    taxonomy = write("taxonomy.tsv", tsv(ranks) + "\t" * (ranks.shape[1] - 1) + "\n")
    assert read(COUNTS, taxonomy=taxonomy).lineages == LINEAGES
    assert read(COUNTS, GENERA, taxonomy=taxonomy, rank="genus").taxa == tuple(GENERA.index)


@pytest.mark.parametrize("with_ranks", [True, False])
def test_emu_by_taxid(with_ranks, write):
    table = (UPWARD.join(WITH_GAPS) if with_ranks else WITH_GAPS).set_axis(range(101, 109))
    rest = ["mapped_filtered", "mapped_unclassified", "unmapped"]
    dataset = read(write("emu.tsv", tsv(with_last_rows(table, *rest), "tax_id")))
    assert list(dataset.provenance.dropped_taxa) == rest

"""Every kind of file gives the very same data set."""

import bz2
import gzip
import json
import lzma

import h5py
import numpy as np
import pytest

from phylobcg.data.loading import check, load
from phylobcg.errors import InputError
from phylobcg.support.order import in_order
from tests.data import study
from tests.data.study import COUNTS, LINEAGES, METADATA, NEWICK, RANKS, assert_same
from tests.formats.read_notes import note_on

OTU_TABLE = (
    COUNTS.T.rename_axis("#OTU ID")
    .assign(taxonomy=["; ".join(study.prefixed(lineage)) for lineage in LINEAGES.values()])
    .copy()
)
WITH_TAXONOMY_INSIDE = {
    "biom convert": lambda: "# Constructed from biom file\n" + OTU_TABLE.to_csv(sep="\t"),
    "transposed": lambda: OTU_TABLE.T.to_csv(),
    "rank columns": lambda: COUNTS.T.join(RANKS).to_csv(),
    "rank columns first": lambda: RANKS.join(COUNTS.T).to_csv(sep=";"),
    "dense BIOM": lambda: study.biom_json("dense"),
    "sparse BIOM": lambda: study.biom_json("sparse"),
    "gzipped BIOM": lambda: gzip.compress(study.biom_json("sparse").encode()),
    "HDF5 BIOM": study.biom_hdf5,
    "phyloseq without a tree": lambda: study.rds(study.phyloseq(with_tree=False)),
    "R data frame": lambda: study.rds(study.r_frame(OTU_TABLE)),
    "xlsx": lambda: study.saved(study.workbook(counts=study.rows_of(OTU_TABLE))),
}


def test_the_reference_holds_the_study(with_both):
    assert with_both.taxa == tuple(in_order(COUNTS.columns))
    assert with_both.samples == tuple(COUNTS.index)
    np.testing.assert_array_equal(with_both.abundance, COUNTS[in_order(COUNTS.columns)])
    assert with_both.lineages == tuple(LINEAGES[taxon] for taxon in with_both.taxa)


@pytest.mark.parametrize("kind", WITH_TAXONOMY_INSIDE)
def test_table_with_its_taxonomy_inside(kind, write, with_taxonomy):
    assert_same(load(write("table", WITH_TAXONOMY_INSIDE[kind]())), with_taxonomy)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("taxa_are_rows", [True, False])
def test_phyloseq_brings_its_tree_and_taxonomy(compress, taxa_are_rows, write, with_both):
    workspace = study.rda(counts=study.r_matrix(COUNTS + 1), ps=study.phyloseq(taxa_are_rows))
    assert_same(load(write("ps.rda", compress(workspace))), with_both)


def test_two_phyloseq_objects_are_named(write):
    path = write("ps.rda", study.rda(raw=study.phyloseq(), rarefied=study.phyloseq()))
    with pytest.raises(InputError, match="'raw', 'rarefied'"):
        load(path)


@pytest.mark.parametrize(
    "content", [study.rds(study.phyloseq(False)), study.biom_json("dense")], ids=["R", "BIOM"]
)
def test_metadata_inside_the_table_supplies_covariates(content, write, tree):
    options = {"tree": tree, "taxonomy": RANKS, "covariates": ["site", "age"]}
    assert_same(
        load(write("table", content), **options), load(COUNTS, metadata=METADATA, **options)
    )


@pytest.mark.usefixtures("in_one_process")
def test_qiime2_artifacts(write, with_both):
    taxonomy = "Feature ID\tTaxon\tConfidence\n#q2:types\tcategorical\tnumeric\n" + "".join(
        f"{taxon}\t{lineage}\t0.9\n" for taxon, lineage in OTU_TABLE["taxonomy"].items()
    )
    table = study.artifact("FeatureTable[Frequency]", "feature-table.biom", study.biom_hdf5(False))
    paths = {
        "table": write("table.qza", table),
        "tree": write("tree.qza", study.artifact("Phylogeny[Rooted]", "tree.nwk", NEWICK)),
        "taxonomy": write("taxa.qza", study.artifact("FeatureData", "taxonomy.tsv", taxonomy)),
    }
    dataset = load(**paths)
    assert_same(dataset, with_both)
    assert dataset.provenance.inputs.keys() == paths.keys()
    with pytest.raises(InputError, match=r"Phylogeny\[Rooted\], which holds no table"):
        load(paths["tree"])


def test_dada2_matrices_with_sequences_as_names(write, with_taxonomy):
    sequences = {taxon: "ACGT" * 60 + "A" * i for i, taxon in enumerate(with_taxonomy.taxa)}
    table = COUNTS.rename(columns=sequences)
    seqtab = write("seqtab.rds", study.rds(study.r_matrix(table, "integer")))
    taxa = write("taxa.rds", study.rds(study.r_matrix(RANKS.rename(index=sequences), "text")))
    assert_same(load(seqtab, taxonomy=taxa), with_taxonomy, but=("taxa", "newick"))
    assert load(write("seqtab.csv", table.to_csv())).taxa == tuple(sequences.values())


def test_a_tree_saved_from_r(write, with_tree):
    assert_same(load(COUNTS, tree=write("tree.rds", study.rds(study.r_tree()))), with_tree)


def test_one_workbook_holds_table_taxonomy_and_metadata(write):
    book = study.workbook(
        about=[["Study of", "guts"], ["Saved in", "May"]],
        samples=study.rows_of(METADATA),
        counts=[[], *([None, *row] for row in COUNTS.reset_index().T.reset_index().T.values)],
        taxa=study.rows_of(RANKS),
    )
    for cell in book["counts"]["B"][2:]:
        cell.value, cell.number_format = int(cell.value), "000"
    path = write("study.xlsx", study.saved(book))
    expected = load(COUNTS, taxonomy=RANKS, metadata=METADATA, covariates=["age"])
    assert_same(load(path, taxonomy=path, metadata=path, covariates=["age"]), expected)


@pytest.mark.parametrize(
    ("taxonomy_name", "factor"), [("final.taxonomy", 1), ("final.0.05.cons.taxonomy", 2)]
)
def test_mothur_reads_one_label(taxonomy_name, factor, write, with_taxonomy):
    rows = [["label", "Group", "numOtus", *COUNTS.columns, "Otu7"]]
    rows += [["0.03", sample, 7, *counts, 0, ""] for sample, counts in COUNTS.iterrows()]
    rows += [["0.05", sample, 6, *counts * 2, ""] for sample, counts in COUNTS.iterrows()]
    taxonomy = "OTU\tSize\tTaxonomy\n"
    for taxon, lineage in LINEAGES.items():
        names = lineage.split("; ")
        names += [f"{names[-1]}_unclassified"] * (6 - len(names))
        taxonomy += f"{taxon}\t10\t" + "".join(f"{name}(100);" for name in names) + "\n"
    shared = write("final.shared", study.delimited(rows, "\t"))
    dataset = load(shared, taxonomy=write(taxonomy_name, taxonomy))
    np.testing.assert_array_equal(dataset.abundance, with_taxonomy.abundance * factor)
    assert dataset.lineages == with_taxonomy.lineages
    assert "'0.03', '0.05'" in note_on(dataset, "mothur_label_chosen")


SPECIES = [
    f"k__Bacteria|p__P{i % 2}|c__C{i % 2}|o__O{i % 2}|f__F{i % 2}|g__G{i % 4}|s__G{i % 4}_sp{i}"
    for i in range(6)
]
PERCENTAGES = (COUNTS.T / COUNTS.sum(axis=1) * 100).set_axis(SPECIES).round(5)


def metaphlan(version):
    clades = PERCENTAGES.rename(index=lambda name: f"{name}|t__SGB{name[-1]}")
    rows = [["UNCLASSIFIED" if version == 4 else "unclassified", *[1.5] * 12]]
    for depth in range(1, 8 if version == 3 else 9):
        sums = clades.groupby(lambda name, depth=depth: "|".join(name.split("|")[:depth])).sum()
        rows += [[name, *values] for name, values in sums.iterrows()]
    if version == 2:
        top = [["ID", *COUNTS.index], ["#SampleID", *["Metaphlan2_Analysis"] * 12]]
    elif version == 3:
        top = [["#mpa_v30_CHOCOPhlAn_201901"], ["clade_name", "NCBI_tax_id", *COUNTS.index]]
        rows = [[name, "2|1239" if "|" in name else 2, *values] for name, *values in rows]
    else:
        top = [["#mpa_vJan21_CHOCOPhlAnSGB_202103"], ["clade_name", *COUNTS.index]]
    return study.delimited(top + rows, "\t")


@pytest.mark.parametrize("version", [2, 3, 4])
def test_metaphlan_gives_one_rank(version, write):
    path = write("merged.txt", metaphlan(version))
    species = load(path)
    assert_same(species, load(PERCENTAGES))
    assert species.taxa[0] == "s__G0_sp0"
    assert species.provenance.read == {"samples": 12, "taxa": 6, "total": pytest.approx(1200)}
    assert list(species.provenance.dropped_taxa.values()) == ["is not a clade"]
    genera = load(path, rank="genus")
    assert genera.taxa == ("g__G0", "g__G1", "g__G2", "g__G3")
    np.testing.assert_allclose(genera.values, load(PERCENTAGES, rank="genus").values, rtol=1e-5)


def test_a_collapsed_qiime_table_is_not_taken_for_a_stack():
    names = ["k__B;p__F;c__C", "k__B;p__F", "k__B;p__F;c__D", "k__B;p__G;__", "k__A;__;__", "k__B"]
    assert check(COUNTS.set_axis(names, axis=1)).taxa == tuple(in_order(names))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"data": [[0, 0, -1]]}, "row '007', column '001': -1 is negative"),
        ({"data": [[1, 2, None]]}, "row '1e3', column '003': the value is missing"),
        ({"data": [[6, 0, 1]]}, "a cell lies outside"),
        ({"rows": [{"id": "a"}] * 6}, "rows 1 and 2 .* 'a'"),
        ({"matrix_type": "dense"}, "not a whole BIOM table"),
    ],
)
def test_faults_in_biom(change, message, write):
    with pytest.raises(InputError, match=message):
        load(write("table.biom", json.dumps(json.loads(study.biom_json("sparse")) | change)))


@pytest.mark.parametrize("kind", [k for k in WITH_TAXONOMY_INSIDE if k[0].isupper() or k == "xlsx"])
def test_truncated_binary_files_are_refused(kind, write):
    content = WITH_TAXONOMY_INSIDE[kind]()
    with pytest.raises(InputError, match="cut: "):
        load(write("cut", content[: len(content) // 2]))


@pytest.mark.usefixtures("in_one_process")
def test_duplicate_ids_in_hdf5_are_named(write):
    path = write("table.biom", study.biom_hdf5())
    with h5py.File(path, "r+") as file:
        file["sample/ids"][1] = "001"
    with pytest.raises(InputError, match=r"columns 1 and 2 .* '001'"):
        load(path)

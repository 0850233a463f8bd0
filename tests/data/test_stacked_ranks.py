"""Which name of a lineage is the genus, and which rows of a stacked table are read."""

import numpy as np
import pandas as pd
import pytest

from phylobcg.data.loading import check, load
from phylobcg.data.ranks import clades_of
from phylobcg.errors import InputError
from tests.data import pond
from tests.data.pond import CLADES, COUNTS, GENERA, PATHS, RANKS, SPECIES, read, spelt, stacked, tsv
from tests.data.study import codes_of, delimited, note_of, warnings_of

PHYLA = COUNTS.groupby([path[1] for path in PATHS]).sum()


def taxonomy_of(respell):
    return pd.Series([";".join(respell(path)) for path in PATHS], SPECIES, name="Taxon")


SCHEMES = {
    "NCBI's eight": ("phylum", lambda p: [p[0], "Bacillati", *p[1:]]),
    "from cellular organisms": ("phylum", lambda p: ["cellular organisms", *p]),
    "from the phylum": ("phylum", lambda p: p[1:]),
    "PR2's eight": ("division", lambda p: [p[0], "Bacteria_X", *p[1:]]),
    "PR2's nine": ("division", lambda p: [p[0], "TSAR", p[1], f"{p[1]}_X", *p[2:]]),
    "numbered prefixes": (
        "phylum",
        lambda p: [f"D_{i}__{name}" for i, name in enumerate([p[0], "Fungi", *p[1:]])],
    ),
    "prefixes of other ranks": (
        "phylum",
        lambda p: [spelt(p).replace(";o__", ";sc__Subclass;o__")],
    ),
    "ranks in words": (
        "phylum",
        lambda p: [f"{r}:{name}" for r, name in zip(RANKS, p, strict=True) if r != "class"],
    ),
}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_ranks_are_not_taken_from_position_alone(scheme):
    second_rank, respell = SCHEMES[scheme]
    for rank, expected in ("genus", GENERA), (second_rank, PHYLA):
        dataset = read_frame(COUNTS, taxonomy=taxonomy_of(respell), rank=rank)
        assert dataset == expected.to_dict("split")


def read_frame(table, **options):
    dataset = load(table, **options)
    return pd.DataFrame(dataset.abundance.T, dataset.taxa, dataset.samples).to_dict("split")


def ragged(path):
    return [path[0], *["Aquatic group"] * (path[1] == "Rivulota"), *path[1:]]


@pytest.mark.parametrize(
    "respell",
    [ragged, lambda p: [f"{name}x" for name in (p[0], "A", "B", *p[1:])]],
    ids=["ragged", "no endings"],
)
def test_a_rank_that_cannot_be_known_is_refused(respell):
    assert len(load(COUNTS, taxonomy=taxonomy_of(respell)).taxa) == 8
    with pytest.raises(InputError, match=r"--rank: .*genus.*level1, .*--taxonomy"):
        load(COUNTS, taxonomy=taxonomy_of(respell), rank="genus")


def test_a_rank_can_be_given_by_its_place():
    taxonomy = taxonomy_of(lambda path: [f"{name}x" for name in ("A", "B", *path)])
    assert load(COUNTS, taxonomy=taxonomy, rank="level8").taxa == tuple(GENERA.index + "x")


@pytest.mark.parametrize("rank", ["genus", "Rank6"])
def test_headings_that_only_number_the_ranks_leave_the_endings_to_name_them(rank):
    headings = [f"Rank{place}" for place in range(1, len(PATHS[0]) + 1)]
    taxonomy = pd.DataFrame(PATHS, SPECIES, headings)
    assert load(COUNTS, taxonomy=taxonomy, rank=rank).taxa == tuple(GENERA.index)
    assert list(clades_of(load(COUNTS, taxonomy=taxonomy)))[4:6] == ["family", "genus"]


def test_a_few_lineages_out_of_step_are_named():
    taxonomy = {f"t{i}": f"Bacteria;P;C;Oales;F{i}aceae;G{i}" for i in range(12)}
    taxonomy["t0"] = "Bacteria;P;C;Subclass;Oales;Faceae;G"
    table = pd.DataFrame(
        np.random.default_rng(0).poisson(9, (12, 12)), list(taxonomy), pond.SAMPLES
    )
    dataset = load(table, taxonomy=pd.Series(taxonomy), rank="genus")
    assert "of 't0' have" in note_of(dataset, "lineages_out_of_step")


def test_declared_ranks(write):
    lineages = taxonomy_of(ragged)
    ranks = [
        ";".join([RANKS[0], *["clade"] * (text.count(";") - 6), *RANKS[1:]]) for text in lineages
    ]
    table = COUNTS.assign(lineage=lineages, rank_lineage=ranks, taxonomy_id=range(1, 9))
    read(write("taxpasta.tsv", tsv(table, "name")), GENERA, rank="genus")
    odd = taxonomy_of(lambda p: [f"{name}x" for name in p[3:6]]).rename("order;family;genus")
    assert load(COUNTS, taxonomy=odd, rank="genus").taxa == tuple(GENERA.index + "x")


def test_a_domain_and_a_kingdom_in_columns_out_of_order():
    columns = pd.DataFrame(PATHS, SPECIES, RANKS).assign(kingdom=["Aati"] * 4 + ["Bati"] * 4)
    assert load(COUNTS, taxonomy=columns, rank="kingdom").taxa == ("Aati", "Bati")
    assert load(COUNTS, taxonomy=columns).lineages[0].startswith("Bacteria; Aati; Lacustrota")


def test_a_blank_rank_does_not_split_a_genus():
    columns = pd.DataFrame(PATHS, SPECIES, RANKS)
    columns.iloc[0, 2] = ""
    assert read_frame(COUNTS, taxonomy=columns, rank="genus") == GENERA.to_dict("split")


def sintax(with_cutoff):
    """The first species is below the cutoff from its genus on, and the last is not classified."""
    rows = []
    for path in PATHS[:-1]:
        full = spelt([f"{name}(0.90)" for name in path], "{}:", ",")
        passed = spelt(path[: 5 if path == PATHS[0] else 7], "{}:", ",")
        rows.append([f"{path[-1]};size=12;", full, "+", passed][: 3 + with_cutoff])
    return delimited([[f"{SPECIES[-1]};size=3;", "", ""], *rows], "\t")


@pytest.mark.parametrize("with_cutoff", [True, False])
def test_sintax(with_cutoff, write):
    first = "; ".join(PATHS[0][: 5 if with_cutoff else 7])
    lineages = load(COUNTS, taxonomy=write("otus.sintax", sintax(with_cutoff))).lineages
    assert lineages == (first, *pond.LINEAGES[1:-1], "")


def test_two_columns_cut_from_sintax(write):
    path = write("taxa", delimited([[p[-1], spelt(p, "{}:", ",")] for p in PATHS], "\t"))
    assert load(COUNTS, taxonomy=path).lineages == pond.LINEAGES


def described(**columns):
    cells = {name: list(map(describe, CLADES)) for name, describe in columns.items()}
    return stacked(lambda clade: clade[-1]).assign(**cells)


def rank_of(clade):
    return RANKS[len(clade) - 1]


STACKS = {
    "semicolons": stacked(),
    "no prefixes": stacked("|".join),
    "one underscore": stacked(lambda clade: spelt(clade, "{}_", "|")),
    "points": stacked(lambda clade: spelt(clade, separator=".")),
    "colons": stacked(lambda clade: spelt(clade, "{}:", ",")),
    "numbered": stacked(lambda clade: ";".join(f"D_{i}__{n}" for i, n in enumerate(clade))),
    "padded": stacked(lambda clade: spelt([*clade, *[""] * 7])),
    "only the lower ranks": stacked()[[len(clade) > 4 for clade in CLADES]],
    "own prefix only": stacked(lambda clade: spelt(clade).rpartition(";")[2]),
    "rank column": described(rank=rank_of),
    "rank codes": described(taxRank=lambda clade: "DPCOFGS"[len(clade) - 1]),
    "lineage column": described(taxonomy=";".join),
    "ragged lineage and rank": described(
        rank=rank_of, lineage=lambda c: ";".join(ragged(c) if c[1:] else c)
    ),
    "a column for each rank": described(
        **{r: lambda c, i=i: "".join(c[i : i + 1]) for i, r in enumerate(RANKS)}
    ),
}


@pytest.mark.parametrize("kind", STACKS)
def test_nothing_is_counted_twice(kind, write):
    path = write("table", tsv(STACKS[kind], "name"))
    assert "8 species rows" in note_of(read(path), "stacked_ranks")
    read(path, GENERA, rank="genus")


def test_parents_that_hold_only_their_own_reads_are_kept(write):
    table = described(rank=rank_of, lineage=";".join)
    inner = table["rank"] != "species"
    table.loc[inner, pond.SAMPLES] = np.random.default_rng(0).integers(1, 30, (inner.sum(), 12))
    for columns in table, table.drop(columns="lineage"):
        read(write("table", tsv(columns, "name")), table[pond.SAMPLES])


def test_one_large_row_of_reads_classified_no_further_is_kept(write):
    table = PHYLA.rename(lambda name: f"d__Bacteria;p__{name}")
    table.loc["d__Bacteria;__"] = table.sum() + np.arange(500, 1700, 100)
    read(write("level-2.tsv", tsv(table, "ID")), table)


def test_a_lone_subtotal_is_left_out(write):
    table = stacked()[[len(clade) == 7 or clade[-1] == "Albella" for clade in CLADES]]
    assert "subtotals_left_out" in codes_of(read(write("table", tsv(table, "ID"))))


def test_a_rank_that_holds_little_is_warned_of():
    table = stacked().drop(map(spelt, PATHS[2:]))
    assert "rank_holds_little" in warnings_of(check(table))


@pytest.mark.parametrize(
    "respell", [str, lambda name: name.replace(" ", "_"), lambda name: name.replace(" ", ".")]
)
def test_binomials_show_the_taxa_and_their_genus(respell):
    for table in COUNTS.rename(respell), COUNTS.rename(respell).T:
        assert read_frame(table, rank="genus") == GENERA.to_dict("split")


def test_names_that_start_with_no_genus():
    odd = [
        "Lachnospiraceae bacterium 3",
        "Albella phage T4",
        "Albella unclassified",
        "[Albella] nona",
    ]
    dataset = load(COUNTS.set_axis([*odd, *SPECIES[4:]]), rank="genus")
    assert set(dataset.taxa) - set(GENERA.index[3:]) == {"unclassified", "Albella", "[Albella]"}


def test_samples_named_like_species_are_not_taken_for_taxa():
    sites = [
        f"{tissue}_{part}_{i}"
        for tissue in ("Mucosa", "Lumen")
        for part in ("ileum", "colon")
        for i in range(3)
    ]
    with pytest.raises(InputError, match="Pass --taxa-in"):
        load(COUNTS.set_axis(list("abcdefgh")).set_axis(sites, axis=1))

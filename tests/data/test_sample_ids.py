"""Which column holds the IDs, and which IDs are one sample's."""

import io

import numpy as np
import pandas as pd
import pytest

from phylobcg import load
from phylobcg.errors import InputError
from tests.data.cohort import ABOUT, BACTERIA, FUNGI, loaded
from tests.data.study import codes_of, note_of, r_frame, rds

TUBES = np.random.default_rng(2).permutation(48) + 1
NUMBERED = BACTERIA.set_axis(TUBES)
SITES = dict(zip(map(str, TUBES), ABOUT["site"], strict=True))


def sites(dataset):
    return dict(zip(dataset.samples, dataset.metadata["site"], strict=True))


def by_write_table(frame):
    return frame.to_csv(sep="\t", index_label=False)


def saved_twice(frame):
    return pd.read_csv(io.StringIO(frame.to_csv())).to_csv()


SAVERS = {
    "csv": pd.DataFrame.to_csv,
    "write.table": by_write_table,
    "twice": saved_twice,
    "parquet": pd.DataFrame.to_parquet,
    "rds": lambda frame: rds(r_frame(frame.rename(str))),
    "frame": None,
}


@pytest.fixture(params=SAVERS)
def saved(request, write):
    save = SAVERS[request.param]
    return lambda frame: write("frame", save(frame)) if save else frame


@pytest.mark.parametrize(
    ("heading", "ids", "place"),
    [
        ("SampleID", TUBES + 100, 0),
        ("SampleID", TUBES + 100, 6),
        ("Tube", TUBES + 100, 0),
        ("mouse_id", TUBES + 100, 0),
        ("code", ABOUT.index, 0),
    ],
)
def test_a_sorted_and_filtered_frame_keeps_its_ids(saved, heading, ids, place):
    frame = BACTERIA.reset_index(drop=True)
    frame.insert(place, heading, ids)
    frame = frame.sort_values("b1")[5:]
    dataset = load(saved(frame), taxa_in="columns")
    assert dataset.taxa == tuple(BACTERIA)
    found = dict(zip(dataset.samples, dataset.abundance[:, 0], strict=True))
    assert found == dict(zip(frame[heading].astype(str), frame["b1"], strict=True))
    assert repr(heading) in note_of(dataset, "row_numbers_skipped")


@pytest.mark.parametrize("index", [[f"{n}.0" for n in TUBES], [*TUBES[:47], "3.1"]])
def test_row_numbers_may_have_a_point(index):
    table = BACTERIA.reset_index(names="sample").set_axis(index)
    assert load(table, taxa_in="columns").samples == tuple(BACTERIA.index)


@pytest.mark.parametrize("heading", ["OTU", "taxon", "Genus"])
def test_a_sorted_frame_of_taxa_keeps_their_names(saved, heading):
    frame = BACTERIA.T.rename_axis(heading).reset_index().sort_values("s1")
    assert load(saved(frame), taxa_in="rows").taxa == tuple(BACTERIA)


def test_numbers_stay_the_ids_if_only_they_are_in_the_other_files():
    table = NUMBERED.copy()
    table.insert(0, "barcode", ABOUT.index)
    dataset = loaded(table, ABOUT.set_axis(TUBES).rename_axis("ID"))
    assert sites(dataset) == SITES
    assert "row_numbers_as_ids" in codes_of(dataset)


def test_the_ids_of_a_database_are_no_row_numbers():
    ids = [4479944, 228054, 182, 363731, 9001, 1105328]
    table = BACTERIA.T.reset_index(names="name").set_axis(ids)
    assert set(load(table, taxa_in="rows").taxa) == set(map(str, ids))


@pytest.mark.parametrize("heading", ["Tube", "sample"])
@pytest.mark.parametrize("order", ["Tube", "age"])
def test_row_numbers_of_the_metadata_are_not_its_ids(saved, heading, order):
    about = ABOUT.assign(Tube=TUBES).set_axis(range(1, 49)).sort_values(order)
    dataset = loaded(NUMBERED, saved(about.rename(columns={"Tube": heading})), covariates="age")
    assert sites(dataset) == SITES


def test_nor_are_they_where_the_ids_are_padded_or_some_are_absent():
    about = ABOUT.set_axis(range(1, 49))
    assert sites(loaded(NUMBERED, about.assign(Tube=[f"{n:03}" for n in TUBES]))) == SITES
    other = np.where(TUBES == 48, 99, TUBES)
    assert sites(loaded(NUMBERED, about.assign(SampleID=other))) == SITES | {"48": ""}
    with pytest.raises(InputError, match=r"could be the numbers in column 1.*or those in 'Tube'"):
        loaded(NUMBERED, about.assign(Tube=other), covariates=["age"])


def test_a_doubt_about_the_column_of_ids_is_told():
    about = ABOUT.set_axis(TUBES).rename_axis("tube").assign(order=range(1, 49))
    assert "'tube', but 'order'" in note_of(loaded(NUMBERED, about), "metadata_rival_ids")
    about = ABOUT.reset_index().set_axis(TUBES)
    assert "'sample-id'" in note_of(loaded(NUMBERED, about), "metadata_matched_by_row_numbers")


@pytest.mark.parametrize(
    ("in_table", "elsewhere", "allowance"),
    [
        ("{:03}", "{}", "leading zeros"),
        ("X{:02}", "{}", "leading zeros"),
        ("M{}", "M{:02}", "leading zeros"),
        ("K{0}_S{0}_L001", "K{}", "the sequencer's endings"),
        ("K-{:02}_S7_L002_R1_001.fastq.gz", "K_{}", "the sequencer's endings"),
        ("K{}_S1", "K{}_S1_S30_L001", "the sequencer's endings"),
    ],
)
def test_ids_match_across_padding_and_a_sequencers_ending(in_table, elsewhere, allowance):
    ours, theirs = ([form.format(n) for n in TUBES] for form in (in_table, elsewhere))
    dataset = load(
        BACTERIA.set_axis(ours),
        metadata=ABOUT.set_axis(theirs).rename_axis("ID"),
        with_table=FUNGI.set_axis(theirs).T,
        covariates=["site"],
    )
    assert sites(dataset) == dict(zip(ours, ABOUT["site"], strict=True))
    assert list(dataset.abundance[:, 6]) == list(FUNGI.set_axis(ours)["f1"][list(dataset.samples)])
    loose = [note for note in dataset.provenance.notes if note.code == "names_matched_loosely"]
    assert any(allowance in note for note in loose)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (["1.05", "a"], ["1.5", "a"]),
        (["plot_S1", "a"], ["plot_S2", "a"]),
        (["K_S1_L001", "K_S1_L002"], ["K", "a"]),
        (["07", "007"], ["7", "a"]),
    ],
)
def test_ids_that_may_be_other_samples_do_not_match(ours, theirs):
    table = BACTERIA.rename(dict(zip(["s1", "s2"], ours, strict=True)))
    about = ABOUT.rename(dict(zip(["s1", "s2"], theirs, strict=True)))
    with pytest.raises(InputError, match="Give each sample a row"):
        loaded(table, about, covariates=["age"])

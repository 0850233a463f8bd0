"""Tables that are given twice, oddly named, or too poor to fit alone."""

import os
import re
import sys

import numpy as np
import pandas as pd
import pytest

from phylobcg import combine, fit, load
from phylobcg.errors import InputError
from phylobcg.pipeline.datasets import load_entry
from tests.data.cohort import ABOUT, BACTERIA, FUNGI, METABOLITES, loaded
from tests.data.study import note_of, rows_of, saved, warnings_of, workbook

PH = METABOLITES[["m1"]].set_axis(["pH"], axis=1) + 7
SHORT = {"chains": 1, "burn_in": 10, "draws": 20}


@pytest.mark.parametrize(
    "again",
    [
        BACTERIA,
        BACTERIA.T.iloc[::-1].rename(lambda name: f"other {name}"),
        BACTERIA.div(BACTERIA.sum(axis=1), axis=0),
        BACTERIA[["b2", "b5"]],
    ],
    ids=["the same", "turned and renamed", "as proportions", "a part"],
)
def test_one_table_given_twice_is_refused(again):
    with pytest.raises(InputError, match="hold the same table"):
        loaded(with_table=again)


def test_so_is_one_that_is_combined_with_itself():
    with pytest.raises(InputError, match="table 1 and table 3 hold the same table"):
        combine(loaded(), loaded(FUNGI), loaded())


@pytest.mark.parametrize("copy", [METABOLITES["m2"], np.exp(METABOLITES["m2"])])
def test_a_copied_column_is_warned_of(copy):
    dataset = loaded(METABOLITES.assign(m4=copy), abundance="continuous")
    assert warnings_of(dataset) == ["duplicate_columns"]
    assert re.search("'m4'.*'m2'", note_of(dataset, "duplicate_columns"))


def test_so_is_one_of_another_table_and_no_other():
    dataset = loaded(with_table=FUNGI.assign(f5=BACTERIA["b1"]))
    assert re.search("'f5'.*'b1'", note_of(dataset, "duplicate_columns"))
    assert warnings_of(loaded(with_table=METABOLITES, with_abundance="continuous")) == []


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_file_name_that_is_not_utf8_reaches_the_outputs(write, tmp_path):
    second = write(os.fsdecode(b"l\xe9vures.csv"), FUNGI.rename(columns={"f1": "b1"}).to_csv())
    fit(loaded(with_table=second), **SHORT).write(tmp_path / "out")
    nodes = pd.read_table(tmp_path / "out/nodes.tsv")
    assert nodes["table"].iloc[-1] == "l\\udce9vures"


def test_tabs_and_control_characters_stay_in_ids(write, tmp_path):
    names = {"b1": "b\t1", "b2": "b 1", "b3": "b\x073", "b4": "b\n4"}
    table = write("table.csv", BACTERIA.rename(columns=names).to_csv() + "\x1a")
    tree = write("tree.nwk", "((('b\t1':1,'b 1':1):1,'b 3':1):1,('b 4':1,(b5:1,b6:1):1):1);")
    dataset = loaded(table, tree=tree)
    assert set(dataset.taxa) == {"b\t1", "b 1", "b\x073", "b 4", "b5", "b6"}
    fit(dataset, **SHORT).write(tmp_path / "out")
    assert tuple(pd.read_table(tmp_path / "out/nodes.tsv").iloc[:, 0]) == dataset.taxa


def test_a_constant_continuous_table_is_told_so():
    with pytest.raises(InputError, match="The others are constant") as refusal:
        loaded(METABOLITES * 0 + [1, 5, -2], abundance="continuous")
    assert "prevalence" not in str(refusal.value)


@pytest.mark.parametrize("taxa_in", ["columns", None])
def test_one_measurement_loads_for_combining_but_is_not_fitted_alone(write, taxa_in):
    alone = load(write("pH.csv", PH.to_csv()), abundance="continuous", taxa_in=taxa_in)
    assert combine(loaded(), alone).taxa == (*BACTERIA, "pH")
    for method in "adaptive", "spring":
        with pytest.raises(InputError, match=r"only 'pH'.*at least 2"):
            fit(alone, method)


def test_measurements_named_like_metadata_are_read():
    table = METABOLITES.set_axis(["pH", "temperature", "nitrate"], axis=1)
    assert set(loaded(table, abundance="continuous").taxa) == set(table)


def entry(first, more, **options):
    files = {"table": first} | {f"table_{n}": path for n, (path, _) in enumerate(more.values(), 1)}
    tables = {name: keys for name, (_, keys) in more.items()}
    return load_entry(files, {"taxa_in": "columns", "more_tables": tables, **options})


def test_the_first_tables_samples_orient_more_tables(write):
    more = {"fungi": (write("ITS.csv", FUNGI.T.to_csv()), {})}
    assert entry(write("16S.csv", BACTERIA.to_csv()), more).taxa == (*BACTERIA, *FUNGI)


def test_more_tables_are_read_as_a_second_table_is(write):
    first = write("16S.csv", BACTERIA.join(ABOUT["day"]).to_csv())
    more = {
        "fungi": (write("ITS.csv", FUNGI.join(ABOUT["day"]).T.to_csv()), {}),
        "load": (write("qPCR.csv", PH.to_csv()), {"abundance": "absolute"}),
    }
    assert entry(first, more, subject="day").taxa == (*BACTERIA, *FUNGI, "pH")


def test_more_tables_can_be_sheets_of_one_workbook(write):
    sheets = {"b": rows_of(BACTERIA), "f": rows_of(FUNGI), "m": rows_of(METABOLITES)}
    book = write("book.xlsx", saved(workbook(**sheets)))
    more = {"fats": (book, {"sheet": "m", "abundance": "continuous"}), "fungi": (book, {})}
    assert entry(book, more).taxa == (*BACTERIA, *METABOLITES, *FUNGI)


def test_the_workflows_messages_name_its_keys(write):
    first, fats = write("16S.csv", BACTERIA.to_csv()), write("fats.csv", METABOLITES.to_csv())
    with pytest.raises(InputError, match=r"more_tables\.fats: .*set `abundance: continuous`"):
        entry(first, {"fats": (fats, {})})
    strangers = write("ITS.csv", FUNGI.rename(lambda name: f"other {name}").to_csv())
    with pytest.raises(InputError, match="Set `taxa_in: rows` or `taxa_in: columns`"):
        entry(first, {"fungi": (strangers, {})})

import numpy as np
import pytest

from phylobcg.errors import InputError
from tests.data.cohort import ABOUT, BACTERIA, changed, loaded
from tests.data.study import delimited, rows_of, saved, workbook
from tests.formats.read_notes import note_on

NAMES = ["site", "person", "day", "age"]
OLD = ["site", "person", "age", "day"]
BODY = rows_of(ABOUT)[1:]
OPENINGS = {
    "old header above": [["#sample-id", *OLD], ["sample-id", *NAMES]],
    "old header below": [["sample-id", *NAMES], ["# sample-id", *OLD]],
    "old header above one with a hash": [["##SampleID", *OLD], ["#SampleID", *NAMES]],
    "old header of QIIME 1": [["#SampleID", *OLD], ["sample-id", *NAMES]],
    "old header above an unknown ID": [["#tube", *OLD], ["tube", *NAMES]],
    "only a commented header": [["#tube", *NAMES], ["blank", "gut", "none", "0", "0"]],
    "QIIME 1": [["#SampleID", *NAMES], ["#where", "who", "age", "when", "years"]],
    "title": [["Samples", "2024"], ["tube", *NAMES], ["blank", "water", "none", "no", "nil"]],
}


@pytest.mark.parametrize("covariates", [["age"], []])
@pytest.mark.parametrize("kind", OPENINGS)
def test_the_header_is_found_among_comments(kind, covariates, write):
    file = write("about.tsv", delimited([*OPENINGS[kind], *BODY], "\t"))
    dataset, expected = (loaded(metadata=m, covariates=covariates) for m in (file, ABOUT))
    assert dataset.metadata == expected.metadata
    np.testing.assert_array_equal(dataset.covariates, expected.covariates)


def test_the_ids_need_not_be_in_the_first_column(write):
    rows = [row[::-1] for row in [*OPENINGS["old header above"], *BODY]]
    assert loaded(metadata=write("about.csv", delimited(rows))).metadata == loaded().metadata


def test_a_column_of_the_old_header_alone_is_not_found(write):
    rows = [["#sample-id", "site", "person", "day", "weight"], ["sample-id", *NAMES], *BODY]
    with pytest.raises(InputError, match="has no column 'weight'"):
        loaded(metadata=write("about.tsv", delimited(rows, "\t")), covariates=["weight"])


@pytest.fixture
def declared(write):
    def declared(value, *directives):
        header, *body = rows_of(changed(ABOUT, ["s1", "s2"], "site", value))
        file = write("about.tsv", delimited([header, *directives, *body], "\t"))
        return loaded(metadata=file, covariates=["site"], drop_missing=True)

    return declared


CATEGORICAL = ["#q2:types", "categorical"]


@pytest.mark.parametrize(
    ("value", "directives", "is_missing"),
    [
        ("NA", [], True),
        ("NA", [CATEGORICAL], False),
        ("", [CATEGORICAL], True),
        ("NA", [["#q2:missing", "INSDC:missing"]], False),
        ("restricted access", [["#q2:missing", "INSDC:missing"], CATEGORICAL], True),
        ("not collected", [CATEGORICAL, ["#q2:missing", "INSDC:missing"]], True),
        ("not collected", [["#q2:missing", "blank"]], False),
        ("missing", [["#q2:missing", "no-missing"]], False),
    ],
)
def test_the_directives_say_what_is_missing(declared, value, directives, is_missing):
    dataset = declared(value, *directives)
    assert dataset.metadata["site"][0] == ("gut" if is_missing else value)
    assert len(dataset.samples) == (46 if is_missing else 48)
    assert is_missing or repr(value) in note_on(dataset, "missing_word_as_level")


@pytest.mark.parametrize(
    ("directives", "message"),
    [
        ([["#q2:type", "categorical"]], "line 2: '#q2:type' is no directive"),
        ([["#q2:types", "factor"]], "column 'site': #q2:types has no choice 'factor'"),
        ([["#q2:missing", "INSDC"]], "Write one of blank, INSDC:missing, no-missing"),
        ([CATEGORICAL, CATEGORICAL], "line 3: is a second #q2:types row"),
    ],
)
def test_a_wrong_directive_is_refused(declared, directives, message):
    with pytest.raises(InputError, match=message):
        declared("gut", *directives)


def test_numbers_are_stored_with_a_decimal_point(write):
    file = write("about.csv", ABOUT.to_csv(sep=";", decimal=","))
    assert list(map(float, loaded(metadata=file).metadata["age"])) == list(ABOUT["age"])


def test_the_abundances_in_a_workbook_are_not_its_metadata(write):
    file = write("study.xlsx", saved(workbook(counts=rows_of(BACTERIA), about=rows_of(ABOUT))))
    assert list(loaded(file, file).metadata) == NAMES

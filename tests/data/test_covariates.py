import numpy as np
import pytest

from phylobcg.data.loading import load
from phylobcg.errors import InputError
from tests.data.study import (
    COUNTS,
    METADATA,
    assert_same,
    codes_of,
    delimited,
    rows_of,
)

HEADER, *BODY = rows_of(METADATA)


def adjusted(metadata, covariates=("site", "age"), table=COUNTS, **options):
    return load(table, taxa_in="columns", metadata=metadata, covariates=covariates, **options)


def with_value(column, value):
    changed = METADATA.astype(object)
    changed.loc["004", column] = value
    return changed


def test_design_holds_depth_numbers_and_levels():
    dataset = adjusted(METADATA)
    assert dataset.covariate_names == ("log depth", "age", "site=skin", "site=tongue")
    site = METADATA["site"]
    expected = [np.log(COUNTS.sum(axis=1)), METADATA["age"], site == "skin", site == "tongue"]
    np.testing.assert_array_equal(dataset.covariates, np.column_stack(expected))


@pytest.mark.parametrize(
    ("table", "options", "code"),
    [
        (COUNTS.assign(rest=99_999 - COUNTS.sum(axis=1)), {}, "depth_constant"),
        (COUNTS**0.5, {}, "depth_unknown"),
        (COUNTS, {"abundance": "absolute"}, None),
    ],
    ids=["rarefied", "no counts", "absolute"],
)
def test_depth_is_left_out_where_it_means_nothing(table, options, code):
    dataset = load(table, taxa_in="columns", **options)
    assert dataset.covariates is None
    assert [x for x in codes_of(dataset) if "depth" in x] == ([code] if code else [])


RESAVED = {
    "QIIME 2": delimited(
        [["# comment"], HEADER, ["#q2:types", "categorical", "numeric"], *BODY, ["#end"]], "\t"
    ),
    "decimal commas": METADATA.to_csv(sep=";", decimal=",").encode("utf-16"),
    "titles": "Samples\nExported by,me\n\n" + METADATA.to_csv(),
    "reversed": delimited(row[::-1] for row in [HEADER, *BODY[::-1]]),
    "other samples": METADATA.to_csv() + "blank,,\n",
    "R's names": METADATA.rename(index="X{}".format).to_csv(sep="\t", index_label=False),
}


@pytest.mark.parametrize("kind", RESAVED)
def test_resaved_metadata(kind, write):
    assert_same(adjusted(write("metadata", RESAVED[kind]), ["age", "site"]), adjusted(METADATA))


def test_unquoted_decimal_commas_do_not_shift_the_columns(write):
    with pytest.raises(InputError, match="line 2: has more cells than the header"):
        adjusted(write("metadata.csv", METADATA.to_csv().replace(".", ",")))


def test_numbers_can_be_declared_categorical(write):
    batches = METADATA.assign(batch=[1, 2, 3] * 4)
    header, *body = rows_of(batches)
    declared = write(
        "metadata.tsv", delimited([header, ["#q2:types", "", "", "categorical"], *body])
    )
    assert adjusted(batches, ["batch"]).covariate_names[1:] == ("batch",)
    for metadata in (declared, batches.astype("category")):
        assert adjusted(metadata, ["batch"]).covariate_names[1:] == ("batch=2", "batch=3")


def test_a_dropped_sample_needs_no_metadata():
    table = COUNTS.mul(COUNTS.index != "004", axis=0)
    dataset = adjusted(with_value("age", None), table=table)
    np.testing.assert_array_equal(dataset.covariates[:, 1], METADATA["age"].drop("004"))


REFUSED = {
    r"\('004'\), column 'age': the value is missing": with_value("age", None),
    r"\('004'\), column 'site': the value is missing": with_value("site", "not collected"),
    "column 'age': 'about 40' is not a number": with_value("age", "about 40"),
    "'Gut' looks like another spelling of 'gut'": with_value("site", "Gut"),
    "sample '004' is not in this file": METADATA.drop("004"),
    "'001' is a duplicate": METADATA.iloc[[*range(12), 0]],
    "has no column 'age'.*'site', 'years'": METADATA.rename(columns={"age": "years"}),
    "'age' is constant": METADATA.assign(age=0.1),
    "'site' is constant": METADATA.assign(site="gut"),
    "'site' is collinear with 'age',": METADATA.assign(age=[30, 40, 40] * 4),
    "'age' is collinear with 'log depth'": METADATA.assign(age=np.log10(COUNTS.sum(axis=1))),
    "with 'site' there are 13 columns": METADATA.assign(site=list("abcdefghijkl")),
    "Pass --metadata": None,
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusal_names_the_covariate(message):
    with pytest.raises(InputError, match=message):
        adjusted(REFUSED[message])

"""The forms that R and its packages give to vectors, matrices and trees, and Parquet's types."""

import io
from functools import partial

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import scipy.sparse

import phylobcg
from phylobcg import InputError
from tests.data import study
from tests.data.study import COUNTS, METADATA, SAMPLES, TAXA, assert_same, r_object
from tests.data.study import r_ints as ints
from tests.data.study import r_tagged as tagged
from tests.formats.read_notes import note_codes

NULL = ints(254)
load = partial(phylobcg.load, taxa_in="columns")
SIZE = len(SAMPLES)


def text(*words):
    return r_object("text", words)


def of_class(*names, **others):
    return {"class": text(*names), **others}


def frame(**columns):
    """With the row names that R gives by itself: NA, and minus their number."""
    numbered = {"row.names": r_object("integer", [-(2**31), -SIZE])}
    attributes = of_class("data.frame", names=text(*columns), **numbered)
    return r_object("list", list(columns.values()), attributes)


def alternative(form, state, attributes=None):
    description = ints(2, 1) + study.r_char(form) + NULL
    return ints(238) + description + state + (tagged(attributes) if attributes else NULL)


def integer64(values, **attributes):
    bits = np.array(values, ">i8").tobytes()
    return ints(14 | 1 << 9, len(values)) + bits + tagged(of_class("integer64", **attributes))


@pytest.fixture
def saved(write):
    return lambda item: write("saved.rds", study.rds(item))


@pytest.fixture
def as_metadata(saved):
    def read(column):
        return load(COUNTS, metadata=saved(frame(id=text(*SAMPLES), x=column))).metadata

    return read


@pytest.mark.parametrize(
    "stored",
    [
        lambda counts: alternative("arrow::array_int_vector", r_object("integer", counts)),
        lambda counts: alternative("arrow::array_dbl_vector", r_object("real", counts)),
        integer64,
    ],
    ids=["arrow's integers", "arrow's doubles", "integer64"],
)
def test_counts_that_a_package_stores_in_its_own_way(stored, saved):
    columns = {taxon: stored(list(COUNTS[taxon])) for taxon in TAXA[:2]}
    columns |= {taxon: r_object("real", list(COUNTS[taxon])) for taxon in TAXA[2:]}
    path = saved(frame(sample=text(*SAMPLES), **columns))
    assert_same(load(path), load(COUNTS))


def test_a_matrix_of_integer64(saved):
    names = r_object("list", [text(*SAMPLES), text(*TAXA)])
    shape = r_object("integer", COUNTS.shape)
    path = saved(integer64(COUNTS.to_numpy().T.ravel(), dim=shape, dimnames=names))
    assert_same(load(path), load(COUNTS))


def test_a_column_that_cannot_be_unpacked_is_named(saved):
    columns = {taxon: r_object("real", list(COUNTS[taxon])) for taxon in TAXA}
    path = saved(frame(sample=text(*SAMPLES), **columns, ASV_9=alternative("mmap_real", NULL)))
    with pytest.raises(InputError, match=r"column 'ASV_9': .* with version = 2"):
        load(path)


def padded(*values):
    return [*values, *[values[-1]] * (SIZE - len(values))]


def clock(**parts):
    columns = [r_object("real", padded(value)) for value in parts.values()]
    return r_object("list", columns, of_class("POSIXlt", "POSIXt", names=text(*parts)))


def moments(seconds, **zone):
    return r_object("real", padded(seconds), of_class("POSIXct", "POSIXt", **zone))


AS_R_PRINTS = {
    "integer64": (integer64(padded(2**53 + 1, -5, -(2**63))), ["9007199254740993", "-5", ""]),
    "Date": (
        r_object("real", padded(18687, -1, np.nan), of_class("Date")),
        ["2021-03-01", "1969-12-31", ""],
    ),
    "IDate": (r_object("integer", padded(18687), of_class("IDate", "Date")), ["2021-03-01"]),
    "POSIXct": (moments(1614659400, tzone=text("America/New_York")), ["2021-03-01 23:30:00"]),
    "POSIXct at midnight": (moments(18687 * 86400), ["2021-03-01"]),
    "POSIXlt": (clock(sec=5, min=30, hour=23, mday=1, mon=2, year=121), ["2021-03-01 23:30:05"]),
    "arrow's factor": (
        alternative(
            "arrow::array_factor",
            r_object("integer", padded(2, 1)),
            of_class("factor", levels=text("gut", "skin")),
        ),
        ["skin", "gut"],
    ),
    "list": (r_object("list", padded(text("a"), text("b", "c"))), ["a", "b; c"]),
}


@pytest.mark.parametrize("kind", AS_R_PRINTS)
def test_metadata_is_what_r_would_print(kind, as_metadata):
    column, expected = AS_R_PRINTS[kind]
    assert list(as_metadata(column)["x"]) == padded(*expected)


def test_a_date_beside_the_counts_is_no_taxon(saved):
    columns = {taxon: r_object("real", list(COUNTS[taxon])) for taxon in TAXA}
    taken = r_object("real", range(18687, 18687 + SIZE), of_class("Date"))
    dataset = load(saved(frame(sample=text(*SAMPLES), taken=taken, **columns)))
    assert set(dataset.taxa) == set(TAXA)
    assert dataset.metadata["taken"][0] == "2021-03-01"


def test_a_matrix_or_a_frame_inside_a_frame_is_spread_out(as_metadata):
    inner = METADATA[["age"]].assign(twice=METADATA["age"] * 2)
    for column in study.r_matrix(inner), study.r_frame(inner):
        assert list(map(float, as_metadata(column)["x.twice"])) == list(inner["twice"])


def matrix_slots(kind):
    cells = scipy.sparse.coo_array(COUNTS.to_numpy())
    by_row, by_column = cells.tocsr(), cells.tocsc()
    return {
        "dgCMatrix": {"p": by_column.indptr, "i": by_column.indices, "x": by_column.data},
        "dgRMatrix": {"p": by_row.indptr, "j": by_row.indices, "x": by_row.data},
        # Each cell is listed twice, and holds the sum.
        "dgTMatrix": {
            "i": np.tile(cells.row, 2),
            "j": np.tile(cells.col, 2),
            "x": np.concatenate([cells.data + 1, -np.ones(cells.nnz)]),
        },
        "dgeMatrix": {"x": COUNTS.to_numpy().T.ravel()},
    }[kind]


@pytest.mark.parametrize("kind", ["dgCMatrix", "dgRMatrix", "dgTMatrix", "dgeMatrix"])
def test_the_matrices_of_the_matrix_package(kind, saved):
    slots = {
        n: r_object("real" if n == "x" else "integer", v) for n, v in matrix_slots(kind).items()
    }
    slots["Dim"] = r_object("integer", COUNTS.shape)
    slots["Dimnames"] = r_object("list", [text(*SAMPLES), text(*TAXA)])
    assert_same(load(saved(r_object("S4", attributes=of_class(kind, **slots)))), load(COUNTS))


def several(*trees, **attributes):
    return r_object("list", trees, of_class("multiPhylo", **attributes))


def test_a_list_of_trees(saved, write, with_tree):
    alone = load(COUNTS, tree=saved(several(study.r_tree())))
    assert_same(alone, with_tree)
    assert "several_trees" not in note_codes(alone)

    other = study.r_tree(TAXA[::-1])
    sharing_labels = load(COUNTS, tree=saved(several(other, other, TipLabel=text(*TAXA))))
    assert_same(sharing_labels, with_tree)
    assert "several_trees" in note_codes(sharing_labels)

    workspace = write("all.rda", study.rda(replicates=several(other), best=study.r_tree()))
    assert_same(load(COUNTS, tree=workspace), with_tree)


@pytest.mark.parametrize("content", [study.rds(study.r_matrix(COUNTS)), COUNTS.to_csv().encode()])
def test_zstandard(content, write):
    packed = pyarrow.compress(content, "zstd", asbytes=True)
    assert_same(load(write("table", packed)), load(COUNTS))
    with pytest.raises(InputError, match="cannot be unpacked"):
        load(write("table", packed[:-20]))


def without_pandas(frame):
    """As Arrow's other writers leave it."""
    table, stream = pyarrow.Table.from_pandas(frame, preserve_index=False), io.BytesIO()
    pyarrow.parquet.write_table(table.replace_schema_metadata(), stream)
    return stream.getvalue()


@pytest.mark.parametrize("to_parquet", [pd.DataFrame.to_parquet, without_pandas])
def test_a_parquet_category_of_integers_is_categorical(to_parquet, write):
    plots = pd.DataFrame({"id": SAMPLES, "plot": pd.Categorical(np.resize([1, 2, 7], SIZE))})
    dataset = load(COUNTS, metadata=write("plots", to_parquet(plots)), covariates=["plot"])
    assert dataset.covariate_names == ("log depth", "plot=2", "plot=7")


def test_a_numbered_category_beside_the_counts_is_no_taxon(saved, write):
    codes = np.resize([1, 2, 3], SIZE)
    factor = r_object("integer", codes, of_class("factor", levels=text("1", "2", "7")))
    columns = {taxon: r_object("real", list(COUNTS[taxon])) for taxon in TAXA}
    in_pandas = COUNTS.assign(cage=pd.Categorical(np.resize([1, 2, 7], SIZE)))
    in_r = frame(sample=text(*SAMPLES), cage=factor, **columns)
    for table in saved(in_r), write("table", in_pandas.to_parquet()), in_pandas:
        dataset = load(table)
        assert set(dataset.taxa) == set(TAXA)
        assert dataset.metadata["cage"][:3] == ("1", "2", "7")
        assert load(table, covariates=["cage"]).covariate_names[1:] == ("cage=2", "cage=7")


@pytest.mark.parametrize("ids", [SAMPLES, range(101, 101 + SIZE)], ids=["text", "numbers"])
def test_the_row_numbers_of_a_sorted_frame_are_no_ids(ids, saved, write):
    table = COUNTS.set_axis(ids).rename_axis("sample")
    in_pandas = table.reset_index().sort_values(TAXA[0])
    columns = [
        r_object("real" if c.dtype.kind == "i" else "text", list(c)) for _, c in in_pandas.items()
    ]
    numbers = {"row.names": r_object("integer", in_pandas.index + 1)}
    in_r = r_object("list", columns, of_class("data.frame", names=text(*in_pandas), **numbers))
    for path in saved(in_r), write("table", in_pandas.to_parquet()):
        assert_same(load(path), load(table))

"""AnnData, Parquet, HDF5 BIOM and QIIME 2's types; and the binary files that are only named."""

import gzip
import io
import json
import pickle
import tarfile

import h5py
import numpy as np
import pytest
import scipy.sparse

from phylobcg.data.loading import load
from phylobcg.errors import InputError
from phylobcg.formats.cells import sheets, source
from tests.data import study
from tests.data.study import COUNTS, LINEAGES, METADATA, RANKS, assert_same

TEXT = h5py.string_dtype()

pytestmark = pytest.mark.usefixtures("in_one_process")


def put_column(group, key, column):
    if column.dtype.kind in "if":
        group[key] = column.to_numpy()
        return
    codes, levels = column.factorize()
    stored = group.create_group(key)
    stored.attrs["encoding-type"] = "categorical"
    stored["codes"], stored["categories"] = codes, np.array(levels, TEXT)


def put_frame(file, key, frame, numbered):
    group = file.create_group(key)
    keys = [f"column_{i}" for i in range(frame.shape[1] + 1)] if numbered else ["_index", *frame]
    if numbered:
        group["columns"], group.attrs["df:index"] = np.array(["", *frame], TEXT), 0
    else:
        group.attrs.update({"_index": "_index", "column-order": list(frame)})
    index = group.create_group(keys[0])
    index.attrs["encoding-type"] = "nullable-string-array"
    index["values"], index["mask"] = np.array(frame.index, TEXT), np.zeros(len(frame), bool)
    for name, (_, column) in zip(keys[1:], frame.items(), strict=True):
        put_column(group, name, column)


def put_matrix(file, key, values, layout):
    if layout == "dense":
        file[key] = values
        return
    matrix, group = scipy.sparse.coo_array(values).asformat(layout), file.create_group(key)
    group.attrs["encoding-type"] = f"{layout}_matrix"
    group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)


def h5ad(layout="dense", numbered=False, counts="X"):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        put_frame(file, "obs", METADATA, numbered)
        put_frame(file, "var", RANKS, numbered)
        put_matrix(file, counts, COUNTS.to_numpy(np.float32), layout)
        if counts != "X":
            put_matrix(file, "X", np.log1p(COUNTS.to_numpy()) - 2, layout)
    return stream.getvalue()


@pytest.mark.parametrize(
    "options",
    [{}, {"layout": "csr", "counts": "layers/counts"}, {"layout": "csc", "numbered": True}],
    ids=str,
)
def test_anndata(options, write):
    expected = load(COUNTS, taxonomy=RANKS, metadata=METADATA, covariates=["site", "age"])
    assert_same(load(write("table.h5ad", h5ad(**options)), covariates=["site", "age"]), expected)


@pytest.mark.parametrize("prepare", [lambda frame: frame, lambda frame: frame.reset_index()])
def test_parquet_as_table_taxonomy_and_metadata(prepare, write):
    frames = {"table": COUNTS, "taxonomy": RANKS, "metadata": METADATA.astype({"site": "category"})}
    paths = {role: write(role, prepare(frame).to_parquet()) for role, frame in frames.items()}
    wanted = {"covariates": ["site", "age"]}
    assert_same(load(**paths, **wanted), load(**frames, **wanted))


@pytest.mark.parametrize(
    "absent",
    [["sample/metadata", "sample/group-metadata"], ["sample/matrix"], ["observation/matrix"]],
    ids=str,
)
def test_biom_without_its_optional_groups(absent, write, with_taxonomy):
    path = write("table.biom", study.biom_hdf5())
    with h5py.File(path, "r+") as file:
        for group in absent:
            del file[group]
    assert_same(load(path), with_taxonomy)


def test_biom_2_0_has_its_metadata_as_json(write, with_taxonomy):
    path = write("table.biom", study.biom_hdf5(False))
    records = [{"taxonomy": study.prefixed(lineage)} for lineage in LINEAGES.values()]
    with h5py.File(path, "r+") as file:
        del file["observation/metadata"]
        file["observation/metadata"] = [json.dumps(records)]
    assert_same(load(path), with_taxonomy)


@pytest.mark.parametrize("declared", [True, False])
def test_biom_keeps_blank_and_declared_ranks(declared, write):
    ranks = RANKS.fillna("").assign(Order="")
    if declared:
        ranks.insert(1, "clade", ["Terrabacteria group", *[""] * 5])
    path = write("table.biom", study.biom_hdf5(False))
    with h5py.File(path, "r+") as file:
        file["observation/metadata/taxonomy"] = np.array(ranks, TEXT)
        if declared:
            file["observation/group-metadata/ranks"] = [";".join(ranks)]
    assert_same(
        load(path, rank="family"), load(COUNTS, taxonomy=RANKS.assign(Order=""), rank="family")
    )


def feature_table(content):
    return study.artifact(f"FeatureTable[{content}]", "feature-table.biom", study.biom_hdf5())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Frequency", []),
        ("RelativeFrequency", []),
        ("Composition", ["artifact_zeros_replaced"]),
        ("Balance", ["artifact_not_counts"]),
    ],
)
def test_artifacts_that_are_not_counts_are_warned_of(content, expected, write):
    dataset = load(write("table.qza", feature_table(content)))
    notes = [note for note in dataset.provenance.notes if f"FeatureTable[{content}]" in note]
    assert [note.code for note in notes] == expected
    assert all(note.is_warning for note in notes)


def written(write_to):
    stream = io.BytesIO()
    write_to(stream)
    return stream.getvalue()


def tar(stream):
    with tarfile.open(fileobj=stream, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("table.tsv"))


def other_hdf5(stream):
    with h5py.File(stream, "w") as file:
        file["matrix"] = COUNTS.to_numpy()


UNREAD = {
    r"FeatureTable\[PresenceAbsence\]": lambda: feature_table("PresenceAbsence"),
    "a QIIME 2 visualization": lambda: study.artifact("Visualization", "index.html", ""),
    "an .xls": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0",
    "an OpenDocument file": lambda: study.zipped({"mimetype": "", "content.xml": ""}),
    "an Arrow or Feather file": lambda: written(COUNTS.reset_index().to_feather),
    "a Python pickle": lambda: pickle.dumps([1, 2]),
    "a NumPy array": lambda: written(lambda stream: np.save(stream, COUNTS.to_numpy())),
    "a tar archive": lambda: gzip.compress(written(tar)),
    "a FASTQ file": lambda: gzip.compress(b"@read1\nACGTACGT\n+\nIIIIIIII\n"),
    "an HDF5 file": lambda: written(other_hdf5),
    "not a whole Parquet file": lambda: COUNTS.to_parquet()[:-100],
    "not a whole HDF5 file": lambda: h5ad()[:3000],
}


@pytest.mark.parametrize("message", UNREAD)
def test_a_file_that_is_not_read_is_named(message, write):
    with pytest.raises(InputError, match=f"file: is .*{message}") as refusal:
        load(write("file", UNREAD[message]()))
    assert "UTF-8" not in str(refusal.value)


def test_the_limit_of_cells_in_parquet(write, monkeypatch):
    path = write("table", COUNTS.to_parquet())
    monkeypatch.setattr(sheets, "MAX_CELLS", 50)
    with pytest.raises(InputError, match="has over 50 cells"):
        load(path)


@pytest.mark.parametrize(
    ("build", "array"), [(h5ad, "X"), (study.biom_hdf5, "observation/matrix/data")]
)
def test_the_limit_of_cells_in_hdf5(build, array, write):
    path = write("table", build())
    with h5py.File(path, "r+") as file:
        del file[array]
        file.create_dataset(array, (sheets.MAX_CELLS + 1,), "i1", chunks=True)
    with pytest.raises(InputError, match="has over 100,000,000 cells"):
        load(path)


def test_a_small_file_that_declares_a_huge_matrix(write):
    path = write("table.h5ad", h5ad())
    with h5py.File(path, "r+") as file:
        del file["X"]
        file.create_dataset("X", (10**6, source.MAX_BYTES // 10**6), "f8", chunks=True)
    with pytest.raises(InputError, match=r"unpacks to .* MiB"):
        load(path)

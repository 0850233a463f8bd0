"""Damaged files end in one message, and soon, even where a library crashes or hangs on them."""

import gzip
import io
import lzma
import os
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import psutil
import pytest

from phylobcg import InputError, load
from phylobcg.data.loading import check
from tests.data import study
from tests.data.study import COUNTS, METADATA, RANKS, assert_same
from tests.formats.read_notes import note_on
from tests.formats.test_binary_files import h5ad, put_frame, put_matrix

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and the module resource")


def with_byte(content, place, value):
    return content[:place] + bytes([value]) + content[place + 1 :]


def hangs():
    """An entry in the heap of texts has no length, so its reader never gets to the next."""
    content = study.biom_hdf5()
    first = content.index(b"GCOL") + 16
    return content[:first] + bytes(16) + content[first + 16 :]


def crashes():
    """A type of varying length that is neither a text nor a sequence."""
    return h5ad().replace(b"\x19\x01\x01\x00\x10\x00\x00\x00", b"\x19\xff\x01\x00\x10\x00\x00\x00")


def swells():
    """The first sample's name is said to be 2 GB long."""
    content = h5ad()
    with h5py.File(io.BytesIO(content)) as file:
        return with_byte(content, file["obs/_index/values"].id.get_offset() + 3, 0x7F)


MEASURED = """
import resource, subprocess, sys
code = subprocess.run([sys.executable, "-m", "phylobcg", "check", "table"], timeout=60).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(code, peak * (1 if sys.platform == "darwin" else 1024))
"""


@posix
@pytest.mark.parametrize("build", [hangs, crashes])
def test_damage_that_libhdf5_does_not_survive(build, write):
    with pytest.raises(InputError, match=r"table: is (a damaged|not a whole) "):
        load(write("table", build()))


@posix
@pytest.mark.statistical
def test_damage_that_would_take_all_memory(write, tmp_path):
    write("table", swells())
    ended = subprocess.run([sys.executable, "-c", MEASURED], cwd=tmp_path, capture_output=True)
    code, peak = map(int, ended.stdout.split())
    assert code == 2 and ended.stderr.startswith(b"Error: table: is ")
    assert peak < 1.5e9


@posix
def test_ctrl_c_ends_a_read_that_hangs_and_leaves_no_process(write):
    command = [sys.executable, "-m", "phylobcg", "check", write("table", hangs())]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            parent = psutil.Process(process.pid)
            while sum(child.cpu_times().user for child in parent.children()) < 0.6:
                assert process.poll() is None
                time.sleep(0.02)
            children = parent.children()
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130
        finally:
            process.kill()
    assert not any(child.is_running() for child in children)


def test_a_script_without_a_main_guard_runs_once(write, tmp_path):
    """In a folder with a module of the user's that has the name of one of Python's."""
    write("table.biom", study.biom_hdf5())
    write("pickle.py", "open('imported', 'w')")
    (tmp_path / "code").mkdir()
    write("code/run.py", "import phylobcg\nprint(len(phylobcg.load('table.biom').taxa))")
    assert subprocess.check_output([sys.executable, "code/run.py"], cwd=tmp_path).split() == [b"6"]
    assert not (tmp_path / "imported").exists()


@pytest.mark.parametrize("executable", ["", "/bin/false"])
def test_a_python_that_cannot_start_another(executable, write, monkeypatch, with_taxonomy):
    monkeypatch.setattr(sys, "executable", executable)
    assert_same(load(write("table.biom", study.biom_hdf5())), with_taxonomy)


@pytest.mark.statistical
def test_a_small_file_may_hold_a_large_matrix(write):
    """It takes more memory than a file of its size is given before its arrays are known."""
    path, size = write("table.h5ad", h5ad()), 7000
    with h5py.File(path, "r+") as file:
        for key in "obs", "var":
            del file[key]
            file[f"{key}/id"] = np.char.add(key.encode(), np.arange(size).astype("S"))
            file[key].attrs["_index"] = "id"
        del file["X"]
        matrix = file.create_dataset("X", (size, size), "f8", chunks=(100, 100), compression="gzip")
        matrix[:12, :6] = COUNTS.to_numpy()
    assert load(path).abundance.sum() == COUNTS.to_numpy().sum()


@pytest.mark.parametrize("layout", ["dense", "csr"])
def test_the_counts_of_anndata_may_be_in_raw(layout, write):
    """X has been filtered and transformed, and only then were the taxa given their ranks."""
    path = write("table.h5ad", b"")
    with h5py.File(path, "w") as file:
        put_frame(file, "obs", METADATA, False)
        put_frame(file, "var", RANKS[:4], False)
        put_matrix(file, "X", np.log1p(COUNTS.to_numpy()[:, :4]), layout)
        put_frame(file, "raw/var", RANKS[[]], False)
        put_matrix(file, "raw/X", COUNTS.to_numpy(np.float32), layout)
    dataset = load(path)
    assert_same(dataset, load(COUNTS, taxonomy=RANKS[:4]))
    assert "'raw.X' was read" in note_on(dataset, "matrix_chosen")


def workbook():
    stream = io.BytesIO()
    COUNTS.to_excel(stream)
    return stream.getvalue()


PACKED = {
    "qza": lambda: study.artifact(
        "FeatureTable[Frequency]", "feature-table.biom", study.biom_hdf5()
    ),
    "zip": lambda: study.zipped({"table.csv": COUNTS.T.rename_axis("OTU").to_csv()}),
    "xlsx": workbook,
    "gzip": lambda: gzip.compress(COUNTS.to_csv().encode()),
    "xz": lambda: lzma.compress(COUNTS.to_csv().encode()),
    "Parquet": COUNTS.to_parquet,
    "R": lambda: study.rds(study.phyloseq()),
}


@pytest.mark.parametrize("kind", PACKED)
def test_a_file_with_a_piece_cut_out(kind, write):
    content = PACKED[kind]()
    for share in 0.25, 0.5, 0.7:
        start = int(share * len(content))
        with pytest.raises(InputError, match="table: "):
            load(write("table", content[:start] + content[start + len(content) // 5 :]))


@pytest.mark.statistical
@pytest.mark.parametrize("kind", ["zip", "R"])
def test_no_changed_byte_ends_in_a_traceback(kind, write):
    """Some bytes do not matter, and R's own format has no checksum, so a file may still be read."""
    content, refused = PACKED[kind](), 0
    for place in np.random.default_rng(0).choice(len(content), 150, replace=False):
        try:
            check(write("table", with_byte(content, place, content[place] ^ 0x8F)))
        except InputError as error:
            refused += "table" in str(error)
    assert refused > 30

"""What an edit to the package throws away, and what it keeps."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import phylobcg
from phylobcg.inference.bayesian import checkpoint
from phylobcg.inference.bayesian.plan import make_plan
from phylobcg.settings import Settings
from phylobcg.support.imports import logic_digest

PACKAGE = Path(phylobcg.__file__).parent
ADD_UP = """
from phylobcg.model.record import add_to_batches, new_batch_sums
sums = new_batch_sums(2)
add_to_batches(0, sums.current + 1, sums)
print(sums.batches[0, 0], sum(add_to_batches.stats.cache_hits.values()))
"""


class Copy:
    def __init__(self, folder):
        self.folder, ignored = folder, shutil.ignore_patterns("__pycache__")
        shutil.copytree(PACKAGE, folder / "phylobcg", ignore=ignored)

    def edit(self, name, old, new):
        path = self.folder / "phylobcg" / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def run(self, program):
        places = {"PYTHONPATH": str(self.folder), "NUMBA_CACHE_DIR": str(self.folder / "cache")}
        command = [sys.executable, "-B", "-c", program]
        return subprocess.check_output(command, env=os.environ | places, text=True).strip()


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


def test_editing_a_kernel_recompiles_its_callers_in_other_folders(copy):
    assert copy.run(ADD_UP) == "1.0 0"
    copy.edit("model/adaptive/zeros.py", "used = 0", "used = 1")
    assert copy.run(ADD_UP) == "1.0 1"
    copy.edit("model/numerics/linalg.py", "+ factor * load(", "- factor * load(")
    assert copy.run(ADD_UP) == "-1.0 0"


@pytest.mark.parametrize(
    ("name", "old", "new", "is_kept"),
    [
        ("inference/bayesian/method_notes.py", '"no_phylogeny"', '"no_tree"', True),
        ("model/chain.py", "and try again", "and run it once more", True),
        ("model/numerics/draws.py", "(31, 1)", "(32, 1)", False),
    ],
)
def test_rewording_keeps_a_checkpoint_and_editing_the_sampler_does_not(
    name, old, new, is_kept, tmp_path, monkeypatch
):
    dataset = phylobcg.Dataset(("a", "b"), ("x", "y"), np.eye(2), np.eye(2))
    fit = [dataset], Settings(), make_plan(Settings())
    before, source, edited = checkpoint.fingerprint(*fit), PACKAGE / name, tmp_path / "edited.py"
    assert old in source.read_text()
    edited.write_text(source.read_text().replace(old, new))

    def digest_with_the_edit(files):
        return logic_digest(edited if Path(file) == source else file for file in files)

    monkeypatch.setattr(checkpoint, "logic_digest", digest_with_the_edit)
    assert (checkpoint.fingerprint(*fit) == before) == is_kept

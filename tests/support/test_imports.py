import subprocess
import sys
from pathlib import Path

import pytest

import phylobcg
from phylobcg.methods import METHODS
from phylobcg.render.catalogue import MAKERS
from phylobcg.simulate.kinds import simulate
from phylobcg.support.imports import source_files

PACKAGE = Path(phylobcg.__file__).parent
FIT_AND_LIST = """
import sys
from phylobcg import Dataset, fit
fit(Dataset.open(sys.argv[1]), sys.argv[2], chains=2, burn_in=5, draws=20, subsamples=3)
for name, module in sys.modules.items():
    if name.startswith("phylobcg."):
        print(module.__file__)
"""


def names(files):
    return {Path(file).relative_to(PACKAGE).as_posix() for file in files}


@pytest.mark.parametrize("method", ["adaptive", "spring"])
def test_a_fit_declares_every_module_that_it_loads(method, tmp_path):
    simulate("dense", 0, taxa=6)[0].save(tmp_path / "data.npz")
    command = [sys.executable, "-c", FIT_AND_LIST, tmp_path / "data.npz", method]
    loaded = names(subprocess.check_output(command, text=True).splitlines())
    declared = names(source_files(METHODS[method].module, "phylobcg.fitting"))
    assert loaded - declared == {"errors.py", "methods.py", "support/storage.py", "version.py"}


@pytest.mark.parametrize(("method", "other"), [("phylobcg", "baselines"), ("spring", "bayesian")])
def test_a_study_declares_no_reader_analysis_report_or_other_method(method, other):
    steps = [
        f"phylobcg.paper.{step}"
        for step in ("replicates", "calibration_replicates", "replicate_fits")
    ]
    declared = names(source_files(METHODS[method].module, *steps))
    foreign = f"inference/{other}/", "analysis/", "render/", "paper/figures/", "cli/"
    assert all((PACKAGE / folder).is_dir() for folder in foreign)
    assert not [name for name in declared if name.startswith(foreign)]
    data = {name for name in declared if name.startswith(("data/", "formats/"))}
    # Every fit adopts a design, and a study reads the trees of its scenarios.
    data = {Path(name).name for name in data if not name.startswith("data/design/")}
    kept = {
        "dataset.py",
        "reference.py",
        "newick.py",
        "phylogeny.py",
        "mclr.py",
        "copula.py",
        "dates.py",  # a fit looks among the metadata for a column that runs like a time
    }
    assert data <= {"__init__.py", *kept}


def test_the_outputs_of_a_fit_depend_on_the_templates_of_its_page():
    assert names((PACKAGE / "render/report/assets").rglob("*.*")) <= names(source_files(*MAKERS))

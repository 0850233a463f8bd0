"""Adding a method, editing the source, and importing the workflow into another."""

import sys

import pytest

from tests.workflow.runs import copy_project, job_counts, planned_fits, read_table, run

pytestmark = pytest.mark.workflow

THRESHOLD = """
import numpy as np

from phylobcg.network.result import Network


def fit(dataset, settings, runtime):
    correlation = np.corrcoef(dataset.values.T) - np.eye(len(dataset.taxa))
    correlation = (correlation + correlation.T) / 2
    strength = np.abs(correlation)
    return Network(dataset, settings, strength, correlation, graph=strength > 0.3)
"""
ENTRY = 'METHODS["threshold"] = Method("Threshold", "#56B4E9", "phylobcg.threshold", False)'
ONLY_NEW = {"simulation": {"trees": 1, "methods": ["threshold"]}, "sensitivity": False}
SCORES = "results/simulation/scores.tsv"


def append(path, line):
    path.write_text(f"{path.read_text()}\n{line}\n")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A copy of the project with one more method, and a finished study of that method."""
    folder = tmp_path_factory.mktemp("extending") / "my copy"
    copy_project(folder)
    (folder / "workflow/phylobcg/threshold.py").write_text(THRESHOLD)
    append(folder / "workflow/phylobcg/methods.py", ENTRY)
    snakemake(folder, SCORES, overlay=ONLY_NEW)
    return folder


def snakemake(folder, *arguments, **options):
    start = (sys.executable, "-m", "snakemake", "--cores", 1)
    return run(folder, *arguments, start=start, **options)


def test_a_method_in_the_table_joins_the_studies(project):
    assert read_table(project, "simulation/scores.tsv")["method"].tolist() == ["threshold"] * 2
    assert "calibration/fits/threshold/kinds/1-2" in planned_fits(snakemake(project, "-n"))


def test_only_an_edit_that_can_change_a_fit_refits(project):
    package = project / "workflow/phylobcg"
    for name in (
        "render/style.py",
        "data/loading.py",
        "formats/tables/general_reader.py",
        "analysis/modules.py",
    ):
        append(package / name, "# edited")
    for name in ("methods.py", "model/chain.py", "render/report/page.py", "paper/schedule.py"):
        append(package / name, "# edited")
    assert "Nothing to be done" in snakemake(project, SCORES, "-n", overlay=ONLY_NEW)

    append(package / "threshold.py", "# edited")
    printed = snakemake(project, SCORES, "-n", overlay=ONLY_NEW)
    assert planned_fits(printed) == ["simulation/fits/threshold/tree01/1-2"]


def test_an_edit_to_the_readers_of_references_refits_nothing_without_one(project):
    target = "results/fits/example/spiec-easi/fit.npz"
    snakemake(project, target)
    append(project / "workflow/phylobcg/inference/references/attaching.py", "raise SystemError")
    assert "Nothing to be done" in snakemake(project, target, "-n")
    snakemake(project, target, "--forcerun", "fit_dataset")


def test_another_workflow_imports_this_one_under_a_prefix(project, tmp_path):
    (tmp_path / "Snakefile").write_text(f"""
rule mine:
    input: "networks/{SCORES}"

module networks:
    snakefile: {str(project / "workflow/Snakefile")!r}
    config: config
    prefix: "networks"

use rule * from networks as networks_*
""")
    snakemake(tmp_path, overlay=ONLY_NEW)
    imported = read_table(tmp_path / "networks", "simulation/scores.tsv")
    assert imported.equals(read_table(project, "simulation/scores.tsv"))
    assert not (tmp_path / "results").exists()

    everything = job_counts(snakemake(tmp_path, "networks_all", "-n"))
    assert "networks_write_network" in everything and "networks_write_report" not in everything

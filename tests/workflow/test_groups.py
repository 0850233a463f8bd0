"""A data set with a `group`."""

import pandas as pd
import pytest

import phylobcg
from phylobcg.render.catalogue import certain_names
from phylobcg.simulate.grouped_reads import simulate_groups, simulate_many
from tests.workflow.runs import job_counts, run

pytestmark = pytest.mark.workflow

SHORT = {"chains": 1, "burn_in": 10, "draws": 20}


def overlay(**fit):
    entry = {"table": "reads.csv", "metadata": "samples.csv", "group": "group"}
    entry |= {"fits": {"it's mine": {"method": "adaptive"} | SHORT | fit}}
    return {"simulation": False, "calibration": False, "datasets": {"example": False, "two": entry}}


def test_a_group_makes_each_fit_a_comparison(tmp_path):
    drawn, _ = simulate_groups(0, samples=30, taxa=12, removed=2)
    pd.DataFrame(drawn.abundance, drawn.samples, drawn.taxa).to_csv(tmp_path / "reads.csv")
    pd.DataFrame(drawn.metadata, drawn.samples).to_csv(tmp_path / "samples.csv", index_label="id")
    assert "have not converged" in run(tmp_path, "datasets", "--cores", 1, overlay=overlay())

    folder = tmp_path / "results/comparisons/two/it's mine"
    factors = {"sample_factors_1.tsv", "sample_factors_2.tsv"}
    written = {path.name for path in folder.iterdir()}
    assert written == {*certain_names(groups=2), *factors, "comparison.npz"}
    dataset = phylobcg.load(
        tmp_path / "reads.csv", metadata=tmp_path / "samples.csv", group="group"
    )
    stored = phylobcg.Comparison.open(folder / "comparison.npz")
    assert stored.differences().equals(phylobcg.compare(dataset, **SHORT).differences())

    jobs = job_counts(run(tmp_path, "datasets", "-n", overlay=overlay(fdr=0.2)))
    assert "write_comparison" in jobs and "compare_dataset" not in jobs


def test_cohorts_from_separate_files_are_stacked_compared_and_drawn(tmp_path):
    drawn, names = simulate_many(0, [200] * 3, taxa=12).dataset, ["Lima", "it's Oslo", "Perth"]
    table = pd.DataFrame(drawn.abundance, drawn.samples, drawn.taxa)
    for number, name in enumerate(names):
        table[200 * number :][:200].to_csv(tmp_path / f"{name}.csv")
    cohorts = {name: {"table": f"{name}.csv"} for name in names}
    entry = {"taxa_in": "columns", "group": "cohort", "fits": {"adaptive": SHORT}}

    def stacked(**changes):
        datasets = {"example": False, "all": entry | {"cohorts": cohorts | changes}}
        run(tmp_path, "datasets", "--cores", 1, overlay=overlay() | {"datasets": datasets})
        folder = tmp_path / "results/comparisons/all/adaptive"
        written = {path.name for path in folder.iterdir() if "factors" not in path.name}
        return phylobcg.Comparison.open(folder / "comparison.npz"), written - {"comparison.npz"}

    stored, written = stacked()
    assert written == set(certain_names(groups=3))
    loaded = {name: phylobcg.load(tmp_path / f"{name}.csv", taxa_in="columns") for name in names}
    direct = phylobcg.compare(phylobcg.stack(loaded), **SHORT)
    assert stored.differences().equals(direct.differences())
    drawing = (tmp_path / "results/figures/comparisons/all/adaptive/network.svg").read_text()
    assert "Lima" in drawing and "Oslo" in drawing and "Perth" in drawing

    stored, written = stacked(Perth=False)
    assert len(stored.levels) == 2 and written == set(certain_names(groups=2))


def test_only_adaptive_compares(tmp_path):
    printed = run(tmp_path, "-n", overlay=overlay(method="spring"), status=2)
    assert "datasets.two.fits.it's mine: only adaptive can compare groups" in printed

"""A data set whose chains are jobs of their own."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from phylobcg.simulate.grouped_reads import simulate_many
from phylobcg.simulate.kinds import simulate
from tests.workflow.runs import ROOT, command, job_counts, run, wait_for

pytestmark = pytest.mark.workflow

FIT = "results/fits/big/adaptive/fit.npz"
CHAINS = {"chains": 2, "burn_in": 20}


def overlay(fit, **entry):
    entry = {"table": "reads.csv", "taxa_in": "columns", "fits": {"adaptive": fit}} | entry
    return {"simulation": False, "calibration": False, "datasets": {"example": False, "big": entry}}


def write(dataset, folder):
    pd.DataFrame(dataset.abundance, dataset.samples, dataset.taxa).to_csv(folder / "reads.csv")
    pd.DataFrame(dataset.metadata, dataset.samples).to_csv(folder / "samples.csv", index_label="id")


def assert_same_as_command(folder, results, name, *flags):
    """All files but the page and the summary are, to the byte. Those two tell the time taken."""
    flags = ["reads.csv", "--taxa-in", "columns", "--chains", 2, "--burn-in", 20, *flags]
    start = [sys.executable, "-m", "phylobcg", name, *map(str, flags), "--out", "direct"]
    subprocess.run(start, cwd=folder, check=True, capture_output=True)
    ours, direct = folder / results, folder / "direct"
    names = {path.name for path in direct.glob("[!.]*") if path.suffix != ".npz"}
    assert names == {path.name for path in ours.iterdir() if path.suffix != ".npz"}
    for file in names - {"report.html", "summary.json"}:
        assert (ours / file).read_bytes() == (direct / file).read_bytes(), file
    one, other = (
        [line for line in (own / "summary.json").read_text().splitlines() if "seconds" not in line]
        for own in (ours, direct)
    )
    assert one == other


def only_merged(folder, rule):
    log = (folder / f"results/logs/{rule}/big/adaptive.log").read_text().splitlines()
    resumed, finished = (line for line in log if not line.startswith("Warning"))
    return resumed.startswith("Resuming") and json.loads(finished.partition(" ")[2])["threads"] == 1


def test_they_resume_go_on_until_converged_and_give_the_files_of_the_command(tmp_path):
    write(simulate("hidden", 0, taxa=20, samples=80)[0], tmp_path)
    config, target = overlay(CHAINS, chain_jobs=True), "results/datasets/big/adaptive/edges.tsv"
    chains = (tmp_path / FIT).with_name("chains")
    start = command(tmp_path, target, "--cores", 1, overlay=config)
    with subprocess.Popen(start, cwd=tmp_path, start_new_session=True) as snakemake:
        try:
            wait_for(tmp_path / "results/logs/run_chain/big/adaptive/round2", snakemake)
        finally:
            os.killpg(snakemake.pid, signal.SIGINT)
    judged = (chains / "round1/verdict.json").stat().st_mtime_ns
    assert not (tmp_path / FIT).exists()

    run(tmp_path, target, "--cores", 2, overlay=config)
    assert (chains / "round1/verdict.json").stat().st_mtime_ns == judged
    assert json.loads((tmp_path / target).with_name("summary.json").read_text())["converged"]
    assert only_merged(tmp_path, "fit_dataset")
    assert_same_as_command(tmp_path, "results/datasets/big/adaptive", "fit")
    assert [path.name for path in chains.glob("*.npz")] == ["problem.npz"]
    assert "Nothing to be done" in run(tmp_path, target, overlay=config)

    # The verdicts of the earlier fit are still there, and must not be heeded.
    shorter = overlay(CHAINS | {"max_draws": 30}, chain_jobs=True)
    run(tmp_path, target, "--cores", 2, overlay=shorter)
    assert only_merged(tmp_path, "fit_dataset")
    assert_same_as_command(tmp_path, "results/datasets/big/adaptive", "fit", "--max-draws", 30)

    # That one was cut short, so a higher cap goes on from it.
    longer = overlay(CHAINS | {"max_draws": 60}, chain_jobs=True)
    run(tmp_path, chains.relative_to(tmp_path) / "start.json", overlay=longer)
    assert json.loads((chains / "start.json").read_text())["start"] == 30


def test_a_comparison_through_time_with_a_reference_does_too(tmp_path):
    drawn = simulate_many(0, [30] * 3, taxa=12).dataset
    visits = {
        "mouse": [f"m{row % 10}" for row in range(90)],
        "day": [row // 10 for row in range(90)],
    }
    write(replace(drawn, metadata=drawn.metadata | visits), tmp_path)
    (tmp_path / "pairs.csv").write_text("source,target\n{},{}\n".format(*drawn.taxa))
    design = {"metadata": "samples.csv", "group": "group", "reference": "pairs.csv"}
    design |= {"subject": "mouse", "time": "day"}
    config = overlay(CHAINS | {"draws": 30}, **design, chain_jobs=True)
    summary = "results/comparisons/big/adaptive/summary.json"
    assert "too small to show" in run(tmp_path, "--cores", 1, overlay=config)
    assert "run_chain" in (tmp_path / "results/jobs.tsv").read_text()
    assert json.loads((tmp_path / summary).read_text())["time"]
    assert only_merged(tmp_path, "compare_dataset")
    flags = [word for key, value in design.items() for word in (f"--{key}", value)]
    assert_same_as_command(
        tmp_path, "results/comparisons/big/adaptive", "compare", *flags, "--draws", 30
    )


def test_they_run_in_a_workflow_that_imports_this_one(tmp_path):
    write(simulate("plain", 0, taxa=12, samples=40)[0], tmp_path)
    (tmp_path / "Snakefile").write_text(f"""
module networks:
    snakefile: {str(ROOT / "workflow/Snakefile")!r}
    config: config
    prefix: "networks"

use rule * from networks as networks_*
""")
    config = overlay(CHAINS | {"draws": 30}, table=str(tmp_path / "reads.csv"), chain_jobs=True)
    config["datasets"]["small"] = config["datasets"]["big"] | {"chain_jobs": None}
    targets = [f"networks/{FIT}", f"networks/{FIT.replace('big', 'small')}"]
    run(tmp_path, *targets, overlay=config, start=(sys.executable, "-m", "snakemake", "--cores", 1))
    assert only_merged(tmp_path / "networks", "fit_dataset")


def test_the_size_of_the_data_decides_unless_the_data_set_does(tmp_path):
    write(simulate("plain", 0, taxa=20, samples=40)[0], tmp_path)
    run(tmp_path, "results/fits/big/dataset.npz", overlay=overlay({}))

    def chain_jobs(fit, **entry):
        return job_counts(run(tmp_path, FIT, "-n", overlay=overlay(fit, **entry))).get("run_chain")

    long = {"draws": 10**6}
    assert chain_jobs({}) is None
    assert chain_jobs(long) == 4
    assert chain_jobs(long, chain_jobs=False) is None

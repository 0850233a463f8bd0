"""A user's own files, ready scenarios, the QMP file, and mistakes in any of them."""

import os
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.scenario import Scenario
from phylobcg.simulate.scenario_files import write_matrix
from tests.workflow.runs import command, job_counts, read_table, run

pytestmark = pytest.mark.workflow


def write_scenario(folder, seed, replicates=(1,)):
    dataset, graph = simulate("dense", seed, taxa=8, samples=40)
    Scenario(dataset.taxa, dataset.newick, graph).write(folder)
    for number in replicates:
        path = folder / f"replicate{number}.csv"
        write_matrix(path, dataset.abundance, dataset.samples, dataset.taxa)
    return graph


def test_a_users_files_give_what_the_package_gives_whatever_their_names(tmp_path):
    data = tmp_path / """my "data" $(touch hit); it's"""
    write_scenario(data, 0)
    pd.DataFrame({"age": np.arange(40) % 7}, [f"s{row:02}" for row in range(1, 41)]).to_csv(
        data / "people.csv", index_label="sample"
    )
    files = {"table": "replicate1.csv", "tree": "tree.nwk", "metadata": "people.csv"}
    options = {role: str(data / name) for role, name in files.items()}
    options |= {"covariates": ["age"], "max_taxa": 6, "min_prevalence": 0.1}
    settings = {"chains": 2, "burn_in": 20, "draws": 100, "fdr": 0.3, "strict": True}
    name, label = 'Kim\'s "gut" $HOME', "run 1"
    entry = options | {"fits": {label: settings | {"method": "adaptive"}}}
    edges = f"results/datasets/{name}/{label}/edges.tsv"
    printed = run(tmp_path, edges, overlay={"datasets": {name: entry}})

    phylobcg.fit(phylobcg.load(**options), **settings).write(tmp_path / "direct")
    assert (tmp_path / edges).read_bytes() == (tmp_path / "direct/edges.tsv").read_bytes()
    assert "have not converged" in printed
    assert not list(tmp_path.rglob("hit"))


def test_further_tables_are_filtered_in_the_chosen_samples_and_combined(tmp_path):
    rng, samples = np.random.default_rng(0), [f"s{row}" for row in range(80)]
    sheet = {"site": ["gut"] * 20 + ["skin"] * 60, "mouse": [f"m{row // 2}" for row in range(80)]}
    pd.DataFrame(sheet, samples).to_csv(tmp_path / "mice.csv", index_label="sample")
    for name in ("16S", "18S", "its", "lipids"):
        values = rng.normal(size=(80, 3)) if name == "lipids" else rng.integers(1, 99, (80, 3))
        table = pd.DataFrame(values, samples, [f"{name}_{column}" for column in range(3)])
        if name == "its":
            table.iloc[10:, 0] = 0  # In half of the gut samples, but an eighth of all.
        table.T.to_csv(tmp_path / f"{name}.csv", index_label="#OTU ID")
    entry = {"table": "16S.csv", "metadata": "mice.csv", "with_table": "18S.csv"}
    entry |= {"where": {"site": "gut"}, "subject": "mouse", "drop_missing": True}
    entry["more_tables"] = {
        "fungi": {"table": "its.csv"},
        "fats": {"table": "lipids.csv", "abundance": "continuous", "max_taxa": 2},
        "unused": False,
    }
    run(tmp_path, "results/fits/mice/dataset.npz", overlay={"datasets": {"mice": entry}})

    dataset = phylobcg.Dataset.open(tmp_path / "results/fits/mice/dataset.npz")
    sizes = [(part.name, part.stop - part.start, part.scale) for part in dataset.tables]
    counts = [(name, 3, "relative") for name in ("16S", "18S", "fungi")]
    assert sizes == [*counts, ("fats", 2, "continuous")]
    assert (dataset.samples, len(set(dataset.subjects))) == (tuple(samples[:20]), 10)


def test_ready_scenarios_are_all_used_in_their_natural_order(tmp_path):
    graphs = [
        write_scenario(tmp_path / "ready/case2", 0, replicates=(1, 2, 10)),
        write_scenario(tmp_path / "ready/case10", 1),
    ]
    overlay = {"simulation": {"scenarios": "ready", "methods": ["spiec-easi"]}, "marginals": "qmp"}
    run(tmp_path, "results/simulation/scores.tsv", overlay=overlay)

    scenarios = read_table(tmp_path, "simulation/scenarios.tsv")
    assert scenarios["scenario"].tolist() == ["case2", "case10"]
    assert scenarios["edges"].tolist() == [str(graph.sum() // 2) for graph in graphs]
    scores = read_table(tmp_path, "simulation/scores.tsv")
    assert (scores["tree"] + "." + scores["replicate"]).tolist() == ["1.1", "1.2", "1.10", "2.1"]


def test_a_misspelt_key_is_refused_by_name_before_any_job(tmp_path):
    printed = run(tmp_path, "--config", "simulation={replicats: 5}", status=2)
    assert "unknown key 'replicats'. Did you mean 'replicates'?" in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


def test_the_papers_configuration_plans_the_whole_study_without_a_network(tmp_path):
    arguments = ["-n", "--configfile", "config/paper.yaml"]
    start = command(tmp_path)[:4]
    printed = subprocess.check_output([*start, *arguments], cwd=tmp_path, text=True)
    # 10 trees x 6 methods, 24 settings of which 4 are the main study's, and two calibrations.
    assert job_counts(printed)["fit_batch"] == 60 + 20 + 6 + 6
    assert job_counts(printed)["fit_dataset"] == 5
    assert job_counts(printed)["download_qmp"] == 1


def test_a_missing_qmp_file_says_what_to_download_and_where_to_put_it(tmp_path):
    printed = run(tmp_path, "resources/QMPtree.RData", status=1)
    assert "Download https://" in printed and "save it as resources/QMPtree.RData" in printed
    assert "Traceback" not in printed


def test_a_wrong_file_put_in_place_by_hand_is_refused_and_kept(tmp_path):
    copy = tmp_path / "resources/QMPtree.RData"
    copy.parent.mkdir()
    copy.write_text("a login page")
    os.utime(copy, (0, 0))
    printed = run(tmp_path, "results/inputs/qmp/tree.nwk", status=1)
    assert "QMPtree.RData" in printed and "Traceback" not in printed
    assert copy.read_text() == "a login page"


def test_the_qmp_file_gives_the_published_table_and_tree(tmp_path, reference_data):
    overlay = {"datasets": {"qmp": {"source": "qmp"}}}
    source = {"qmp_source": str(reference_data / "qmp/QMPtree.RData")}
    targets = ["results/fits/qmp/dataset.npz", "results/inputs/marginals.npz"]
    run(tmp_path, *targets, overlay=overlay | source)

    ours = phylobcg.Dataset.open(tmp_path / targets[0])
    taxa = list(ours.taxa)
    table = pd.read_csv(reference_data / "qmp/abundance.csv", index_col=0)
    correlation = pd.read_csv(reference_data / "qmp/tree_correlation.csv", index_col=0)
    assert ours.values.shape == (106, 54)
    assert np.allclose(ours.values, table[taxa])
    assert np.allclose(ours.tree_correlation, correlation.loc[taxa, taxa], rtol=0, atol=2e-4)
    assert "Nothing to be done" in run(tmp_path, *targets, overlay=overlay)


def test_an_interrupted_chain_resumes_from_its_checkpoint(tmp_path):
    settings = {"chains": 1, "burn_in": 20, "draws": 10_000}
    overlay = {"datasets": {"example": {"fits": {"adaptive": settings}}}}
    target = "results/fits/example/adaptive/fit.npz"
    log = tmp_path / "results/logs/fit_dataset/example/adaptive.log"
    checkpoint = (tmp_path / target).with_name("checkpoint.npz")

    arguments = command(tmp_path, target, overlay=overlay)
    with subprocess.Popen(arguments, cwd=tmp_path, start_new_session=True) as snakemake:
        while snakemake.poll() is None and not (log.exists() and "sweeps" in log.read_text()):
            time.sleep(0.05)
        os.killpg(snakemake.pid, signal.SIGINT)
    assert checkpoint.exists() and not (tmp_path / target).exists()

    run(tmp_path, target, overlay=overlay)
    assert "Resum" in log.read_text()
    assert phylobcg.Network.open(tmp_path / target).posterior.draws == settings["draws"]
    assert not checkpoint.exists()

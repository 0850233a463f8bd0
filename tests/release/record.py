"""Writes stored/ with the code of the first release. Nothing here is for a later version.

git worktree add ../released 49b2792
PYTHONPATH=$PWD/../released/workflow python -m tests.release.record
"""

import contextlib
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.simulate.kinds import simulate

STORED = Path(__file__).with_name("stored")
INPUTS = {"tree": "tree.nwk", "taxonomy": "taxonomy.tsv", "metadata": "samples.tsv"}
SAVED_FITS = {
    "adaptive": {"chains": 2, "burn_in": 100, "draws": 60, "fdr": 0.2},
    "spring": {"subsamples": 10, "penalties": 20},
}

# Chains so short that the rounding of another CPU has no time to grow.
_SHORT = {"chains": 2, "burn_in": 5, "draws": 20, "seed": 3}
PAPER_FITS = {
    "phylobcg": {"method": "phylobcg", **_SHORT},
    "phylobcg, collapsed": {"method": "phylobcg", "sampler": "collapsed", **_SHORT},
    "phylobcg, not rescaled": {"method": "phylobcg", "rescale": False, **_SHORT},
    "phylobcg, other priors": {
        "method": "phylobcg",
        "hyperparameters": {"latent_dimension": 3, "slab_ratio": 400, "diagonal_rate": 2},
        **_SHORT,
    },
    "dist": {"method": "dist", **_SHORT},
    "oracle": {"method": "oracle", "density": 0.3, **_SHORT},
    "spring": {"method": "spring", "seed": 3},
    "spiec-easi": {"method": "spiec-easi", "seed": 3},
}
DATASETS = ("absolute", "relative")

STUDY_TABLES = [
    "simulation/scenarios.tsv",
    "simulation/scores.tsv",
    "sensitivity/scores.tsv",
    "calibration/scores.tsv",
    "calibration/summary.tsv",
]
TARGETS = {
    "published": ["published"],
    "others": ["all", "additions", "simulation", "sensitivity", "calibration", "datasets", "qmp"],
}


def load_inputs():
    """The relative data set, with paths that do not depend on where the project is."""
    with contextlib.chdir(STORED / "inputs"):
        return phylobcg.load("counts.tsv", **INPUTS, covariates=["site", "age"], max_taxa=9)


def numbers_of(network):
    """What a seed decides in a fit, as flat lists."""
    numbers = {
        name: to_pairs(getattr(network, name))
        for name in ("probability", "partial_correlation", "selected")
    }
    if network.posterior:
        numbers |= {f"trace {name}": trace for name, trace in network.posterior.traces.items()}
    return {name: np.ravel(values).astype(float).tolist() for name, values in numbers.items()}


def _workflow(folder, *arguments):
    shutil.copytree(STORED / "inputs", folder / "inputs", dirs_exist_ok=True)
    command = [sys.executable, "-m", "phylobcg", "run", *arguments]
    command += ["--configfile", STORED.with_name("study.yaml")]
    return subprocess.check_output(command, cwd=folder, text=True)


def planned_files(folder, targets):
    lines = re.findall(r"(?m)^    output: (.*)$", _workflow(folder, *TARGETS[targets], "-n"))
    files = {file for line in lines for file in line.split(", ")}
    return sorted(file for file in files if not file.startswith("results/compiled/"))


def run_study(folder):
    _workflow(folder, *(f"results/{name}" for name in STUDY_TABLES), "--cores", "1")


def _record_workflow(folder):
    planned = {targets: planned_files(folder, targets) for targets in TARGETS}
    (STORED / "planned.json").write_text(json.dumps(planned, indent=0) + "\n")
    run_study(folder)
    for name in STUDY_TABLES:
        (STORED / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "results" / name, STORED / "study" / name)


def _write_inputs(folder):
    dataset, _ = simulate("dense", 1, taxa=11, samples=60)
    rng = np.random.default_rng(1)
    shares = dataset.abundance**0.5 / (dataset.abundance**0.5).sum(axis=1, keepdims=True)
    counts = rng.multinomial(rng.integers(2000, 9000, len(shares)), shares)
    lineages = [f"k__Bacteria; p__P{j % 2}; c__C{j % 2}; o__O{j % 4}" for j in range(11)]
    sheet = {"site": rng.choice(["gut", "skin"], len(counts)), "age": rng.integers(20, 70, 60)}
    tables = {
        "counts.tsv": (pd.DataFrame(counts.T, dataset.taxa, dataset.samples), "#OTU ID"),
        "taxonomy.tsv": (pd.DataFrame({"Taxon": lineages}, dataset.taxa), "Feature ID"),
        "samples.tsv": (pd.DataFrame(sheet, dataset.samples), "sample-id"),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, (table, corner) in tables.items():
        table.to_csv(folder / name, sep="\t", index_label=corner)
    (folder / "tree.nwk").write_text(dataset.newick)


def record():
    _write_inputs(STORED / "inputs")
    relative = load_inputs()
    relative = replace(relative, provenance=replace(relative.provenance, generated=True))
    relative.save(STORED / "relative.npz")
    simulate("dense", 2, taxa=10, samples=50)[0].save(STORED / "absolute.npz")

    for method, settings in SAVED_FITS.items():
        network = phylobcg.fit(relative, method, **settings)
        network.save(STORED / f"{method}.npz")
        network.write(STORED / method)
        # Its head is all that a later version reads, to know the page as its own.
        page = STORED / method / "report.html"
        page.write_text(page.read_text().partition("<style")[0])

    lines = []
    for name in DATASETS:
        dataset = phylobcg.Dataset.open(STORED / f"{name}.npz")
        for label, settings in PAPER_FITS.items():
            numbers = numbers_of(phylobcg.fit(dataset, **settings))
            rounded = {key: [float(f"{x:.9g}") for x in xs] for key, xs in numbers.items()}
            lines.append(f'"{name}: {label}": {json.dumps(rounded)}')
    (STORED / "draws.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    with TemporaryDirectory() as folder:
        _record_workflow(Path(folder))


if __name__ == "__main__":
    record()

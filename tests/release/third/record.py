"""Writes stored/ with the code of release c5af4ad. Nothing here is for a later version.

git worktree add ../released c5af4ad
PYTHONPATH=$PWD/../released/workflow python -m tests.release.third.record
"""

import contextlib
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import phylobcg
from tests.release.recording import as_generated, store, store_draws, store_workflow
from tests.release.second.record import PROMISED

STORED = Path(__file__).with_name("stored")
INPUTS = {"taxonomy": "taxonomy.tsv", "metadata": "samples.tsv", "subject": "person"}
LIPIDS = {"with_table": "lipids.tsv", "with_abundance": "continuous"}
CHAINS = {"chains": 2, "burn_in": 300, "draws": 20, "fdr": 0.2}
STUDY_TABLES = [
    f"calibration/{study}/{table}.tsv"
    for study in ("reads", "groups")
    for table in ("scores", "summary")
]


def load_inputs():
    """Each data set that comes from inputs/, with paths that do not depend on where that is."""
    with contextlib.chdir(STORED / "inputs"):

        def load(**options):
            return phylobcg.load("bacteria.tsv", **INPUTS, **options)

        towns = {town: load(where={"town": town}, time="date") for town in ("Lima", "Oslo", "Pune")}
        datasets = {
            "visits": load(**LIPIDS, time="date", min_depth=200, where={"age>=": 21}),
            "limits": load(**LIPIDS, gaps="below-limit", where=["town!=Pune"]),
            "periods": load(group="period"),
            "cohorts": phylobcg.stack(towns),
        }
    return {name: as_generated(dataset) for name, dataset in datasets.items()}


def _write_inputs(folder):
    """Twelve visits of 12 people in three towns, with something for every output to hold."""
    rng, people, visits = np.random.default_rng(3), 12, 12
    person, visit = np.divmod(np.arange(people * visits), visits)
    n, town, ph = len(person), person % 3, rng.normal(size=len(person))
    late, latent = visit >= visits // 2, rng.normal(size=(people, visits, 13))
    for step in range(1, visits):
        latent[:, step] = 0.5 * latent[:, step - 1] + 0.87 * latent[:, step]
    latent = (latent + 0.4 * rng.normal(size=(people, 1, 13))).reshape(n, 13)
    # People differ in their edges, so that a comparison holds differences to a test by subjects.
    personal, by_town = np.where(person % 4, 2, -1), np.where(town == 1, -1.5, 1.5)
    links = [(0, 1, 1.2), (1, 2, personal), (0, 3, personal), (4, 5, by_town), (8, 9, personal)]
    for source, target, slope in [*links, (6, 7, 1.5 * late), (2, 11, 0.7)]:
        latent[:, target] += slope * latent[:, source]
    latent[:, :4] += 0.8 * ph[:, None]
    abundance = np.exp(0.4 * latent[:, :11])
    abundance[:, 7] *= town != 2
    abundance[:, 10] *= late & (town == 0)
    depths = np.where(np.arange(n) == 5, 150, rng.integers(600, 1200, n))
    counts = rng.multinomial(depths, abundance / abundance.sum(axis=1, keepdims=True))

    samples, taxa = [f"S{i + 1}" for i in range(n)], [f"ASV_{j + 1}" for j in range(11)]
    days = 7 * visit + rng.integers(0, 4, n)
    sheet = {
        "person": [f"P{number + 1}" for number in person],
        "date": (np.datetime64("2020-03-02") + days).astype(str),
        "town": np.array(["Lima", "Oslo", "Pune"])[town],
        "period": np.where(late, "late", "early"),
        "age": (20 + 3 * rng.permutation(people))[person],
        "pH": (7 + 0.3 * ph).round(1),
    }
    lineages = [
        f"k__Bacteria; p__P{j // 6}; c__C{j // 6}; o__O{j // 4}; f__F{j // 2}; g__G{j}"
        for j in range(11)
    ]
    lipids = np.where(latent[:, 11:] > -1.5, latent[:, 11:].round(2), np.nan)
    tables = {
        "bacteria.tsv": (pd.DataFrame(counts.T, taxa, samples), "#OTU ID"),
        "lipids.tsv": (pd.DataFrame(lipids.T, ["oleate", "stearate"], samples), "lipid"),
        "taxonomy.tsv": (pd.DataFrame({"Taxon": lineages}, taxa), "Feature ID"),
        "samples.tsv": (pd.DataFrame(sheet, samples), "sample-id"),
        "pairs.tsv": (pd.DataFrame({"target": taxa[1:3], "score": [1, 0.5]}, taxa[:2]), "source"),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, (table, corner) in tables.items():
        table.to_csv(folder / name, sep="\t", index_label=corner)


def record():
    _write_inputs(STORED / "inputs")
    datasets = load_inputs()
    for name, dataset in datasets.items():
        dataset.save(STORED / f"{name}.npz")
    with contextlib.chdir(STORED / "inputs"):
        network = phylobcg.fit(datasets["visits"], reference="pairs.tsv", **CHAINS)
    store(network, STORED, "adaptive")
    store(phylobcg.compare(datasets["cohorts"], **CHAINS), STORED, "comparison")
    paired = phylobcg.compare(datasets["periods"], **CHAINS)
    assert paired.subject_inflation
    store(paired, STORED, "paired")
    # The other files of a comparison are held by that of the cohorts.
    for file in (STORED / "paired").iterdir():
        if file.name not in ("differences.tsv", "one_group_taxa.tsv", "summary.json"):
            file.unlink()
    store_draws(STORED, {"limits": ["spring"], "periods": ["phylobcg"]})
    with TemporaryDirectory() as folder:
        store_workflow(STORED, Path(folder), STUDY_TABLES, PROMISED)


if __name__ == "__main__":
    record()

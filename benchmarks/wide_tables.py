"""Time and memory of co-occurrence alone on wide tables, from the files to the report."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.shared import harness, processes
from benchmarks.shared.harness import measured
from benchmarks.shared.real_data import reference_path

_GUILD_SIZE = 50
"""So many taxa follow one factor, which gives each some dozens of true partners."""


def generated_inputs(folder, samples, taxa, seed, kinship="tree"):
    """Write reads of taxa in guilds, with a `tree` or a `taxonomy`. Return keywords of `load`."""
    rng, folder = np.random.default_rng(seed), Path(folder)
    names = [f"ASV_{number}" for number in range(taxa)]
    factors = rng.standard_normal((samples, -(-taxa // _GUILD_SIZE)))
    guilds = rng.permutation(taxa) // _GUILD_SIZE
    logs = factors[:, guilds] * rng.uniform(0, 1.2, taxa) + rng.standard_normal((samples, taxa))
    reads = rng.poisson(np.exp(logs + rng.normal(0, 1, taxa) + rng.normal(0, 0.4, (samples, 1))))
    table = pd.DataFrame(reads.T, names, [f"sample_{number}" for number in range(samples)])
    table.to_csv(folder / "table.tsv", sep="\t", index_label="#OTU ID")
    text = _random_tree(names, rng) if kinship == "tree" else _taxonomy(names)
    (path := folder / f"{kinship}.txt").write_text(text)
    return {"table": folder / "table.tsv", kinship: path, "min_prevalence": 0}


def _random_tree(names, rng):
    clades = list(names)
    while len(clades) > 1:
        first, second = (clades.pop(rng.integers(len(clades))) for _ in range(2))
        clades.append(f"({first}:{rng.exponential():.4f},{second}:{rng.exponential():.4f})")
    return f"{clades[0]};"


def _taxonomy(names):
    sizes = {"p": 2000, "c": 500, "o": 200, "f": 50, "g": 10}
    lineages = (
        "; ".join(f"{rank}__{rank.upper()}{number // size}" for rank, size in sizes.items())
        for number in range(len(names))
    )
    rows = (f"{name}\tk__Bacteria; {ranks}\n" for name, ranks in zip(names, lineages, strict=True))
    return "Feature ID\tTaxon\n" + "".join(rows)


def _timed(run, label, inputs, most_seconds, most_megabytes):
    fit = processes.timed_fit(run, inputs, "--layer", "cooccurrence")
    taxa, pairs = fit.summary["kept"]["taxa"], fit.summary["cooccurrence"]["pairs_selected"]
    detail = f"{taxa:,} taxa, {pairs:,} pairs selected"
    label = f"co-occurrence alone, {label}"
    yield measured(label, fit.seconds, "s", most=most_seconds, detail=detail)
    yield measured("  peak memory", fit.megabytes, "MB", most=most_megabytes)


def warming(run):
    folder = reference_path("cohorts", "warming")
    inputs = {"table": folder / "table.tsv.gz", "metadata": folder / "samples.tsv"}
    yield from _timed(run, "warming", inputs, 30, 1500)


def widest(run):
    for kinship in "tree", "taxonomy":
        with tempfile.TemporaryDirectory() as folder:
            taxa = run.size(20_000, toy=60)
            inputs = generated_inputs(folder, 100, taxa, run.first_seed, kinship)
            yield from _timed(run, f"100 x {taxa:,} generated, with a {kinship}", inputs, 180, 4000)


ROWS = {"warming": warming, "widest": widest}

if __name__ == "__main__":
    harness.main(__doc__, ROWS)

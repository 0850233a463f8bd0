"""The time that `phylobcg check` expects for wide tables, against what their default fits take.

It needs the reference data. `make bench` includes it.
"""

import tempfile
import time
from pathlib import Path

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort, part_of
from phylobcg import cost
from phylobcg.support.streams import generator

TABLES = (("baxter", 20, 255), ("twinsuk", 32, 1131), ("twinsuk", 78, 1087), ("mars", 96, 518))
"""Each entry is a cohort, the samples to draw from it, and the most taxa to keep."""


def drawn(name, samples, taxa):
    dataset = cohort(name, min_prevalence=0.1, max_taxa=2000)
    rows = generator(samples, "wide table").choice(len(dataset.samples), samples, replace=False)
    return part_of(dataset, rows, taxa)


def against_estimates(run):
    phylobcg.fit(drawn("baxter", 20, 20), burn_in=0, draws=10)  # compiles
    for name, *size in run.size(TABLES, toy=[("baxter", 20, 20)]):
        dataset, started = drawn(name, *size), time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            network = run.fit(dataset, cores=2)
            network.write(Path(folder) / "out")
            spent, (samples, taxa) = time.perf_counter() - started, dataset.values.shape
        expected = cost.default_seconds(samples, taxa, 2)
        dense = cost.default_seconds(samples, taxa, 2, dense=True)
        detail = f"{spent:.0f} s against {expected:.0f}, or {dense:.0f} if dense"
        detail += f"; {network.posterior.draws:,} draws"
        detail += "" if network.converged else ", NOT converged"
        label = f"a fit against its estimate, {name}, {samples} x {taxa:,}"
        factor = max(spent / expected, expected / spent)
        yield harness.measured(label, factor, "times off", most=2, detail=detail)


ROWS = {"estimates": against_estimates}

if __name__ == "__main__":
    harness.main(__doc__, ROWS)

"""What `phylobcg check` expects of wide tables, against what their default fits take."""

import time

import phylobcg
from benchmarks.cohorts import cohort
from benchmarks.small_cohorts import part_of
from benchmarks.table import row
from phylobcg import cost
from phylobcg.support.streams import generator

TABLES = (("twinsuk", 32, 1131), ("twinsuk", 78, 1087), ("mars", 96, 518), ("baxter", 20, 255))
"""Each cohort with the samples to draw, and the most taxa to keep."""


def drawn(name, samples, taxa):
    dataset = cohort(name, min_prevalence=0.1, max_taxa=2000)
    rows = generator(samples, "wide table").choice(len(dataset.samples), samples, replace=False)
    return part_of(dataset, rows, taxa)


def estimate_rows(folder):
    phylobcg.fit(drawn("baxter", 20, 20), burn_in=0, draws=10)  # compiles
    for number, (name, *size) in enumerate(TABLES):
        dataset, started = drawn(name, *size), time.perf_counter()
        result = phylobcg.fit(dataset, cores=2)
        result.write(folder / f"estimated {number}")
        spent, (samples, taxa) = time.perf_counter() - started, dataset.values.shape
        expected, posterior = cost.default_seconds(samples, taxa, 2), result.posterior
        detail = f"{spent:.0f} s against {expected:.0f}; {posterior.draws:,} draws"
        detail += "" if posterior.diagnostics.converged else ", NOT converged"
        label = f"a fit against its estimate, {name}, {samples} x {taxa:,}"
        row(label, max(spent / expected, expected / spent), "times off", most=2, detail=detail)

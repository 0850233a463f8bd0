"""When default fits of small studies stop, and whether their stated errors are true.

It needs the reference data, and takes about 40 CPU minutes. Each of the first fits that converges
within 4,000 draws is set against a fit of another seed with ten times its draws.
"""

import numpy as np

import phylobcg
from benchmarks.shared import harness
from benchmarks.shared.real_data import FILES, SUBJECT_COLUMNS, cohort, part_of
from benchmarks.small_studies import FIRST_SEED, SETS
from phylobcg.arrays import to_pairs
from phylobcg.support.streams import generator

STUDIES = 90
"""With so many studies, the share that converges has a standard error of about 3 points."""
LEAST_ERROR = 5e-4
"""Probabilities are read to three places, so a smaller error means nothing."""


def small_study(seed):
    """Draw 20 to 100 samples and 40 to 100 taxa from each cohort in turn, with any subjects."""
    rng, name = generator(seed, "small study"), list(FILES)[seed % len(FILES)]
    dataset = cohort(name, max_taxa=150, subject=SUBJECT_COLUMNS.get(name))
    samples = min(int(rng.integers(20, 101)), len(dataset.samples))
    rows = rng.choice(len(dataset.samples), samples, replace=False)
    return name, part_of(dataset, rows, int(rng.integers(40, 101)))


def standardised_differences(short, long):
    """Return the differences in standard errors, for the long fit's top ten and all above ½."""
    truth = to_pairs(long.probability)
    likely = truth >= min(0.5, np.sort(truth)[-10])
    errors = np.hypot(short.estimates.monte_carlo_error, long.estimates.monte_carlo_error)
    return (np.abs(to_pairs(short.probability) - truth) / np.maximum(errors, LEAST_ERROR))[likely]


def studies(run):
    jacobs = cohort("jacobs", subject="family", covariates="diagnosis", max_taxa=80)
    drawn = [small_study(seed) for seed in run.seeds(STUDIES)]
    differences, converged = [], []
    for seed, (name, dataset) in enumerate([("jacobs, whole", jacobs), *drawn]):
        short = run.fit(dataset, seed=seed, max_draws=None if "draws" in run.settings else 4000)
        converged.append(short.converged)
        draws, edges, within = short.posterior.draws, "", ""
        if seed <= SETS and (short.converged or run.toy):
            longer = run.settings | {"draws": 10 * draws}
            long = phylobcg.fit(dataset, seed=run.first_seed + seed, **longer)
            differences.append(standardised_differences(short, long))
            graphs = short.selected, long.selected, short.selected & long.selected
            edges = "; ".join(str(graph.sum() // 2) for graph in graphs)
            within = f"{np.sum(differences[-1] <= 2)} of {len(differences[-1])}"
        yield {
            "cohort": name,
            "size": "{} x {}".format(*dataset.values.shape),
            "draws": draws,
            "converged": short.converged,
            "edges; in the long fit; in both": edges,
            "within 2 errors": within,
        }
    yield {
        "drawn studies that converged": f"{sum(converged[1:])} of {len(drawn)}",
        "likely pairs within 2 stated errors": f"{np.mean(np.concatenate(differences) <= 2):.1%}",
        "within 3": f"{np.mean(np.concatenate(differences) <= 3):.1%}",
    }


ROWS = {"studies": studies}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)

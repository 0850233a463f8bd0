"""When default fits of small studies stop, and whether their stated errors are true.

`python -m benchmarks.stopping` needs the reference data, and takes about 40 CPU minutes. Each of
the first fits that converges within 4,000 draws is set against one of another seed with ten times
its draws.
"""

import numpy as np

import phylobcg
from benchmarks.small_cohorts import jacobs, small_study
from benchmarks.small_studies import FIRST_SEED, SETS
from phylobcg.arrays import to_pairs

STUDIES = 90
"""The share that converges then has a standard error of 3 points."""
LEAST_ERROR = 5e-4
"""Probabilities are read to three places. Closer to 1, an error means nothing."""


def standardised(short, long):
    """The differences in standard errors, of the pairs above ½ in the long fit or its top ten."""
    truth = to_pairs(long.probability)
    likely = truth >= min(0.5, np.sort(truth)[-10])
    errors = np.hypot(short.estimates.monte_carlo_error, long.estimates.monte_carlo_error)
    return (np.abs(to_pairs(short.probability) - truth) / np.maximum(errors, LEAST_ERROR))[likely]


def main():
    print(
        "| cohort | size | draws | converged | edges; in the long fit; in both | within 2 errors |"
    )
    drawn = (small_study(FIRST_SEED + number) for number in range(STUDIES))
    gaps, quick = [], []
    for seed, (name, dataset) in enumerate([("jacobs, whole", jacobs()), *drawn]):
        short = phylobcg.fit(dataset, seed=seed, max_draws=4000)
        draws, size = short.posterior.draws, "{} x {}".format(*dataset.values.shape)
        quick.append(short.converged)
        if seed > SETS or not short.converged:
            print(f"| {name} | {size} | {draws} | {short.converged} | | |", flush=True)
            continue
        long = phylobcg.fit(dataset, seed=FIRST_SEED + seed, draws=10 * draws)
        gaps.append(standardised(short, long))
        graphs = short.selected, long.selected, short.selected & long.selected
        edges = "; ".join(str(graph.sum() // 2) for graph in graphs)
        within = f"{np.sum(gaps[-1] <= 2)} of {len(gaps[-1])}"
        print(f"| {name} | {size} | {draws} | {short.converged} | {edges} | {within} |", flush=True)
    shares = [np.mean(np.concatenate(gaps) <= limit) for limit in (2, 3)]
    print(f"{sum(quick[1:])} of {STUDIES} drawn studies converged within 4,000 draws.")
    print("Within 2 stated errors: {:.1%} of the likely pairs. Within 3: {:.1%}.".format(*shares))


if __name__ == "__main__":
    main()

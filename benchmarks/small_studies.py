"""The error rate of default fits at the sizes that people have, by sign and by presence.

The rows of cohorts need the reference data. All take a CPU hour.
"""

from functools import partial

from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort
from benchmarks.shared.scoring import pooled_fdr, pooled_figures, scored, selected_and_false
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.shuffles import split_and_shuffle

SETS, FIRST_SEED = 20, 220_000


def reads(kind, samples, run):
    return (simulate(kind, seed, samples=samples) for seed in run.seeds(SETS))


def shuffled(name, samples, run):
    """Yield sets of which all that is known is that no pair across the halves is an edge."""
    for seed in run.seeds(SETS):
        dataset, across = split_and_shuffle(cohort(name, max_taxa=100), samples, seed)
        yield dataset, ~across


def shuffled_figures(scores):
    """As many pairs are taken to be false within the halves as across them."""
    selected, across = selected_and_false(scores)
    return {"edges": f"{selected.mean():.1f}", "pooled FDR": pooled_fdr(selected, 2 * across)}


def by_both_rules(draw_sets, summarise, run):
    by_sign, by_presence, converged = [], [], 0
    for seed, (dataset, truth) in enumerate(draw_sets(run)):
        network = run.fit(dataset, seed=seed)
        by_sign.append(scored(truth, network.sign_probability))
        by_presence.append(scored(truth, network.probability))
        converged += network.converged
    presence = {f"by presence: {name}": cell for name, cell in summarise(by_presence).items()}
    return summarise(by_sign) | presence | {"converged": converged}


SIZES = [(kind, n) for n in (50, 100, 300, 30) for kind in ("plain", "hidden", "niche")]
SIZES += [("cages", 50), ("cages", 300), ("habitats", 300), ("habitats", 1000)]
ROWS = {
    f"{kind}-{samples}": partial(by_both_rules, partial(reads, kind, samples), pooled_figures)
    for kind, samples in SIZES
}
ROWS |= {
    f"{name}-60": partial(by_both_rules, partial(shuffled, name, 60), shuffled_figures)
    for name in ("baxter", "twinsuk")
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)

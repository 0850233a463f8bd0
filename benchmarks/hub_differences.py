"""Taxa whose strength as a hub is said to differ between groups, at a nominal FDR of 0.1.

Simulated groups have 60 taxa, whose means differ between them. In the rows `alike` all share one
network. In the rows `hub`, the last group lacks all edges of the taxon with the most. In
`scattered`, one lacks 20 edges at random. A selected taxon is false unless the group that is called
weaker does lack one of its edges. `baxter-parts` needs the reference data.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.shared import harness
from benchmarks.shared.real_data import cohort
from benchmarks.shared.scoring import mean
from phylobcg.simulate.grouped_reads import GROUP_COLUMN, Grouped, simulate_lost_hub, simulate_many

FIRST_SEED = 271_000
FDR = 0.1


def against_truth(draw, run):
    """Score the comparisons of the `Grouped` that `draw` makes from each seed."""
    selected, false, hubs, edges, ratios = [], [], [], [], []
    for seed in run.seeds():
        drawn = draw(seed)
        comparison = run.compare(drawn.dataset, GROUP_COLUMN, fdr=FDR, seed=seed)
        table = comparison.hub_differences()
        lost = dict(zip(comparison.taxa, drawn.differing(comparison.taxa).sum(axis=0), strict=True))
        chosen = table[table["selected"]]
        true = chosen[(chosen["taxon"].map(lost) > 0) & (chosen["weaker_in"] == drawn.lacking)]
        selected.append(len(chosen))
        false.append(len(chosen) - len(true))
        hubs.append(max(lost, key=lost.get) in set(true["taxon"]))
        edges.append((comparison.selected & drawn.differing(comparison.taxa)).sum() // 2)
        first, *_, last = table.filter(like="strength_").dropna().mean()
        ratios.append(last / first)
    return {
        "sets": len(selected),
        "taxa selected": mean(selected, 2),
        "sets with a false one": np.count_nonzero(false),
        "FDR": mean(np.divide(false, np.maximum(selected, 1))),
        "sets that name the taxon that lost most": sum(hubs),
        "lost edges found singly": mean(edges, 1),
        "mean strength, last group over first": mean(ratios, 2),
    }


def baxter_parts(seed):
    """Set a fifth of the samples against the rest."""
    dataset = cohort("baxter", max_taxa=100)
    fifths = np.random.default_rng(seed).permutation(len(dataset.samples)) % 5
    parts = replace(dataset, metadata={GROUP_COLUMN: tuple("AB"[int(n > 0)] for n in fifths)})
    nothing = np.zeros((len(dataset.taxa),) * 2, dtype=bool)
    return Grouped(parts, nothing, nothing, "")


def simulated(draw, *sizes, **design):
    return partial(against_truth, partial(draw, sizes=sizes, **design))


ROWS = {
    "alike-150-150": simulated(simulate_many, 150, 150),
    "alike-60-240": simulated(simulate_many, 60, 240),
    "alike-40-100-300": simulated(simulate_many, 40, 100, 300),
    "baxter-parts": partial(against_truth, baxter_parts),
    "scattered-300-300": simulated(simulate_many, 300, 300, removed=20),
    "hub-100-100": simulated(simulate_lost_hub, 100, 100),
    "hub-300-300": simulated(simulate_lost_hub, 300, 300),
    "hub-1000-1000": simulated(simulate_lost_hub, 1000, 1000),
    "hub-300-300-300": simulated(simulate_lost_hub, 300, 300, 300),
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)

"""What a fit adopts where nobody declared the design, and the error rate that it then has.

The rows `fit-*` take about five CPU minutes with `--chains 1 --burn-in 200 --draws 400`, and the
others eight. Those of cohorts need the reference data. Unless a row is `bare`, which has no
metadata, its sets have 40 columns of noise.
"""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.shared import harness
from benchmarks.shared.real_data import FILES, cohort
from benchmarks.shared.scoring import pooled_fdr
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.data.design.adoption import with_design
from phylobcg.data.groups import split
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.grouped_reads import simulate_pairs, simulate_study
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.series import simulate_series, undeclared, with_subjects
from tests.analysis.tables import with_decoys
from tests.data.design import designs

FIRST_SEED = 62_000
FITTED_SETS, SEARCHED_SETS = 20, 50


def adopted(dataset):
    roles = dataset.provenance.adopted.items()
    columns = [f"{role} {adoption['column'] or '(clusters)'}" for role, adoption in roles]
    return ", ".join(columns) or "none"


def tally(datasets):
    counts = Counter(map(adopted, datasets))
    return "; ".join(f"{design} in {count}" for design, count in counts.most_common())


def kind(name, seed, **sizes):
    dataset, truth = simulate(name, seed, **sizes)
    if dataset.subjects:
        dataset = with_subjects(dataset, dataset.subjects)
    return with_decoys(undeclared(dataset), seed), truth


def bare(name, seed, **sizes):
    dataset, truth = kind(name, seed, **sizes)
    return replace(dataset, metadata={}), truth


def mice(mouse_share, subject, seed):
    """Draw twenty cages of four mice, each seen thrice. Only one of the two is declared."""
    dataset, truth = designs.nested(seed, 240, mouse=(3, mouse_share), cage=(12, 0.35))
    return with_decoys(designs.declared(dataset, subject), seed), truth


def patients(count, seed):
    dataset, truth = designs.nested(seed, 20 * count, patient=(20, 0.5))
    return replace(dataset, metadata={}), truth


def fitted(make, run):
    datasets, edges, false = [], [], []
    for seed in run.seeds(FITTED_SETS):
        dataset, truth = make(seed)
        network = run.fit(dataset, seed=seed)
        datasets.append(network.dataset)
        edges.append(network.selected.sum() / 2)
        false.append((network.selected & ~truth).sum() / 2)
    return {
        "sets": len(edges),
        "adopted": tally(datasets),
        "edges": f"{np.mean(edges):.0f}",
        "pooled FDR": pooled_fdr(edges, false),
    }


def searched(make, run):
    datasets = [with_design(make(seed))[0] for seed in run.seeds(SEARCHED_SETS)]
    return {"sets": len(datasets), "adopted": tally(datasets)}


def with_noise(make, *arguments, **keywords):
    return lambda seed: [with_decoys(make(seed, *arguments, **keywords)[0], seed)]


def independent(name, samples, taxa, seed):
    return [kind(name, seed, samples=samples, taxa=taxa)[0]]


def series(design, seed, keep_subjects=False):
    dataset, _ = simulate_series(design, seed, samples=50)
    return [with_decoys(undeclared(dataset, keep_subjects=keep_subjects), seed)]


def repeats(visits, seed):
    dataset = simulate_study(seed, [50], visits=visits)
    return [with_decoys(undeclared(with_subjects(dataset, dataset.subjects)), seed)]


def before_and_after(seed):
    return split(with_decoys(undeclared(simulate_pairs(seed, 25).dataset), seed), "group").datasets


def named_subjects(seed):
    return [with_decoys(simulate_study(seed, [200], visits=5), seed)]


def drawn(name, samples, taxa, seed):
    dataset = cohort(name, max_taxa=taxa)
    rows = np.random.default_rng(seed).permutation(len(dataset.samples))[:samples]
    return [with_decoys(with_samples(dataset, rows), seed)]


def whole(name, run):
    dataset = cohort(name, max_taxa=run.size(300, toy=100))
    figures = {}
    for label, given in ("with its metadata", dataset), ("bare", replace(dataset, metadata={})):
        (designed,) = with_design([given])
        pairs = cooccurrence(designed).selected(0.05).sum()
        figures[label] = f"{adopted(designed)}: {pairs} co-occurring pairs"
    return figures | {"as independent": cooccurrence(dataset).selected(0.05).sum()}


FITS = {
    "subjects": partial(kind, "subjects"),
    "series": partial(kind, "series"),
    "visits": partial(kind, "visits"),
    "subjects-bare": partial(bare, "subjects"),
    "cages-bare": partial(bare, "cages"),
    "cages-bare-100": partial(bare, "cages", samples=100),
    "subjects-bare-30-taxa": partial(bare, "subjects", taxa=30),
    "cages-bare-30-taxa": partial(bare, "cages", taxa=30),
    "6-patients-bare": partial(patients, 6),
    "11-patients-bare": partial(patients, 11),
    "series-bare": partial(bare, "series"),
    "visits-bare": partial(bare, "visits"),
    "cage-above-alike-mice": partial(mice, 0.05, "mouse"),
    "cage-above-distinct-mice": partial(mice, 0.3, "mouse"),
    "distinct-mice-below-cage": partial(mice, 0.3, "cage"),
}
DEPENDENT = {
    "25x2": partial(repeats, 2),
    "10x5": partial(repeats, 5),
    "before-and-after": before_and_after,
    **{name: partial(series, name) for name in ("series", "forgetting", "seasons", "visits")},
    "visits-with-subject": partial(series, "visits", keep_subjects=True),
}
INDEPENDENT = {
    **{
        f"{name}-{samples}x{taxa}": partial(independent, name, samples, taxa)
        for name in ("plain", "habitats", "hidden", "niche")
        for samples, taxa in ((20, 80), (50, 15), (300, 6), (300, 80))
    },
    **{
        f"{name}-100x60": partial(independent, name, 100, 60)
        for name in ("heavy", "bloom", "runs", "dropout", "richness")
    },
    "plates-in-2-habitats": with_noise(designs.habitats, 200),
    "plates-in-4-habitats": with_noise(designs.habitats, 200, count=4),
    "plates-in-3-stark-habitats": with_noise(designs.habitats, 120, count=3, strength=2),
    "plates-in-4-stark-habitats": with_noise(designs.habitats, 300, count=4, strength=2),
    "measured-gradient-50": with_noise(designs.gradient, 50),
    "measured-gradient-300": with_noise(designs.gradient, 300),
    "named-subjects": named_subjects,
    **{
        f"{name}-{samples}x{taxa}": partial(drawn, name, samples, taxa)
        for name in ("baxter", "kim")
        for samples, taxa in ((20, 100), (50, 300), (200, 15), (200, 100))
    },
}
ROWS = {
    **{f"fit-{name}": partial(fitted, make) for name, make in FITS.items()},
    **{f"find-{name}": partial(searched, make) for name, make in DEPENDENT.items()},
    **{f"null-{name}": partial(searched, make) for name, make in INDEPENDENT.items()},
    **{f"cohort-{name}": partial(whole, name) for name in FILES},
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)

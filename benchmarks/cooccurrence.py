"""The error rate of co-occurrence at a nominal 0.05, beside two simpler tests of the same sets.

`python -m benchmarks.cooccurrence [PART ...]` takes eight CPU minutes. The parts are shuffles,
depths, subjects, independent, series, trends, visits, tables and speed. All but `independent`,
`series` and `trends` need the reference data.
"""

import sys
import time
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

import phylobcg
from benchmarks.cohorts import cohort, with_design
from benchmarks.tables import unpaired
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.modules import find_modules
from phylobcg.arrays import to_pairs
from phylobcg.data.copula import normal_scores
from phylobcg.data.design import adoption
from phylobcg.data.design.design import Design
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.guilds import simulate_guilds
from phylobcg.simulate.series import DESIGNS, simulate_series, undeclared
from phylobcg.simulate.shuffles import false_discovery_rate, split_and_shuffle
from tests.conftest import REFERENCE_DATA

FDR = 0.05
FIRST_SEED, SERIES_SEED = 7000, 7500
SUBJECTS = {
    "25 subjects x 2": {"samples": [2] * 25},
    "10 subjects x 5": {"samples": [5] * 10},
    "4 subjects x 30": {"samples": [30] * 4},
    "20 subjects x 1 to 30": {"samples": [1] * 15 + [2, 3, 5, 10, 30]},
    "8 subjects x 10, drifting": {"samples": [10] * 8, "drift": 0.6},
}
REPEATED = {
    "jacobs": ("genera.tsv.gz", "family"),
    "ihmp": ("table.tsv", "subject"),
    "mars": ("genera.tsv.gz", "subject"),
    "twinsuk": ("table.tsv.gz", "family"),
}


@cache
def repeated_cohort(name):
    (table, subject), folder = REPEATED[name], REFERENCE_DATA / "cohorts" / name
    metadata = folder / "samples.tsv"
    return phylobcg.load(folder / table, metadata=metadata, subject=subject, max_taxa=100)


def pearson(values, terms):
    """The pairs that Benjamini and Hochberg select."""
    spare, correlation = len(values) - terms - 1, to_pairs(np.corrcoef(values.T))
    p_values = 2 * stats.beta(spare / 2, spare / 2, -1, 2).sf(np.abs(correlation))
    return stats.false_discovery_control(p_values) <= FDR


def spearman(dataset):
    return pearson(stats.rankdata(dataset.abundance, axis=0), 1)


def median_ratio(dataset):
    """Normal scores of abundance over a plain median ratio, regressed on its log and on depth."""
    logs = np.ma.log(dataset.abundance)
    scale = np.ma.median(logs - logs.mean(axis=0), axis=1).filled(0)
    scores = normal_scores(dataset.abundance / np.exp(scale)[:, None], mid_ranks=True)
    design = np.c_[np.ones(len(scale)), scale]
    if dataset.covariates is not None:
        design = np.c_[design, dataset.covariates]
    return pearson(scores - design @ np.linalg.lstsq(design, scores)[0], design.shape[1])


def ours(dataset):
    return to_pairs(cooccurrence(dataset).selected(FDR))


TESTS = {"co-occurrence": ours, "plain median ratio": median_ratio, "Spearman": spearman}


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def shuffled_row(label, dataset, samples, **design):
    """Small sets select few pairs, so their rate needs more of them."""
    sets, counts = 400 if samples <= 30 else 100 if samples <= 60 else 30, np.zeros((len(TESTS), 2))
    for seed in range(FIRST_SEED, FIRST_SEED + sets):
        shuffled, across = split_and_shuffle(dataset, samples, seed, **design)
        for own, test in zip(counts, TESTS.values(), strict=True):
            selected = test(shuffled)
            own += selected.sum(), selected[to_pairs(across)].sum()
    cells = (f"{own[0] / sets:,.1f}, {false_discovery_rate(*own):.3f}" for own in counts)
    row(label, samples, sets, *cells, f"{counts[0, 0] / counts[1, 0]:.0%}")


def shuffles():
    heading("pairs, FDR", "samples", "sets", *TESTS, "pairs against the plain ratio's")
    for name in "baxter", "twinsuk":
        for samples in 30, 60, 150, 400:
            shuffled_row(name, cohort(name, max_taxa=100), samples)


def depths():
    """Baxter's table was rarefied, which spares Spearman's test much of its trouble."""
    heading("at uneven depths", "samples", "sets", *TESTS, "pairs against the plain ratio's")
    for name in "baxter", "twinsuk":
        for samples in 60, 400:
            shuffled_row(name, cohort(name, max_taxa=100), samples, new_depths=True)


def subjects():
    heading("subjects kept whole", "samples", "sets", *TESTS, "pairs against the plain ratio's")
    for name, samples in [
        *(("twinsuk", samples) for samples in (30, 60, 150, 400)),
        ("jacobs", 60),
        ("ihmp", 300),
    ]:
        shuffled_row(name, repeated_cohort(name), samples)
    # Mars is listed by month, and its genera shift with the month. In that order both halves would
    # have the same months, and pairs across them would truly co-occur. `visits` has that case.
    mars = repeated_cohort("mars")
    mixed = with_samples(mars, np.random.default_rng(FIRST_SEED).permutation(len(mars.samples)))
    for samples in 200, 400:
        shuffled_row("mars, months in any order", mixed, samples)


def independent():
    heading("independent taxa: sets of 100 with no pair", *TESTS)
    designs = {f"{samples} samples": {"samples": samples} for samples in (20, 50, 150, 400)}
    designs["150 samples of 1,000 reads"] = {"samples": 150, "effort": 0.1}
    designs["30 samples of 500 taxa"] = {"samples": 30, "taxa": 500}
    for label, design in (designs | SUBJECTS).items():
        sets = [simulate_guilds(FIRST_SEED + i, guilds=0, **design)[0] for i in range(100)]
        row(label, *(sum(not test(own).any() for own in sets) for test in TESTS.values()))


def series():
    """A seed has one network in all designs, so `timed` shows what independent samples find."""
    heading(
        "design",
        "samples",
        "independent taxa: sets of 50 with no pair",
        "without --time",
        "a network: its edges among the pairs",
    )
    for design, samples in product(DESIGNS, (300, 50)):
        draw = partial(simulate_series, design, samples=samples)
        nulls = [draw(SERIES_SEED + i, edges=False)[0] for i in range(50)]
        ignoring = [undeclared(own, keep_subjects=True) for own in nulls]
        found = [ours(own)[to_pairs(graph)] for own, graph in map(draw, range(10))]
        silent = (sum(not ours(own).any() for own in sets) for sets in (nulls, ignoring))
        row(design, samples, *silent, f"{np.concatenate(found).mean():.1%}")


def trends():
    heading("design", "samples", "sets of 40 that get terms", "most terms")
    for design, samples in product(DESIGNS, (300, 50)):
        sets = (simulate_series(design, SERIES_SEED + i, samples=samples)[0] for i in range(40))
        counts = [len(Design(own).trends) for own in sets]
        row(design, samples, np.count_nonzero(counts), max(counts))


def visits():
    """The columns of subject and time stay in the metadata, where a fit would find them."""
    flags = "both flags", "--subject alone", "no flag", "--subject, with --time none"
    heading("pairs, FDR", "samples", "sets", *flags)
    for name, samples in ("mars", 200), ("mars", 400), ("ihmp", 300), ("ihmp", 1400):
        sets, counts = 20 if samples < 1000 else 10, np.zeros((len(flags), 2))
        for seed in range(FIRST_SEED, FIRST_SEED + sets):
            both, across = split_and_shuffle(with_design(name, max_taxa=100), samples, seed)
            untimed = undeclared(both, keep_subjects=True)
            found = [adoption.with_design([each])[0] for each in (both, untimed, undeclared(both))]
            for count, dataset in zip(counts, (*found, untimed), strict=True):
                selected = ours(dataset)
                count += selected.sum(), selected[to_pairs(across)].sum()
        cells = (f"{count[0] / sets:,.1f}, {false_discovery_rate(*count):.3f}" for count in counts)
        row(name, samples, sets, *cells)


def tables():
    heading("second table shuffled", "sets of 40 with no pair between", "share of all selected")
    for name in "oaks", "kim":
        counts = []
        for dataset, _ in unpaired(name, 40):
            selected, k = cooccurrence(dataset).selected(FDR), dataset.tables[0].stop
            counts.append((selected[:k, k:].sum(), selected.sum() // 2))
        between, selected = np.transpose(counts)
        row(name, np.sum(between == 0), f"{between.sum() / selected.sum():.3f}")


def speed():
    heading("TwinsUK, 1,024 x 1,724", "CPU seconds for the pairs", "for the modules")
    dataset = cohort("twinsuk", subject="family")
    for label, own in ("with families", dataset), ("without", replace(dataset, subjects=())):
        start = time.process_time()
        layer, middle = cooccurrence(own), time.process_time()
        find_modules(own, layer)
        row(label, f"{middle - start:.1f}", f"{time.process_time() - middle:.1f}")


PARTS = {
    part.__name__: part
    for part in (shuffles, depths, subjects, independent, series, trends, visits, tables, speed)
}

if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()

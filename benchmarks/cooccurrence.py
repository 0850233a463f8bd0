"""The error rate of co-occurrence at a nominal 0.05, beside two simpler tests of the same sets.

All rows take ten CPU minutes. All but `independent`, `series` and `trends` need the reference
data.
"""

import time
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from scipy import stats

import phylobcg
from benchmarks import tables as two_tables
from benchmarks.shared import harness
from benchmarks.shared.real_data import (
    cohort,
    cohort_with_design,
    cohort_with_subjects,
    reference_path,
)
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.modules import LINK_FDR, find_modules
from phylobcg.arrays import to_pairs
from phylobcg.data.copula import normal_scores
from phylobcg.data.design import adoption
from phylobcg.data.design.design import Design
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.guilds import simulate_guilds
from phylobcg.simulate.series import DESIGNS, simulate_series, undeclared
from phylobcg.simulate.shuffles import false_discovery_rate, split_and_shuffle

FDR = 0.05
FIRST_SEED = 7000
SERIES_OFFSET = 500
"""The seeds of series begin so far after the first seed."""
SUBJECTS = {
    "25 subjects x 2": {"samples": [2] * 25},
    "10 subjects x 5": {"samples": [5] * 10},
    "4 subjects x 30": {"samples": [30] * 4},
    "20 subjects x 1 to 30": {"samples": [1] * 15 + [2, 3, 5, 10, 30]},
    "8 subjects x 10, drifting": {"samples": [10] * 8, "drift": 0.6},
}


def pearson(values, terms):
    """Return the pairs that Benjamini and Hochberg select."""
    degrees_of_freedom, correlation = len(values) - terms - 1, to_pairs(np.corrcoef(values.T))
    null = stats.beta(degrees_of_freedom / 2, degrees_of_freedom / 2, -1, 2)
    p_values = 2 * null.sf(np.abs(correlation))
    return stats.false_discovery_control(p_values) <= FDR


def spearman(dataset):
    return pearson(stats.rankdata(dataset.abundance, axis=0), 1)


def median_ratio(dataset):
    """Test normal scores of abundance over a plain median ratio, given its log and the depth."""
    logs = np.ma.log(dataset.abundance)
    scale = np.ma.median(logs - logs.mean(axis=0), axis=1).filled(0)
    scores = normal_scores(dataset.abundance / np.exp(scale)[:, None], mid_ranks=True)
    design = np.c_[np.ones(len(scale)), scale]
    if dataset.covariates is not None:
        design = np.c_[design, dataset.covariates]
    return pearson(scores - design @ np.linalg.lstsq(design, scores)[0], design.shape[1])


def ours(dataset):
    return cooccurrence(dataset).selected(FDR)


TESTS = {"co-occurrence": ours, "plain median ratio": median_ratio, "Spearman": spearman}


def pairs_and_fdr(labels, counts, sets):
    """Format the counts of selected pairs, and of those across the halves, for each label."""
    return {
        label: f"{selected / sets:,.1f}, {false_discovery_rate(selected, across):.3f}"
        for label, (selected, across) in zip(labels, counts, strict=True)
    }


def shuffled_line(label, dataset, samples, run, **design):
    """Small sets select few pairs, so their rate needs more sets."""
    seeds = run.seeds(400 if samples <= 30 else 100 if samples <= 60 else 30)
    counts = np.zeros((len(TESTS), 2))
    for seed in seeds:
        shuffled, across = split_and_shuffle(dataset, samples, seed, **design)
        for count, test in zip(counts, TESTS.values(), strict=True):
            selected = test(shuffled)
            count += selected.sum(), selected[to_pairs(across)].sum()
    return {
        "pairs, FDR": label,
        "samples": samples,
        "sets": len(seeds),
        **pairs_and_fdr(TESTS, counts, len(seeds)),
        "pairs against the plain ratio's": f"{counts[0, 0] / max(counts[1, 0], 1):.0%}",
    }


def shuffles(run):
    for name, samples in product(("baxter", "twinsuk"), (30, 60, 150, 400)):
        yield shuffled_line(name, cohort(name, max_taxa=100), samples, run)


def depths(run):
    """Sequence to uneven depths. Baxter's table was rarefied, which flatters Spearman's test."""
    for name, samples in product(("baxter", "twinsuk"), (60, 400)):
        yield shuffled_line(name, cohort(name, max_taxa=100), samples, run, new_depths=True)


def subjects(run):
    """Keep subjects whole."""
    for name, samples in *product(["twinsuk"], (30, 60, 150, 400)), ("jacobs", 60), ("ihmp", 300):
        yield shuffled_line(name, cohort_with_subjects(name), samples, run)
    # Mars is listed by month, and its genera shift with the month. In that order both halves would
    # have the same months, and pairs across them would truly co-occur. `visits` has that case.
    mars = cohort_with_subjects("mars")
    mixed = with_samples(mars, np.random.default_rng(run.first_seed).permutation(len(mars.samples)))
    for samples in 200, 400:
        yield shuffled_line("mars, months in any order", mixed, samples, run)


def wide(run):
    """Tables of over 3,000 taxa, where only the pairs that may pass get a p-value."""
    twins = partial(
        cohort, "twinsuk", tree=None, min_prevalence=0.03, max_taxa=run.size(None, toy=100)
    )
    warming = phylobcg.load(
        reference_path("cohorts", "warming", "table.tsv.gz"), max_taxa=run.size(None, toy=2100)
    )
    for label, dataset, samples, sets, design in (
        ("warming", warming, 10, 10, {}),
        ("warming", warming, 12, 10, {}),
        ("warming", warming, 16, 10, {}),
        ("warming", warming, 23, 30, {}),
        ("warming, uneven depths", warming, 23, 10, {"new_depths": True}),
        ("twinsuk", twins(), 12, 20, {}),
        ("twinsuk", twins(), 20, 20, {}),
        ("twinsuk", twins(), 40, 10, {}),
        ("twinsuk", twins(), 100, 10, {}),
        ("twinsuk, uneven depths", twins(), 100, 5, {"new_depths": True}),
        ("twinsuk, families", twins(subject="family"), 100, 5, {}),
        ("twinsuk", twins(), 400, 5, {}),
        ("twinsuk, families", twins(subject="family"), 1000, 2, {}),
    ):
        levels, seeds, taxa = (FDR, LINK_FDR), run.seeds(sets), []
        counts = np.zeros((len(levels), 2))
        for seed in seeds:
            shuffled, across = split_and_shuffle(dataset, samples, seed, **design)
            layer = cooccurrence(shuffled)
            taxa.append(len(shuffled.taxa))
            for count, selected in zip(counts, map(layer.selected, levels), strict=True):
                count += selected.sum(), layer.pairs.from_matrix(across)[selected].sum()
        line = {"pairs, FDR": label, "samples": samples, "taxa": f"{np.mean(taxa):,.0f}"}
        labels = [f"at {level}" for level in levels]
        yield line | {"sets": len(seeds)} | pairs_and_fdr(labels, counts, len(seeds))


def without_pairs(test, datasets):
    return sum(not test(dataset).any() for dataset in datasets)


def independent(run):
    designs = {f"{samples} samples": {"samples": samples} for samples in (20, 50, 150, 400)}
    designs["150 samples of 1,000 reads"] = {"samples": 150, "effort": 0.1}
    designs["30 samples of 500 taxa"] = {"samples": 30, "taxa": 500}
    for label, design in (designs | SUBJECTS).items():
        sets = [simulate_guilds(seed, guilds=0, **design)[0] for seed in run.seeds(100)]
        counts = {name: without_pairs(test, sets) for name, test in TESTS.items()}
        yield {f"independent taxa: sets of {len(sets)} with no pair": label} | counts


def series(run):
    """A seed has one network in all designs, so `timed` shows what independent samples find."""
    for design, samples in product(DESIGNS, (300, 50)):
        draw = partial(simulate_series, design, samples=samples)
        nulls = [draw(SERIES_OFFSET + seed, edges=False)[0] for seed in run.seeds(50)]
        untimed = [undeclared(dataset, keep_subjects=True) for dataset in nulls]
        networks = map(draw, range(run.sets or 10))
        is_selected = np.concatenate([ours(data)[to_pairs(graph)] for data, graph in networks])
        yield {
            "design": design,
            "samples": samples,
            f"independent taxa: sets of {len(nulls)} with no pair": without_pairs(ours, nulls),
            "without --time": without_pairs(ours, untimed),
            "a network: its edges among the pairs": f"{is_selected.mean():.1%}",
        }


def trends(run):
    for design, samples in product(DESIGNS, (300, 50)):
        draw = partial(simulate_series, design, samples=samples)
        counts = [len(Design(draw(SERIES_OFFSET + seed)[0]).trends) for seed in run.seeds(40)]
        yield {
            "design": design,
            "samples": samples,
            f"sets of {len(counts)} that get terms": np.count_nonzero(counts),
            "most terms": max(counts),
        }


def visits(run):
    """The columns of subject and time stay in the metadata, where a fit would find them."""
    flags = "both flags", "--subject alone", "no flag", "--subject, with --time none"
    sizes = ("mars", 200), ("mars", 400), ("ihmp", 300), ("ihmp", 1400)
    for name, samples in run.size(sizes, toy=sizes[::2]):
        seeds, counts = run.seeds(20 if samples < 1000 else 10), np.zeros((len(flags), 2))
        for seed in seeds:
            both, across = split_and_shuffle(cohort_with_design(name, max_taxa=100), samples, seed)
            untimed = undeclared(both, keep_subjects=True)
            given = both, untimed, undeclared(both)
            adopted = [adoption.with_design([dataset])[0] for dataset in given]
            for count, dataset in zip(counts, (*adopted, untimed), strict=True):
                selected = ours(dataset)
                count += selected.sum(), selected[to_pairs(across)].sum()
        line = {"pairs, FDR": name, "samples": samples, "sets": len(seeds)}
        yield line | pairs_and_fdr(flags, counts, len(seeds))


def tables(run):
    # With the default seed, these begin with the sets of the benchmark `tables`.
    run = replace(run, first_seed=run.first_seed - FIRST_SEED + two_tables.FIRST_SEED)
    for name in "oaks", "kim":
        counts = []
        for dataset, _ in two_tables.unpaired(name, 40, run):
            layer, boundary = cooccurrence(dataset), dataset.tables[0].stop
            is_between = (layer.pairs.source < boundary) & (layer.pairs.target >= boundary)
            counts.append((layer.selected(FDR)[is_between].sum(), layer.selected(FDR).sum()))
        between, selected = np.transpose(counts)
        yield {
            "second table shuffled": name,
            f"sets of {len(counts)} with no pair between": np.sum(between == 0),
            "share of all selected": f"{between.sum() / max(selected.sum(), 1):.3f}",
        }


def speed(run):
    twins = cohort("twinsuk", subject="family", max_taxa=run.size(None, toy=100))
    for label, dataset in ("with families", twins), ("without", replace(twins, subjects=())):
        start = time.process_time()
        layer, middle = cooccurrence(dataset), time.process_time()
        find_modules(dataset, layer)
        yield {
            "TwinsUK, {:,} x {:,}".format(*twins.values.shape): label,
            "CPU seconds for the pairs": f"{middle - start:.1f}",
            "for the modules": f"{time.process_time() - middle:.1f}",
        }


ROWS = {
    row.__name__: row
    for row in (
        shuffles,
        depths,
        subjects,
        wide,
        independent,
        series,
        trends,
        visits,
        tables,
        speed,
    )
}

if __name__ == "__main__":
    harness.main(__doc__, ROWS, FIRST_SEED)

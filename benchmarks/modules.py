"""Modules on planted guilds, their tests against traits, and their stability on real cohorts.

`python -m benchmarks.modules [PART ...]` takes ten CPU minutes. The parts are guilds, shifts,
noise, series and cohorts, and the last needs the reference data.
"""

import sys
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.cohorts import cohort
from benchmarks.cooccurrence import SUBJECTS, heading, repeated_cohort, row
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.modules import STABLE, best_overlaps, find_modules
from phylobcg.analysis.traits import relate_traits
from phylobcg.arrays import to_pairs
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.guilds import simulate_guilds
from tests.analysis.tables import remembering, table, timed

FDR = 0.05
SEEDS = range(8000, 8100)


def modules_of(dataset, resamples=0):
    return find_modules(dataset, cooccurrence(dataset), resamples)


def analysed(dataset):
    layer = cooccurrence(dataset)
    return dataset, layer, find_modules(dataset, layer, resamples=0)


def together(membership):
    return to_pairs(np.equal.outer(membership, membership) & (membership > 0))


def guilds():
    heading("samples", "correlation in a guild", "guilds' pairs found", "modules' pairs right")
    for samples, correlation in (30, 0.6), (50, 0.4), (50, 0.5), (50, 0.6), (50, 0.7), (100, 0.6):
        right = planted = found = 0
        for seed in SEEDS:
            dataset, guild = simulate_guilds(seed, samples=samples, correlation=correlation)
            truth, own = together(guild), together(modules_of(dataset).membership)
            right, planted, found = right + sum(truth & own), planted + sum(truth), found + sum(own)
        row(samples, correlation, f"{right / planted:.0%}", f"{right / found:.0%}")
    heading("independent taxa", f"sets of {len(SEEDS)} with a module")
    for label, design in ({"50 samples": {}, "400 samples": {"samples": 400}} | SUBJECTS).items():
        sets = (simulate_guilds(seed, guilds=0, **design)[0] for seed in SEEDS)
        row(label, sum(bool(modules_of(dataset).modules) for dataset in sets))


def with_noise(dataset, seed):
    """Groups and a quantity that vary by sample, and by subject; and the order of the visits."""
    rng, count = np.random.default_rng(seed), len(dataset.samples)
    subject = np.unique(dataset.subjects or dataset.samples, return_inverse=True)[1]
    columns = {
        "batch": rng.integers(4, size=count),
        "reading": rng.normal(size=count) + rng.normal(size=count)[subject],
        "sex": rng.permutation(subject.max() + 1)[subject] % 2,
        "age": rng.lognormal(size=count)[subject],
    }
    if dataset.subjects:
        visit = np.array([np.sum(subject[:i] == subject[i]) for i in range(count)])
        # In a random direction for each subject, as a real cohort may have a common trend.
        columns["day"] = visit * rng.choice([-1, 1], count)[subject] + rng.random(count)
    noise = {name: tuple(map(str, values)) for name, values in columns.items()}
    return replace(dataset, metadata=dataset.metadata | noise)


def shifts():
    """A shift of what the guild shares moves each of its taxa by √0.6 as many SD."""
    heading(
        "design",
        "shift in SD of each taxon; of the guild",
        f"sets of {len(SEEDS)} that name it",
        "among four columns of noise",
        "that name another module",
    )
    of_each_taxon = 1.5 / 0.6**0.5
    for label, samples, shift in [
        ("3 groups of 20", 60, of_each_taxon),
        ("3 groups of 20", 60, 1.5),
        ("3 groups of 100", 300, of_each_taxon),
        ("3 groups of 100", 300, 3.0),
        ("3 groups of 10 subjects x 2", [2] * 30, of_each_taxon),
        ("3 groups of 4 cages x 5", [5] * 12, of_each_taxon),
    ]:
        counts = np.zeros(3, int)
        for seed in SEEDS:
            dataset, guild = simulate_guilds(seed, samples=samples, shift=shift)
            _, layer, modules = analysed(dataset)
            shifted = {m.number for m in modules.modules if np.mean(guild[[*m.members]] == 1) > 0.5}
            for place, own in enumerate([dataset, with_noise(dataset, seed)]):
                found = relate_traits(own, layer, modules).selected(FDR)
                found = [each for each in found if each.column == "treatment"]
                counts[place] += any(t.module in shifted and t.highest == "c" for t in found)
                counts[2] += place == 0 and any(t.module not in shifted for t in found)
        row(label, f"{shift * 0.6**0.5:.2g}; {shift:.2g}", *counts)


def noise():
    heading("columns of noise", f"sets of {len(SEEDS)} that name one", "if subjects are ignored")
    for label, design in ({"60 samples": {"samples": 60}} | SUBJECTS).items():
        sets = (simulate_guilds(seed, **design)[0] for seed in SEEDS)
        row(label, *named_in(map(analysed, sets)))


def named_in(sets):
    counts = np.zeros(2, int)
    for seed, (dataset, layer, modules) in zip(SEEDS, sets, strict=True):
        dataset = with_noise(dataset, seed)
        for place, own in enumerate([dataset, replace(dataset, subjects=())]):
            counts[place] += bool(relate_traits(own, layer, modules).selected(FDR))
    return counts


def in_series(seed, samples, neighbours):
    """Four guilds of six in a series, and four columns that wander or drift but do not act."""
    rng, days = np.random.default_rng(seed), np.arange(samples)
    values = remembering(days, rng.choice(neighbours, 44), rng)
    values[:, :24] += 1.2 * np.repeat(values[:, 40:], 6, axis=1)
    slow, slower = remembering(days, np.array([0.8, 0.97]), rng).T
    columns = {"slow": slow, "slower": slower, "spell": slow > 0, "late": days > samples / 2}
    return timed(table(values[:, :40], **columns), days)


def series():
    heading(
        "one series",
        "samples",
        "sets of 50 that name a column",
        "without --time",
        "guilds' pairs found",
    )
    truth = together(np.repeat([1, 2, 3, 4, 0], [6, 6, 6, 6, 16]))
    for samples, neighbours in (50, [0.7]), (200, [0.7]), (200, [0.3, 0.6, 0.8, 0.95]):
        counts, found = np.zeros(2, int), []
        for seed in SEEDS[:50]:
            dataset, layer, modules = analysed(in_series(seed, samples, neighbours))
            found.append(together(modules.membership)[truth].mean())
            for place, own in enumerate([dataset, replace(dataset, times=())]):
                tests = relate_traits(own, layer, modules).selected(FDR)
                counts[place] += any(each.column != "when" for each in tests)
        row(neighbours, samples, *counts, f"{np.mean(found):.0%}")


def cohorts():
    heading("columns of noise", f"sets of {len(SEEDS)} that name one", "if subjects are ignored")
    for name in "jacobs", "mars", "ihmp":
        dataset = replace(repeated_cohort(name), metadata={})
        row(name, *named_in([analysed(dataset)] * len(SEEDS)))
    heading("cohort", "samples", "stability", "modules", "its mean", "overlap in other samples")
    for name, samples in ("baxter", 50), ("baxter", 200), ("twinsuk", 50), ("twinsuk", 200):
        dataset, pairs = cohort(name, max_taxa=100), []
        for seed in SEEDS[:20]:
            order = np.random.default_rng(seed).permutation(len(dataset.samples))
            own, other = (with_samples(dataset, order[i::2][:samples]) for i in range(2))
            found = modules_of(own, resamples=30)
            overlaps = best_overlaps(found.membership, modules_of(other).membership)
            pairs += zip((module.stability for module in found.modules), overlaps, strict=True)
        pairs = np.array(pairs)
        for label, own in ("low", pairs[:, 0] < STABLE), ("high", pairs[:, 0] >= STABLE):
            if own.any():
                row(name, samples, label, own.sum(), *pairs[own].mean(axis=0).round(2))


PARTS = {part.__name__: part for part in (guilds, shifts, noise, series, cohorts)}

if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()

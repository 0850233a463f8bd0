"""Any number of groups, as `split` gives them."""

from dataclasses import replace

import numpy as np

from phylobcg.data.dataset import Part
from phylobcg.data.groups import Groups
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.grouped_reads import simulate_study
from phylobcg.simulate.reads import (
    Marginals,
    as_loaded,
    draw_latent,
    draw_network,
    is_prevalent,
    sequence,
)
from phylobcg.simulate.series import simulate_series
from tests.analysis.tables import table, timed


def as_groups(dataset, labels=None):
    labels = np.array(dataset.metadata["group"] if labels is None else labels)
    levels = tuple(np.unique(labels).tolist())
    datasets = tuple(with_samples(dataset, np.flatnonzero(labels == each)) for each in levels)
    return Groups("group", levels, datasets, {})


def study(seed, sizes, **design):
    return as_groups(simulate_study(seed, sizes, **design))


def in_time(seed, design, sizes, step=1, taxa=60):
    """One network in periods of these `sizes`. The last is sampled only at every `step`."""
    before = sum(sizes[:-1])
    dataset, _ = simulate_series(design, seed, samples=before + step * sizes[-1], taxa=taxa)
    dataset = with_samples(dataset, [*range(before), *range(before, len(dataset.samples), step)])
    return as_groups(dataset, np.repeat(np.arange(len(sizes)), sizes))


def through_visits(seed, groups, subjects, neighbours=0.8, by_group=0.0, times=False, taxa=60):
    """Reads of one network. Each subject has a visit for each letter of `groups`.

    Of the variance, 0.4 is the subject's, `by_group` that of the subject in one group, and the rest
    fades by `neighbours` a visit.
    """
    rng, codes = np.random.default_rng(seed), np.unique([*groups], return_inverse=True)[1]
    scenario, marginals, visits = draw_network(taxa, rng), Marginals.draw(taxa, rng), len(groups)
    fading = neighbours ** np.abs(np.subtract.outer(*[np.arange(visits)] * 2))
    alike = 0.4 + by_group * np.equal.outer(codes, codes) + (0.6 - by_group) * fading
    latent = draw_latent(scenario.precision, subjects * visits, rng).reshape(subjects, visits, -1)
    latent, labels = np.vstack(np.linalg.cholesky(alike) @ latent), np.tile(codes, subjects)
    shifts = np.exp(rng.normal(0, 0.5, (visits, taxa)))[labels]
    counts = sequence(marginals.abundance(latent) * shifts, rng)
    dataset, _ = as_loaded(scenario, counts, is_prevalent(counts))
    dataset = replace(dataset, subjects=tuple(f"h{row // visits}" for row in range(len(counts))))
    dataset = timed(dataset, np.arange(len(counts)) % visits) if times else dataset
    return as_groups(dataset, np.tile([*groups], subjects))


def with_fewer_visits(seed, subjects, visits=(2, 8), taxa=60):
    """One network, in two groups of so many `subjects` with so many `visits` each."""
    most = max(visits)
    dataset = simulate_study(seed, [most * count for count in subjects], visits=most, taxa=taxa)
    wanted = np.repeat(visits, np.multiply(subjects, most))
    return as_groups(with_samples(dataset, np.flatnonzero(np.arange(len(wanted)) % most < wanted)))


def of_few_taxa(seed, taxa, spread, samples=150, correlation=0.0):
    """Reads of one network in two groups. Log means have this `spread`, and differ by an SD of 1.

    The taxa go in twos, which have this `correlation`.
    """
    rng, labels = np.random.default_rng(seed), np.repeat([0, 1], samples)
    latent = rng.normal(size=(len(labels), taxa))
    partners = latent[:, :-1:2]
    latent[:, 1::2] = correlation * partners + np.sqrt(1 - correlation**2) * latent[:, 1::2]
    means = rng.normal(0, spread, taxa) + rng.normal(size=(2, taxa))[labels]
    counts = sequence(np.exp(means + rng.uniform(0.7, 1.5, taxa) * latent), rng)
    counts = counts[:, is_prevalent(counts[:samples]) & is_prevalent(counts[samples:])]
    depth = {"log depth": np.log1p(counts.sum(axis=1))}
    return as_groups(table(counts, "relative", covariates=depth), labels)


def with_gaps(seed, sizes, lost=False):
    """Reads beside 20 compounds, of which the last group has more missing and undetected.

    Each two compounds go together, but not in the last group if they are `lost`.
    """
    reads, rng = simulate_study(seed, sizes, taxa=30), np.random.default_rng(seed)
    last = (np.arange(sum(sizes)) >= sum(sizes[:-1]))[:, None]
    shared = np.repeat(rng.normal(size=(len(last), 10)), 2, axis=1) * ~(last & lost)
    compounds = (shared + rng.normal(size=shared.shape)) * np.where(last, 2, 1) - last
    compounds[compounds < -1.5] = -np.inf
    compounds[rng.random(shared.shape) < np.where(last, 0.2, 0.02)] = np.nan
    compounds[rng.random(len(last)) < 0.2 * last[:, 0]] = np.nan
    both, taxa = np.c_[reads.abundance, compounds], len(reads.taxa)
    parts = Part("reads", "relative", 0, taxa), Part("compounds", "continuous", taxa, taxa + 20)
    names = (*reads.taxa, *(f"c{number}" for number in range(20)))
    return as_groups(replace(reads, taxa=names, abundance=both, values=both, combined=parts))


def with_a_covariate(seed, sizes, declared=True):
    """Age drives all of 30 features in the last group, and none in the others."""
    rng, labels = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    age = rng.normal(size=len(labels))
    values = np.repeat(rng.normal(size=(len(labels), 15)), 2, axis=1)
    values += rng.normal(size=values.shape)
    values += np.outer(age * (labels == labels.max()), rng.normal(size=30))
    return as_groups(table(values, covariates={"age": age} if declared else None, group=labels))

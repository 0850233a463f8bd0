"""The sampling problem that data sets and settings make."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phylobcg.arrays import Floats, from_pairs, to_pairs
from phylobcg.data.copula import normal_scores
from phylobcg.data.dataset import Dataset, named_covariates, refuse_one_column
from phylobcg.data.design.trends import time_terms
from phylobcg.data.reference import Reference
from phylobcg.inference.bayesian.plan import Plan
from phylobcg.model.adaptive import problem as adaptive
from phylobcg.model.adaptive.gradients import find_gradients, pooled_scores
from phylobcg.model.adaptive.linking import link
from phylobcg.model.adaptive.swaps import find_partners
from phylobcg.model.published import problem as published
from phylobcg.model.published.state import EdgePriorKind
from phylobcg.settings import Settings


def _tree_correlation(dataset: Dataset) -> Floats:
    known = dataset.tree_correlation
    return np.eye(len(dataset.taxa)) if known is None else known


def published_problem(dataset: Dataset, settings: Settings, plan: Plan) -> published.Problem:
    edge_prior = EdgePriorKind[settings.abilities.edge_prior.upper()]
    scores = normal_scores(dataset.values, mid_ranks=False)
    prior = published.new_prior(
        edge_prior,
        _tree_correlation(dataset),
        plan.hyperparameters,
        collapsed=plan.sampler == "collapsed",
        rescale=plan.rescale,
    )
    return published.Problem(
        scores=scores,
        data=published.new_data(scores, dataset.values == 0),
        prior=prior,
        latent_dimension=plan.hyperparameters.latent_dimension,
        density=settings.density if edge_prior == EdgePriorKind.FIXED else None,
    )


def adaptive_problem(datasets: Sequence[Dataset], plan: Plan) -> adaptive.Problem:
    groups, links = _groups(datasets, plan)
    tables = [slice(table.start, table.stop) for table in datasets[0].tables]
    references = datasets[0].references
    dimension = plan.hyperparameters.latent_dimension
    tree = adaptive.new_tree(
        _tree_correlation(datasets[0]), tables, dimension, _pair_covariates(references)
    )
    scores = pooled_scores(groups)
    gradients = find_gradients(scores, plan.hidden_factors)
    partners = find_partners(scores - gradients @ (gradients.T @ scores))
    priors = plan.hyperparameters
    return adaptive.Problem(
        groups, tree, priors, plan.sampler, gradients, partners, len(references), links
    )


def _groups(
    datasets: Sequence[Dataset], plan: Plan
) -> tuple[tuple[adaptive.Group, ...], adaptive.Links | None]:
    """Subjects that each stay in one group, and have no times, need no links."""
    covariates = [_covariates(dataset) for dataset in datasets]
    names = [name for dataset in datasets for name in dataset.subjects]
    times = [time for dataset in datasets for time in dataset.times]
    if not times and len(set(names)) == sum(len(set(own.subjects)) for own in datasets):
        return tuple(map(_group, datasets, covariates)), None
    groups = list(map(_group, (replace(own, subjects=()) for own in datasets), covariates))
    subjects = np.unique(names or [""] * len(times), return_inverse=True)[1]
    when = np.array(times) if times else None
    return link(groups, covariates, subjects, when, plan.hyperparameters)


def _covariates(dataset: Dataset) -> dict[str, Floats]:
    """With the trends and seasons, under names that no user's column has."""
    named = {f"covariate {name}": own for name, own in named_covariates(dataset).items()}
    return named | time_terms(dataset)


def _pair_covariates(references: Sequence[Reference]) -> list[Floats]:
    """Each reference's scores, and then which pairs it says nothing of, if there are any.

    Those have a level of their own: to be unknown is not to be known as absent. All are centred,
    so that μ alone sets the density.
    """
    scores, silences = [], []
    for reference in references:
        taxa, own = len(reference.scores), to_pairs(reference.scores).astype(float)
        silent = np.isnan(own)
        scores.append(from_pairs(np.nan_to_num(own - own[~silent].mean()), taxa))
        if silent.any():
            silences.append(from_pairs(silent - silent.mean(), taxa))
    return scores + silences


def ranked_amounts(dataset: Dataset) -> Floats:
    """What `adaptive` ranks: `values`, but for a relative table its reads as they were given."""
    amounts = np.array(dataset.values, dtype=float)
    for table in dataset.tables:
        if table.scale == "relative":
            amounts[:, table.start : table.stop] = dataset.abundance[:, table.start : table.stop]
    return amounts


def _group(dataset: Dataset, covariates: dict[str, Floats]) -> adaptive.Group:
    refuse_one_column(dataset)
    amounts, samples = ranked_amounts(dataset), len(dataset.samples)
    zero, relative = amounts == 0, []
    for table in dataset.tables:
        if table.scale == "relative":
            relative.append(slice(table.start, table.stop))
        elif table.scale == "continuous":
            zero[:, table.start : table.stop] = amounts[:, table.start : table.stop] == -np.inf
    subjects = np.arange(samples)
    if 0 < len(set(dataset.subjects)) < samples:
        subjects = np.unique(dataset.subjects, return_inverse=True)[1]
    columns = np.column_stack([np.empty((samples, 0)), *covariates.values()])
    group = adaptive.new_group(amounts, zero, columns, relative, subjects)
    return replace(group, unseen=tuple(map(dataset.taxa.index, dataset.unseen)))

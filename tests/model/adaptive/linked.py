"""Linked samples for `joint`, from the Cholesky factor of their whole correlation matrix.

Two subjects are in both groups, one is in the first alone and one in the second. Gaps are uneven,
the rows are out of order, and two samples have one time.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from phylobcg.model.adaptive import linking
from phylobcg.model.adaptive.series import gains_at

SUBJECTS = np.array([0, 1, 0, 2, 1, 0, 2, 1, 0, 3, 1, 0, 3, 1])
TIMES = np.array([2.0, 0.5, 0.0, 1.0, 3.0, 2.0, 1.4, 1.0, 2.5, 0.0, 3.3, 0.7, 0.9, 6.0])


def with_links(problem):
    """Of one or two groups. Each one's covariates reach into the other's samples."""
    count = sum(group.samples for group in problem.groups)
    alone = {"subjects": np.arange(7), "sizes": np.ones(7)}
    groups = tuple(replace(group, **alone) for group in problem.groups)
    designs = list(np.random.default_rng(0).normal(0.5, 1, (len(groups), 2, count)))
    links = linking.arrange(groups, designs, SUBJECTS[:count], TIMES[:count], apart=False)
    return replace(problem, groups=groups, links=links._replace(level=0.2, steps=0.7 * np.eye(3)))


def samples_along(links):
    """The number of each, counted through the groups."""
    return links.columns - links.columns // 8


def root_at(point, links):
    subjects, times = SUBJECTS[samples_along(links)], TIMES[samples_along(links)]
    variance, share = np.exp(point[0]), expit(point[1])
    fading = share * np.exp(-np.abs(times[:, None] - times) / np.exp(point[2]) / links.typical_gap)
    correlation = (subjects[:, None] == subjects) * (variance + fading) / (1 + variance)
    np.fill_diagonal(correlation, 1)
    root = np.linalg.cholesky(correlation)
    return root / np.exp(links.level + np.log(root.diagonal()).mean())


def draw_point(state, problem, priors, rng):
    """And give each group the covariates that go with it."""
    links, variance = problem.links, priors.subject_rate / rng.gamma(priors.subject_shape)
    state.series.point[:] = np.log(variance), logit(rng.random()), rng.normal(0, priors.memory_sd)
    state.series.gains[:] = gains_at(state.series.point, links)
    whitened = np.linalg.solve(root_at(state.series.point, links), links.design.T).T
    whitened = whitened[:, np.argsort(samples_along(links))]
    for g, latent in enumerate(state.latents):
        latent.predictors[:2, :7] = whitened[2 * g : 2 * g + 2, 7 * g : 7 * g + 7]


def scores_by_group(state, links):
    """Takes each `Latent.scores` as innovations, and fills in the series."""
    innovations = np.hstack([latent.scores for latent in state.latents])[:, links.columns]
    state.series.scores[:] = innovations @ root_at(state.series.point, links).T
    scores = state.series.scores[:5, np.argsort(samples_along(links))]
    return np.split(scores, len(state.latents), axis=1)


def with_bounds(links, groups):
    bounds = np.hstack([linking.cell_bounds(group) for group in groups])
    return links._replace(
        bounds=bounds.take(samples_along(links), axis=1), has_latent=np.ones(5, bool)
    )


def series_statistics(state, links):
    scores, point = state.series.scores[:5], state.series.point
    innovations = np.hstack([latent.scores for latent in state.latents])[:5, links.columns]
    np.testing.assert_allclose(innovations @ root_at(point, links).T, scores, atol=1e-7)
    steps = np.log(np.mean(np.diff(scores)[:, links.continues[1:]] ** 2) / np.mean(scores**2))
    found = {"raw zeros": np.arcsinh(scores).sum(), "steps": steps}
    for name, value in zip(("lasting", "fading", "memory"), point, strict=True):
        found |= {name: value, f"{name} squared": value**2, f"{name} against steps": value * steps}
    return found

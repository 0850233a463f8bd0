"""Making the `Links` of samples that have times, or whose subjects are in several groups.

A subject's samples may form one series through all groups, as phases of a treatment do, or one in
each group, as two sites of the body do. The arrangement that fits the scores better is taken.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
from scipy.optimize import approx_fprime, minimize

from phylobcg.arrays import Floats, Integers
from phylobcg.data.design.kalman import SCALE
from phylobcg.model.adaptive.problem import OBSERVED, Group, Links
from phylobcg.model.adaptive.series import gains_at, innovations, log_prior, unit_gains
from phylobcg.model.hyperparameters import Hyperparameters

_FIRST_GUESSES = ((-1.0, 0.0, -0.5), (-1.0, 0.0, 2.5))
"""The points from which the start is searched for: one with a short memory, one with a long one."""
_LIMITS = [(-8.0, 8.0)] * 3
"""Bounds on that search. At them a share is within 0.04% of 0 or 1, and θ is 3,000 gaps."""
_FAINT = 0.05
"""A combination of covariates is dropped if its innovations have a smaller root mean square than
this, since rescaling it would mostly magnify noise. The value is a judgement."""


def link(
    groups: Sequence[Group],
    covariates: Sequence[dict[str, Floats]],
    subjects: Integers,
    times: Floats | None,
    priors: Hyperparameters,
) -> tuple[tuple[Group, ...], Links]:
    """Return the groups with their innovations at the start, and the links.

    `subjects` and `times` have the groups' samples one after the other, as in a `Design`.
    """
    designs = [_design_matrix(g, groups, covariates) for g in range(len(groups))]
    choices = (True, False) if times is not None and len(groups) > 1 else (True,)
    arrangements = [arrange(groups, designs, subjects, times, apart) for apart in choices]
    fits = [_StartingFit(links, groups, designs, priors) for links in arrangements]
    best = min(fits, key=lambda fit: fit.misfit(fit.start))
    level = float(np.log(unit_gains(best.start, best.links)[:, SCALE]).mean())
    links = best.links._replace(start=best.start, level=level, steps=best.steps())
    return _at_start(groups, designs, links)


def arrange(
    groups: Sequence[Group],
    designs: Sequence[Floats],
    subjects: Integers,
    times: Floats | None,
    apart: bool,
) -> Links:
    """Order the samples for the filter. With `apart`, nothing that fades passes between groups.

    Without times, what would fade is what a subject's samples in one group have in common.

    Where time does not order a subject's groups, they take turns to come first. A first sample
    shows what differs between subjects, and a later one what changes within them, with more noise.
    A group that always came first would seem to have another network.
    """
    numbers = np.repeat(range(len(groups)), [group.samples for group in groups])
    starts = np.array([0, *accumulate(group.scores.shape[1] for group in groups)])
    columns = np.concatenate(
        [starts[g] + np.arange(group.samples) for g, group in enumerate(groups)]
    )
    when = np.zeros(len(subjects)) if times is None else times
    turn = (numbers + subjects) % len(groups)
    order = np.lexsort((turn, when, turn * apart, subjects))
    continues = np.r_[False, np.diff(subjects[order]) == 0]
    fades = continues & np.r_[False, np.diff(numbers[order] * apart) == 0]
    gaps = np.where(fades, np.diff(when[order], prepend=0), np.inf)
    positive_gaps = gaps[fades & (gaps > 0)]
    bounds = np.hstack([cell_bounds(group) for group in groups])
    return Links(
        columns=columns[order],
        starts=starts,
        continues=continues,
        gaps=gaps,
        typical_gap=float(np.median(positive_gaps)) if len(positive_gaps) else 1.0,
        has_subjects=bool(np.ptp(subjects)),
        has_times=times is not None,
        scores=np.hstack([group.scores for group in groups]).take(columns[order], axis=1),
        bounds=bounds.take(order, axis=1),
        has_latent=(bounds != OBSERVED).any(axis=1),
        design=np.vstack(designs).take(order, axis=1),
        start=np.zeros(3),
        level=0.0,
        steps=np.eye(3),
    )


def cell_bounds(group: Group) -> Floats:
    """Return a bound for each taxon and sample, which is `OBSERVED` where no score is latent."""
    starts, samples, latent_bounds = group.zeros
    bounds = np.full((len(starts) - 1, group.samples), OBSERVED)
    bounds[np.repeat(range(len(bounds)), np.diff(starts)), samples] = latent_bounds
    return bounds


def _design_matrix(
    g: int, groups: Sequence[Group], covariates: Sequence[dict[str, Floats]]
) -> Floats:
    """Return, over all samples, group g's design matrix and then the other groups' covariates.

    An innovation subtracts a part of earlier scores, and with it their covariates' effects.
    """
    names = sorted({name for h, columns in enumerate(covariates) if h != g for name in columns})
    parts = [np.zeros((len(groups[g].design) + len(names), group.samples)) for group in groups]
    parts[g][: len(groups[g].design)] = groups[g].design
    for row, name in enumerate(names, len(groups[g].design)):
        centred = {
            h: columns[name] - columns[name].mean()
            for h, columns in enumerate(covariates)
            if name in columns
        }
        size = np.concatenate(list(centred.values())).std() or 1.0
        for h in centred.keys() - {g}:
            parts[h][row] = centred[h] / size
    return np.hstack(parts)


def _innovations_by_group(
    groups: Sequence[Group], designs: Sequence[Floats], links: Links, gains: Floats
) -> list[tuple[Floats, Floats]]:
    """Return the innovations of each group's scores, padded, and of its design matrix."""
    scores, rows = (innovations(values, gains, links) for values in (links.scores, links.design))
    blocks = np.split(rows, list(accumulate(map(len, designs)))[:-1])
    return [
        (scores[:, links.part(g)], blocks[g][:, links.part(g)][:, : group.samples])
        for g, group in enumerate(groups)
    ]


def _orthogonaliser(design: Floats) -> Floats:
    """Return the matrix T for which X = T `design` has X Xᵀ = n I."""
    axes, lengths, _ = np.linalg.svd(design / np.sqrt(design.shape[1]), full_matrices=False)
    return (axes / np.maximum(lengths, 1e-12)).T[lengths >= min(_FAINT, lengths[0])]


def _at_start(
    groups: Sequence[Group], designs: Sequence[Floats], links: Links
) -> tuple[tuple[Group, ...], Links]:
    """Filter the groups at the start, and make their filtered design matrices orthogonal."""
    filtered = _innovations_by_group(groups, designs, links, gains_at(links.start, links))
    rows, started = np.split(links.design, list(accumulate(map(len, designs)))[:-1]), []
    for g, (scores, design) in enumerate(filtered):
        transform = _orthogonaliser(design)
        rows[g] = transform @ rows[g]
        started.append(replace(groups[g], scores=scores.copy(), design=transform @ design))
    return tuple(started), links._replace(design=np.vstack(rows))


class _StartingFit:
    """The likeliest ψ, α and θ if the taxa were independent and the zeros' scores known."""

    def __init__(
        self,
        links: Links,
        groups: Sequence[Group],
        designs: Sequence[Floats],
        priors: Hyperparameters,
    ) -> None:
        self.links, self.groups, self.designs, self.priors = links, groups, designs, priors
        ends = [minimize(self.misfit, guess, bounds=_LIMITS) for guess in _FIRST_GUESSES]
        self.start: Floats = min(ends, key=lambda end: end.fun).x

    def misfit(self, point: Floats) -> float:
        """Return the negative log posterior, with one variance for all cells profiled out."""
        gains, squares, taxa = gains_at(point, self.links), 0.0, len(self.links.bounds)
        for scores, design in _innovations_by_group(self.groups, self.designs, self.links, gains):
            basis, values = _orthogonaliser(design) @ design, scores[:, : design.shape[1]]
            squares += np.sum(values**2) - np.sum((values @ basis.T) ** 2) / design.shape[1]
        return taxa * len(gains) * np.log(squares + 1e-9) / 2 - log_prior(point, self.priors)

    def steps(self) -> Floats:
        """Return a root of the Laplace covariance at the start, with variances capped at 1."""
        slopes = lambda point: approx_fprime(point, self.misfit, 1e-3)  # noqa: E731
        curvature = approx_fprime(self.start, slopes, 1e-3)
        values, axes = np.linalg.eigh((curvature + curvature.T) / 2)
        return axes / np.sqrt(np.maximum(np.abs(values), 1))

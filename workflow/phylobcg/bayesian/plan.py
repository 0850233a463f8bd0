"""Each method's defaults, and the sampling problem that a data set and settings make."""

from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.problem import (
    TWIN_BRANCH,
    Problem,
    new_data,
    new_prior,
    normal_scores,
    orthogonal_design,
    twin_tips,
)
from phylobcg.model.state import EdgePrior
from phylobcg.settings import Settings


@dataclass(frozen=True)
class Plan:
    """`Settings` with the method's defaults filled in."""

    sampler: str
    rescale: bool
    burn_in: int
    draws: int | None
    """None: until convergence, or `max_draws`."""
    max_draws: int | None
    hyperparameters: Hyperparameters


PUBLISHED = Plan("block", True, 500, 5000, None, Hyperparameters())
ADAPTIVE = Plan(
    "collapsed", False, 1000, None, 50_000, Hyperparameters(tree_scale_shape=3, tree_scale_rate=6)
)


_COLUMNS = {"diagonal_rate"}
_PUBLISHED_SPIKE = {"slab_ratio", "spike_shape", "spike_rate"}
_POSITIONS = {"latent_dimension", "tree_scale_shape", "tree_scale_rate"}
_ADAPTIVE_ONLY = {"intercept_mean", "intercept_sd", "coefficient_precision"}
_ADAPTIVE_SPIKE = {"spike_variance", "slab_shape", "slab_rate"}
HYPERPARAMETERS_OF = {
    "oracle": _COLUMNS | _PUBLISHED_SPIKE,
    "dist": _COLUMNS | _PUBLISHED_SPIKE | {"decay_rate"},
    "phylobcg": _COLUMNS | _PUBLISHED_SPIKE | _POSITIONS,
    "adaptive": _COLUMNS | _ADAPTIVE_SPIKE | _POSITIONS | _ADAPTIVE_ONLY,
}


def make_plan(settings: Settings) -> Plan:
    adaptive = settings.method == "adaptive"
    default = ADAPTIVE if adaptive else PUBLISHED
    if adaptive and settings.rescale:
        raise InputError(
            "rescale: adaptive samples its posterior exactly and has no rescaling step. "
            "Remove the setting, or choose a published method."
        )
    if settings.method == "oracle" and settings.density is None:
        raise InputError(
            "--density: the oracle method must be told the true share of pairs that are edges. "
            "Give a number between 0 and 1, or choose a method that learns it, such as adaptive."
        )
    # A cap asks for sampling until convergence, whichever the method.
    draws = settings.draws or (None if settings.max_draws else default.draws)
    sampler = settings.sampler or default.sampler
    # With the collapsed update, rescaling diverges on most dense networks.
    rescale = default.rescale and sampler == "block"
    return Plan(
        sampler=sampler,
        rescale=rescale if settings.rescale is None else settings.rescale,
        burn_in=default.burn_in if settings.burn_in is None else settings.burn_in,
        draws=draws,
        max_draws=None if draws else settings.max_draws or default.max_draws,
        hyperparameters=default.hyperparameters.updated(settings.hyperparameters),
    )


def make_problem(dataset: Dataset, settings: Settings, plan: Plan) -> Problem:
    edge_prior = EdgePrior[settings.method.upper()]
    adaptive = edge_prior == EdgePrior.ADAPTIVE
    samples, taxa = dataset.values.shape
    scores = normal_scores(dataset.values, mid_ranks=adaptive)
    design = np.empty((samples, 0))
    if adaptive:
        design = orthogonal_design(design if dataset.covariates is None else dataset.covariates)
    correlation = np.eye(taxa) if dataset.tree_correlation is None else dataset.tree_correlation
    prior = new_prior(
        edge_prior,
        correlation,
        plan.hyperparameters,
        collapsed=plan.sampler == "collapsed",
        rescale=plan.rescale,
    )
    return Problem(
        scores=scores,
        data=new_data(scores, dataset.values == 0, design),
        prior=prior,
        latent_dimension=plan.hyperparameters.latent_dimension,
        density=settings.density if edge_prior == EdgePrior.ORACLE else None,
    )


def _ties_mislead(values: Floats) -> bool:
    """Whether the largest rank among ties shifts the scores enough to pass for an association.

    A shift s of every taxon adds p s² to one eigenvalue of their covariance, and that stands out
    from sampling noise once it exceeds √(p/n).
    """
    raised = normal_scores(values, mid_ranks=False) - normal_scores(values, mid_ranks=True)
    shifts = np.where(values == 0, 0, raised).mean(axis=0)
    return bool(np.sum(shifts**2) > np.sqrt(values.shape[1] / len(values)))


def notes_on(dataset: Dataset, settings: Settings) -> list[str]:
    """Where this method makes less or other use of the input than a user might assume."""
    method, correlation, notes = settings.method, dataset.tree_correlation, []
    if method != "adaptive" and dataset.covariate_names:
        names = ", ".join(dataset.covariate_names)
        notes.append(f"{method} takes no covariates, so it does not adjust for {names}.")
    if method != "adaptive" and _ties_mislead(dataset.values):
        notes.append(
            f"Many non-zero values are tied. {method} gives ties their largest rank, which links "
            "unrelated taxa, so expect false edges. The method adaptive is free of this."
        )
    if method != "oracle" and settings.density is not None:
        notes.append(f"{method} learns the density of the network, so the one given is not used.")
    if unused := sorted(settings.hyperparameters.keys() - HYPERPARAMETERS_OF[method]):
        notes.append(f"{method} has no {', '.join(unused)}, so the value given has no effect.")
    if method != "oracle" and correlation is None:
        notes.append("Fitted without phylogeny: all taxa count as equally unrelated.")
    if method == "phylobcg" and correlation is not None and (twins := twin_tips(correlation).sum()):
        notes.append(
            f"{twins} tips all but coincide with another on the tree. Their branches were "
            f"lengthened by {TWIN_BRANCH:.0%} of their depth so that their positions can move."
        )
    return notes

"""Exact draws of the default model, for the test that `tests.model.shifts` describes.

Five taxa in two tables, with a covariate, a scale, a hidden factor, and subjects of three sizes.
Some cells are missing, in taxa with zeros and in one without. Of three groups, two each leave a
taxon unseen.
"""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import ndtr

from phylobcg.arrays import from_pairs
from phylobcg.model.adaptive import problem as problems
from phylobcg.model.adaptive.graph import STATE_PRIOR
from phylobcg.model.adaptive.mean import set_residual
from phylobcg.model.adaptive.patterns import KIND_PRIOR
from phylobcg.model.adaptive.sample_covariance import DEGREES_OF_FREEDOM
from phylobcg.model.adaptive.sparse_precision import compress_precision, new_sparse_precision
from phylobcg.model.adaptive.start import blank_state
from phylobcg.model.adaptive.state import FIRST, SECOND, SEPARATE, SHARED, part_of
from phylobcg.model.adaptive.workspace import Workspace
from phylobcg.model.hyperparameters import Hyperparameters
from tests.model.adaptive import linked
from tests.model.shifts import in_standard_errors

TAXA, REPLICATES = 5, 2500
SUBJECTS = np.array([0, 1, 0, 2, 1, 0, 3])
SAMPLES = len(SUBJECTS)
DESIGN = problems.orthogonal_design(np.arange(SAMPLES, dtype=float)[:, None])
SCALE_SPREAD = 0.8
"""Narrower than a fit's, so that the scale does not drown what the statistics look for."""
SLOPES = np.array([[1.2, 0.7, 1.0, 0, 0]])
THRESHOLDS = np.array([0.3, -0.4, -np.inf, 0.1, -np.inf])
MISSING = np.zeros((SAMPLES, TAXA), dtype=bool)
MISSING[[0, 3, 4, 4, 2, 6], [4, 4, 4, 3, 3, 0]] = True
KINSHIP = block_diag([[1, 0.8, 0.2], [0.8, 1, 0.2], [0.2, 0.2, 1]], [[1, 0.4], [0.4, 1]])
PRIORS = Hyperparameters(
    diagonal_rate=0.8,
    tree_scale_shape=4,
    tree_scale_rate=5,
    intercept_mean=-0.3,
    intercept_sd=0.8,
    tree_slope_sd=1.5,
    spike_variance=0.04,
    slab_shape=4,
    slab_rate=3,
    slab_floor=0.05,
    coefficient_precision=2,
    scale_loading_variance=0.2,
    factor_shape=3,
    factor_rate=1.5,
    subject_shape=3,
    subject_rate=3,
    reference_sd=1.2,
    memory_sd=0.8,
)
PARTNERS = np.array([[1, 0, 3, 2, 4], [2, 4, 0, 3, 1], [4, 3, 2, 1, 0]])
ABOVE = np.triu_indices(TAXA, 1)
UNSEEN = (), (4,), (1,)
KNOWN = from_pairs(np.array([0.7, -0.3, 0.7, -0.3, 0, -0.3, 0.7, -0.3, -0.3, -0.6]), TAXA)


def zeros_of(scores):
    return problems.new_zeros(scores.T < THRESHOLDS, THRESHOLDS, MISSING)


def new_problem(groups, sampler):
    """Only the sparse sampler takes several tables."""
    tables = [slice(0, 3), slice(3, 5)] if sampler == "sparse" else [slice(0, 5)]
    sizes, scores = (
        np.bincount(SUBJECTS).astype(float),
        problems.by_taxon(np.zeros((SAMPLES, TAXA))),
    )
    zeros, scales = zeros_of(scores[:TAXA, :SAMPLES]), np.zeros((1, SAMPLES))
    group = problems.Group(scores, zeros, DESIGN, SLOPES, scales, SUBJECTS, sizes)
    tree = problems.new_tree(KINSHIP, tables, 2, [KNOWN])
    members = (
        tuple(replace(group, unseen=unseen) for unseen in UNSEEN)
        if groups > 2
        else (group,) * groups
    )
    return problems.Problem(members, tree, PRIORS, sampler, np.zeros((TAXA, 1)), PARTNERS)


def inverse_gamma(shape, rate, rng, size=None):
    return rate / rng.gamma(shape, size=size)


def symmetric(matrix):
    return np.triu(matrix, 1) + np.triu(matrix, 1).T


def draw_graph(problem, rng):
    """Every factor of the prior on its own. None unless the slabs and each Ω are allowed."""
    tree, h, d = problem.tree, PRIORS, SimpleNamespace()
    table = tree.table[:TAXA].astype(int)
    block, within = tree.blocks[np.ix_(table, table)], table[:, None] == table
    d.tree_scale = inverse_gamma(h.tree_scale_shape, h.tree_scale_rate, rng)
    coordinates = rng.normal(0, np.sqrt(d.tree_scale), (2, len(tree.root)))
    slope = rng.normal(0, h.tree_slope_sd)
    intercepts = rng.normal(h.intercept_mean, h.intercept_sd, block.max() + 1)
    weight = rng.normal(0, h.reference_sd)
    d.point = [*coordinates.ravel(), slope, *intercepts, weight]
    d.positions = coordinates @ tree.root
    affinity = slope * tree.kinship + d.positions.T @ d.positions
    probit = intercepts[block] + within * affinity[:TAXA, :TAXA] + weight * KNOWN
    d.chance = ndtr(probit).clip(1e-15, 1 - 1e-15)

    d.slabs = inverse_gamma(h.slab_shape, h.slab_rate, rng, len(intercepts))
    if d.slabs.min() < problem.narrowest_slab:
        return None
    draw = draw_patterns if len(problem.groups) > 2 else draw_states
    d.precisions = [
        symmetric(entries) + np.diag(rng.exponential(2 / h.diagonal_rate, TAXA))
        for entries in draw(d, np.sqrt(d.slabs[block]), problem, rng)
    ]
    return d if np.linalg.eigvalsh(d.precisions).min() > 0 else None


def draw_states(d, sd, problem, rng):
    """Sets the shares and the states of one or two groups, and returns each one's entries."""
    d.shares, shape = rng.dirichlet(STATE_PRIOR), (TAXA, TAXA)
    states = FIRST if len(problem.groups) == 1 else 1 + rng.choice(4, shape, p=d.shares)
    d.edges = symmetric((rng.random(shape) < d.chance) * states)
    slab = rng.normal(0, sd, (2, *shape))
    spike = (problem.sampler != "sparse") * rng.normal(0, np.sqrt(PRIORS.spike_variance), shape)
    first = np.where(np.isin(d.edges, (FIRST, SHARED, SEPARATE)), slab[0], spike)
    second = np.where(d.edges == SHARED, slab[0], np.isin(d.edges, (SECOND, SEPARATE)) * slab[1])
    return (first, second)[: len(problem.groups)]


def draw_patterns(d, sd, problem, rng):
    """Likewise for more groups."""
    groups, shape = len(problem.groups), (TAXA, TAXA)
    kind_shares, group_shares = rng.dirichlet(KIND_PRIOR), rng.dirichlet(np.ones(groups))
    d.shares, everyone = np.r_[kind_shares, group_shares], 2**groups - 1
    kinds = (rng.random(shape) < d.chance) * (1 + rng.choice(5, shape, p=kind_shares))
    one, some = 2 ** rng.choice(groups, shape, p=group_shares), rng.integers(1, 2**groups, shape)
    sharing = np.choose(kinds, [0, everyone, everyone - one, 0, everyone - one, 0])
    owning = np.choose(kinds, [0, 0, 0, one, one, some])
    d.edges = symmetric(kinds + 8 * sharing + 2**19 * owning)
    bits, values = np.arange(groups)[:, None, None], rng.normal(0, sd, (groups + 1, *shape))
    entries = (sharing >> bits & 1) * values[-1] + (owning >> bits & 1) * values[:-1]
    for matrix, group in zip(entries, problem.groups, strict=True):
        matrix[list(group.unseen)] = matrix[:, list(group.unseen)] = 0
    return entries


@cache
def true_graphs(groups, sampler):
    problem, rng, graphs = new_problem(groups, sampler), np.random.default_rng(1), []
    while len(graphs) < REPLICATES:
        if graph := draw_graph(problem, rng):
            graphs.append(graph)
    return graphs


def draw_group(latent, group, covariance, rng):
    """Fill in the truth, and return the scores."""
    h, root = PRIORS, np.linalg.cholesky(covariance)
    latent.degrees_of_freedom[:] = degrees = rng.choice(DEGREES_OF_FREEDOM)
    latent.weights[:] = rng.gamma(degrees / 2, 2 / degrees, len(group.sizes))
    latent.subject_variance[:] = variance = (
        inverse_gamma(h.subject_shape, h.subject_rate, rng) * group.has_repeats
    )
    scale, tau = SCALE_SPREAD, inverse_gamma(h.factor_shape, h.factor_rate, rng)
    latent.loading_scales[:] = scale, tau
    coefficients = latent.coefficients[:TAXA]
    coefficients[:, :2] = root @ rng.normal(0, h.coefficient_precision**-0.5, (TAXA, 2))
    coefficients[:, 2] = rng.normal(scale * SLOPES[0], np.sqrt(h.scale_loading_variance))
    coefficients[:, 3] = rng.normal(latent.common_loadings[:, 0], np.sqrt(tau))
    latent.predictors[2:, :SAMPLES] = rng.normal(size=(2, SAMPLES))
    effects = rng.normal(0, np.sqrt(variance), (TAXA, len(group.sizes)))[:, group.subjects]
    noise = root @ (effects + rng.normal(size=(TAXA, SAMPLES)))
    noise /= np.sqrt(latent.weights[group.subjects])
    scores = coefficients @ latent.predictors[:, :SAMPLES] + noise
    latent.scores[:TAXA, :SAMPLES] = scores
    set_residual(latent)
    return scores


def draw_case(truth, problem, rng):
    state, scores = blank_state(problem), []
    graph, prior = state.graph, state.prior
    if problem.links:
        linked.draw_point(state, problem, PRIORS, rng)
    if len(state.latents) > 1:
        tau = inverse_gamma(PRIORS.factor_shape, PRIORS.factor_rate, rng)
        common = rng.normal(0, np.sqrt(tau), (TAXA, 1))
        for latent in state.latents:
            latent.common_loadings[:] = common
    for g, precision in enumerate(truth.precisions):
        part_of(graph.precision, g)[:TAXA, :TAXA] = precision
        part_of(graph.covariance, g)[:TAXA, :TAXA] = covariance = np.linalg.inv(precision)
        scores.append(draw_group(state.latents[g], problem.groups[g], covariance, rng))
    graph.edges[:TAXA, :TAXA], graph.prior_odds[:] = truth.edges, 1
    graph.prior_odds[:TAXA, :TAXA] = truth.chance / (1 - truth.chance)
    graph.slab_variances[:], graph.state_shares[:] = truth.slabs, truth.shares
    prior.point[:], prior.positions[:], prior.steps[:] = truth.point, truth.positions, (0.6, 0.7, 1)
    prior.tree_scale[:], prior.curvature[:] = (
        truth.tree_scale,
        np.linspace(0.5, 2, len(prior.point)),
    )
    if problem.links:
        scores = linked.scores_by_group(state, problem.links)
    pairs = zip(problem.groups, scores, strict=True)
    groups = tuple(replace(group, zeros=zeros_of(drawn)) for group, drawn in pairs)
    links = problem.links and linked.with_bounds(problem.links, groups)
    return state, replace(problem, groups=groups, links=links)


def group_statistics(latent, group, precision):
    scores, residual = latent.scores[:TAXA, :SAMPLES], latent.residual[:TAXA, :SAMPLES]
    coefficients, factors = latent.coefficients[:TAXA], latent.predictors[2:, :SAMPLES]
    products, same = residual.T @ precision @ residual, SUBJECTS[:, None] == SUBJECTS
    fit, weights = np.diag(products), latent.weights[group.subjects]
    kinship = np.mean((products / np.sqrt(np.outer(fit, fit)))[np.triu(same, 1)])
    effects = np.trace(coefficients[:, :2].T @ precision @ coefficients[:, :2])
    variance = np.log(latent.subject_variance[0]) if group.has_repeats else 0.0
    return {
        "diagonal": np.log(np.diag(precision)).sum(),
        "determinant": np.linalg.slogdet(precision)[1],
        "entries": np.abs(precision[ABOVE]).sum(),
        "entries against data": np.tanh((residual @ residual.T)[ABOVE]) @ precision[ABOVE],
        "fit": np.log(weights @ fit),
        "zeros": np.arcsinh(scores).sum(),
        "likeness within subjects": kinship,
        "likeness against its variance": (kinship - 0.5) * variance,
        "subject variance": variance,
        "weights": np.abs(np.log(latent.weights)).sum(),
        "weights against fit": np.log(weights) @ np.log(fit / TAXA),
        "tail degrees": np.log(latent.degrees_of_freedom[0]),
        "covariates' effects": np.log(effects),
        "factors": np.sum(factors**2),
        "factors against data": np.tanh(coefficients[:, 2:] @ factors * scores).sum(),
        "scale's loadings": np.sum((coefficients[:, 2] - latent.loading_scales[0] * SLOPES) ** 2),
        "hidden loadings": np.log(np.sum(coefficients[:, 3] ** 2)),
        "their variance": np.log(latent.loading_scales[1]),
    }


def state_statistics(states, shares, groups):
    counts = np.bincount(states % 8, minlength=6)[1 : 5 + (groups > 2)]
    measured = {f"pairs in state {state + 1}": count for state, count in enumerate(counts)}
    measured |= {"third share": shares[2], "shares fit": counts @ shares[: len(counts)]}
    if groups > 2:
        kinds, bits = states % 8, np.arange(groups)[:, None]
        shared, owned = states >> (3 + bits) & 1, states >> (19 + bits) & 1
        singled = ((kinds == 2) * (1 - shared) + np.isin(kinds, (3, 4)) * owned).sum(axis=1)
        measured |= {f"group {g} singled out": count for g, count in enumerate(singled)}
        measured |= {f"group {g} free": row @ (kinds == 5) for g, row in enumerate(owned)}
        measured["groups' shares fit"] = singled @ shares[5:]
    return measured


def statistics(state, problem):
    graph, prior = state.graph, state.prior
    states, positions = graph.edges[ABOVE], prior.positions[:, :TAXA]
    signs, intercepts = 2 * (states > 0) - 1, prior.point[-len(graph.slab_variances) - 1 : -1]
    slope, weight = prior.point[-len(intercepts) - 2], prior.point[-1]
    measured = {
        "edges": signs.sum(),
        "sisters' edge": signs[0],
        "slab variances": np.log(graph.slab_variances).sum(),
        "tree scale": np.log(prior.tree_scale[0]),
        "positions": np.log(np.sum(positions**2)),
        "positions against scale": np.log(np.sum(positions**2) / prior.tree_scale[0]),
        "positions against edges": signs @ np.tanh((positions.T @ positions)[ABOVE]),
        "slope squared": slope**2,
        "slope against edges": slope * (signs @ problem.tree.kinship[ABOVE]),
        "weight squared": weight**2,
        "weight against edges": weight * (signs @ KNOWN[ABOVE]),
        "intercepts": intercepts.sum(),
        "intercepts squared": intercepts @ intercepts,
        "intercepts against edges": intercepts.sum() * signs.sum(),
    }
    if len(problem.groups) > 1:
        measured |= state_statistics(states.astype(int), graph.state_shares, len(problem.groups))
        common = state.latents[0].common_loadings[:, 0]
        first, second = (latent.coefficients[:TAXA, 3] for latent in state.latents[:2])
        measured |= {
            "common loadings": np.log(common @ common),
            "common against own": np.log(np.sum((first - common) ** 2 + (second - common) ** 2)),
            "loadings against each other": np.tanh(first * second).sum(),
        }
    if problem.links:
        measured |= linked.series_statistics(state, problem.links)
    for g, latent in enumerate(state.latents):
        of_group = group_statistics(
            latent, problem.groups[g], part_of(graph.precision, g)[:TAXA, :TAXA]
        )
        measured |= {name + "'" * g: value for name, value in of_group.items()}
    return measured


def z_scores(move, groups=1, sampler="sparse", replicates=REPLICATES, links=False, **wrong):
    """How far `move(state, problem, shop, omega, rng)` shifts each statistic, in standard errors.

    `wrong` gives the sampler other hyperparameters than the ones that made the truth.
    """
    blank = replace(new_problem(groups, sampler), hyperparameters=replace(PRIORS, **wrong))
    blank = linked.with_links(blank) if links else blank
    workspace, omega, rng = (
        Workspace(blank, panel_columns=2),
        new_sparse_precision(TAXA),
        np.random.default_rng(2),
    )
    shifts = []
    for truth in true_graphs(groups, sampler)[:replicates]:
        state, problem = draw_case(truth, blank, rng)
        before = statistics(state, problem)
        compress_precision(state.graph.precision, omega)
        move(state, problem, workspace, omega, rng)
        shifts.append([value - before[name] for name, value in statistics(state, problem).items()])
    return in_standard_errors(before, shifts)

"""Whether chains have converged, by the network's criteria or by the strict ones."""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.estimates.posterior import Diagnostics
from phylobcg.inference.bayesian.batch_means import joined, probabilities, standard_errors
from phylobcg.inference.bayesian.plan import Plan
from phylobcg.inference.bayesian.posterior_means import (
    difference_batches,
    edge_batches,
    edge_probabilities,
    pairs_of,
    partial_correlations,
    sign_probabilities,
    traces,
)
from phylobcg.inference.bayesian.stopping_rule import (
    UNEXPLORED,
    drifting,
    judge,
    least_overlap,
    unexplored,
)
from phylobcg.model.chain import Chain
from phylobcg.notes import Note, as_notes
from phylobcg.support.mixing import finite, rhat_and_ess

MAX_RHAT = 1.01
"""The largest R-hat of a strict fit, as Vehtari et al. (2021) recommend."""
MIN_ESS = 400
"""The least bulk effective sample size of a strict fit, as they recommend for four chains."""
MAX_EDGE_ERROR = 0.01
"""The largest root-mean-square Monte Carlo error of a strict fit's edge probabilities. It is a
judgement: probabilities are read to two decimals."""


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def diagnose(chains: Sequence[Chain], plan: Plan, group: int = 0) -> Diagnostics:
    """Diagnose one group's network. In a comparison, the differences must have settled too."""
    scalars, runs, rhat, ess = traces(chains, group), edge_batches(chains, group), {}, {}
    for name, trace in scalars.items():
        rhat[name], ess[name] = rhat_and_ess(trace)
    error = finite(_root_mean_square(standard_errors(joined(runs))))
    by_chain = [probabilities(run) for run in runs]
    gaps = [
        _root_mean_square(one - other) for i, one in enumerate(by_chain) for other in by_chain[:i]
    ]

    signed = _signed_shares(chains, group) if plan.select == "sign" else 1.0
    likely = allowed = None
    if plan.criteria == "strict":
        missed = strict_problems(rhat, ess, error)
    else:
        likely, allowed, missed = judge(runs, signed)
        missed += drifting(scalars["edge_count"])
        missed += unexplored(scalars["edge_count"], ess["edge_count"], chains[0].draws)
        if not missed and (differences := difference_batches(chains)):
            missed = judge(differences, noun="differences").problems
        likely = finite(likely)
    overlap, gap = least_overlap(runs, signed), max(gaps, default=None)
    return Diagnostics(rhat, ess, error, gap, [*missed], overlap, plan.criteria, likely, allowed)


def _signed_shares(chains: Sequence[Chain], group: int) -> Floats:
    """Return each pair's probability of its reported sign, given that it is an edge."""
    partial, probability = partial_correlations(chains, group), edge_probabilities(chains, group)
    signed = sign_probabilities(chains, pairs_of(chains[0]), probability, partial, group)
    return signed / np.maximum(probability, 1e-300)


def strict_problems(
    rhat: dict[str, float | None], ess: dict[str, float | None], error: float | None
) -> list[Note]:
    """Return a note for each strict criterion that these figures miss."""
    problems = []
    for name in rhat:
        label, ratio, size = name.replace("_", " "), rhat[name], ess[name]
        if ratio is None or size is None:
            text = f"the {label} has too few distinct draws to judge"
            problems.append(Note("too_few_distinct_draws", text))
            continue
        if ratio > MAX_RHAT:
            text = f"R-hat of the {label} is {ratio:.3f}, above {MAX_RHAT}"
            problems.append(Note("high_rhat", text))
        if size < MIN_ESS:
            text = f"the {label} has {int(size)} effective draws, fewer than {MIN_ESS}"
            problems.append(Note("low_ess", text))
    if error is not None and error > MAX_EDGE_ERROR:
        text = (
            f"the edge probabilities have a Monte Carlo error of {error:.4f}, "
            f"above {MAX_EDGE_ERROR}"
        )
        problems.append(Note("edge_error", text))
    return problems


def has_problem(diagnostics: Diagnostics, problem: Note) -> bool:
    """Return whether the diagnostics list a problem with the code of this one."""
    return any(note.code == problem.code for note in as_notes(diagnostics.problems))


def growth(diagnostics: Diagnostics) -> float:
    """Return the factor by which the draws grow before an unconverged fit is judged again.

    An error falls with the square root of the draws. The factor is at most 2, so that a poor
    estimate wastes little, and clearly above 1, so that a fit is not judged over and over.
    """
    if has_problem(diagnostics, UNEXPLORED):
        return 2.0
    if diagnostics.criteria != "strict":
        excess = (diagnostics.likely_error or 0.0) / (diagnostics.allowed_error or 1.0)
        return min(max(excess**2, 1.3), 2.0)
    smallest = min(size or 1.0 for size in diagnostics.ess.values())
    needed = max(MIN_ESS / smallest, ((diagnostics.edge_error or 0.0) / MAX_EDGE_ERROR) ** 2)
    return min(max(needed, 1.1), 2.0)

"""Whether chains have converged, by the network's criteria or by the strict ones."""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats, from_pairs, to_pairs
from phylobcg.estimates.posterior import Diagnostics
from phylobcg.inference.bayesian.agreement import (
    UNEXPLORED,
    drifting,
    judge,
    least_overlap,
    unexplored,
)
from phylobcg.inference.bayesian.estimates import (
    difference_batches,
    edge_batches,
    edge_probabilities,
    partial_correlations,
    sign_probabilities,
    traces,
)
from phylobcg.inference.bayesian.plan import Plan
from phylobcg.inference.bayesian.probabilities import joined, probabilities, standard_errors
from phylobcg.model.chain import Chain
from phylobcg.support.mixing import finite, rhat_and_ess

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_EDGE_ERROR = 0.01


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def diagnose(chains: Sequence[Chain], plan: Plan, group: int = 0) -> Diagnostics:
    """Of one group's network. The differences between groups must have settled too."""
    scalars, runs, rhat, ess = traces(chains, group), edge_batches(chains, group), {}, {}
    for name, trace in scalars.items():
        rhat[name], ess[name] = rhat_and_ess(trace)
    error = finite(_root_mean_square(standard_errors(joined(runs))))
    each = [probabilities(run) for run in runs]
    gaps = [_root_mean_square(one - other) for i, one in enumerate(each) for other in each[:i]]

    signed = _signed_shares(chains, group) if plan.select == "sign" else 1.0
    likely = allowed = None
    if plan.criteria == "strict":
        missed = problems(rhat, ess, error)
    else:
        likely, allowed, missed = judge(runs, signed)
        missed += drifting(scalars["edge_count"])
        missed += unexplored(scalars["edge_count"], ess["edge_count"], chains[0].draws)
        if not missed and (differences := difference_batches(chains)):
            missed = judge(differences, what="differences").problems
        likely = finite(likely)
    overlap, gap = least_overlap(runs, signed), max(gaps, default=None)
    return Diagnostics(rhat, ess, error, gap, missed, overlap, plan.criteria, likely, allowed)


def _signed_shares(chains: Sequence[Chain], group: int) -> Floats:
    """By pair, the probability of its sign given that it is an edge."""
    partial, probability = partial_correlations(chains, group), edge_probabilities(chains, group)
    signed = sign_probabilities(chains, from_pairs(probability, len(partial)), partial, group)
    return to_pairs(signed) / np.maximum(probability, 1e-300)


def problems(
    rhat: dict[str, float | None], ess: dict[str, float | None], error: float | None
) -> list[str]:
    """The strict criteria that these figures miss."""
    found = []
    for name in rhat:
        label, ratio, size = name.replace("_", " "), rhat[name], ess[name]
        if ratio is None or size is None:
            found.append(f"the {label} has too few distinct draws to judge")
            continue
        if ratio > MAX_RHAT:
            found.append(f"R-hat of the {label} is {ratio:.3f}, above {MAX_RHAT}")
        if size < MIN_ESS:
            found.append(f"the {label} has {int(size)} effective draws, fewer than {MIN_ESS}")
    if error is not None and error > MAX_EDGE_ERROR:
        found.append(
            f"the edge probabilities have a Monte Carlo error of {error:.4f}, "
            f"above {MAX_EDGE_ERROR}"
        )
    return found


def growth(diagnostics: Diagnostics) -> float:
    """By what factor the draws grow before an unconverged fit is judged again."""
    if UNEXPLORED in diagnostics.problems:
        return 2.0
    if diagnostics.criteria != "strict":
        excess = (diagnostics.likely_error or 0.0) / (diagnostics.allowed_error or 1.0)
        return min(max(excess**2, 1.3), 2.0)
    smallest = min(size or 1.0 for size in diagnostics.ess.values())
    needed = max(MIN_ESS / smallest, ((diagnostics.edge_error or 0.0) / MAX_EDGE_ERROR) ** 2)
    return min(max(needed, 1.1), 2.0)

"""Whether chains have converged, by the network's criteria or by the strict ones."""

import math
from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.bayesian.agreement import cut_in_halves, disagreements, drifting
from phylobcg.bayesian.probabilities import (
    Batch,
    batches_of,
    joined,
    probabilities,
    standard_errors,
)
from phylobcg.model.chain import Chain
from phylobcg.model.posterior import Diagnostics
from phylobcg.model.record import filled

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_EDGE_ERROR = 0.01
_FEWEST_DRAWS = 8


def traces(chains: Sequence[Chain], group: int = 0) -> dict[str, Floats]:
    """chains x kept draws, for each scalar that the model has."""
    stacked = np.stack([filled(chain.records[group].traces, chain.draws) for chain in chains])
    return {name: stacked[:, :, column] for name, column in chains[0].traced.items()}


def edge_batches(chains: Sequence[Chain], group: int = 0) -> list[list[Batch]]:
    return [batches_of(chain.records[group].edges, chain.draws) for chain in chains]


def difference_batches(chains: Sequence[Chain]) -> list[list[Batch]]:
    """Empty for a single group."""
    return [batches_of(chain.differences, chain.draws) for chain in chains if chain.differences]


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def rhat_and_ess(trace: Floats) -> tuple[float | None, float | None]:
    """Rank-normalised split R-hat and bulk ESS. A lone chain's halves stand in for two chains."""
    from arviz_stats.base import array_stats

    if trace.shape[1] < _FEWEST_DRAWS:
        return None, None
    if np.ptp(trace) == 0:
        return 1.0, float(trace.size)
    if len(trace) == 1:
        trace = trace[0, trace.size % 2 :].reshape(2, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return _finite(array_stats.rhat(trace)), _finite(array_stats.ess(trace))


def diagnose(chains: Sequence[Chain], criteria: str, group: int = 0) -> Diagnostics:
    """Of one group's network. The differences between two groups must have settled too."""
    scalars, runs, rhat, ess = traces(chains, group), edge_batches(chains, group), {}, {}
    for name, trace in scalars.items():
        rhat[name], ess[name] = rhat_and_ess(trace)
    error = _finite(_root_mean_square(standard_errors(joined(runs))))
    each = [probabilities(run) for run in runs]
    gaps = [_root_mean_square(one - other) for i, one in enumerate(each) for other in each[:i]]

    cuts, draws = cut_in_halves(runs), chains[0].draws
    if criteria == "strict":
        missed = problems(rhat, ess, error)
    else:
        missed = disagreements(cuts, draws) + drifting(scalars["edge_count"])
        if not missed and (differences := difference_batches(chains)):
            missed = disagreements(cut_in_halves(differences), draws, "differences")
    overlap = min((half.overlap for half in cuts.by_time + cuts.by_chain), default=None)
    return Diagnostics(rhat, ess, error, max(gaps, default=None), missed, overlap, criteria)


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
    if diagnostics.criteria != "strict":
        return 1.3
    smallest = min(size or 1.0 for size in diagnostics.ess.values())
    needed = max(MIN_ESS / smallest, ((diagnostics.edge_error or 0.0) / MAX_EDGE_ERROR) ** 2)
    return min(max(needed, 1.1), 2.0)

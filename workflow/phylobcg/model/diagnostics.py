"""Whether chains have converged: R-hat, effective sample size and Monte Carlo error."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from phylobcg.arrays import Floats, to_pairs
from phylobcg.model.chain import Chain
from phylobcg.model.posterior import Diagnostics
from phylobcg.model.record import BATCHES, TRACED, spacing
from phylobcg.model.state import EdgePrior

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_EDGE_ERROR = 0.01
_FEWEST_DRAWS = 8

_SCALARS = {
    EdgePrior.ORACLE: ("edge_count", "spike_variance"),
    EdgePrior.DIST: ("edge_count", "spike_variance", "decay"),
    EdgePrior.PHYLOBCG: ("edge_count", "spike_variance", "tree_scale"),
    EdgePrior.ADAPTIVE: ("edge_count", "slab_variance", "tree_scale", "intercept"),
}


def kept(buffer: np.ndarray, draws: int) -> np.ndarray:
    """The filled part of one of a record's buffers."""
    return buffer[: math.ceil(draws / spacing(len(buffer), draws))]


def traces(chains: Sequence[Chain]) -> dict[str, Floats]:
    """chains x kept draws, for each scalar that the model has."""
    stacked = np.stack([kept(chain.record.traces, chain.draws) for chain in chains])
    names = _SCALARS[EdgePrior(chains[0].problem.prior.edge_prior)]
    return {name: stacked[:, :, TRACED.index(name)] for name in names}


def _batches(chain: Chain) -> list[tuple[Floats, int]]:
    """Each batch's sum of edge probabilities, and its number of draws."""
    size = spacing(BATCHES, chain.draws)
    complete, rest = divmod(chain.draws, size)
    batches = [(sums, size) for sums in chain.record.batches[:complete]]
    if rest:
        sums = chain.record.inclusion[:, : chain.problem.data.taxa]
        batches.append((to_pairs(sums + sums.T) / 2, rest))
    return batches


def edge_probabilities(chains: Sequence[Chain]) -> Floats:
    """By pair, from all of these chains."""
    total = reduce(np.add, (sums for chain in chains for sums, _ in _batches(chain)))
    return np.clip(total / sum(chain.draws for chain in chains), 0, 1)


def edge_errors(chains: Sequence[Chain]) -> Floats:
    """Each probability's standard error, from the scatter of all batch means about their mean."""
    mean = edge_probabilities(chains)
    batches = [batch for chain in chains for batch in _batches(chain)]
    if len(batches) < 2:
        return np.full_like(mean, np.nan)
    scatter = sum(size * (sums / size - mean) ** 2 for sums, size in batches)
    return np.sqrt(scatter / (len(batches) - 1) / sum(chain.draws for chain in chains))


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


def diagnose(chains: Sequence[Chain]) -> Diagnostics:
    rhat, ess = {}, {}
    for name, trace in traces(chains).items():
        rhat[name], ess[name] = rhat_and_ess(trace)
    error = _finite(_root_mean_square(edge_errors(chains)))
    each = [edge_probabilities([chain]) for chain in chains]
    gaps = [_root_mean_square(one - other) for i, one in enumerate(each) for other in each[:i]]
    return Diagnostics(rhat, ess, error, max(gaps, default=None), problems(rhat, ess, error))


def problems(
    rhat: dict[str, float | None], ess: dict[str, float | None], error: float | None
) -> list[str]:
    """The criteria that these figures miss."""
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


def shortfall(diagnostics: Diagnostics) -> float:
    """By what factor the draws must grow for the ESS and the Monte Carlo error to pass."""
    smallest = min(size or 1.0 for size in diagnostics.ess.values())
    return max(MIN_ESS / smallest, ((diagnostics.edge_error or 0.0) / MAX_EDGE_ERROR) ** 2)

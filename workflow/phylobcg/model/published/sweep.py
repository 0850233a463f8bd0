"""One sweep of the sampler, for every edge prior, and the compiled loop around it."""

from numpy.random import Generator

from phylobcg.model.chain import LARGEST_PRECISION
from phylobcg.model.published.edge_priors import (
    draw_decay,
    draw_positions,
    draw_tree_scale,
    set_distance_odds,
    set_probit_odds,
)
from phylobcg.model.published.latent import draw_thresholds, impute_zeros
from phylobcg.model.published.precision import (
    draw_precision_and_graph,
    draw_spike_and_slab,
    rescale,
)
from phylobcg.model.published.state import Data, EdgePriorKind, Prior, State, Work
from phylobcg.model.record import Record, record_draw
from phylobcg.support.jit import in_place, in_place_inline


@in_place
def sweep(state: State, data: Data, prior: Prior, work: Work, rng: Generator) -> None:
    if prior.rescale:
        rescale(state, data, work)
    impute_zeros(state, data, work, rng)
    draw_thresholds(state, data, work, rng)
    draw_precision_and_graph(state, data, prior, work, rng)
    draw_spike_and_slab(state, data, prior, rng)
    draw_edge_prior(state, data, prior, work, rng)


@in_place
def draw_edge_prior(state: State, data: Data, prior: Prior, work: Work, rng: Generator) -> None:
    """Draw the edge prior's parameters. The oracle's prior is fixed, so it has none."""
    if prior.edge_prior == EdgePriorKind.POSITIONS:
        draw_positions(state, data, prior, work, rng)
        draw_tree_scale(state, data, prior, rng)
        set_probit_odds(state, data)
    elif prior.edge_prior == EdgePriorKind.DISTANCE:
        draw_decay(state, data, prior, work, rng)
        set_distance_odds(state, data, prior)


@in_place_inline
def is_sound(state: State, data: Data) -> bool:
    """Return False once the state has run away or holds NaN, with which every comparison is
    false."""
    for j in range(data.taxa):
        if not 0 < state.precision[j, j] < LARGEST_PRECISION:
            return False
    return state.scalars.slab_variance < 1e300 and state.scalars.tree_scale < 1e300


@in_place
def run_sweeps(
    state: State,
    data: Data,
    prior: Prior,
    work: Work,
    record: Record,
    first: int,
    stop: int,
    rng: Generator,
) -> int:
    """Run the sweeps numbered first..stop−1, of which the negative ones are burn-in.

    Returns `stop`, or the number of the sweep at which the chain diverged.
    """
    for number in range(first, stop):
        sweep(state, data, prior, work, rng)
        if not is_sound(state, data):
            return number
        if number >= 0:
            scalars, trace = state.scalars, work.trace
            trace[0], trace[1] = scalars.spike_variance, scalars.slab_variance
            trace[2], trace[3], trace[4] = scalars.tree_scale, scalars.decay, scalars.edge_count
            record_draw(
                number, state.precision, work.columns.inclusion, state.positions, trace, record
            )
    return stop

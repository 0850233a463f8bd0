"""A chain of the published sampler."""

from typing import Any

import numpy as np

from phylobcg.model.chain import Chain, invert_into
from phylobcg.model.published.problem import Problem
from phylobcg.model.published.start import initial_state
from phylobcg.model.published.state import SCALAR_NAMES, EdgePriorKind, new_work
from phylobcg.model.published.sweep import run_sweeps
from phylobcg.model.record import new_record

_REFRESH_OFTEN = 32
"""The sweeps between inversions of Ω when the collapsed update is rescaled. Rescaling magnifies
rounding error in every sweep, and that update never forgets it. The value is a judgement."""
_RESCALING_ADVICE = (
    "The published sampler's rescaling step does this on some data, such as small counts with "
    "many ties. Use --method adaptive, or keep this method and add --no-rescale (in a config: "
    "rescale: false)."
)
_TRACED = {
    EdgePriorKind.FIXED: ("edge_count", "spike_variance"),
    EdgePriorKind.DISTANCE: ("edge_count", "spike_variance", "decay"),
    EdgePriorKind.POSITIONS: ("edge_count", "spike_variance", "tree_scale"),
}


class PublishedChain(Chain):
    def __init__(self, problem: Problem, seed: int, number: int, burn_in: int, kept: int) -> None:
        super().__init__(seed, number, burn_in)
        self.problem, data, prior = problem, problem.data, problem.prior
        self.state = initial_state(problem, full=number % 2 == 0, rng=self.rng)
        self.basis, self.work = prior.tree, new_work(data, self.state)
        self.records = [new_record(data.taxa, problem.latent_dimension, len(SCALAR_NAMES), kept)]
        traced = _TRACED[EdgePriorKind(prior.edge_prior)]
        self.traced = {name: SCALAR_NAMES.index(name) for name in traced}
        if prior.edge_prior == EdgePriorKind.POSITIONS:
            self.position_tables = np.zeros(data.taxa)
        if prior.rescale:
            self.advice = _RESCALING_ADVICE
        if prior.rescale and prior.collapsed:
            self.refresh_period = _REFRESH_OFTEN

    def run(self, stop: int) -> int:
        data, prior, record = self.problem.data, self.problem.prior, self.records[0]
        return run_sweeps(self.state, data, prior, self.work, record, self.draws, stop, self.rng)

    def compile(self) -> None:
        self.run(self.draws)

    def refresh_covariance(self) -> None:
        invert_into(self.state.covariance, self.state.precision, self.problem.data.taxa)

    def persistent_state(self) -> dict[str, Any]:
        # The scalars are one record of an array, which is their base.
        return {"state": self.state, "scalars": self.state.scalars.base, "records": self.records}

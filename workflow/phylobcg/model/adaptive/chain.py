"""A chain of the default sampler."""

from typing import Any

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.group_counts import (
    Agreement,
    new_agreement,
    note_agreement,
    note_edges,
)
from phylobcg.model.adaptive.latent_chain import LatentChain
from phylobcg.model.adaptive.patterns import COMMON
from phylobcg.model.adaptive.problem import Problem
from phylobcg.model.adaptive.sparse_precision import new_sparse_precision
from phylobcg.model.adaptive.start import initial_state
from phylobcg.model.adaptive.state import SHARED, State, part_of
from phylobcg.model.adaptive.sweep import sweep, sweep_without_edges
from phylobcg.model.adaptive.workspace import Workspace
from phylobcg.model.chain import LARGEST_PRECISION, Mapper
from phylobcg.model.numerics.blocks import add_to
from phylobcg.model.record import add_to_batches, new_batch_sums, new_record, record_draw

_FACTOR_DRAWS = 64
"""The most draws of the hidden factors that a chain keeps. Only their mean is reported, so few are
enough."""


class AdaptiveChain(LatentChain):
    problem: Problem
    state: State
    agreement: Agreement

    def __init__(self, problem: Problem, seed: int, number: int, burn_in: int, kept: int) -> None:
        super().__init__(problem, seed, number, burn_in, _FACTOR_DRAWS)
        self.basis, taxa = problem.tree.root, problem.taxa
        self.position_tables = problem.tree.table[:taxa]
        self.edgeless_sweeps = burn_in // 10 if problem.is_small_study else 0
        self.state = initial_state(problem, dense_start=number % 2 == 0, rng=self.rng)
        self.workspace, self._omega = Workspace(problem), new_sparse_precision(taxa)
        self.traced = {name: i for i, name in enumerate(self._scalars(0, 0))}
        dimension = problem.hyperparameters.latent_dimension
        self.records = [new_record(taxa, dimension, len(self.traced), kept) for _ in problem.groups]
        self.differences = new_batch_sums(taxa) if len(problem.groups) > 1 else None
        self.agreement = new_agreement(len(problem.groups), taxa)
        self._sign_sums = np.zeros_like(self.workspace.sparse.expected_signs)
        """The sum over draws of `SparseWork.expected_signs`."""

    def run(self, stop: int) -> int:
        for number in range(self.draws, stop):
            step = sweep_without_edges if self.burn_in + number < self.edgeless_sweeps else sweep
            try:
                edges = step(
                    self.state, self.problem, self.workspace, self._omega, number, self.rng
                )
            except np.linalg.LinAlgError:  # of a matrix that is no longer finite
                return number
            if not self._is_sound():
                return number
            if number >= 0:
                self._keep(number, edges)
        return stop

    def compile(self) -> None:
        AdaptiveChain(self.problem, 0, 1, 0, 2).run(1)

    def use_extra_cores(self, mapper: Mapper, parts: int) -> None:
        self.workspace.use_extra_cores(mapper, parts)

    def release_workspace(self) -> None:
        self.workspace = Workspace(self.problem)  # which costs nothing until it is written to

    def _is_sound(self) -> bool:
        """Return False once Ω has run away or holds NaN, with which every comparison is false."""
        precision, groups = self.state.graph.precision, range(len(self.records))
        return all(
            part_of(precision, g).trace() < LARGEST_PRECISION * len(precision) for g in groups
        )

    def _scalars(self, g: int, edges: int) -> dict[str, float]:
        """Return group g's traced scalars. The slab and the intercept are the first table's."""
        (latents, graph, prior, _), slope = self.state, self.problem.tree.slope_index
        scalars = {
            "edge_count": edges,
            "slab_variance": graph.slab_variances[0],
            "tree_scale": prior.tree_scale[0],
            "intercept": prior.point[slope + 1],
            "tree_slope": prior.point[slope],
        }
        scalars |= self._shared_scalars(g, prior.point[self.problem.tree.weights_index :])
        if len(latents) > 1:
            alike = COMMON if len(latents) > 2 else SHARED
            scalars["differing_share"] = 1 - graph.state_shares[alike - 1]
        return scalars

    def _keep(self, draw: int, edges: Integers) -> None:
        (latents, graph, prior, _), inclusion = self.state, self.workspace.sparse.inclusion
        if len(latents) > 2:
            note_edges(graph, self.workspace.sparse)
        for g in range(len(latents)):
            trace = np.array(list(self._scalars(g, edges[g]).values()))
            matrices = part_of(graph.precision, g), part_of(inclusion, g), prior.positions
            record_draw(draw, *matrices, trace, self.records[g])
            self._keep_factors(draw, g)
        add_to(self._sign_sums, self.workspace.sparse.expected_signs)
        if self.differences:
            add_to_batches(draw, part_of(inclusion, len(latents)), self.differences)
            note_agreement(graph, self.problem.taxa, self.workspace.sparse.seen, self.agreement)

    def sign_sums(self, group: int) -> Floats:
        return part_of(self._sign_sums, group)[: self.problem.taxa, : self.problem.taxa]

    def _whitened(self, group: int, residuals: Floats) -> Floats:
        precision = part_of(self.state.graph.precision, group)[: len(residuals), : len(residuals)]
        return np.linalg.cholesky(precision).T @ residuals

    def refresh_covariance(self) -> None:
        self.workspace.invert(self.state.graph)

    def persistent_state(self) -> dict[str, Any]:
        kept = {
            "records": self.records,
            "differences": self.differences,
            "sign_sums": self._sign_sums,
        }
        return kept | {
            "state": self.state,
            "agreement": self.agreement,
            "factor_draws": self.factor_draws,
        }

"""A chain of the default sampler."""

from typing import Any

import numpy as np

from phylobcg.arrays import Integers
from phylobcg.model.adaptive.edge_prior import slope_index, weights_index
from phylobcg.model.adaptive.neighbours import new_neighbours
from phylobcg.model.adaptive.patterns import COMMON
from phylobcg.model.adaptive.problem import Problem
from phylobcg.model.adaptive.series import factors_by_sample, parameters
from phylobcg.model.adaptive.start import initial_state
from phylobcg.model.adaptive.state import SHARED, part_of
from phylobcg.model.adaptive.sweep import sweep, sweep_without_edges
from phylobcg.model.adaptive.tallies import new_agreement, note_agreement, note_edges
from phylobcg.model.adaptive.workshop import Workshop
from phylobcg.model.chain import LARGEST_PRECISION, Chain, Mapper
from phylobcg.model.numerics.blocks import add_to
from phylobcg.model.record import count, keep, new_record, new_tally, slot_for

_FACTOR_DRAWS = 64


class AdaptiveChain(Chain):
    def __init__(self, problem: Problem, seed: int, number: int, burn_in: int, kept: int) -> None:
        super().__init__(seed, number, burn_in)
        self.problem, self.basis, taxa = problem, problem.tree.root, problem.taxa
        self.light_sweeps = burn_in // 10 if problem.is_small_study else 0
        self.state = initial_state(problem, crowded=number % 2 == 0, rng=self.rng)
        self.shop, self._omega = Workshop(problem), new_neighbours(taxa)
        self.traced = {name: i for i, name in enumerate(self._scalars(0, 0))}
        dimension = problem.hyperparameters.latent_dimension
        self.records = [new_record(taxa, dimension, len(self.traced), kept) for _ in problem.groups]
        self.differences = new_tally(taxa) if len(problem.groups) > 1 else None
        self.agreement = new_agreement(len(problem.groups), taxa)
        self.leans = np.zeros_like(self.shop.sparse.leans)
        """The sum of `Pass.leans`."""
        self.factor_draws = [
            np.zeros((_FACTOR_DRAWS, len(latent.loading_scales) * (taxa + group.samples)))
            for latent, group in zip(self.state.latents, problem.groups, strict=True)
        ]
        """For each group, draws of [Λ Fᵀ], which has a row for each factor."""

    def run(self, stop: int) -> int:
        for number in range(self.draws, stop):
            step = sweep_without_edges if self.burn_in + number < self.light_sweeps else sweep
            try:
                edges = step(self.state, self.problem, self.shop, self._omega, number, self.rng)
            except np.linalg.LinAlgError:  # of a matrix that is no longer finite
                return number
            if not self._is_sound():
                return number
            if number >= 0:
                self._keep(number, edges)
        return stop

    def compile(self) -> None:
        AdaptiveChain(self.problem, 0, 1, 0, 2).run(1)

    def share_out(self, mapper: Mapper, parts: int) -> None:
        self.shop.share_out(mapper, parts)

    def rest(self) -> None:
        self.shop = Workshop(self.problem)  # which costs nothing until it is written to

    def _is_sound(self) -> bool:
        """Every comparison with NaN is false."""
        precision, groups = self.state.graph.precision, range(len(self.records))
        return all(
            part_of(precision, g).trace() < LARGEST_PRECISION * len(precision) for g in groups
        )

    def _scalars(self, g: int, edges: int) -> dict[str, float]:
        """With several tables, the slab's variance and the intercept are the first table's."""
        (latents, graph, prior, series), slope = self.state, slope_index(self.problem)
        scalars = {
            "edge_count": edges,
            "slab_variance": graph.slab_variances[0],
            "tree_scale": prior.tree_scale[0],
            "intercept": prior.point[slope + 1],
            "tree_slope": prior.point[slope],
            "tail_degrees": latents[g].tail_degrees[0],
        }
        for i in range(self.problem.references):
            scalars[f"reference_weight_{i + 1}"] = prior.point[weights_index(self.problem) + i]
        if any(group.has_repeats for group in self.problem.groups):
            scalars["subject_variance"] = latents[g].subject_variance[0]
        if series and (links := self.problem.links):
            variance, share, memory = parameters(series.point, links)
            scalars |= {"subject_variance": variance} if links.has_subjects else {}
            scalars |= {"fading_share": share, "memory": memory} if links.has_times else {}
        if len(latents) > 1:
            alike = COMMON if len(latents) > 2 else SHARED
            scalars["differing_share"] = 1 - graph.state_shares[alike - 1]
        return scalars

    def _keep(self, draw: int, edges: Integers) -> None:
        (latents, graph, prior, _), inclusion = self.state, self.shop.sparse.inclusion
        if len(latents) > 2:
            note_edges(graph, self.shop.sparse)
        for g, group in enumerate(self.problem.groups):
            trace = np.array(list(self._scalars(g, edges[g]).values()))
            matrices = part_of(graph.precision, g), part_of(inclusion, g), prior.positions
            keep(draw, *matrices, trace, self.records[g])
            if (slot := slot_for(self.factor_draws[g], draw)) >= 0:
                loadings = latents[g].coefficients[: self.problem.taxa, len(group.design) :]
                factors = factors_by_sample(self.state, self.problem, g)
                self.factor_draws[g][slot] = np.hstack([loadings.T, factors]).ravel()
        add_to(self.leans, self.shop.sparse.leans)
        if self.differences:
            count(draw, part_of(inclusion, len(latents)), self.differences)
            note_agreement(graph, self.problem.taxa, self.shop.sparse.seen, self.agreement)

    def refresh_covariance(self) -> None:
        self.shop.invert(self.state.graph)

    def stored(self) -> dict[str, Any]:
        kept = {"records": self.records, "differences": self.differences, "leans": self.leans}
        return kept | {
            "state": self.state,
            "agreement": self.agreement,
            "factor_draws": self.factor_draws,
        }

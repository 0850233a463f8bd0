"""What the exact and the local sampler's chains share: all that they report but the graph."""

from abc import abstractmethod

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.latent_model import LatentProblem, LatentState
from phylobcg.model.adaptive.mean import hidden_loadings
from phylobcg.model.adaptive.series import factors_by_sample, parameters
from phylobcg.model.chain import Chain, FactorDraws
from phylobcg.model.record import filled_rows, slot_for


class LatentChain(Chain):
    """A chain with the adaptive model's latent scores, mean and dependence between samples."""

    state: LatentState

    def __init__(
        self, problem: LatentProblem, seed: int, number: int, burn_in: int, factor_draws: int
    ) -> None:
        super().__init__(seed, number, burn_in)
        self.problem = problem
        self.factor_draws = [
            np.zeros((factor_draws, problem.factors * (problem.taxa + group.samples)))
            for group in problem.groups
        ]
        """For each group, draws of [Λ Fᵀ], which has a row for each hidden factor."""

    def _shared_scalars(self, g: int, weights: Floats) -> dict[str, float]:
        """Return group g's ν, the references' γ, with which `weights` start, and ψ, α and θ."""
        latent, series = self.state.latents[g], self.state.series
        scalars = {"tail_degrees": latent.degrees_of_freedom[0]}
        for i in range(self.problem.references):
            scalars[f"reference_weight_{i + 1}"] = weights[i]
        if any(group.has_repeats for group in self.problem.groups):
            scalars["subject_variance"] = latent.subject_variance[0]
        if series and (links := self.problem.links):
            variance, share, memory = parameters(series.point, links)
            scalars |= {"subject_variance": variance} if links.has_subjects else {}
            scalars |= {"fading_share": share, "memory": memory} if links.has_times else {}
        return scalars

    def _keep_factors(self, draw: int, g: int) -> None:
        if self.problem.factors and (slot := slot_for(self.factor_draws[g], draw)) >= 0:
            loadings, scales = hidden_loadings(self.state.latents[g]), self.problem.groups[g].slopes
            factors = factors_by_sample(self.state, self.problem, g)[len(scales) :]
            self.factor_draws[g][slot] = np.hstack([loadings.T, factors]).ravel()

    def factors(self, group: int) -> FactorDraws | None:
        data, taxa, hidden = self.problem.groups[group], self.problem.taxa, self.problem.factors
        if not len(data.slopes) + hidden:
            return None
        draws = filled_rows(self.factor_draws[group], self.draws)
        draws = draws.reshape(len(draws), hidden, taxa + data.samples)
        scores = self.state.latents[group].scores[:taxa, : data.samples]
        return FactorDraws(data.slopes, data.scales, draws, scores.var(axis=1).sum())

    def independent_residuals(self, group: int) -> Floats | None:
        data, taxa = self.problem.groups[group], self.problem.taxa
        if data.has_repeats or self.problem.links:
            return None
        return self._whitened(group, self.state.latents[group].residual[:taxa, : data.samples])

    @abstractmethod
    def _whitened(self, group: int, residuals: Floats) -> Floats:
        """Return a root of the group's Ω times these p x n residuals."""

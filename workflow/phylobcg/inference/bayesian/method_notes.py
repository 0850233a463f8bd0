"""Notes on where a method makes less or other use of the input than a user might assume."""

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.copula import normal_scores
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.adoption import design_notes
from phylobcg.inference.unadjusted import ignored_design_notes
from phylobcg.model.published.problem import TWIN_BRANCH, twin_tips
from phylobcg.notes import Note
from phylobcg.settings import Settings

_APPROXIMATE = Note(
    "approximate_sampler",
    "The local sampler is approximate. It weighs each pair against its taxa's neighbours alone, "
    "and gives the probability 0 to the pairs that it screened out. On real data expect somewhat "
    "fewer edges than from the exact sampler, and lower strengths.",
)


def notes_on(dataset: Dataset, settings: Settings) -> list[Note]:
    """Return the notes on how a Bayesian method uses this data set and these settings."""
    notes = design_notes(dataset)
    notes += [] if settings.abilities.adjusts else _unadjusted_notes(dataset, settings)
    notes += [note for reference in dataset.references for note in reference.notes]
    return notes + [_APPROXIMATE] * settings.is_approximate + _prior_notes(dataset, settings)


def _prior_notes(dataset: Dataset, settings: Settings) -> list[Note]:
    name, method, notes = settings.method, settings.abilities, []
    if not method.needs_density and settings.density is not None:
        text = f"{name} learns the density of the network, so the one given is not used."
        notes.append(Note("density_unused", text))
    if unused := sorted(settings.hyperparameters.keys() - method.hyperparameters):
        text = f"{name} has no {', '.join(unused)}, so the value given has no effect."
        notes.append(Note("hyperparameters_unused", text))
    correlation = dataset.tree_correlation
    if method.uses_tree and not dataset.has_kinship:
        text = "Fitted without phylogeny: all taxa count as equally unrelated."
        notes.append(Note("no_phylogeny", text))
    # The paper's positions need H⁻¹, which coinciding tips would make singular.
    inverts_tree = method.published and method.positions
    if inverts_tree and correlation is not None and (twins := twin_tips(correlation).sum()):
        text = (
            f"{twins} tips all but coincide with another on the tree. Their branches were "
            f"lengthened by {TWIN_BRANCH:.0%} of their depth so that their positions can move."
        )
        notes.append(Note("tips_separated", text))
    return notes


def _unadjusted_notes(dataset: Dataset, settings: Settings) -> list[Note]:
    name = settings.method
    notes = ignored_design_notes(dataset, name)
    if settings.hidden_factors:
        text = f"{name} has no hidden factors, so the number given has no effect."
        notes.append(Note("hidden_factors_unused", text))
    if _ties_mislead(dataset.values):
        text = (
            f"Many non-zero values are tied. {name} gives ties their largest rank, which links "
            "unrelated taxa, so expect false edges. The method adaptive is free of this."
        )
        notes.append(Note("ties_mislead", text))
    return notes


def _ties_mislead(values: Floats) -> bool:
    """Return whether giving ties their largest rank shifts the scores enough to look like edges.

    A shift s of every taxon adds p s² to one eigenvalue of their covariance, and that stands out
    from sampling noise once it exceeds √(p/n).
    """
    raised = normal_scores(values, mid_ranks=False) - normal_scores(values, mid_ranks=True)
    shifts = np.where(values == 0, 0, raised).mean(axis=0)
    return bool(np.sum(shifts**2) > np.sqrt(values.shape[1] / len(values)))

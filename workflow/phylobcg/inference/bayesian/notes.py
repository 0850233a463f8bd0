"""Where a method makes less or other use of the input than a user might assume."""

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.copula import normal_scores
from phylobcg.data.dataset import Dataset, ignored_subjects
from phylobcg.data.design.adoption import design_notes
from phylobcg.model.published.problem import TWIN_BRANCH, twin_tips
from phylobcg.settings import Settings


def notes_on(dataset: Dataset, settings: Settings) -> list[str]:
    method, correlation = settings.method, dataset.tree_correlation
    notes = design_notes(dataset)
    notes += [] if settings.abilities.adjusts else _on_published(dataset, settings)
    notes += [note for reference in dataset.references for note in reference.notes]
    if method != "oracle" and settings.density is not None:
        notes.append(f"{method} learns the density of the network, so the one given is not used.")
    if unused := sorted(settings.hyperparameters.keys() - settings.abilities.hyperparameters):
        notes.append(f"{method} has no {', '.join(unused)}, so the value given has no effect.")
    if method != "oracle" and correlation is None:
        notes.append("Fitted without phylogeny: all taxa count as equally unrelated.")
    if method == "phylobcg" and correlation is not None and (twins := twin_tips(correlation).sum()):
        notes.append(
            f"{twins} tips all but coincide with another on the tree. Their branches were "
            f"lengthened by {TWIN_BRANCH:.0%} of their depth so that their positions can move."
        )
    return notes


def _on_published(dataset: Dataset, settings: Settings) -> list[str]:
    method, notes = settings.method, []
    if dataset.covariate_names:
        names = ", ".join(dataset.covariate_names)
        notes.append(f"{method} takes no covariates, so it does not adjust for {names}.")
    notes += ignored_subjects(dataset, method)
    if settings.hidden_factors:
        notes.append(f"{method} has no hidden factors, so the number given has no effect.")
    if _ties_mislead(dataset.values):
        notes.append(
            f"Many non-zero values are tied. {method} gives ties their largest rank, which links "
            "unrelated taxa, so expect false edges. The method adaptive is free of this."
        )
    return notes


def _ties_mislead(values: Floats) -> bool:
    """Whether the largest rank among ties shifts the scores enough to pass for an association.

    A shift s of every taxon adds p s² to one eigenvalue of their covariance, and that stands out
    from sampling noise once it exceeds √(p/n).
    """
    raised = normal_scores(values, mid_ranks=False) - normal_scores(values, mid_ranks=True)
    shifts = np.where(values == 0, 0, raised).mean(axis=0)
    return bool(np.sum(shifts**2) > np.sqrt(values.shape[1] / len(values)))

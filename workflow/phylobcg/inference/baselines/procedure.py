"""What the two baselines share: from a table and a way to correlate it, to a `Network`."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Floats, Integers, to_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.adoption import design_notes
from phylobcg.inference.baselines import compile_kernels
from phylobcg.inference.baselines.lasso import either_neighbour, larger_coefficient, penalty_path
from phylobcg.inference.baselines.stars import Selection, draw_subsamples, select_penalty
from phylobcg.inference.unadjusted import ignored_design_notes
from phylobcg.network.result import Network
from phylobcg.notes import Note
from phylobcg.settings import Settings
from phylobcg.support.streams import generator


@dataclass(frozen=True)
class Baseline:
    """The choices in which the baselines differ."""

    correlate: Callable[[Floats], Floats]
    """Returns the correlation matrix S of any subset of the table's rows."""
    penalty_ratio: float
    """The smallest penalty over the largest, unless the settings give another."""
    subsample_share: Callable[[int], float]
    """Returns the share of n samples that a subsample has."""

    def select(
        self, table: Floats, settings: Settings, subsamples: Integers
    ) -> tuple[Floats, Selection]:
        """Return the penalty path, and StARS's choice from it with the given subsamples of rows."""
        correlation = self.correlate(table)
        penalties = penalty_path(
            settings.penalty_max or np.abs(to_pairs(correlation)).max(),
            settings.penalty_ratio or self.penalty_ratio,
            settings.penalties,
        )
        subsampled = [self.correlate(table[rows]) for rows in subsamples]
        return penalties, select_penalty(
            correlation, subsampled, penalties, settings.stars_threshold
        )

    def fit(self, table: Floats, dataset: Dataset, settings: Settings) -> Network:
        """Fit the network of `table`, which is `dataset` as this method transforms it."""
        compile_kernels()
        started = time.process_time()
        subsamples = draw_subsamples(
            len(table),
            self.subsample_share(len(table)),
            settings.subsamples,
            generator(settings.seed, "subsamples"),
        )
        penalties, selection = self.select(table, settings, subsamples)
        notes = design_notes(dataset) + _path_notes(selection, settings.stars_threshold)
        return Network(
            dataset=dataset,
            settings=settings,
            probability=selection.frequency,
            partial_correlation=larger_coefficient(selection.coefficients),
            graph=either_neighbour(selection.coefficients),
            sampling_seconds=time.process_time() - started,
            details={
                "penalty": float(penalties[selection.index]),
                "penalty_index": selection.index + 1,
                "instability": selection.instability[selection.index],
                "penalty_max": float(penalties[0]),
                "penalty_ratio": settings.penalty_ratio or self.penalty_ratio,
                "subsample_size": subsamples.shape[1],
                "path": {
                    "penalty": penalties[: len(selection.edges)].tolist(),
                    "instability": selection.instability,
                    "edges": selection.edges,
                },
            },
            notes=notes + ignored_design_notes(dataset, settings.method),
        )


def _path_notes(selection: Selection, threshold: float) -> list[Note]:
    """Return a note if an end of the path, not stability, decided the penalty."""
    if selection.instability[0] >= threshold:
        text = (
            f"The graph is unstable even at the largest penalty (instability "
            f"{selection.instability[0]:.3f}, threshold {threshold:g}), so that penalty was used. "
            "Raise --penalty-max or --stars-threshold."
        )
        return [Note("largest_penalty_unstable", text)]
    if selection.instability[-1] < threshold:
        text = (
            f"No penalty reached the StARS threshold of {threshold:g}, so the smallest was used. "
            "Lower --penalty-ratio or --stars-threshold."
        )
        return [Note("smallest_penalty_stable", text)]
    return []

"""SPIEC-EASI with neighbourhood selection (Kurtz et al. 2015): correlations of log-ratios."""

import math
from dataclasses import replace

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset, Part
from phylobcg.errors import InputError
from phylobcg.inference.baselines.procedure import Baseline
from phylobcg.network.result import Network
from phylobcg.notes import Note
from phylobcg.settings import Runtime, Settings

_CONSTANT = 1e-12
"""The range below which a column counts as constant, since centring leaves rounding error."""


def choose_pseudocount(abundance: Floats) -> float:
    """Return one read: 1, or for proportions and percentages their smallest positive value.

    Adding 1 to proportions would make the logarithm all but linear, and undo the log-ratio.
    """
    return float(abundance.min(where=abundance > 0, initial=1.0))


def clr(abundance: Floats, pseudocount: float) -> Floats:
    """Return the centred log-ratios of each sample, after adding `pseudocount` to every cell."""
    logs = np.log(abundance + pseudocount)
    return logs - logs.mean(axis=1, keepdims=True)


def pearson(table: Floats) -> Floats:
    """Return the correlations of the columns. A constant column is uncorrelated with all others."""
    centred = table - table.mean(axis=0)
    centred /= np.where(np.ptp(table, axis=0) > _CONSTANT, np.linalg.norm(centred, axis=0), np.inf)
    correlation = centred.T @ centred
    np.fill_diagonal(correlation, 1)
    return correlation


def subsample_share(samples: int) -> float:
    """Return the share of the samples in a subsample, by the rule of the R package SpiecEasi."""
    return 0.8 if samples <= 144 else 10 / math.sqrt(samples)


SPIEC_EASI = Baseline(pearson, penalty_ratio=0.001, subsample_share=subsample_share)


def fit(dataset: Dataset, settings: Settings, runtime: Runtime) -> Network:
    """Fit the untransformed abundances, relative or absolute, with log-ratios within each table."""
    abundance = np.asarray(dataset.abundance, dtype=float)
    ratios, pseudocounts, notes = np.empty_like(abundance), {}, []
    for part in dataset.tables:
        name, span = part.name if dataset.combined else "this table", slice(part.start, part.stop)
        _refuse_without_ratios(part, name)
        pseudocount = pseudocounts[part.name] = choose_pseudocount(abundance[:, span])
        ratios[:, span] = clr(abundance[:, span], pseudocount)
        if pseudocount < 1:
            text = (
                f"SPIEC-EASI adds one read to every cell before taking logs. As {name} has values "
                f"below 1, its smallest positive value, {pseudocount:.3g}, stood for one read. "
                "Give counts to get the method exactly as published."
            )
            notes.append(Note("pseudocount_below_one", text))
    network = SPIEC_EASI.fit(ratios, dataset, settings)
    details = {**network.details, "pseudocount": pseudocounts if dataset.combined else pseudocount}
    return replace(network, details=details, notes=[*network.notes, *notes])


def _refuse_without_ratios(part: Part, name: str) -> None:
    if part.scale == "continuous" or part.stop - part.start < 2:
        cause = "is continuous" if part.scale == "continuous" else "has a single taxon"
        raise InputError(
            f"--method: spiec-easi takes log-ratios of the abundances in each table, but {name} "
            f"{cause}. Use adaptive or spring."
        )

"""The scores of the study of two groups."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.network.selection import select_edges
from phylobcg.study.batches import Estimate

SETTING = ["approach", "removed", "samples", "nominal_fdr"]
COUNTS = ["true_differences", "false_differences", "fdr"]


def difference_scores(estimates: Iterable[Estimate], levels: Sequence[float]) -> pd.DataFrame:
    """A row for each estimate and nominal FDR."""
    rows = [
        {**estimate.labels, "nominal_fdr": level, **_counts(estimate, level)}
        for estimate in estimates
        for level in levels
    ]
    keys = [*SETTING, "replicate"]
    table = pd.DataFrame(rows, columns=[*keys, "failed", "differing", *COUNTS, "cpu_seconds"])
    return table.sort_values(keys, ignore_index=True)


def _counts(estimate: Estimate, level: float) -> dict[str, Any]:
    """Two separate fits "differ" in the edges that just one of them selects."""
    if estimate.probability is None:
        return {"failed": True}
    chosen = [select_edges(row, level) for row in np.atleast_2d(estimate.probability)]
    found = np.logical_xor.reduce(chosen)
    true, false = int((found & estimate.truth).sum()), int((found & ~estimate.truth).sum())
    return dict(zip(COUNTS, (true, false, false / max(true + false, 1)), strict=True)) | {
        "failed": False,
        "differing": int(estimate.truth.sum()),
        "cpu_seconds": estimate.cpu_seconds,
    }

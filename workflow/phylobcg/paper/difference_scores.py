"""The scores of the study of groups."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.estimates.selection import select_edges
from phylobcg.paper.batches import Estimate
from phylobcg.paper.score_tables import summary_table
from phylobcg.simulate.group_kinds import FIRST_KIND, GROUP_KINDS

SETTING = ["approach", "removed", "samples", "nominal_fdr"]
COUNTS = ["true_differences", "false_differences", "fdr"]


def difference_scores(estimates: Iterable[Estimate], levels: Sequence[float]) -> pd.DataFrame:
    """Return a table with a row for each estimate and nominal FDR."""
    rows = [
        {**estimate.labels, "nominal_fdr": level, **_counts(estimate, level)}
        for estimate in estimates
        for level in levels
    ]
    keys = [*SETTING, "replicate"]
    table = pd.DataFrame(rows, columns=[*keys, "failed", "differing", *COUNTS, "cpu_seconds"])
    table["kind"] = pd.Categorical([row.get("kind", FIRST_KIND) for row in rows], list(GROUP_KINDS))
    return table.sort_values(["kind", *keys], ignore_index=True).astype({"kind": str})


def difference_summary(scores: pd.DataFrame) -> pd.DataFrame:
    """Return the means of the scores. The kind comes last, so other columns keep their places."""
    summary = summary_table(scores, [*SETTING, "kind"], COUNTS)
    return summary[[*summary.columns.drop("kind"), "kind"]]


def _counts(estimate: Estimate, level: float) -> dict[str, Any]:
    """Count the differences. Separate fits differ in the edges that only some of them select."""
    if estimate.probability is None:
        return {"failed": True}
    graphs = [select_edges(row, level) for row in np.atleast_2d(estimate.probability)]
    selected = graphs[0] if len(graphs) == 1 else np.any(graphs, axis=0) & ~np.all(graphs, axis=0)
    true, false = int((selected & estimate.truth).sum()), int((selected & ~estimate.truth).sum())
    return dict(zip(COUNTS, (true, false, false / max(true + false, 1)), strict=True)) | {
        "failed": False,
        "differing": int(estimate.truth.sum()),
        "cpu_seconds": estimate.cpu_seconds,
    }

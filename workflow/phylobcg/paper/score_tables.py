"""A study's scores as one tidy table, and their means with standard errors."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from phylobcg.estimates.selection import select_edges
from phylobcg.network.scores import Scores, score
from phylobcg.paper.batches import Estimate
from phylobcg.support.spreadsheet import write_tsv
from phylobcg.support.storage import atomic_path

METRICS = ["mcc", "tpr", "fpr", "fdr", "auc", "edges"]
OUTCOMES = ["failed", *Scores._fields, "cpu_seconds"]


def score_table(
    estimates: Iterable[tuple[Mapping[str, Any], Estimate]], levels: Sequence[float]
) -> pd.DataFrame:
    """Return a row for each estimate and nominal FDR, in an order that no batch size changes."""
    rows = [
        {**labels, **estimate.labels, "nominal_fdr": level, **_outcome(estimate, level)}
        for labels, estimate in estimates
        for level in levels
    ]
    table = pd.DataFrame(rows).astype({"edges": "Int64"})
    groups = [name for name in table.columns if name not in ["replicate", *OUTCOMES]]
    # Groups stay in the order of the configuration, which is that of their first rows.
    order = table.groupby(groups, sort=False).ngroup().sort_values(kind="stable").index
    return table.loc[order, [*groups, "replicate", *OUTCOMES]].reset_index(drop=True)


def _outcome(estimate: Estimate, level: float) -> dict[str, Any]:
    if estimate.probability is None:
        return dict.fromkeys(OUTCOMES, float("nan")) | {"failed": True}
    selected = estimate.graph
    if selected is None:
        selected = select_edges(estimate.probability, level)
    scores = score(estimate.truth, selected, estimate.probability)
    return {"failed": False, **scores._asdict(), "cpu_seconds": estimate.cpu_seconds}


def summary_table(
    scores: pd.DataFrame, by: Sequence[str], metrics: Sequence[str] = METRICS
) -> pd.DataFrame:
    """Return each metric's mean and standard error over the fits that finished."""
    rows = []
    for key, group in scores.groupby(list(by), sort=False):
        failed = int(group["failed"].sum())
        for metric in metrics:
            values = group[metric].astype(float)
            row = {"metric": metric, "mean": values.mean(), "se": values.sem()}
            counts = {"fits": len(group) - failed, "failed": failed}
            rows.append(dict(zip(by, key, strict=True)) | row | counts)
    return pd.DataFrame(rows)


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write a TSV file atomically."""
    with atomic_path(path) as scratch:
        write_tsv(table, scratch)

"""From a user's files to a `Dataset`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from phylobcg.data.dataset import Dataset, Provenance
from phylobcg.data.newick import read_tree_text, write_newick
from phylobcg.data.phylogeny import Phylogeny
from phylobcg.data.source import read_source
from phylobcg.data.transform import mclr


@dataclass(frozen=True)
class CheckResult:
    """What was read and what would be kept."""

    provenance: Provenance
    samples: tuple[str, ...]
    taxa: tuple[str, ...]
    problem: str | None
    """Why the data cannot be fitted, if they cannot."""

    def to_json(self) -> dict[str, Any]:
        return {
            "read": self.provenance.read,
            "kept": {"samples": len(self.samples), "taxa": len(self.taxa)},
            "tree": self.provenance.tree,
            "notes": self.provenance.notes,
        }


def load(
    table: Any,
    *,
    tree: Any = None,
    taxonomy: Any = None,
    abundance: Any = "relative",
    rank: str | None = None,
    min_prevalence: float = 0.2,
    max_taxa: int | None = None,
    taxa_in: str | None = None,
    metadata: Any = None,
    covariates: Sequence[str] = (),
) -> Dataset:
    """Read a table with samples in rows, and its tree."""
    import pandas as pd

    if isinstance(table, str | Path):
        table = pd.read_csv(table, index_col=0, sep=None, engine="python")
    table = table.rename(index=str, columns=str).sort_index().sort_index(axis=1)
    amounts = table.to_numpy(float)
    values = mclr(amounts) if abundance == "relative" else amounts
    keep = (amounts > 0).mean(axis=0) >= min_prevalence
    taxa = tuple(table.columns[keep])
    read = {"samples": len(table), "taxa": table.shape[1], "total": float(amounts.sum())}
    correlation = newick = None
    matches = {"tips": 0, "matched": 0}
    if tree is not None:
        if isinstance(tree, str | Path):
            full = read_tree_text(read_source(tree, "tree").text([]), str(tree), [])
        else:
            full = Phylogeny.from_dendropy(tree)
        tips = {full.labels[tip]: tip for tip in full.tips()}
        matches = {"tips": len(tips), "matched": len(tips.keys() & set(table.columns))}
        pruned = full.with_usable_lengths("the tree", []).pruned({tips[t]: t for t in taxa})
        correlation, newick = pruned.correlation(taxa), write_newick(pruned)
    return Dataset(
        tuple(table.index),
        taxa,
        np.ascontiguousarray(amounts[:, keep]),
        np.ascontiguousarray(values[:, keep]),
        abundance,
        correlation,
        newick,
        provenance=Provenance(read=read, tree=matches),
    )


def check(table: Any, **options: Any) -> CheckResult:
    """What `load` would read and keep, given the same arguments."""
    dataset = load(table, **options)
    return CheckResult(dataset.provenance, dataset.samples, dataset.taxa, None)

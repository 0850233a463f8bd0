"""Co-occurrence and its modules as tables."""

import numpy as np
import pandas as pd

from phylobcg.analysis.cooccurrence import Cooccurrence
from phylobcg.analysis.metadata_columns import ADJUSTED_FOR
from phylobcg.analysis.modules import Modules
from phylobcg.analysis.traits import Traits
from phylobcg.arrays import to_pairs
from phylobcg.data.dataset import Dataset

MODULE_COLUMNS = ("module", "size", "stability", "leading_taxa", "lineages")
ASSOCIATION_COLUMNS = (
    "module",
    "column",
    "effect",
    "p_value",
    "q_value",
    "highest",
    "lowest",
    "note",
)


def cooccurrence_table(dataset: Dataset, layer: Cooccurrence, fdr: float) -> pd.DataFrame:
    """Every pair, by rising q-value and p-value, and then by strength.

    `source` and `target` are categories whose codes are the places of the taxa, since a million
    copies of long names would outweigh all the numbers.
    """
    sources, targets = np.triu_indices(len(dataset.taxa), 1)
    columns = {
        "source": pd.Categorical.from_codes(sources, dataset.taxa),
        "target": pd.Categorical.from_codes(targets, dataset.taxa),
        "selected": to_pairs(layer.selected(fdr)),
        "correlation": to_pairs(layer.correlation),
        "p_value": to_pairs(layer.p_value),
        "q_value": to_pairs(layer.q_value),
    }
    order = np.lexsort((-np.abs(columns["correlation"]), columns["p_value"], columns["q_value"]))
    return pd.DataFrame({name: values[order] for name, values in columns.items()}, copy=False)


def module_table(dataset: Dataset, modules: Modules) -> pd.DataFrame:
    """A row for each module. Lists are joined by " | ", since a name may hold commas."""
    rows = [
        (
            module.number,
            module.size,
            module.stability,
            " | ".join(dataset.taxa[place] for place in module.leading),
            " | ".join(f"{clade} ({size})" for clade, size in module.lineages),
        )
        for module in modules.modules
    ]
    return pd.DataFrame(rows, columns=MODULE_COLUMNS)


def module_score_table(dataset: Dataset, modules: Modules) -> pd.DataFrame:
    """A row for each sample, with its score on module_1, module_2, ..."""
    scores = {f"module_{own.number}": modules.scores[:, own.number - 1] for own in modules.modules}
    return pd.DataFrame({"sample": dataset.samples} | scores)


def module_association_table(modules: Modules, traits: Traits) -> pd.DataFrame:
    """Every test, best first, and then the columns without one, whose `note` says why."""
    rows: list[tuple] = [
        (t.module, t.column, t.effect, t.p_value, t.q_value, t.highest or "", t.lowest or "", "")
        for t in traits.associations
    ]
    notes = dict.fromkeys(traits.adjusted_for, ADJUSTED_FOR)
    notes |= {name: f"not tested: {reason}" for name, reason in traits.passed_over.items()}
    rows += [
        (module.number, name, np.nan, np.nan, np.nan, "", "", note)
        for name, note in notes.items()
        for module in modules.modules
    ]
    return pd.DataFrame(rows, columns=ASSOCIATION_COLUMNS)

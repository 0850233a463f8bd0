"""What a figure reads of a comparison as a whole: the pairs that differ, and those in common."""

from collections.abc import Sequence
from itertools import compress, product

import numpy as np
import pandas as pd

from phylobcg.arrays import Booleans
from phylobcg.errors import InputError
from phylobcg.formats.result_folder import ResultFolder

Level = tuple[str, float] | None
"""A column and its limit, where the figure selects at another FDR than the result did."""
_ENDS = ["source", "target"]


def read_differences(
    folder: ResultFolder, taxa: Sequence[str], level: Level
) -> tuple[pd.DataFrame, Booleans | None]:
    """Each group's values, with NaN where it has none, and pairs x groups: which stand apart."""
    if len(folder.levels) == 2:
        return folder.pairs("differences.tsv", taxa, _columns(folder), level), None
    pairs = folder.pairs(
        "differences.tsv", taxa, _columns(folder), level, texts=["departs"], gaps=True
    )
    return pairs.drop(columns="departs"), _departing(folder, pairs["departs"])


def read_consensus(folder: ResultFolder, taxa: Sequence[str], level: Level) -> pd.DataFrame:
    """An edge's `value` is the mean of the groups'."""
    pairs = folder.pairs("consensus.tsv", taxa, _columns(folder), level)
    return pairs[_ENDS].assign(value=pairs[_columns(folder)].mean(axis=1))


def in_every_group(edges: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The pairs that all of these have with one sign, and their mean `value`."""
    values = pd.concat(edges).groupby(_ENDS)["value"].agg(["size", "min", "max", "mean"])
    shared = values[(values["size"] == len(edges)) & (values["min"] * values["max"] > 0)]
    return shared["mean"].rename("value").reset_index()


def _columns(folder: ResultFolder) -> list[str]:
    return [f"partial_correlation_{name}" for name in folder.levels]


def _departing(folder: ResultFolder, cells: pd.Series) -> Booleans:
    """A level may itself hold the " | " that joins them, so a cell is looked up and not split."""
    levels = folder.levels
    known = {
        " | ".join(compress(levels, own)): own for own in product((False, True), repeat=len(levels))
    }
    if unknown := [cell for cell in cells if cell not in known]:
        raise InputError(
            f"{folder.path / 'differences.tsv'}, departs: {unknown[0]!r} names no groups of this "
            "result. Restore the file, or run the fit again."
        )
    return np.array([known[cell] for cell in cells], dtype=bool).reshape(len(cells), len(levels))

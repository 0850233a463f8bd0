"""The covariates of the latent mean: log depth, and columns of the samples' metadata."""

from collections.abc import Iterable, Mapping

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.checks.missing_codes import warn_of_codes
from phylobcg.data.counts.read_depths import are_rounded_millions, are_whole
from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import TYPES_ROW
from phylobcg.formats.metadata import Column
from phylobcg.formats.names import listed, shown
from phylobcg.formats.tables.table import Table
from phylobcg.notes import Note, warning

LOG_DEPTH = "log depth"
SPARE_SAMPLES = 3
"""The samples must outnumber the covariates' columns by this many."""
_BATCH = 4

Covariate = dict[str, Floats]
"""Its columns of the design: one if it is numeric, else one for each level but the first."""


def depth_covariate(depths: Floats, amounts: Floats, notes: list[Note]) -> Covariate:
    """Zeros co-occur in shallow samples, which looks like association unless depth explains it."""
    if not are_whole(amounts) or are_rounded_millions(depths):
        text = (
            "The table does not hold counts, so sequencing depth is unknown and is not a "
            "covariate. Give counts if you have them."
        )
        notes.append(Note("depth_unknown", text))
        return {}
    if len(set(depths)) <= 1:
        text = "Every sample has the same depth, so log depth is not a covariate."
        notes.append(Note("depth_constant", text))
        return {}
    return {LOG_DEPTH: np.log(depths)}


def depth_covariates(libraries: Mapping[str, Table], notes: list[Note]) -> Covariate:
    """One for each library that has a depth. A table's only library has no name."""
    columns = {}
    for name, table in libraries.items():
        remarks: list[Note] = []
        for values in depth_covariate(table.row_totals(), table.amounts, remarks).values():
            columns[f"{LOG_DEPTH} ({name})" if name else LOG_DEPTH] = values
        notes += [remark.about(name) if name else remark for remark in remarks]
    return columns


def encode(column: Column, notes: list[Note], days: Mapping[str, float] | None = None) -> Covariate:
    """Of a column in which no value is missing. One of dates comes with their `days`."""
    name, cells = column.name, list(column.values.values())
    # Dates that many samples share are batches, as they are without --time.
    if days and (column.is_numeric() or len(days) > len(cells) / _BATCH):
        notes.append(Note("covariate_in_days", f"The covariate {shown(name)} is numeric, in days."))
        return {name: np.array([days[cell] for cell in cells])}
    if column.is_numeric():
        numbers = column.numbers()
        if cell := next((cell for cell, number in numbers.items() if abs(number) > 1e100), None):
            raise InputError(f"{column.place(cell)}: {shown(cell)} is too large. Correct it.")
        notes.append(Note("covariate_numeric", f"The covariate {shown(name)} is numeric."))
        warn_of_codes(column, notes)
        if twins := column.twins():
            text = (
                f"the covariate {shown(name)} spells a number in several ways: "
                f"{listed(twins, 4)}. If those are labels, declare the column categorical in a "
                f"{TYPES_ROW} row."
            )
            notes.append(warning("covariate_number_spellings", text))
        return {name: np.array([numbers[cell] for cell in cells])}
    column.refuse_misspelt_levels()
    # In the samples' order, so that renaming a level leaves the design as it was.
    levels = list(dict.fromkeys(cells))
    if len(levels) == 1:
        raise _constant(name)
    text = f"The covariate {shown(name)} is categorical, with levels {listed(levels, 8)}."
    notes.append(Note("covariate_categorical", text))
    return {f"{name}={level}": np.array([float(c == level) for c in cells]) for level in levels[1:]}


def checked_columns(covariates: Mapping[str, Covariate], count: int) -> dict[str, Floats]:
    """All their columns by name, if those and a constant are of full rank."""
    basis, owners = _Basis(count), list[str]()
    for owner, columns in covariates.items():
        if len(owners) + len(columns) > count - SPARE_SAMPLES:
            raise InputError(
                f"--covariates: with {shown(owner)} there are {len(owners) + len(columns)} columns "
                f"to estimate from {count} samples. Leave it out, or merge its levels."
            )
        for values in columns.values():
            if is_constant(values):
                raise _constant(owner)
            if (weights := basis.extend(values)) is not None:
                culprits = {o: None for o, w in zip(owners, weights, strict=True) if abs(w) > 1e-5}
                others = [culprit for culprit in culprits if culprit != owner]
                raise InputError(
                    f"--covariates: {shown(owner)} is collinear with {listed(others, 10)}, so "
                    "their effects cannot be told apart. Leave one out."
                )
            owners.append(owner)
    return {name: values for columns in covariates.values() for name, values in columns.items()}


def of_full_rank(columns: Mapping[str, Floats], count: int, notes: list[Note]) -> dict[str, Floats]:
    """Without the columns that add nothing, as a level's does once its samples are gone."""
    basis = _Basis(count)
    kept = {n: v for n, v in columns.items() if not is_constant(v) and basis.extend(v) is None}
    if len(kept) > count - SPARE_SAMPLES:
        raise InputError(
            f"--covariates: {len(columns)} columns are too many to estimate from {count} samples. "
            "Leave some out, or merge their levels."
        )
    if idle := [name for name in columns if name not in kept]:
        text = (
            f"Left out of the covariates, as constant or implied by the others in these {count:,} "
            f"samples: {listed(idle, 10)}."
        )
        notes.append(Note("covariates_left_out", text))
    return kept


def owner_of(name: str, headings: Iterable[str]) -> str:
    """The column of the metadata that a level such as site=gut is of. Else the name itself."""
    return max((own for own in headings if name.startswith(f"{own}=")), key=len, default=name)


def as_matrix(columns: Mapping[str, Floats]) -> Floats | None:
    return np.column_stack(list(columns.values())) if columns else None


def is_constant(values: Floats) -> bool:
    return not np.abs(values - values.mean()).max() > 1e-12 * np.abs(values).max()


class _Basis:
    """Columns that are independent of each other and of a constant."""

    def __init__(self, count: int) -> None:
        self._scaled = np.empty((count, 0))

    def extend(self, values: Floats) -> Floats | None:
        """Add the column or, if the others make it up, return their weights in it."""
        centred = values - values.mean()
        centred /= np.linalg.norm(centred)
        weights = np.linalg.lstsq(self._scaled, centred)[0]
        if np.linalg.norm(centred - self._scaled @ weights) < 1e-6:
            return weights
        self._scaled = np.column_stack([self._scaled, centred])
        return None


def _constant(name: str) -> InputError:
    return InputError(
        f"--covariates: {shown(name)} is constant over the samples that are kept, so it is "
        "collinear with the intercept. Leave it out."
    )

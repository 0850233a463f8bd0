"""The covariates of the latent mean: log depth, and columns of the samples' metadata."""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.errors import InputError
from phylobcg.formats import headings
from phylobcg.formats.names import listed, match_names, plain_spelling, shown
from phylobcg.formats.numerals import is_missing, is_number, read_numbers
from phylobcg.formats.sheets import TYPES_ROW, Sheet, extent, fitted

LOG_DEPTH = "log depth"

Covariate = dict[str, Floats]
"""Its columns of the design: one if it is numeric, else one for each level but the first."""


def depth_covariate(depths: Floats, amounts: Floats, notes: list[str]) -> dict[str, Covariate]:
    """Zeros co-occur in shallow samples, which looks like association unless depth explains it."""
    if (amounts != np.round(amounts)).any():
        notes.append(
            "The table does not hold counts, so sequencing depth is unknown and is not a "
            "covariate. Give counts if you have them."
        )
        return {}
    if len(set(depths)) <= 1:
        notes.append("Every sample has the same depth, so log depth is not a covariate.")
        return {}
    return {LOG_DEPTH: {LOG_DEPTH: np.log(depths)}}


def metadata_covariates(
    sheet: Sheet, wanted: Sequence[str], samples: Sequence[str], notes: list[str]
) -> dict[str, Covariate]:
    top, columns = _find_columns(sheet, wanted)
    header = sheet.header(top)
    rows = {
        index: fitted(row, max(len(header), len(row)))
        for index, row in enumerate(sheet.rows[top + 1 :], top + 1)
    }
    types = next((row for row in rows.values() if TYPES_ROW in map(str.lower, row)), None)
    row_of = _find_samples(sheet, header, rows, samples, notes)
    covariates = {}
    for name, column in sorted(columns.items()):
        cells = [rows[index][column] for index in row_of]
        places = [
            f"{sheet.place(index)} ({shown(sample)}), column {shown(name)}"
            for index, sample in zip(row_of, samples, strict=True)
        ]
        declared = types[column].lower() if types else ""
        covariates[name] = _encode(name, cells, places, declared, sheet, notes)
    return covariates


def design(covariates: dict[str, Covariate], count: int) -> tuple[Floats | None, tuple[str, ...]]:
    """The matrix and its column names, if the covariates and a constant are of full rank."""
    names: list[str] = []
    owners: list[str] = []
    scaled = np.empty((count, 0))
    for owner, columns in covariates.items():
        if len(names) + len(columns) > count - 3:
            raise InputError(
                f"--covariates: with {shown(owner)} there are {len(names) + len(columns)} columns "
                f"to estimate from {count} samples. Leave it out, or merge its levels."
            )
        for name, values in columns.items():
            centred = values - values.mean()
            if not np.abs(centred).max() > 1e-12 * np.abs(values).max():
                raise _constant(owner)
            centred /= np.linalg.norm(centred)
            weights = np.linalg.lstsq(scaled, centred)[0]
            if np.linalg.norm(centred - scaled @ weights) < 1e-6:
                culprits = {o: None for o, w in zip(owners, weights, strict=True) if abs(w) > 1e-5}
                others = [culprit for culprit in culprits if culprit != owner]
                raise InputError(
                    f"--covariates: {shown(owner)} is collinear with {listed(others, 10)}, so "
                    "their effects cannot be told apart. Leave one out."
                )
            scaled = np.column_stack([scaled, centred])
            names.append(name)
            owners.append(owner)
    columns_in_order = [values for columns in covariates.values() for values in columns.values()]
    return (np.column_stack(columns_in_order) if names else None), tuple(names)


def _constant(name: str) -> InputError:
    return InputError(
        f"--covariates: {shown(name)} is constant over the samples that are kept, so it is "
        "collinear with the intercept. Leave it out."
    )


def _find_columns(sheet: Sheet, wanted: Sequence[str]) -> tuple[int, dict[str, int]]:
    """The header's row, and the column of each covariate under its name in that header."""
    found = [match_names(wanted, row).partners for row in sheet.rows[:50]]
    top = max(range(len(found)), key=lambda row: (len(found[row]), extent(sheet.rows[row]) > 1))
    if not found[top]:
        top = sheet.first_full_row()
    header = sheet.header(top)
    partners = match_names(wanted, header).partners
    for name in wanted:
        if name not in partners:
            offered = listed([heading for heading in header[1:] if heading], 20)
            raise InputError(
                f"{sheet.name}: has no column {name!r}. Choose --covariates from its columns: "
                f"{offered}."
            )
        if header.count(partners[name]) > 1:
            raise InputError(f"{sheet.place(top)}: has two columns {name!r}. Rename one.")
    return top, {heading: header.index(heading) for heading in partners.values()}


def _find_samples(
    sheet: Sheet,
    header: list[str],
    rows: dict[int, list[str]],
    samples: Sequence[str],
    notes: list[str],
) -> list[int]:
    """The row of each sample, from the column that names the most of them."""
    candidates = [
        match_names(samples, (row[column] for row in rows.values()))
        for column in range(len(header))
    ]
    column = max(
        range(len(header)), key=lambda c: (len(candidates[c].partners), headings.is_id(header[c]))
    )
    matches = candidates[column]
    if absent := [sample for sample in samples if sample not in matches.partners]:
        more = f", nor are {len(absent) - 1:,} others" if len(absent) > 1 else ""
        raise InputError(
            f"{sheet.name}: the table's sample {shown(absent[0])} "
            f"{matches.why_unmatched(absent[0], 'this file')}{more}. Its IDs are "
            f"{listed([row[column] for row in rows.values()], 2)}. Give each sample a row."
        )
    notes += matches.notes(sheet.name)
    needed, row_of = set(matches.partners.values()), {}
    for index, row in rows.items():
        if row[column] not in needed:
            continue
        if row[column] in row_of:
            raise InputError(
                f"{sheet.place(index)}: {shown(row[column])} is a duplicate of an earlier ID. "
                "Keep one row for each sample."
            )
        if extent(row) > len(header):
            raise InputError(
                f"{sheet.place(index)}: has more cells than the header. Look for a stray separator."
            )
        row_of[row[column]] = index
    return [row_of[matches.partners[sample]] for sample in samples]


def _encode(
    name: str, cells: list[str], places: list[str], declared: str, sheet: Sheet, notes: list[str]
) -> Covariate:
    def place(cell: str) -> str:
        return places[cells.index(cell)]

    if gaps := [cell for cell in cells if is_missing(cell)]:
        more = f", as for {len(gaps) - 1:,} more samples" if len(gaps) > 1 else ""
        raise InputError(
            f"{place(gaps[0])}: the value is missing{more}. Fill it in, remove the sample from "
            "the table, or leave the covariate out."
        )
    words = [cell for cell in cells if not is_number(cell)]
    if declared == "numeric" or (declared != "categorical" and len(words) < len(cells) / 2):
        if words:
            raise InputError(
                f"{place(words[0])}: {shown(words[0])} is not a number, but the column is "
                f"numeric. Correct it, or declare the column categorical in a {TYPES_ROW} row."
            )
        values = np.array(read_numbers(cells, sheet, place))
        for cell in np.flatnonzero(np.abs(values) > 1e100)[:1]:
            raise InputError(f"{places[cell]}: {shown(cells[cell])} is too large. Correct it.")
        notes.append(f"The covariate {shown(name)} is numeric.")
        return {name: values}
    # In the samples' order, so that renaming a level leaves the design as it was.
    levels = list(dict.fromkeys(cells))
    spellings: dict[str, str] = {}
    for level in levels if declared != "categorical" else ():
        if (other := spellings.setdefault(plain_spelling(level), level)) != level:
            rarer, commoner = sorted((level, other), key=cells.count)
            raise InputError(
                f"{place(rarer)}: {shown(rarer)} looks like another spelling of {shown(commoner)}. "
                f"Correct it or, if they differ, declare the column categorical in a "
                f"{TYPES_ROW} row."
            )
    if len(levels) == 1:
        raise _constant(name)
    notes.append(f"The covariate {shown(name)} is categorical, with levels {listed(levels, 8)}.")
    return {f"{name}={level}": np.array([float(c == level) for c in cells]) for level in levels[1:]}

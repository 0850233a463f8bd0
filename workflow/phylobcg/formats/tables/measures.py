"""Several measures of each sample, of which one is read: counts, if there are any."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from phylobcg.errors import InputError
from phylobcg.formats.names import keyword, listed, shown
from phylobcg.formats.tables.grid import Grid
from phylobcg.formats.tables.table import Reading, Table
from phylobcg.notes import Note

_FILE_ENDINGS = re.compile(r"(?i)([._ ](bracken|kraken2?|k2?report2?|report|txt|tsv|out|output))+$")


def matrix_of_counts(
    keys: Sequence[str], read: Callable[[str], Table], name: str, reading: Reading
) -> str:
    """Choose the matrix that is named as counts, or else one of whole numbers, or the first."""
    named = [key for key in keys if re.fullmatch("(raw)?counts?", keyword(key))]
    chosen = keys[0]
    if len(keys) > 1 and not reading.continuous:
        whole = (key for key in keys if _holds_counts(key, read))
        chosen = named[0] if named else next(whole, chosen)
    if len(keys) > 1:
        reading.notes.append(
            Note(
                "matrix_chosen", f"of the matrices {listed(keys, 6)}, {shown(chosen)} was read."
            ).about(name)
        )
    return chosen


def split_measure(heading: str, measures: Sequence[str]) -> tuple[str, str] | None:
    """Split a heading such as "gut_reads" into its sample and its measure, if it has both."""
    match = _pattern(tuple(measures)).fullmatch(heading)
    return (match[1], measures[match.lastindex - 2]) if match and match.lastindex else None


@cache
def _pattern(measures: tuple[str, ...]) -> re.Pattern[str]:
    """Compile a group for each measure, with any punctuation between its words, as R changes it."""
    endings = ("[ _.-]?".join(re.findall(r"\w+", measure) or [measure]) for measure in measures)
    groups = "|".join(f"({ending})" for ending in endings)
    return re.compile(rf"(.+?)[ _.-]\(?(?:{groups})\W{{0,4}}", re.IGNORECASE)


def with_one_measure(
    grid: Grid, usable: Sequence[str], others: Sequence[str], reading: Reading
) -> Grid:
    """Keep the columns of the first `usable` measure that the grid has, headed by their samples.

    Columns that are no measure are set aside.
    """
    name, measures = grid.sheet.name, [*usable, *others]
    parts = {
        column: part
        for column, heading in enumerate(grid.header)
        if column != grid.id_column and (part := split_measure(heading, measures))
    }
    present = dict.fromkeys(measure for _, measure in parts.values())
    chosen = next((measure for measure in usable if measure in present), None)
    if chosen is None:
        raise InputError(
            f"{name}: has only {listed(present, 6)}, and no abundance. Make it again with one of "
            f"{listed(usable, 6)}."
        )
    samples = {column: sample for column, (sample, measure) in parts.items() if measure == chosen}
    if lacking := sorted({sample for sample, _ in parts.values()} - set(samples.values())):
        raise InputError(
            f"{grid.sheet.place(grid.header_row)}: {shown(lacking[0])} has no column of "
            f"{shown(chosen)}, as other samples do. Add it, or remove that sample's columns."
        )
    if unread := [measure for measure in present if measure != chosen]:
        reading.notes.append(
            Note(
                "measure_chosen",
                f"each sample's {shown(chosen)} was read, and not {listed(unread, 6)}.",
            ).about(name)
        )
    names = dict(zip(samples, without_file_endings(list(samples.values())), strict=True))
    kept = [column for column in range(len(grid.header)) if column in names or column not in parts]
    header = [names.get(column, heading) for column, heading in enumerate(grid.header)]
    side = frozenset(position for position, column in enumerate(kept) if column not in names)
    return replace(replace(grid, header=header).with_columns(kept), side_columns=side)


def without_file_endings(samples: list[str]) -> list[str]:
    """Drop file endings, since tools that are given no samples' names use those of the files."""
    bare = [_FILE_ENDINGS.sub("", sample) for sample in samples]
    return bare if all(bare) and len(set(bare)) == len(bare) else samples


def _holds_counts(key: str, read: Callable[[str], Table]) -> bool:
    """Return whether the matrix holds whole numbers. One of only 0 and 1 marks presence instead."""
    try:
        amounts = read(key).amounts
    except InputError:  # Transformed values may be missing or infinite.
        return False
    return bool(
        (amounts > 1).any() and (amounts > 0).all() and (amounts == np.round(amounts)).all()
    )

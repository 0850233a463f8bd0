"""When the samples were taken: what `--time` can teach, and the notes on it."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.checks.missing_codes import warn_of_codes
from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.formats.dates import as_text
from phylobcg.formats.metadata import Column
from phylobcg.formats.names import shown
from phylobcg.formats.time_columns import DAYS, Times
from phylobcg.notes import Note
from phylobcg.support.wording import counted


def with_times(dataset: Dataset, column: Column, read: Times) -> Dataset:
    """Of a data set that has its subjects."""
    notes, name = dataset.provenance.notes, column.name
    times = tuple(read.of[cell] for cell in column.values.values())
    dataset.provenance.options["time"] = name
    if read.how == "numbers":
        warn_of_codes(column, notes)
    dataset = as_series(replace(dataset, times=times, time_unit=read.unit))
    text = f"The times ({shown(name)}) are {read.how}, {describe_times(dataset)}."
    notes.append(Note("times_read", text))
    return dataset


def as_series(dataset: Dataset) -> Dataset:
    """Refuses times from which nothing can be learned. A lone subject becomes the one series."""
    name = shown(dataset.provenance.options.get("time", "time"))
    if len(set(dataset.times)) == 1:
        raise InputError(
            f"--time: {name} is the same for all {len(dataset.times):,} samples, so there are no "
            "gaps to learn from. Leave --time out, or name another column."
        )
    if not len(gaps_of(dataset)):
        raise InputError(
            f"--time: no subject has samples at two values of {name}, so nothing shows how a "
            "subject changes. Leave --time out, and give the column to --covariates if it may "
            "matter. If the samples follow each other in one series, leave --subject out."
        )
    return replace(dataset, subjects=()) if len(set(dataset.subjects)) == 1 else dataset


def gaps_of(dataset: Dataset) -> Floats:
    """Between each subject's successive times, without ties."""
    subjects = dataset.subjects or [""] * len(dataset.times)
    visits = sorted(set(zip(subjects, dataset.times, strict=True)))
    same = [one == other for (one, _), (other, _) in pairwise(visits)]
    return np.diff([time for _, time in visits])[np.array(same, dtype=bool)]


def describe_times(dataset: Dataset) -> str:
    """Their range, their series and the gaps in those."""
    times, gaps, unit = dataset.times, gaps_of(dataset), dataset.time_unit
    first, last = (as_text(x) if unit == DAYS else f"{x:.10g}" for x in (min(times), max(times)))
    visits = Counter(zip(dataset.subjects or [""] * len(times), times, strict=True))
    lengths = sorted(Counter(subject for subject, _ in visits).values())
    each = f"{lengths[0]:,}" + f" to {lengths[-1]:,}" * (lengths[0] < lengths[-1])
    series = f"{len(lengths):,} series" if dataset.subjects else "one series"
    least, usual, most = (_rounded(gap) for gap in np.quantile(gaps, [0, 0.5, 1]))
    apart = usual + (" day" if usual == "1" else " days") * (unit == DAYS) + " apart"
    if least != most:
        apart = f"typically {apart} ({least} to {most})"
    text = f"from {first} to {last}: {series} of {each} times, {apart}"
    if repeats := len(times) - len(visits):
        text += f", with {counted(repeats, 'further sample')} at the same times"
    return text


def _rounded(gap: float) -> str:
    return f"{gap:,.0f}" if gap >= 100 else f"{gap:.3g}"

"""The times that `--time` names: checking that something can be learned, and describing them."""

from dataclasses import replace

import numpy as np

from phylobcg.data.checks.missing_codes import warn_of_codes
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.design import Design
from phylobcg.data.design.timeline import Timeline
from phylobcg.errors import InputError
from phylobcg.formats.dates import DAYS, format_time
from phylobcg.formats.metadata import Column
from phylobcg.formats.names import shown
from phylobcg.formats.time_columns import Times
from phylobcg.notes import Note
from phylobcg.support.wording import counted


def with_times(dataset: Dataset, column: Column, reading: Times) -> Dataset:
    """Give times to a data set that has its subjects already, and note how they were read."""
    notes, name = dataset.provenance.notes, column.name
    times = tuple(reading.of[cell] for cell in column.values.values())
    dataset.provenance.options["time"] = name
    if reading.how == "numbers":
        warn_of_codes(column, notes)
    dataset = as_series(replace(dataset, times=times, time_unit=reading.unit))
    text = f"The times ({shown(name)}) are {reading.how}, {_describe_times(dataset)}."
    notes.append(Note("times_read", text))
    return dataset


def as_series(dataset: Dataset) -> Dataset:
    """Refuse times from which nothing can be learned, and make a lone subject the one series."""
    name = shown(dataset.provenance.options.get("time", "time"))
    if len(set(dataset.times)) == 1:
        raise InputError(
            f"--time: {name} is the same for all {len(dataset.times):,} samples, so there are no "
            "gaps to learn from. Leave --time out, or name another column."
        )
    timeline = _timeline(dataset)
    if not len(timeline.visit_gaps):
        raise InputError(
            f"--time: no subject has samples at two values of {name}, so nothing shows how a "
            "subject changes. Leave --time out, and give the column to --covariates if it may "
            "matter. If the samples follow each other in one series, leave --subject out."
        )
    return dataset if timeline.codes.any() else replace(dataset, subjects=())


def _timeline(dataset: Dataset) -> Timeline:
    timeline = Design(dataset).timeline
    assert timeline
    return timeline


def _describe_times(dataset: Dataset) -> str:
    """Describe the times' range, their series, and the gaps within those."""
    timeline, unit = _timeline(dataset), dataset.time_unit
    first, last = format_time(min(dataset.times), unit), format_time(max(dataset.times), unit)
    visits = timeline.visit_counts
    lengths = f"{visits.min():,}" + (f" to {visits.max():,}" if np.ptp(visits) else "")
    series = f"{len(visits):,} series" if dataset.subjects else "one series"
    least, median, most = map(_format_gap, np.quantile(timeline.visit_gaps, [0, 0.5, 1]))
    apart = median + (" day" if median == "1" else " days") * (unit == DAYS) + " apart"
    if least != most:
        apart = f"typically {apart} ({least} to {most})"
    text = f"from {first} to {last}: {series} of {lengths} times, {apart}"
    if repeats := len(dataset.times) - int(visits.sum()):
        text += f", with {counted(repeats, 'further sample')} at the same times"
    return text


def _format_gap(gap: float) -> str:
    return f"{gap:,.0f}" if gap >= 100 else f"{gap:.3g}"

"""The subjects and times that nobody declared, going by the samples.

A column counts if the samples that it ties together are more alike than others, by enough to matter
and beyond doubt. Where no column names the subjects, clusters of samples stand in for one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata

from phylobcg.arrays import Floats, Integers
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.adjustment import adjust
from phylobcg.data.design.clocks import Clock, clocks_of
from phylobcg.data.design.dependence import Subjects, basis
from phylobcg.data.design.likeness import (
    FEWEST_SUBJECTS,
    LEAST_LIKENESS,
    Likeness,
    between_neighbours,
    cosines,
    directions_of,
    neighbours,
    within_levels,
)
from phylobcg.data.design.sample_clusters import subject_clusters
from phylobcg.data.design.trends import most_varied
from phylobcg.data.design.unseen import keep_taxa, seen_by_all

Cells = NDArray[np.str_]

_FEWEST_TAXA = 5
_MOST_TAXA = 300
_LEAST_KNOWN = 0.5
"""The share of the samples for which a column must have a value."""
_MOST_AT_A_TIME = 4
"""Samples of one series, on average."""
_LONG_SERIES = 10
"""Samples. In shorter series, a memory that matters makes all of a subject's samples alike."""
_MOST_TRIED = 2
"""Columns of long series that get the full test. The best may only follow a gradient."""
_SMOOTH = 3
"""The degree of what a gradient, such as pH, may do to the taxa without being a time."""
_LEAST_OFF_AXES = LEAST_LIKENESS / 2
"""The likeness that must be left without its leading axes, which hold a part of any."""
_HARMLESS = 0.06
"""The share by which ignored dependence may widen the variance of a correlation."""
_SIDE_BY_SIDE = 1.5
"""Series that run at once span at least this many times the whole. Stretches of one span less."""


class Unit(NamedTuple):
    """Sets of samples that resemble each other."""

    column: str | None
    """None for clusters."""
    cells: Cells
    """Each sample's set, or "" if that is unknown."""
    likeness: Likeness = Likeness()

    @property
    def codes(self) -> Integers:
        """A sample without a value is a set of its own."""
        return _codes(self.cells)


class Time(NamedTuple):
    clock: Clock
    likeness: Likeness


class Undeclared(NamedTuple):
    subject: Unit | None = None
    """If subjects were named, a wider unit that explains all their likeness."""
    time: Time | None = None
    """Within the subjects, named or found, if there are any."""
    wider: Unit | None = None
    """One that holds several subjects, which still differ within it."""


@dataclass(frozen=True, eq=False)
class _Samples:
    """Those of all groups."""

    scores: Floats
    groups: Integers
    labels: list[Unit]
    """The columns that could name subjects."""
    clocks: list[Clock]
    """Those that could be times. Empty if one was named."""


def undeclared_design(datasets: Sequence[Dataset]) -> Undeclared:
    """Of a fit's data set, or of all groups of a comparison, whose subjects may span them."""
    if (samples := _samples(datasets)) is None:
        return Undeclared()
    named = _codes(np.array([name for dataset in datasets for name in dataset.subjects], str))
    times = np.array([time for dataset in datasets for time in dataset.times])
    if len(named) and Subjects(named).repeat:
        subject, time, codes = None, _time(samples, named), named
    else:
        subject, time = _without_subjects(samples, times)
        if subject is None:
            return Undeclared(time=time)
        codes = subject.codes
    while wider := _wider(samples, codes):
        if time or len(times) or _beyond(samples.scores, codes, wider.codes).matters:
            break
        subject, codes = wider, wider.codes
    return Undeclared(subject, time, wider)


def _samples(datasets: Sequence[Dataset]) -> _Samples | None:
    first, seen = datasets[0], seen_by_all(datasets)
    if seen.sum() < _FEWEST_TAXA:
        return None
    adjusted = [adjust(keep_taxa(dataset, seen)) for dataset in datasets]
    # Of one series, only what it leaves unexplained can show subjects.
    is_one_series = first.times and not first.subjects
    scores = np.vstack([each.whitened if is_one_series else each.scores for each in adjusted])
    scores = most_varied(np.nan_to_num(scores), _MOST_TAXA)
    if scores.shape[1] < _FEWEST_TAXA:
        return None

    options = first.provenance.options
    columns = {
        name: np.array([cell for dataset in datasets for cell in dataset.metadata[name]], str)
        for name in first.metadata
    }
    strata = columns.get(options.get("cohort") or options.get("group", ""))
    taken = {options.get("time"), options.get("group") if len(datasets) > 1 else None}
    labels, clocks = list[Unit](), list[Clock]()
    for name, cells in columns.items():
        if name in taken or np.mean(cells != "") < _LEAST_KNOWN:
            continue
        readings = clocks_of(name, cells.tolist())
        clocks += [] if first.times or name == options.get("subject") else readings
        # Numbers with fractions are measurements, which tie only by rounding.
        if not (readings and np.nansum(readings[0].times % 1)):
            labels += _labels(name, cells, strata)
    groups = np.repeat(np.arange(len(datasets)), [len(dataset.samples) for dataset in datasets])
    return _Samples(scores, groups, labels, clocks)


def _labels(name: str, cells: Cells, strata: Cells | None) -> Iterator[Unit]:
    """Mouse 1 of one group or cohort need not be mouse 1 of another."""
    yield Unit(name, cells)
    if strata is not None:
        pairs = zip(cells, strata, strict=True)
        apart = np.array([cell and f"{cell} ({stratum})" for cell, stratum in pairs], str)
        if len(set(apart)) > len(set(cells)):
            yield Unit(name, apart)


def _without_subjects(samples: _Samples, named_times: Floats) -> tuple[Unit | None, Time | None]:
    """The surest column, a narrower one within it, or else clusters. Or all is one series."""
    directions = directions_of(samples.scores)
    series = _time(samples, samples.groups, beyond_gradients=True)

    def with_time(unit: Unit | None) -> tuple[Unit | None, Time | None]:
        if unit and not (series and _runs_across(unit, series, directions, samples.groups)):
            return unit, _time(samples, unit.codes)
        return None, series

    # A few levels are likelier a treatment, unless each is a series.
    columns = (
        unit
        for unit in _alike(directions, samples.labels)
        if _are_many(directions, unit.cells) or _time(samples, unit.codes, beyond_gradients=True)
    )
    subject, time = with_time(next(columns, None))
    if narrower := _narrower(samples, subject, time.clock.times if time else named_times):
        return narrower, _time(samples, narrower.codes) or time
    if not subject and not series and (long_series := _long_series(samples)):
        return long_series
    return (subject, time) if subject else with_time(_clusters(samples.scores, directions))


def _long_series(samples: _Samples) -> tuple[Unit, Time] | None:
    """Series so much longer than their memory that only neighbours in time are alike."""
    steps = []
    for label in samples.labels if samples.clocks else ():
        codes = _in_groups(label.codes, samples.groups)
        if len(codes) >= _LONG_SERIES * (codes.max() + 1):
            left = directions_of(samples.scores - Subjects(codes).means(samples.scores)[codes])
            steps.append((max(_step(left, clock.times, codes) for clock in samples.clocks), label))
    for _, label in sorted(steps, key=lambda step: -step[0])[:_MOST_TRIED]:
        if time := _time(samples, label.codes, beyond_gradients=True):
            return label._replace(likeness=time.likeness), time
    return None


def _runs_across(unit: Unit, series: Time, directions: Floats, groups: Integers) -> bool:
    """The months of one series are alike too, but its likeness does not stop at their borders."""
    earlier, later = neighbours(series.clock.times, groups)
    steps, borders = cosines(directions, earlier, later), unit.codes[earlier] != unit.codes[later]
    return borders.any() and steps[borders].mean() > max(steps.mean(), unit.likeness.excess) / 2


def _narrower(samples: _Samples, unit: Unit | None, times: Floats) -> Unit | None:
    """The mice of a cage or, under times, the several series that were taken for one."""
    if unit is None and not len(times):
        return None
    outer = unit.codes if unit else np.zeros(len(samples.scores), int)
    left = directions_of(samples.scores - Subjects(outer).means(samples.scores)[outer])
    found = []
    for label in samples.labels:
        codes = label.codes
        if codes.max() <= outer.max() or not _nests(codes, outer):
            continue
        if not len(times):
            likeness = _beyond(samples.scores, codes, outer)
        elif _span(times, codes) >= _SIDE_BY_SIDE * _span(times, outer):
            known = ~np.isnan(times)
            series = _in_groups(codes, samples.groups)[known]
            likeness = between_neighbours(left[known], times[known], series)
            # Any half of one series remembers too, but no better than the whole.
            whole = _in_groups(outer, samples.groups)
            if _step(left, times, codes) < _step(left, times, whole) + LEAST_LIKENESS:
                continue
        else:
            continue
        found.append(label._replace(likeness=likeness))
    return next(iter(_surest(found)), None)


def _wider(samples: _Samples, subjects: Integers) -> Unit | None:
    """Judged with each subject as one sample. The narrowest such unit takes in any wider one."""
    means = Subjects(subjects).means(directions_of(samples.scores))
    first_rows = np.unique(subjects, return_index=True)[1]
    labels = [
        label._replace(cells=_of_each(label.cells, subjects, first_rows))
        for label in samples.labels
    ]
    labels = [label for label in labels if np.mean(label.cells != "") >= _LEAST_KNOWN]
    found = [unit for unit in _alike(means, labels) if _are_many(means, unit.cells)]
    unit = max(found, key=lambda unit: unit.likeness.excess, default=None)
    unit = unit or _clusters(Subjects(subjects).means(samples.scores), means)
    return unit and unit._replace(cells=unit.cells[subjects])


def _of_each(cells: Cells, subjects: Integers, first_rows: Integers) -> Cells:
    """Each subject's value, or "" if it has several, as a mouse has that changed cages."""
    values = cells[first_rows]
    return np.where(np.bincount(subjects, cells != values[subjects]) > 0, "", values)


def _alike(directions: Floats, labels: Sequence[Unit]) -> list[Unit]:
    return _surest([unit._replace(likeness=_likeness(directions, unit.cells)) for unit in labels])


def _likeness(directions: Floats, cells: Cells) -> Likeness:
    known = cells != ""
    return within_levels(directions[known], _codes(cells[known]))


def _surest(units: Sequence[Unit]) -> list[Unit]:
    """Those that matter. The standard errors grow with the harm of ignoring a unit."""
    mattering = (unit for unit in units if unit.likeness.matters)
    return sorted(mattering, key=lambda unit: -unit.likeness.standard_errors)


def _are_many(directions: Floats, cells: Cells) -> bool:
    """Whether enough levels repeat, and differ in more ways than habitats would make them."""
    known = cells != ""
    directions, levels = directions[known], Subjects(_codes(cells[known]))
    if np.sum(levels.sizes > 1) < FEWEST_SUBJECTS:
        return False
    between = levels.means(directions - directions.mean(axis=0)) * np.sqrt(levels.sizes)[:, None]
    return within_levels(_off_axes(directions, between), levels.codes).excess >= _LEAST_OFF_AXES


def _off_axes(directions: Floats, shared: Floats) -> Floats:
    """Without the three leading axes of what similar samples have `shared`, at the same length.

    A gradient, or up to four habitats, make samples alike along those axes only. So do the plates
    and the serial numbers of such samples. Subjects and times make them alike along all.
    """
    axes = np.linalg.svd(shared, full_matrices=False)[2][: FEWEST_SUBJECTS - 2]
    left = directions - directions @ axes.T @ axes
    return left * np.linalg.norm(directions) / max(np.linalg.norm(left), 1e-9)


def _clusters(scores: Floats, directions: Floats) -> Unit | None:
    if (codes := subject_clusters(scores)) is None:
        return None
    names = np.array([f"cluster {code + 1}" for code in codes])
    return Unit(None, names, within_levels(directions, codes))


def _beyond(scores: Floats, inner: Integers, outer: Integers) -> Likeness:
    """Of the samples of each inner set, once the outer sets' means are taken out.

    It counts as none where it does little harm, since the outer sets then serve alone.
    """
    shared = np.bincount(outer[np.unique(inner, return_index=True)[1]])[outer] > 1
    if not shared.any():
        return Likeness()
    left = (scores - Subjects(outer).means(scores)[outer])[shared]
    inner, outer = _codes(inner[shared]), _codes(outer[shared])
    directions = directions_of(left)
    # Taking out a mean of m samples sets each two of them against each other by 1 / (m − 1).
    within, around = within_levels(directions, inner), within_levels(directions, outer)
    excess = within.excess - around.excess
    fellows = np.bincount(inner)[inner] - 1
    if np.sum(fellows) * excess**2 <= _HARMLESS * len(scores):
        return Likeness()
    return Likeness(excess, within.standard_errors * excess / (within.excess or np.inf))


def _time(samples: _Samples, subjects: Integers, *, beyond_gradients: bool = False) -> Time | None:
    """The surest clock, with each subject as a series in each of its groups.

    Along a gradient neighbours are alike too. So what a smooth function of the column explains can
    first be taken out, and a likeness along a few axes alone can be passed over.
    """
    series, found = _in_groups(subjects, samples.groups), []
    for clock in samples.clocks:
        is_timed = ~np.isnan(clock.times)
        known = is_timed & (np.bincount(series, is_timed)[series] > 1)
        left, times, codes = samples.scores[known], clock.times[known], _codes(series[known])
        if not 0 < len(times) <= _MOST_AT_A_TIME * len(neighbours(times, codes)[0]):
            continue
        left -= Subjects(codes).means(left)[codes]
        for group in np.unique(samples.groups[known]) if beyond_gradients else ():
            rows = samples.groups[known] == group
            smooth = basis(np.vander(rankdata(times[rows]) / rows.sum() - 0.5, _SMOOTH + 1))
            left[rows] -= smooth @ (smooth.T @ left[rows])
        directions = directions_of(left)
        if not (likeness := between_neighbours(directions, times, codes)).matters:
            continue
        if beyond_gradients:
            earlier, later = neighbours(times, codes)
            directions = _off_axes(directions, directions[earlier] + directions[later])
            if between_neighbours(directions, times, codes).excess < _LEAST_OFF_AXES:
                continue
        found.append(Time(clock, likeness))
    return max(found, key=lambda time: round(time.likeness.standard_errors, 6), default=None)


def _step(directions: Floats, times: Floats, series: Integers) -> float:
    """The mean cosine of neighbours."""
    steps = cosines(directions, *neighbours(times, series))
    return float(steps.mean()) if len(steps) else 0.0


def _span(times: Floats, series: Integers) -> float:
    """The time from first to last, summed over the series."""
    earlier, later = neighbours(times, series)
    return float(np.sum(times[later] - times[earlier]))


def _nests(inner: Integers, outer: Integers) -> bool:
    return bool(_in_groups(inner, outer).max() == inner.max())


def _in_groups(codes: Integers, groups: Integers) -> Integers:
    return _codes(codes * (groups.max() + 1) + groups)


def _codes(cells: NDArray) -> Integers:
    """From 0, without gaps. Each empty text has a code of its own."""
    codes = np.unique(cells, return_inverse=True)[1]
    if cells.dtype.kind == "U":
        codes[cells == ""] = len(cells) + np.arange(np.sum(cells == ""))
    return np.unique(codes, return_inverse=True)[1]

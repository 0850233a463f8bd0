"""The step that gives data sets the subjects and times that their samples show.

Every fit and comparison takes it first, so the model, co-occurrence, the modules and all tests have
one design. What was adopted is kept in `Provenance.adopted`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset, named_covariates
from phylobcg.data.design.dependence import basis
from phylobcg.data.design.undeclared import Time, Undeclared, Unit, undeclared_design
from phylobcg.formats.dates import as_text
from phylobcg.notes import Note, warning
from phylobcg.settings import Progress
from phylobcg.support.wording import counted

DESIGN_ADOPTED = "design_adopted"
"""The code of the warning that `design_notes` returns."""
CLUSTER_COLUMN = "cluster of subjects"
"""The metadata gain it where clusters become a covariate."""
_MOST_TERMS = 0.75
"""Of a group's samples. More covariates would leave too little to fit."""


def with_design(
    datasets: Sequence[Dataset], progress: Callable[[Progress], None] | None = None
) -> tuple[Dataset, ...]:
    """Of a fit's data set, or of all groups of a comparison. A second call changes nothing."""
    if datasets[0].provenance.adopted is not None:
        return tuple(datasets)
    # So that the last bits, and with them a close call, do not depend on the number of cores.
    with threadpool_limits(1):
        designed = _adopting(_not_overruled(datasets), datasets)
    if progress:
        for note in design_notes(designed[0]):
            progress(Progress(0, 1, None, note))
    return designed


def _adopting(found: Undeclared, datasets: Sequence[Dataset]) -> tuple[Dataset, ...]:
    record = _record(found, datasets)
    changed = {flag: record[flag]["column"] for flag in ("subject", "time") if flag in record}
    subjects = _subjects(found.subject, datasets)
    times = _times(found.time, subjects) if found.time else None

    designed, start = [], 0
    for dataset in datasets:
        rows, start = slice(start, start + len(dataset.samples)), start + len(dataset.samples)
        options = dataset.provenance.options | changed
        provenance = replace(dataset.provenance, options=options, adopted=record)
        dataset = replace(dataset, provenance=provenance)
        if found.time and times is not None:
            unit = found.time.clock.unit
            dataset = replace(dataset, times=tuple(times[rows].tolist()), time_unit=unit)
        if found.subject:
            # The mean of a group with one subject is that subject's effect.
            is_alone = len(set(subjects[rows])) == 1 and not dataset.times
            dataset = replace(dataset, subjects=dataset.samples if is_alone else subjects[rows])
        if found.wider:
            dataset = _adjusted_for(found.wider.column, found.wider.cells[rows].tolist(), dataset)
        designed.append(dataset)
    return tuple(designed)


def _not_overruled(datasets: Sequence[Dataset]) -> Undeclared:
    """Neither flag stands in for the other: a series is no row of subjects under --time none."""
    overruled = set(datasets[0].provenance.options.get("overruled", ()))
    if overruled >= {"subject", "time"}:
        return Undeclared()
    found = undeclared_design(datasets)
    if "subject" in overruled:
        return Undeclared(time=None if found.subject else found.time)
    return found._replace(time=None) if "time" in overruled else found


def _subjects(unit: Unit | None, datasets: Sequence[Dataset]) -> tuple[str, ...]:
    """A sample without a value stays with the subject that was named for it, or else is alone."""
    if unit is None:
        return tuple(name for dataset in datasets for name in dataset.subjects)
    others = [name for dataset in datasets for name in dataset.subjects or dataset.samples]
    return tuple(
        cell or f"{other} (no {unit.column})"
        for cell, other in zip(unit.cells.tolist(), others, strict=True)
    )


def _times(time: Time, subjects: Sequence[str]) -> Floats:
    """A sample without one gets the median time of its subject, or else of all samples."""
    given = time.clock.times
    times, names = given.copy(), np.array(subjects or [""] * len(given))
    for name in set(names[np.isnan(given)]):
        known = given[(names == name) & ~np.isnan(given)]
        times[(names == name) & np.isnan(given)] = np.nanmedian(known if len(known) else given)
    return times


def _adjusted_for(column: str | None, cells: list[str], dataset: Dataset) -> Dataset:
    """With a covariate for each level that holds several subjects and is not implied already."""
    name, columns, count = column or CLUSTER_COLUMN, named_covariates(dataset), len(cells)
    vectors = basis(np.column_stack([np.ones(count), *columns.values()]))
    subjects = np.array(dataset.subjects)
    for level in dict.fromkeys(filter(None, cells)):
        members = np.array(cells) == level
        new = members - vectors @ (vectors.T @ members)
        is_needed = len(set(subjects[members])) > 1 and np.linalg.norm(new) > 1e-6
        if is_needed and vectors.shape[1] < _MOST_TERMS * count:
            columns[f"{name}={level}"] = members.astype(float)
            vectors = np.c_[vectors, new / np.linalg.norm(new)]
    return replace(
        dataset,
        covariates=np.column_stack(list(columns.values())) if columns else None,
        covariate_names=tuple(columns),
        metadata=dataset.metadata if column else dataset.metadata | {name: tuple(cells)},
    )


def _record(found: Undeclared, datasets: Sequence[Dataset]) -> dict[str, dict[str, Any]]:
    samples = np.array([sample for dataset in datasets for sample in dataset.samples])
    record: dict[str, dict[str, Any]] = {}
    for role, unit in ("subject", found.subject), ("covariate", found.wider):
        if unit:
            levels = dict.fromkeys(filter(None, unit.cells.tolist()))
            record[role] = _evidence(unit.column, unit.likeness.excess, unit.cells == "")
            record[role]["levels"] = len(levels)
            if unit.column is None:
                record[role]["clusters"] = [samples[unit.cells == x].tolist() for x in levels]
    if found.subject and len(set(named := _subjects(None, datasets))) < len(named):
        record["subject"]["in_place_of"] = datasets[0].provenance.options.get("subject", "subject")
    if found.time:
        column, times, time_unit = found.time.clock
        record["time"] = _evidence(column, found.time.likeness.excess, np.isnan(times))
        ends = np.nanmin(times), np.nanmax(times)
        record["time"]["range"] = [as_text(end) if time_unit else f"{end:.10g}" for end in ends]
    return record


def _evidence(column: str | None, likeness: float, unknown: np.ndarray) -> dict[str, Any]:
    return {"column": column, "likeness": round(likeness, 3), "unknown": int(unknown.sum())}


def design_notes(dataset: Dataset) -> list[Note]:
    """What was adopted for a data set, or for the groups of which it is one, and why."""
    if not (adopted := dataset.provenance.adopted):
        return []
    sentences = []
    if subject := adopted.get("subject"):
        instead = f" in place of {subject['in_place_of']!r}" if "in_place_of" in subject else ""
        sentences.append(f"{_resemblance(subject)}, so these were taken as the subjects{instead}.")
        if subject["unknown"] and not instead:
            count = counted(subject["unknown"], "sample")
            sentences.append(f"Those without a value, {count}, count as independent.")
        if subject["column"] is None and not dataset.times:
            sentences.append(
                "Clusters allow only in part for a series, so if the samples follow each other, "
                "add their times to the metadata."
            )
    if wider := adopted.get("covariate"):
        sentences.append(
            f"{_resemblance(wider)}, even across subjects, so these were adjusted for as a "
            "covariate, and what differs only between them cannot be tested."
        )
    if time := adopted.get("time"):
        among = "other samples of their subject" if dataset.subjects else "other samples"
        sentences.append(
            f"Neighbours in {time['column']!r} ({' to '.join(time['range'])}) resemble each other "
            f"more than {among} do (by {time['likeness']:.2f}), so that was taken as the time."
        )
        if time["unknown"]:
            whose = "their subject's" if dataset.subjects else "the"
            count = counted(time["unknown"], "sample")
            sentences.append(f"Those without one, {count}, were placed at {whose} median time.")
    text = f"the samples are not independent. {' '.join(sentences)} {_remedy(dataset)}"
    return [warning(DESIGN_ADOPTED, text)]


def _resemblance(unit: dict[str, Any]) -> str:
    likeness = f"resemble each other (a correlation of {unit['likeness']:.2f})"
    if unit["column"] is None:
        return (
            f"They form {unit['levels']:,} clusters, named by no column, whose members {likeness}"
        )
    return f"Within each of the {unit['levels']:,} values of {unit['column']!r} they {likeness}"


def _remedy(dataset: Dataset) -> str:
    adopted = dataset.provenance.adopted or {}
    flags = ["--subject none"] * bool(adopted.keys() - {"time"})
    flags += ["--time none"] * ("time" in adopted)
    return (
        f"To overrule this, name the right columns or pass {' and '.join(flags)}. A treatment, "
        "batch or gradient belongs in --covariates."
    )

"""From tables that have been read to a `Dataset`: its samples, then its taxa, then its design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from phylobcg.data.checks.table_warnings import warn_of_shallow_samples
from phylobcg.data.covariates import as_matrix, checked_columns, encode
from phylobcg.data.dataset import Dataset, Provenance, Scale, named_covariates
from phylobcg.data.design.declared_times import with_times
from phylobcg.data.filters import size_limits
from phylobcg.data.filters.sample_filter import (
    describe_subjects,
    labels,
    refuse_one_subject,
    select_samples,
)
from phylobcg.data.filters.taxon_filter import TaxonFilter
from phylobcg.data.groups import checked_levels, split
from phylobcg.data.joining.combine_tables import join
from phylobcg.data.joining.table_merging import (
    merge_provenance,
    names_apart,
    shared_samples,
    table_names,
)
from phylobcg.data.load_steps.filtered_table import (
    Filtered,
    deep_samples,
    filled_samples,
    has_reads,
)
from phylobcg.data.load_steps.matched_table import Matched
from phylobcg.data.load_steps.metadata_sheets import find_metadata
from phylobcg.data.options import NONE, Options
from phylobcg.data.where_conditions import record_of
from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet, cells_of
from phylobcg.formats.metadata import Metadata
from phylobcg.formats.time_columns import read_times


@dataclass(frozen=True)
class CheckResult:
    """What was read and what would be kept."""

    provenance: Provenance
    samples: tuple[str, ...]
    taxa: tuple[str, ...]
    problem: str | None
    """Why the data cannot be fitted, if they cannot."""
    dataset: Dataset | None = None
    """Unless there is a problem."""

    def to_json(self) -> dict[str, Any]:
        facts = {
            "read": self.provenance.read,
            "kept": {"samples": len(self.samples), "taxa": len(self.taxa)},
            "tree": self.provenance.tree,
            "notes": self.provenance.notes + ([self.problem] if self.problem else []),
        }
        return facts | ({"tables": self.provenance.tables} if self.provenance.tables else {})


def prepare(tables: list[tuple[Matched, Scale]], options: Options, is_whole: bool) -> CheckResult:
    """Data that are not whole will be joined by other tables."""
    first, alone = tables[0][0], len(tables) == 1
    provenances = [matched.provenance for matched, _ in tables]
    names, common = table_names(provenances), first.provenance if alone else Provenance()

    filled = _usable_samples(tables, options.min_depth, is_whole)
    partners = [{s: s for s in filled[0]}] if alone else shared_samples(filled, names, common)
    samples = tuple(partners[0])
    embedded = [sheet for matched, _ in tables for sheet in matched.embedded]
    _settle_conditions(options, [*first.metadata, *embedded], provenances)
    metadata = find_metadata(first.metadata, embedded, first.name, samples, options, common.notes)
    groups: Sequence[str] = ()
    if metadata:
        _settle_none(options, metadata, provenances, common.notes)
        samples = select_samples(metadata, samples, options, common)
        if options.group is not None and samples:
            groups = _groups(metadata, options.group, samples, provenances)
    size_limits.warn_of_few_samples(len(samples), common.notes)

    rule = TaxonFilter(options.min_prevalence, options.max_taxa, groups)
    parts = [
        Filtered.of(matched, scale, {own[sample]: sample for sample in samples}, rule)
        for (matched, scale), own in zip(tables, partners, strict=True)
    ]
    for part in parts:
        if samples and options.min_depth is None and has_reads(part.matched, part.scale):
            warn_of_shallow_samples(part.cells, part.matched.provenance.notes)
    if problem := _size_problem(parts, len(samples), len(common.dropped_samples), is_whole):
        new_names = names_apart([part.taxa for part in parts], names)
        provenance = common if alone else merge_provenance(provenances, names, new_names, common)
        taxa = tuple(name for own in new_names for name in own.values())
        return CheckResult(provenance, samples, taxa, problem)

    datasets = [part.dataset() for part in parts]
    dataset = datasets[0] if alone else join(datasets, names, common)
    if metadata:
        dataset = _described(dataset, metadata, options)
    if groups:
        # For its refusals and notes.
        dataset.provenance.notes.extend(split(dataset, dataset.provenance.options["group"]).notes)
    return CheckResult(dataset.provenance, samples, dataset.taxa, None, dataset)


def _usable_samples(
    tables: list[tuple[Matched, Scale]], min_depth: int | None, is_whole: bool
) -> list[tuple[str, ...]]:
    """Of each table, those that are neither empty nor too shallow."""
    filled = [filled_samples(*table) for table in tables]
    if min_depth is None:
        return filled
    sequenced = [number for number, table in enumerate(tables) if has_reads(*table)]
    if is_whole and not sequenced:
        raise InputError(
            f"--min-depth: {tables[0][0].name} holds proportions, which have lost their depth. "
            "Give counts, or leave it out."
        )
    for number in sequenced:
        filled[number] = deep_samples(tables[number][0], filled[number], min_depth)
    return filled


def _settle_conditions(
    options: Options, sheets: Sequence[Sheet], provenances: Sequence[Provenance]
) -> None:
    """What seemed an operator may be the end of a column's name."""
    if any(condition.literal for condition in options.where):
        cells = cells_of(sheets)
        options.where = [condition.among(cells) for condition in options.where]
        for provenance in provenances:
            provenance.options.pop("where_also")
            provenance.options.update(record_of(options.where))


def _settle_none(
    options: Options, metadata: Metadata, provenances: Sequence[Provenance], notes: list[str]
) -> None:
    """What seemed to overrule a subject or a time may be the name of a column."""
    flags = options.overruled
    if flags and (heading := next(filter(None, (s.heading(NONE) for s in metadata.sheets)), None)):
        options.name_for_overruled(heading)
        for provenance in provenances:
            provenance.options.pop("overruled")
            provenance.options.update(dict.fromkeys(flags, heading))
        notes.append(
            f"Warning: the metadata have a column {heading!r}, so --{flags[0]} {NONE} names that. "
            "If you mean that the samples are independent, rename the column."
        )


def _groups(
    metadata: Metadata, name: str, samples: Sequence[str], provenances: list[Provenance]
) -> tuple[str, ...]:
    """Each sample's group, as `Dataset.metadata` will have it."""
    column = metadata.column(name, "--group", samples)
    column.refuse_misspelt_levels()
    groups = column.as_text()
    checked_levels(column.name, groups, samples)
    for provenance in provenances:
        provenance.options["group"] = column.name
    return groups


def _size_problem(parts: list[Filtered], samples: int, dropped: int, is_whole: bool) -> str | None:
    name = " with ".join(part.matched.name for part in parts)
    # A lone measurement, such as pH, is loaded in order to be combined.
    is_single = parts[0].scale == "continuous" and len(parts[0].cells.columns) == 1
    alone = is_whole and len(parts) == 1 and not is_single
    problems = [
        size_limits.too_few_samples(name, samples, dropped),
        *(
            size_limits.too_few_taxa(
                p.matched.name, len(p.taxa), len(p.cells.columns), p.scale, alone=alone
            )
            for p in parts
        ),
        size_limits.too_many_taxa(name, sum(len(part.taxa) for part in parts)),
    ]
    return next(filter(None, problems), None)


def _described(dataset: Dataset, metadata: Metadata, options: Options) -> Dataset:
    """With its metadata, and the covariates, subjects and times that are named in them."""
    samples, notes = dataset.samples, dataset.provenance.notes
    named = (metadata.column(name, "--covariates", samples) for name in options.covariates)
    columns = {column.name: column for column in named}
    covariates = {name: {name: values} for name, values in named_covariates(dataset).items()}
    clock = None if options.time is None else metadata.column(options.time, "--time", samples)
    times = read_times(clock) if clock else None
    for name in sorted(columns):
        is_dated = clock and times and times.unit and name == clock.name
        covariates[name] = encode(columns[name], notes, times.of if times and is_dated else None)
    matrix = checked_columns(covariates, len(samples))
    subjects: tuple[str, ...] = ()
    if options.subject is not None:
        subjects = labels(metadata, options.subject, "--subject", samples)
        if not clock:
            refuse_one_subject(subjects)
        notes.append(describe_subjects(subjects, options.subject))
    dataset = replace(
        dataset,
        covariates=as_matrix(matrix),
        covariate_names=tuple(matrix),
        subjects=subjects,
        metadata=metadata.as_text(samples),
    )
    return with_times(dataset, clock, times) if clock and times else dataset

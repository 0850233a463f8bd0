"""`stack`: joining cohorts into one data set, whose metadata name each sample's cohort."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.checks.sample_digests import MAX_SHARED_SAMPLES, sample_digests
from phylobcg.data.cohort_times import to_common_unit
from phylobcg.data.covariates import LOG_DEPTH, of_full_rank, owner_of
from phylobcg.data.dataset import Dataset, Provenance, as_matrix, named_covariates
from phylobcg.data.filters.size_limits import too_many_taxa
from phylobcg.data.joining.cohort_taxa import Cohorts, stack_table
from phylobcg.data.joining.combine_tables import join
from phylobcg.data.joining.table_merging import add_inputs, attributed_notes, unique_names
from phylobcg.data.options import Options
from phylobcg.data.subsets import tables_of
from phylobcg.errors import InputError
from phylobcg.formats.names import listed, match_names, shown, tidy
from phylobcg.notes import Note, warning
from phylobcg.support.wording import counted, printable


def stack(
    cohorts: Mapping[str, Dataset], *, column: str = "cohort", same_subjects: bool = False
) -> Dataset:
    """Return one data set of all these cohorts' samples, ready for `compare`.

    Taxa are matched by name, and then by lineage. Those that half of the cohorts have, and at least
    two, are kept. A `fit`, or a comparison by another column, adjusts for the cohort. Raises
    `InputError` if too few taxa match, or if the cohorts were measured on different scales.

    Parameters:
        cohorts: Two or more data sets from `load` or `combine`, each under its name. A taxon is
            called as in the first that has it.
        column: The new column of the metadata, which names each sample's cohort.
        same_subjects: Whether one subject's name means one subject in all cohorts, as for two body
            sites of the same people. By default, each cohort has subjects of its own.
    """
    cohorts = _checked_cohorts(cohorts, column)
    notes: list[Note] = []
    _check_samples_differ(cohorts, notes)
    dataset = _stacked_tables(cohorts)
    if problem := too_many_taxa("cohorts", len(dataset.taxa)):
        raise InputError(problem)
    members = tuple(name for name in cohorts for _ in cohorts[name].samples)
    covariates, metadata = _covariates(cohorts, column, notes), _metadata(cohorts, column, notes)
    times, time_unit = _times(cohorts, notes)
    subjects = _subjects(cohorts, same_subjects, notes)
    samples = {name: cohort.samples for name, cohort in cohorts.items()}
    if renamed := _in_several_cohorts(samples):
        text = f"In several cohorts, and so followed by the cohort's name: {listed(renamed)}."
        notes.append(Note("samples_in_several_cohorts", text))
    provenance = _provenance(cohorts, column, dataset.provenance)
    provenance.notes.extend(notes)
    return replace(
        dataset,
        samples=_concatenate_uniquely(samples),
        covariates=as_matrix(covariates),
        covariate_names=tuple(covariates),
        provenance=provenance,
        subjects=subjects,
        metadata={column: members} | metadata,
        times=times,
        time_unit=time_unit,
    )


def _checked_cohorts(given: Cohorts, column: str) -> dict[str, Dataset]:
    """Return the cohorts under tidy names, after checking the arguments and the tables' scales."""
    is_mapping = isinstance(given, Mapping)
    if not is_mapping or len(given) < 2 or not all(isinstance(x, Dataset) for x in given.values()):
        raise InputError(
            "stack: give two or more data sets from phylobcg.load, each under its name, as in "
            "stack({'Oslo': one, 'Lima': other})."
        )
    cohorts = {printable(tidy(str(name))): dataset for name, dataset in given.items()}
    if "" in cohorts or len(cohorts) < len(given):
        raise InputError(
            f"cohorts: the names are {list(given)!r}. Give each cohort one of its own."
        )
    if not isinstance(column, str) or not tidy(column):
        raise InputError(f"stack: column is {column!r}. Give a name for it, such as 'cohort'.")
    scales = {name: [part.scale for part in cohort.tables] for name, cohort in cohorts.items()}
    first = next(iter(scales))
    if other := next((name for name in scales if scales[name] != scales[first]), None):
        raise InputError(
            f"cohorts: {shown(first)} is {' with '.join(scales[first])}, but {shown(other)} is "
            f"{' with '.join(scales[other])}. Load all with the same kinds of table in the same "
            "order. Absolute abundances can also be loaded as relative, and a file that holds "
            "several libraries can be cut into one table for each."
        )
    return cohorts


def _check_samples_differ(cohorts: Cohorts, notes: list[Note]) -> None:
    digests = {name: set(sample_digests(cohort)) for name, cohort in cohorts.items()}
    for (name, one), (other_name, other) in combinations(cohorts.items(), 2):
        shared = len(digests[name] & digests[other_name])
        if np.array_equal(one.abundance, other.abundance, equal_nan=True):
            shared = len(one.samples)
        overlap = f"{shown(name)} and {shown(other_name)} have {counted(shared, 'sample')}"
        if shared > MAX_SHARED_SAMPLES * min(len(one.samples), len(other.samples)):
            raise InputError(
                f"cohorts: {overlap} with the same numbers, which would bear out their own false "
                "edges. Give each sample once: `where` leaves some out of a cohort."
            )
        if shared:
            text = f"{overlap} with the same numbers, which may count twice."
            notes.append(warning("cohorts_share_samples", text))


def _stacked_tables(cohorts: Cohorts) -> Dataset:
    """Stack the cohorts' first tables, then their second ones, and so on, and join the stacks."""
    parts = next(iter(cohorts.values())).tables
    tables = [
        stack_table(dict(zip(cohorts, counterparts, strict=True)), alone=len(parts) == 1)
        for counterparts in zip(*map(tables_of, cohorts.values()), strict=True)
    ]
    return tables[0] if len(parts) == 1 else join(tables, [p.name for p in parts], Provenance())


def _covariates(cohorts: Cohorts, column: str, notes: list[Note]) -> dict[str, Floats]:
    """Return the cohorts' indicators and covariates.

    A covariate is 0 in a cohort that lacks it, which the cohort's own mean absorbs.
    """
    blocks, adjusted_in = dict[str, dict[str, Floats]](), dict[str, dict[str, None]]()
    for cohort, dataset in cohorts.items():
        block = blocks[cohort] = {}
        for name, values in named_covariates(dataset).items():
            owner = owner_of(name, dataset.metadata)
            adjusted_in.setdefault(owner, {})[cohort] = None
            if owner == name:
                block[name] = values
            else:
                # Each cohort left out another level as its first.
                cells = np.array(dataset.metadata[owner])
                block |= {f"{owner}={level}": 1.0 * (cells == level) for level in sorted({*cells})}
    for cohort in list(cohorts)[1:]:
        blocks[cohort][f"{column}={cohort}"] = np.ones(len(cohorts[cohort].samples))
    names = [f"{column}={cohort}" for cohort in list(cohorts)[1:]]
    names += [name for block in blocks.values() for name in block]
    columns = {
        name: np.concatenate(
            [blocks[c].get(name, np.zeros(len(cohorts[c].samples))) for c in cohorts]
        )
        for name in dict.fromkeys(names)
    }
    for owner, adjusted in adjusted_in.items():
        if len(adjusted) < len(cohorts) and not owner.startswith(LOG_DEPTH):
            text = (
                f"{shown(owner)} is a covariate only in {listed(adjusted, 12)}, so edges that it "
                "causes elsewhere can pass for differences. Load all with it if you can."
            )
            notes.append(warning("covariate_in_some_cohorts", text))
    return of_full_rank(columns, sum(len(cohort.samples) for cohort in cohorts.values()), [])


def _metadata(cohorts: Cohorts, column: str, notes: list[Note]) -> dict[str, tuple[str, ...]]:
    """Return each column once, whatever its letter case, and empty in a cohort that lacks it."""
    columns: dict[str, dict[str, Sequence[str]]] = {}
    for cohort, dataset in cohorts.items():
        known = match_names(dataset.metadata, [column, *columns]).partners
        for heading, cells in dataset.metadata.items():
            if known.get(heading) != column:
                columns.setdefault(known.get(heading, heading), {})[cohort] = cells
            elif set(cells) != {cohort}:
                raise InputError(
                    f"cohorts: the metadata of {shown(cohort)} have a column {shown(heading)} "
                    "already. Give the new one another name: `column` of stack, or `cohort_column` "
                    "in a workflow."
                )
    if partial := [heading for heading in columns if len(columns[heading]) < len(cohorts)]:
        text = f"Empty in the metadata of the cohorts that lack them: {listed(partial)}."
        notes.append(Note("metadata_in_some_cohorts", text))
    return {
        heading: tuple(
            cell
            for cohort, dataset in cohorts.items()
            for cell in by_cohort.get(cohort, [""] * len(dataset.samples))
        )
        for heading, by_cohort in columns.items()
    }


def _times(cohorts: Cohorts, notes: list[Note]) -> tuple[tuple[float, ...], str]:
    """Return all samples' times in one unit, and `Dataset.time_unit`."""
    kinds = {
        ("dates" if cohort.time_unit else "numbers") if cohort.times else "none": name
        for name, cohort in cohorts.items()
    }
    if len(kinds) > 1:
        summary = " and ".join(f"{kind} in {shown(name)}" for kind, name in kinds.items())
        raise InputError(
            f"cohorts: the times are {summary}. Load all cohorts with a time in one unit, or none."
        )
    factors = to_common_unit(cohorts, notes) if "numbers" in kinds else dict.fromkeys(cohorts, 1.0)
    times = tuple(factors[name] * time for name in cohorts for time in cohorts[name].times)
    return times, next(iter(cohorts.values())).time_unit


def _subjects(cohorts: Cohorts, same: bool, notes: list[Note]) -> tuple[str, ...]:
    """Return each sample's subject.

    A cohort that names none is one series if it has times, and independent samples otherwise.
    """
    unnamed = [name for name, cohort in cohorts.items() if not cohort.subjects]
    has_times = any(cohort.times for cohort in cohorts.values())
    if len(unnamed) == len(cohorts) and has_times == same:
        return ()
    if same and unnamed:
        raise InputError(
            f"cohorts: same_subjects needs each sample's subject, but {shown(unnamed[0])} names "
            "none. Give it a `subject`."
        )
    names = {
        name: cohort.subjects or ((name,) * len(cohort.samples) if has_times else cohort.samples)
        for name, cohort in cohorts.items()
    }
    repeated = _in_several_cohorts({name: cohort.subjects for name, cohort in cohorts.items()})
    if same and not repeated:
        raise InputError(
            "cohorts: same_subjects is set, but no subject's name is in two cohorts. Give each "
            "subject one name in all of them, or leave it out."
        )
    if same:
        return tuple(subject for subjects in names.values() for subject in subjects)
    if repeated:
        text = (
            f"several cohorts have a subject called {listed(repeated)}. They count as different "
            "subjects. If they are the same, set `same_subjects` to true."
        )
        notes.append(warning("subjects_in_several_cohorts", text))
    return _concatenate_uniquely(names)


def _in_several_cohorts(by_cohort: Mapping[str, Sequence[str]]) -> list[str]:
    uses = Counter(name for names in by_cohort.values() for name in dict.fromkeys(names))
    return [name for name, count in uses.items() if count > 1]


def _concatenate_uniquely(by_cohort: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """Return all names in a row. One that several cohorts have gains its cohort's name."""
    distinct = [list(dict.fromkeys(names)) for names in by_cohort.values()]
    renamed = dict(zip(by_cohort, unique_names(distinct, list(by_cohort)), strict=True))
    return tuple(renamed[cohort][name] for cohort, names in by_cohort.items() for name in names)


def _provenance(cohorts: Cohorts, column: str, stacked: Provenance) -> Provenance:
    """Merge the cohorts' provenances with `stacked`, which records what became of their taxa."""
    sources = [cohort.provenance for cohort in cohorts.values()]
    merged = Provenance(
        generated=any(source.generated for source in sources),
        tree=stacked.tree,
        tables=stacked.tables,
        notes=attributed_notes(sources, list(cohorts)) + stacked.notes,
    )
    tables = 0
    for name, dataset in cohorts.items():
        source = dataset.provenance
        add_inputs(merged, source, tables + 1)
        tables += len(dataset.tables)
        for sample, reason in source.dropped_samples.items():
            merged.dropped_samples[f"{sample} ({name})"] = reason
        for taxon, reason in source.dropped_taxa.items():
            merged.dropped_taxa[f"{taxon} ({name})"] = reason
    merged.dropped_taxa.update(stacked.dropped_taxa)
    if all(reads := [source.read for source in sources]):
        merged.read.update({key: sum(read[key] for read in reads) for key in ("samples", "total")})
        merged.read["taxa"] = max(read["taxa"] for read in reads)
    records = [source.options for source in sources]
    for key, value in records[0].items():
        if all(record.get(key) == value for record in records):
            merged.options[key] = value
    # The first cohort that names a subject or a time gives its column's name.
    for record in reversed(records):
        merged.options.update({key: record[key] for key in ("subject", "time") if key in record})
    default = Options.min_prevalence
    merged.options.update(
        min_prevalence=min(record.get("min_prevalence", default) for record in records),
        group=column,
        cohort=column,
        cohorts=dict(zip(cohorts, records, strict=True)),
    )
    return merged

"""Cohorts that came as separate files, as one data set whose samples name their cohort."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.checks.sample_digests import sample_digests
from phylobcg.data.cohort_times import to_common_unit
from phylobcg.data.covariates import LOG_DEPTH, as_matrix, of_full_rank, owner_of
from phylobcg.data.dataset import Dataset, Provenance, named_covariates
from phylobcg.data.filters.size_limits import too_many_taxa
from phylobcg.data.joining.cohort_taxa import stack_table
from phylobcg.data.joining.combine_tables import join
from phylobcg.data.joining.table_merging import add_inputs, attributed_notes, names_apart
from phylobcg.data.options import Options
from phylobcg.data.subsets import tables_of
from phylobcg.errors import InputError
from phylobcg.formats.names import listed, match_names, shown, tidy
from phylobcg.support.wording import counted, printable

Cohorts = Mapping[str, Dataset]
_MOST_SHARED = 0.1
"""The share of a cohort's samples that another may seem to have too, with a warning."""


def stack(
    cohorts: Mapping[str, Dataset], *, column: str = "cohort", same_subjects: bool = False
) -> Dataset:
    """One data set of all these cohorts' samples, ready for `compare`.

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
    cohorts = _checked(cohorts, column)
    notes: list[str] = []
    _check_samples_differ(cohorts, notes)
    dataset = _stacked_tables(cohorts)
    if problem := too_many_taxa("stack", len(dataset.taxa)):
        raise InputError(problem)
    members = tuple(name for name, own in cohorts.items() for _ in own.samples)
    covariates, metadata = _covariates(cohorts, column, notes), _metadata(cohorts, column, notes)
    times, time_unit = _times(cohorts, notes)
    subjects = _subjects(cohorts, same_subjects, notes)
    samples = _apart({name: own.samples for name, own in cohorts.items()})
    if renamed := _repeated([own.samples for own in cohorts.values()]):
        notes.append(
            f"In several cohorts, and so followed by the cohort's name: {listed(renamed)}."
        )
    provenance = _provenance(cohorts, column, dataset.provenance)
    provenance.notes.extend(notes)
    return replace(
        dataset,
        samples=samples,
        covariates=as_matrix(covariates),
        covariate_names=tuple(covariates),
        provenance=provenance,
        subjects=subjects,
        metadata={column: members} | metadata,
        times=times,
        time_unit=time_unit,
    )


def _checked(given: Cohorts, column: str) -> dict[str, Dataset]:
    is_mapping = isinstance(given, Mapping)
    if not is_mapping or len(given) < 2 or not all(isinstance(x, Dataset) for x in given.values()):
        raise InputError(
            "stack: give two or more data sets from phylobcg.load, each under its name, as in "
            "stack({'Oslo': one, 'Lima': other})."
        )
    cohorts = {printable(tidy(str(name))): dataset for name, dataset in given.items()}
    if "" in cohorts or len(cohorts) < len(given):
        raise InputError(f"stack: the names are {list(given)!r}. Give each cohort one of its own.")
    if not isinstance(column, str) or not tidy(column):
        raise InputError(f"stack: column is {column!r}. Give a name for it, such as 'cohort'.")
    scales = {name: [part.scale for part in own.tables] for name, own in cohorts.items()}
    first = next(iter(scales))
    if other := next((name for name in scales if scales[name] != scales[first]), None):
        raise InputError(
            f"stack: {shown(first)} is {' with '.join(scales[first])}, but {shown(other)} is "
            f"{' with '.join(scales[other])}. Load all with the same kinds of table in the same "
            "order. Absolute abundances can also be loaded as relative, and a file that holds "
            "several libraries can be cut into one table for each."
        )
    return cohorts


def _check_samples_differ(cohorts: Cohorts, notes: list[str]) -> None:
    digests = {name: set(sample_digests(own)) for name, own in cohorts.items()}
    for (name, one), (other_name, other) in combinations(cohorts.items(), 2):
        shared = len(digests[name] & digests[other_name])
        if np.array_equal(one.abundance, other.abundance, equal_nan=True):
            shared = len(one.samples)
        about = f"{shown(name)} and {shown(other_name)} have {counted(shared, 'sample')}"
        if shared > _MOST_SHARED * min(len(one.samples), len(other.samples)):
            raise InputError(
                f"stack: {about} with the same numbers, which would bear out their own false "
                "edges. Give each sample once: `where` leaves some out of a cohort."
            )
        if shared:
            notes.append(f"Warning: {about} with the same numbers, which may count twice.")


def _stacked_tables(cohorts: Cohorts) -> Dataset:
    """The first table of each cohort with the first of the others, and so on."""
    parts = next(iter(cohorts.values())).tables
    tables = [
        stack_table(dict(zip(cohorts, own, strict=True)), alone=len(parts) == 1)
        for own in zip(*map(tables_of, cohorts.values()), strict=True)
    ]
    return tables[0] if len(parts) == 1 else join(tables, [p.name for p in parts], Provenance())


def _covariates(cohorts: Cohorts, column: str, notes: list[str]) -> dict[str, Floats]:
    """The cohort, and what each adjusts for. That is 0 in the others, which have their own mean."""
    blocks, users = dict[str, dict[str, Floats]](), dict[str, dict[str, None]]()
    for cohort, dataset in cohorts.items():
        block = blocks[cohort] = {}
        for name, values in named_covariates(dataset).items():
            owner = owner_of(name, dataset.metadata)
            users.setdefault(owner, {})[cohort] = None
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
    for owner, own in users.items():
        if len(own) < len(cohorts) and not owner.startswith(LOG_DEPTH):
            notes.append(
                f"Warning: {shown(owner)} is a covariate only in {listed(own, 12)}, so edges that "
                "it causes elsewhere can pass for differences. Load all with it if you can."
            )
    return of_full_rank(columns, sum(len(own.samples) for own in cohorts.values()), [])


def _metadata(cohorts: Cohorts, column: str, notes: list[str]) -> dict[str, tuple[str, ...]]:
    """Each column once, whatever its letter case, and empty in a cohort that lacks it."""
    columns: dict[str, dict[str, Sequence[str]]] = {}
    for cohort, dataset in cohorts.items():
        known = match_names(dataset.metadata, [column, *columns]).partners
        for heading, cells in dataset.metadata.items():
            if known.get(heading) != column:
                columns.setdefault(known.get(heading, heading), {})[cohort] = cells
            elif set(cells) != {cohort}:
                raise InputError(
                    f"stack: the metadata of {shown(cohort)} have a column {shown(heading)} "
                    "already. Give the new one another name, as with column='study'."
                )
    if partial := [heading for heading, own in columns.items() if len(own) < len(cohorts)]:
        notes.append(f"Empty in the metadata of the cohorts that lack them: {listed(partial)}.")
    return {
        heading: tuple(x for c, d in cohorts.items() for x in own.get(c, [""] * len(d.samples)))
        for heading, own in columns.items()
    }


def _times(cohorts: Cohorts, notes: list[str]) -> tuple[tuple[float, ...], str]:
    kinds = {
        ("dates" if own.time_unit else "numbers") if own.times else "none": name
        for name, own in cohorts.items()
    }
    if len(kinds) > 1:
        found = " and ".join(f"{kind} in {shown(name)}" for kind, name in kinds.items())
        raise InputError(
            f"stack: the times are {found}. Load all cohorts with a time in one unit, or none."
        )
    factors = to_common_unit(cohorts, notes) if "numbers" in kinds else dict.fromkeys(cohorts, 1.0)
    times = tuple(factors[name] * time for name in cohorts for time in cohorts[name].times)
    return times, next(iter(cohorts.values())).time_unit


def _subjects(cohorts: Cohorts, same: bool, notes: list[str]) -> tuple[str, ...]:
    """A cohort that names none is one series if it has times, and else of independent samples."""
    unnamed = [name for name, own in cohorts.items() if not own.subjects]
    has_times = any(own.times for own in cohorts.values())
    if len(unnamed) == len(cohorts) and has_times == same:
        return ()
    if same and unnamed:
        raise InputError(
            f"stack: same_subjects needs each sample's subject, but {shown(unnamed[0])} names "
            "none. Load it with subject=."
        )
    names = {
        name: own.subjects or ((name,) * len(own.samples) if has_times else own.samples)
        for name, own in cohorts.items()
    }
    repeated = _repeated([own.subjects for own in cohorts.values()])
    if same and not repeated:
        raise InputError(
            "stack: same_subjects is set, but no subject's name is in two cohorts. Give each "
            "subject one name in all of them, or leave it out."
        )
    if same:
        return tuple(subject for own in names.values() for subject in own)
    if repeated:
        notes.append(
            f"Warning: several cohorts have a subject called {listed(repeated)}. They count as "
            "different subjects. If they are the same, stack with same_subjects=True."
        )
    return _apart(names)


def _repeated(names: Sequence[Sequence[str]]) -> list[str]:
    uses = Counter(name for own in names for name in dict.fromkeys(own))
    return [name for name, count in uses.items() if count > 1]


def _apart(names: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """All in a row. One that several cohorts have is followed by its cohort's name."""
    renamed = names_apart([list(dict.fromkeys(own)) for own in names.values()], list(names))
    return tuple(
        new[name] for own, new in zip(names.values(), renamed, strict=True) for name in own
    )


def _provenance(cohorts: Cohorts, column: str, stacked: Provenance) -> Provenance:
    """`stacked` has what became of the taxa that the cohorts came with."""
    sources = [own.provenance for own in cohorts.values()]
    merged = Provenance(
        generated=any(own.generated for own in sources),
        tree=stacked.tree,
        tables=stacked.tables,
        notes=attributed_notes(sources, list(cohorts)) + stacked.notes,
    )
    tables = 0
    for name, dataset in cohorts.items():
        own = dataset.provenance
        add_inputs(merged, own, tables + 1)
        tables += len(dataset.tables)
        merged.dropped_samples.update(
            (f"{sample} ({name})", why) for sample, why in own.dropped_samples.items()
        )
        merged.dropped_taxa.update((f"{x} ({name})", why) for x, why in own.dropped_taxa.items())
    merged.dropped_taxa.update(stacked.dropped_taxa)
    if all(reads := [own.read for own in sources]):
        merged.read.update({key: sum(read[key] for read in reads) for key in ("samples", "total")})
        merged.read["taxa"] = max(read["taxa"] for read in reads)
    options = [own.options for own in sources]
    merged.options.update(
        {key: x for key, x in options[0].items() if all(own.get(key) == x for own in options)},
        **{key: own[key] for own in options[::-1] for key in ("subject", "time") if key in own},
        min_prevalence=min(own.get("min_prevalence", Options.min_prevalence) for own in options),
        group=column,
        cohort=column,
        cohorts=dict(zip(cohorts, options, strict=True)),
    )
    return merged

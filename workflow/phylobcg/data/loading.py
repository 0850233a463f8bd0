"""`load` and `check`: which of a user's files are read, and how."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from phylobcg.data.dataset import Dataset, Provenance
from phylobcg.data.load_steps.assembly import CheckResult, prepare
from phylobcg.data.load_steps.input_files import Request
from phylobcg.data.load_steps.matched_table import Matched, read_and_match
from phylobcg.data.options import Options
from phylobcg.errors import InputError
from phylobcg.flags import documented
from phylobcg.formats.cells.sheets import cells_of
from phylobcg.formats.cells.source import NOT_UTF8
from phylobcg.formats.names import listed

if TYPE_CHECKING:
    import dendropy
    import pandas as pd

TableLike: TypeAlias = "str | PathLike[str] | pd.DataFrame"
TreeLike: TypeAlias = "str | PathLike[str] | dendropy.Tree"


@documented(Options)
def load(
    table: TableLike,
    *,
    tree: "TreeLike | None" = None,
    taxonomy: "TableLike | None" = None,
    abundance: str = Options.abundance,
    rank: str | None = None,
    min_prevalence: float = Options.min_prevalence,
    max_taxa: int | None = None,
    taxa_in: str | None = None,
    metadata: "TableLike | None" = None,
    covariates: Sequence[str] = (),
    where: Mapping[str, Any] | Sequence[str] | None = None,
    subject: str | None = None,
    time: str | None = None,
    group: str | None = None,
    drop_missing: bool = False,
    with_table: "TableLike | None" = None,
    with_tree: "TreeLike | None" = None,
    with_taxonomy: "TableLike | None" = None,
    with_abundance: str = Options.abundance,
    sheet: str | Mapping[str, str] | None = None,
    min_depth: int | None = None,
    gaps: str = Options.gaps,
) -> Dataset:
    """Read, match, filter and transform. The keywords mirror the flags of `phylobcg fit`.

    `where` is as in {"site": "gut", "day": [0, 7], "age>=": 18}, or a list such as ["site=gut"].
    `sheet` is the table's, or as in {"table": "16S", "metadata": "design"}. With `group`,
    the taxa are those that are prevalent enough in half of its groups, and in at least two.

    Samples and taxa come out sorted by name, so the order and format of the files have no effect
    on a fit. Raises `InputError` for data that cannot be read or fitted.

    Parameters:
        table: Abundances: a file, or a DataFrame. A taxonomy, the metadata and a second table may
            be DataFrames too, and a tree a DendroPy tree.
    """
    return _dataset_of(check(**locals()))


def check(table: TableLike, **keywords: Any) -> CheckResult:
    """As `load`, but a table that is too small or too large to fit is described, not refused."""
    options = Options(**keywords)
    return _check(_first_request(table, options), options)


def load_among(earlier: Sequence[Dataset], table: TableLike, **keywords: Any) -> Dataset:
    """One of several tables that are to be combined, read as a second table is after the first."""
    options = Options(**keywords)
    request = _first_request(table, options)
    if earlier:
        first, asked = earlier[0], earlier[0].provenance.options
        files = (each for dataset in earlier for each in dataset.provenance.inputs.items())
        covariates = (name.partition("=")[0] for name in first.covariate_names)
        named = [*map(asked.get, ("subject", "time", "group")), *asked.get("where", ())]
        request = replace(
            request,
            design=[*request.design, *filter(None, named), *covariates],
            samples={*first.samples, *first.provenance.dropped_samples},
            described={*first.metadata}.union(*first.metadata.values()),
            taken=[file for role, file in files if role.startswith("table")],
        )
    return _dataset_of(_check(request, options, is_whole=False))


def _dataset_of(result: CheckResult) -> Dataset:
    if result.dataset is None:
        raise InputError(result.problem)
    return result.dataset


def _check(request: Request, options: Options, *, is_whole: bool = True) -> CheckResult:
    first, second = (
        Provenance(options=options.to_record(), tree={"tips": 0, "matched": 0}) for _ in range(2)
    )
    try:
        tables = [_read(request, first)]
        if options.with_table is not None:
            tables.append(_read_second(options, tables[0], second))
        return prepare([(table, table.scale) for table in tables], options, is_whole)
    except InputError as error:
        # A wrong guess at an encoding shows as names that fail to match.
        if guesses := [note for note in first.notes + second.notes if NOT_UTF8 in note]:
            raise InputError(" ".join([str(error), *guesses])) from error
        raise


def _read(request: Request, provenance: Provenance) -> Matched:
    if request.scale == "continuous":
        request = replace(request, rank=None)
    provenance.options.update(rank=request.rank, taxa_in=request.taxa_in)
    try:
        return read_and_match(request, provenance)
    except InputError as error:
        raise InputError(_with_other_scale(str(error))) from error


def _first_request(table: TableLike, options: Options) -> Request:
    design = [name for name, _ in options.named_columns()]
    design += [condition.literal for condition in options.where if condition.literal]
    return Request(
        table,
        options.tree,
        options.taxonomy,
        scale=options.abundance,
        rank=options.rank,
        sheets=options.sheet,
        design=design,
        below_limit=options.gaps == "below-limit",
        metadata=options.metadata,
        taxa_in=options.taxa_in,
    )


def _read_second(options: Options, first: Matched, provenance: Provenance) -> Matched:
    """The first table's samples show which way round it is."""
    samples, sheets = first.table.rows, options.sheet
    request = replace(
        _first_request(options.with_table, options),
        tree=options.with_tree,
        taxonomy=options.with_taxonomy,
        scale=options.with_abundance,
        sheets={r: sheets[f"with_{r}"] for r in ("table", "taxonomy") if f"with_{r}" in sheets},
        metadata=None,
        taxa_in=None,
        samples=samples,
        described=cells_of(first.metadata or first.embedded),
        taken=[file for role, file in first.provenance.inputs.items() if role == "table"],
    )
    try:
        return _read(request, provenance)
    except InputError as error:
        raise InputError(_about_second(str(error), samples)) from error


def _with_other_scale(message: str) -> str:
    if "is negative" in message and "continuous" not in message:
        return f"{message} For metabolites, traits or log-ratios, pass --abundance continuous."
    return message


def _about_second(message: str, samples: Sequence[str]) -> str:
    """A reader's advice, in the flags that the second table has."""
    remedy = f"Give its samples the names that they have in the first table: {listed(samples, 2)}."
    message = re.sub(r"Pass --taxa-in [^.]*\.", lambda _: remedy, message)
    message = re.sub(r"^the table\b", "the second table", message)
    return re.sub(r"--(tree|taxonomy|abundance)\b", r"--with-\1", message)

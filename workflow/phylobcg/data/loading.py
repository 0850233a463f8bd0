"""From a user's files to a `Dataset`."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.covariates import Covariate, depth_covariate, design, metadata_covariates
from phylobcg.data.dataset import Dataset, Provenance
from phylobcg.data.filtering import keep_samples, keep_taxa, size_problem
from phylobcg.data.inputs import from_first_usable
from phylobcg.data.matching import Matched, read_and_match
from phylobcg.data.transform import mclr_of_cells
from phylobcg.errors import InputError
from phylobcg.formats.lineages import lineage_text, taxonomy_tree
from phylobcg.formats.newick import write_newick
from phylobcg.formats.phylogeny import Phylogeny
from phylobcg.formats.source import NOT_UTF8
from phylobcg.formats.table import Axis

if TYPE_CHECKING:
    import dendropy
    import pandas as pd

TableLike: TypeAlias = "str | PathLike[str] | pd.DataFrame"
TreeLike: TypeAlias = "str | PathLike[str] | dendropy.Tree"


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
        return {
            "read": self.provenance.read,
            "kept": {"samples": len(self.samples), "taxa": len(self.taxa)},
            "tree": self.provenance.tree,
            "notes": self.provenance.notes + ([self.problem] if self.problem else []),
        }


def load(
    table: TableLike,
    *,
    tree: "TreeLike | None" = None,
    taxonomy: "TableLike | None" = None,
    abundance: str = "relative",
    rank: str | None = None,
    min_prevalence: float = 0.2,
    max_taxa: int | None = None,
    taxa_in: str | None = None,
    metadata: "TableLike | None" = None,
    covariates: Sequence[str] = (),
) -> Dataset:
    """Read, match, filter and transform. The keywords mirror the flags of `phylobcg fit`.

    Samples and taxa come out sorted by name, so the order and format of the files have no effect
    on a fit. Raises `InputError` for data that cannot be read or fitted.
    """
    result = check(
        table,
        tree=tree,
        taxonomy=taxonomy,
        abundance=abundance,
        rank=rank,
        min_prevalence=min_prevalence,
        max_taxa=max_taxa,
        taxa_in=taxa_in,
        metadata=metadata,
        covariates=covariates,
    )
    if result.dataset is None:
        raise InputError(result.problem)
    return result.dataset


def check(
    table: TableLike,
    *,
    tree: "TreeLike | None" = None,
    taxonomy: "TableLike | None" = None,
    abundance: str = "relative",
    rank: str | None = None,
    min_prevalence: float = 0.2,
    max_taxa: int | None = None,
    taxa_in: str | None = None,
    metadata: "TableLike | None" = None,
    covariates: Sequence[str] = (),
) -> CheckResult:
    """As `load`, but a table that is too small or too large to fit is described, not refused."""
    _refuse_bad_options(abundance, min_prevalence, max_taxa, taxa_in)
    options = {
        "rank": rank,
        "min_prevalence": float(min_prevalence),
        "max_taxa": max_taxa and int(max_taxa),
        "taxa_in": taxa_in,
    }
    provenance = Provenance(options=options, tree={"tips": 0, "matched": 0})
    axis = cast(Axis | None, taxa_in)
    try:
        matched = read_and_match(table, tree, taxonomy, metadata, rank, axis, provenance)
        return _prepare(matched, abundance == "relative", min_prevalence, max_taxa, covariates)
    except InputError as error:
        # A wrong guess at an encoding shows as names that fail to match.
        if guesses := [note for note in provenance.notes if NOT_UTF8 in note]:
            raise InputError(" ".join([str(error), *guesses])) from error
        raise


def _prepare(
    matched: Matched,
    is_relative: bool,
    min_prevalence: float,
    max_taxa: int | None,
    covariates: Sequence[str],
) -> CheckResult:
    cells, provenance = matched.table, matched.provenance
    # Before any taxon is dropped: a sample's centre and depth belong to all that it holds.
    values = mclr_of_cells(cells.row_of, cells.amounts) if is_relative else cells.amounts
    samples = keep_samples(matched)
    taxa = keep_taxa(matched, values, len(samples), min_prevalence, max_taxa)
    if problem := size_problem(matched, samples, taxa):
        return CheckResult(provenance, samples, taxa, problem)

    phylogeny = _tree_of(matched, taxa)
    matrix, names = _covariates_of(matched, samples, covariates, with_depth=is_relative)
    lineages = matched.taxonomy.lineages if matched.taxonomy else {}
    dataset = Dataset(
        samples,
        taxa,
        abundance=cells.dense(cells.amounts, samples, taxa),
        values=cells.dense(values, samples, taxa),
        scale="relative" if is_relative else "absolute",
        # Rounded, or the last bits would depend on the tips that were pruned from each branch.
        tree_correlation=phylogeny.correlation(taxa).round(12) if phylogeny else None,
        newick=write_newick(phylogeny) if phylogeny else None,
        lineages=tuple(lineage_text(lineages[taxon]) for taxon in taxa if lineages),
        covariates=matrix,
        covariate_names=names,
        provenance=provenance,
    )
    return CheckResult(provenance, samples, taxa, None, dataset)


def _refuse_bad_options(abundance: Any, min_prevalence: Any, max_taxa: Any, taxa_in: Any) -> None:
    if abundance not in ("relative", "absolute"):
        raise InputError(f"--abundance: is {abundance!r}. Choose relative or absolute.")
    if taxa_in not in (None, "rows", "columns"):
        raise InputError(f"--taxa-in: is {taxa_in!r}. Choose rows or columns.")
    if not (isinstance(min_prevalence, Real) and 0 <= float(min_prevalence) <= 1):
        raise InputError(
            f"--min-prevalence: is {min_prevalence!r}. Give a share of the samples from 0 to 1."
        )
    if max_taxa is not None and not (isinstance(max_taxa, Integral) and int(max_taxa) >= 2):
        raise InputError(f"--max-taxa: is {max_taxa!r}. Give a whole number of at least 2.")


def _tree_of(matched: Matched, taxa: Sequence[str]) -> Phylogeny | None:
    """The rooted tree of just these taxa, from the tree or else from the taxonomy."""
    notes, name = matched.provenance.notes, matched.tree_name
    if tree := matched.tree:
        tips = {matched.tips[taxon]: taxon for taxon in taxa}
        pruned = tree.with_usable_lengths(name, notes).pruned(tips)
        if tree.has_root():
            return pruned
        notes.append(f"{name}: is unrooted, so it was rooted at the midpoint of the kept taxa.")
        return _named_tips_only(pruned.midpoint_rooted())
    if matched.taxonomy and any(matched.taxonomy.lineages[taxon] for taxon in taxa):
        notes.append("There is no tree, so the taxonomy serves as one, with one step a rank.")
        lineages = matched.taxonomy.lineages
        return _named_tips_only(taxonomy_tree({taxon: lineages[taxon] for taxon in taxa}))
    notes.append("There is neither a tree nor a taxonomy, so the fit uses no phylogeny.")
    return None


def _named_tips_only(tree: Phylogeny) -> Phylogeny:
    return tree.pruned({node: label for node, label in enumerate(tree.labels) if label})


def _covariates_of(
    matched: Matched, samples: Sequence[str], wanted: Sequence[str], with_depth: bool
) -> tuple[Floats | None, tuple[str, ...]]:
    notes = matched.provenance.notes
    names = wanted.split(",") if isinstance(wanted, str) else map(str, wanted or ())
    wanted = [name.strip() for name in names if name.strip()]
    covariates: dict[str, Covariate] = {}
    if with_depth:
        depths = matched.table.row_totals()
        covariates = depth_covariate(depths[np.nonzero(depths)], matched.table.amounts, notes)
    if wanted and not matched.metadata:
        raise InputError(f"--covariates: {matched.name} holds no sample metadata. Pass --metadata.")
    if wanted:
        covariates |= from_first_usable(
            matched.metadata, lambda s: metadata_covariates(s, wanted, samples, notes), notes
        )
    elif "metadata" in matched.provenance.inputs:
        notes.append("Warning: the metadata is not used until --covariates names its columns.")
    return design(covariates, len(samples))

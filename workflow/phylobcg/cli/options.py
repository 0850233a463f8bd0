"""The flags and their help. Values are checked where they are used, as they are from Python."""

from pathlib import Path
from typing import Annotated, Any

import typer

from phylobcg.errors import InputError
from phylobcg.methods import METHODS


def _flags_for(scope: str) -> Any:
    def flag(metavar: str | None, help: str, *names: str) -> Any:
        return typer.Option(*names, metavar=metavar, help=scope + help)

    return flag


_flag = _flags_for("")
_chain = _flags_for("(Bayesian) ")
_stars = _flags_for("(SPRING, SPIEC-EASI) ")

Table = Annotated[
    Path,
    typer.Argument(
        metavar="TABLE",
        help="Abundances: CSV, TSV, xlsx, BIOM, QIIME 2, MetaPhlAn, mothur or phyloseq.",
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]

Tree = Annotated[Path | None, _flag("FILE", "A phylogeny: Newick, Nexus or QIIME 2.")]
Taxonomy = Annotated[Path | None, _flag("FILE", "Lineages, also used in place of a tree.")]
Abundance = Annotated[str, _flag("KIND", "relative (reads, proportions), absolute or continuous.")]
Rank = Annotated[str | None, _flag("NAME", "Sum the taxa to this rank, such as genus.")]
MinPrevalence = Annotated[float, _flag("X", "Keep taxa that are in this share of samples.")]
MaxTaxa = Annotated[int | None, _flag("N", "Keep at most this many taxa.")]
TaxaIn = Annotated[str | None, _flag("AXIS", "rows or columns, if that cannot be told.")]
Metadata = Annotated[Path | None, _flag("FILE", "A table with a row for each sample.")]
Covariates = Annotated[list[str] | None, _flag("A,B", "Metadata columns to adjust for.")]
Where = Annotated[
    list[str] | None,
    _flag("COLUMN=VALUE", 'Keep these samples. Repeat a column for "or", name another for "and".'),
]
Subject = Annotated[
    list[str] | None, _flag("COLUMN", "Samples with one value are not independent.")
]
_GROUP = "The metadata column that names the two groups."
Group = Annotated[list[str], _flag("COLUMN", _GROUP)]
OptionalGroup = Annotated[list[str] | None, _flag("COLUMN", f"{_GROUP} As for compare.")]
DropMissing = Annotated[
    bool,
    _flag(None, "Drop and list samples that lack a covariate, subject or group.", "--drop-missing"),
]
WithTable = Annotated[
    list[Path] | None, _flag("FILE", "A second table of the same samples, such as fungi.")
]
WithTree = Annotated[Path | None, _flag("FILE", "The second table's phylogeny.")]
WithTaxonomy = Annotated[Path | None, _flag("FILE", "The second table's lineages.")]
WithAbundance = Annotated[str, _flag("KIND", "As --abundance, for the second table.")]

Method = Annotated[str, _flag("NAME", f"One of {', '.join(METHODS)}.")]
JointMethod = Annotated[str, _flag("NAME", "Only adaptive can compare groups.")]
Seed = Annotated[int, _flag("N", "The same seed gives the same result.")]
Cores = Annotated[int | None, _flag("N", "Use at most this many cores. Default: all.")]

Fdr = Annotated[float, _chain("X", "The expected false discovery rate of what is selected.")]
Chains = Annotated[int, _chain("N", "The number of chains.")]
BurnIn = Annotated[int | None, _chain("N", "Sweeps to discard from each chain.")]
Draws = Annotated[
    int | None, _chain("N", "Sweeps of each chain after burn-in. Adaptive: until converged.")
]
MaxDraws = Annotated[int | None, _chain("N", "Where sampling until converged gives up.")]
Sampler = Annotated[str | None, _chain("NAME", "sparse (adaptive only), block or collapsed.")]
Rescale = Annotated[
    bool | None,
    _chain(None, "Rescale in each sweep, as the published sampler does.", "--rescale/--no-rescale"),
]
Density = Annotated[float | None, _chain("X", "For oracle: the share of pairs with an edge.")]
Prior = Annotated[list[str] | None, _chain("NAME=VALUE", "Set a hyperparameter. Repeatable.")]
HiddenFactors = Annotated[
    int | None, _flag("N", "(adaptive) At most this many hidden factors. 0 leaves only the scale.")
]
Strict = Annotated[
    bool, _flag(None, "(adaptive) Sample until every scalar has converged too.", "--strict")
]

Penalties = Annotated[int, _stars("N", "The number of penalties on the path.")]
PenaltyMax = Annotated[float | None, _stars("X", "The largest penalty. Default: from the data.")]
PenaltyRatio = Annotated[float | None, _stars("X", "The smallest penalty over the largest.")]
Subsamples = Annotated[int, _stars("N", "The number of StARS subsamples.")]
StarsThreshold = Annotated[float, _stars("X", "The instability that StARS accepts.")]


def split_names(values: list[str] | None) -> list[str]:
    """The names in `--covariates a,b --covariates c`."""
    return [name.strip() for value in values or () for name in value.split(",") if name.strip()]


def only_one(values: list[Any] | None, flag: str, remedy: str) -> Any:
    """For a flag that people repeat, where the parser would keep the last in silence."""
    if values and len(values) > 1:
        raise InputError(f"{flag}: is given {len(values)} times, but takes one value. {remedy}")
    return values[0] if values else None


def parse_priors(assignments: list[str] | None) -> dict[str, float]:
    """The hyperparameters in `--prior NAME=VALUE`."""
    priors: dict[str, float] = {}
    for assignment in assignments or ():
        name, _, text = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if name in priors:
            raise InputError(f"--prior: {name} is given twice. Give it once.")
        try:
            value = float(text)
        except ValueError:
            raise InputError(
                f"--prior: {assignment!r} cannot be used. Give NAME=NUMBER, as in slab_ratio=2500."
            ) from None
        priors[name] = int(value) if value.is_integer() else value
    return priors

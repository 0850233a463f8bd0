"""The commands and their flags."""

from typing import Annotated, Any

import typer

from phylobcg import __version__
from phylobcg.cli import options
from phylobcg.errors import InputError
from phylobcg.methods import find_method
from phylobcg.settings import Runtime, Settings

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,  # formatted help takes three times as long to appear
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_INPUT_FLAGS = (
    "tree",
    "taxonomy",
    "abundance",
    "rank",
    "min_prevalence",
    "max_taxa",
    "taxa_in",
    "metadata",
    "where",
    "drop_missing",
    "with_tree",
    "with_taxonomy",
    "with_abundance",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"phylobcg {__version__}")
        raise typer.Exit


@app.callback()
def phylobcg(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Microbial association networks from zero-inflated abundances and a phylogenetic tree."""


@app.command()
def fit(
    table: options.Table,
    out: options.Out,
    tree: options.Tree = None,
    taxonomy: options.Taxonomy = None,
    abundance: options.Abundance = "relative",
    rank: options.Rank = None,
    min_prevalence: options.MinPrevalence = 0.2,
    max_taxa: options.MaxTaxa = None,
    taxa_in: options.TaxaIn = None,
    metadata: options.Metadata = None,
    covariates: options.Covariates = None,
    where: options.Where = None,
    subject: options.Subject = None,
    drop_missing: options.DropMissing = False,
    with_table: options.WithTable = None,
    with_tree: options.WithTree = None,
    with_taxonomy: options.WithTaxonomy = None,
    with_abundance: options.WithAbundance = "relative",
    method: options.Method = Settings.method,
    seed: options.Seed = Settings.seed,
    cores: options.Cores = None,
    fdr: options.Fdr = Settings.fdr,
    chains: options.Chains = Settings.chains,
    burn_in: options.BurnIn = None,
    draws: options.Draws = None,
    max_draws: options.MaxDraws = None,
    sampler: options.Sampler = None,
    rescale: options.Rescale = None,
    density: options.Density = None,
    prior: options.Prior = None,
    hidden_factors: options.HiddenFactors = None,
    strict: options.Strict = False,
    penalties: options.Penalties = Settings.penalties,
    penalty_max: options.PenaltyMax = None,
    penalty_ratio: options.PenaltyRatio = None,
    subsamples: options.Subsamples = Settings.subsamples,
    stars_threshold: options.StarsThreshold = Settings.stars_threshold,
) -> None:
    """Estimate a network, and write its tables and report."""
    flags = dict(locals())
    settings = _settings(flags)
    find_method(method)

    from phylobcg.cli.fit import fit_files

    fit_files(table, _input_options(flags), settings, Runtime(cores), out)


@app.command()
def compare(
    table: options.Table,
    group: options.Group,
    out: options.Out,
    tree: options.Tree = None,
    taxonomy: options.Taxonomy = None,
    abundance: options.Abundance = "relative",
    rank: options.Rank = None,
    min_prevalence: options.MinPrevalence = 0.2,
    max_taxa: options.MaxTaxa = None,
    taxa_in: options.TaxaIn = None,
    metadata: options.Metadata = None,
    covariates: options.Covariates = None,
    where: options.Where = None,
    subject: options.Subject = None,
    drop_missing: options.DropMissing = False,
    with_table: options.WithTable = None,
    with_tree: options.WithTree = None,
    with_taxonomy: options.WithTaxonomy = None,
    with_abundance: options.WithAbundance = "relative",
    method: options.JointMethod = Settings.method,
    seed: options.Seed = Settings.seed,
    cores: options.Cores = None,
    fdr: options.Fdr = Settings.fdr,
    chains: options.Chains = Settings.chains,
    burn_in: options.BurnIn = None,
    draws: options.Draws = None,
    max_draws: options.MaxDraws = None,
    prior: options.Prior = None,
    hidden_factors: options.HiddenFactors = None,
    strict: options.Strict = False,
) -> None:
    """Find the edges that differ between two groups of samples, and write tables and a report."""
    flags = dict(locals())
    if method != "adaptive":
        raise InputError(
            f"--method: {method!r} cannot compare groups, and two separate fits differ by chance "
            "in many edges. Leave it out, and adaptive fits both groups together."
        )
    settings = _settings(flags)

    from phylobcg.cli.compare import compare_files

    compare_files(table, _input_options(flags), settings, Runtime(cores), out)


@app.command()
def check(
    table: options.Table,
    tree: options.Tree = None,
    taxonomy: options.Taxonomy = None,
    abundance: options.Abundance = "relative",
    rank: options.Rank = None,
    min_prevalence: options.MinPrevalence = 0.2,
    max_taxa: options.MaxTaxa = None,
    taxa_in: options.TaxaIn = None,
    metadata: options.Metadata = None,
    covariates: options.Covariates = None,
    where: options.Where = None,
    subject: options.Subject = None,
    drop_missing: options.DropMissing = False,
    with_table: options.WithTable = None,
    with_tree: options.WithTree = None,
    with_taxonomy: options.WithTaxonomy = None,
    with_abundance: options.WithAbundance = "relative",
    group: options.OptionalGroup = None,
    as_json: options.Json = False,
) -> None:
    """Show what was read and what would be kept, without fitting."""
    input_options = _input_options(locals())

    from phylobcg.cli.check import check_files

    check_files(table, input_options, as_json=as_json)


@app.command()
def run() -> None:
    """Run the workflow in this folder, with Snakemake's arguments."""
    # Listed here for the help alone: `main` hands its arguments on before any parsing.


def _settings(flags: dict[str, Any]) -> Settings:
    given = {name: flags[name] for name in Settings.__dataclass_fields__ if name in flags}
    return Settings(**given, hyperparameters=options.parse_priors(flags["prior"]))


def _input_options(flags: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `load`."""
    return {name: flags[name] for name in _INPUT_FLAGS} | {
        "covariates": options.split_names(flags["covariates"]),
        "subject": options.only_one(
            flags["subject"], "--subject", "Name the widest unit, such as the cage, not the mouse."
        ),
        "group": options.only_one(
            flags.get("group"), "--group", "Name one column, and narrow the samples with --where."
        ),
        "with_table": options.only_one(
            flags["with_table"], "--with-table", "For more tables, use phylobcg.combine in Python."
        ),
    }

"""`phylobcg fit`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.cli.notes import taxa_by_table, tell_notes, tell_weights
from phylobcg.cli.running import (
    CHECKPOINT,
    input_files,
    release_checkpoint,
    stopping_cleanly,
    tell_convergence,
    watched,
)
from phylobcg.cli.terminal import tell
from phylobcg.data.design.adoption import design_notes, with_design
from phylobcg.data.loading import load
from phylobcg.errors import InputError
from phylobcg.fitting import fit_with
from phylobcg.flags import flags_of
from phylobcg.inference.references.attaching import with_references
from phylobcg.methods import find_method
from phylobcg.network.result import Network
from phylobcg.render.advice import (
    convergence_advice,
    detectable_edge,
    evidence_advice,
    has_few_edges,
    what_could_show,
)
from phylobcg.render.catalogue import EARLY_BESIDE_A_RESULT, files
from phylobcg.render.export import write_cooccurrence
from phylobcg.render.folder import check_folder, early_file
from phylobcg.render.memory import memory_sentence
from phylobcg.render.summary import fit_notes
from phylobcg.settings import Runtime, Settings
from phylobcg.support.wording import counted


def fit_files(
    table: Path, input_options: dict[str, Any], settings: Settings, runtime: Runtime, out: Path
) -> None:
    """Read, fit and write, telling the user on the way."""
    has_chains = find_method(settings.method).has_chains
    checkpoint = out / CHECKPOINT
    with stopping_cleanly(checkpoint):
        written = [*files(chains=has_chains), EARLY_BESIDE_A_RESULT]
        check_folder(out, input_files(table, input_options, settings), written)

        dataset = with_references(load(table, **input_options), settings)
        tell_notes(dataset.provenance.notes)
        (dataset,) = with_design([dataset])
        tell_notes(design_notes(dataset))
        taxa = f"{len(dataset.taxa):,} taxa{taxa_by_table(dataset)}"
        tell(f"Fitting {settings.method} to {taxa} in {len(dataset.samples):,} samples.")

        if unused := _unused_flags(settings, has_chains):
            tell(f"Note: {settings.method} does not use {', '.join(unused)}.")

        early = DataAnalyses(settings.fdr, dataset)
        with (
            _cooccurrence_first(early, out),
            watched(runtime, checkpoint) as runtime,
        ):
            network = fit_with(dataset, settings, runtime)
            if network.dataset is dataset:  # a user's method may return other data
                network.analyses.take_over(early)
            network.analyse(runtime.progress)
        network.write(out)
        way_on = release_checkpoint(checkpoint, [network]) if has_chains else None
    _announce(network, out, way_on)


@contextmanager
def _cooccurrence_first(analyses: DataAnalyses, out: Path) -> Iterator[None]:
    """Write co-occurrence before the chains start. Only a fit that is refused takes it back."""
    path = out / early_file(out).name
    was_there = path.exists()
    pairs = counted(write_cooccurrence(analyses, path), "pair co-occurs", "pairs co-occur")
    level = f"at an FDR of {analyses.fdr:g}"
    tell(f"{pairs} {level}. That needs no fit, so you can read {path} now.")
    try:
        yield
    except InputError:
        if not was_there:
            path.unlink(missing_ok=True)
        raise


def _unused_flags(settings: Settings, has_chains: bool) -> list[str]:
    """List the flags that were given although they belong to the other family of methods."""
    return sorted(
        flag.name
        for key, flag in flags_of(Settings).items()
        if getattr(settings, key) != flag.default
        and (flag.needs == "stars" if has_chains else flag.needs not in (None, "stars"))
    )


def _announce(network: Network, out: Path, way_on: str | None) -> None:
    told = design_notes(network.dataset)
    tell_notes(note for note in fit_notes(network) if note not in told)
    if network.posterior is not None:
        problems = network.posterior.diagnostics.problems
        tell_convergence(problems, convergence_advice(network), way_on)

    tell_weights(network)
    fdr = network.settings.fdr
    rule = f"at an FDR of {fdr:g}"
    if network.estimates.graph is not None:
        rule = f"by {network.method}, which gives no FDR"
    pairs = int(network.analyses.cooccurrence.selected(fdr).sum())
    modules = len(network.analyses.modules.modules)
    grouped = f" with {counted(modules, 'module')}" if modules else ""
    if has_few_edges(network):
        _tell_of_little_evidence(network)
    if memory := memory_sentence(network.analyses.timing):
        print(memory)
    print(
        f"{counted(network.selection.count, 'edge')} selected {rule}, and "
        f"{counted(pairs, 'co-occurring pair')}{grouped}. Open {out / 'report.html'}"
    )


def _tell_of_little_evidence(network: Network) -> None:
    tell("Few edges or none do not show that the taxa are independent.")
    if least := detectable_edge(network):
        tell(what_could_show(least))
    tell("What may help:")
    for advice in evidence_advice(network):
        tell(f"  {advice}")

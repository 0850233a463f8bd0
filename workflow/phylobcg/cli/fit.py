"""`phylobcg fit`."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.cli.notes import (
    cooccurring_pairs,
    taxa_by_table,
    tell_notes,
    tell_unused_flags,
    tell_weights,
)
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
from phylobcg.inference.references.attaching import with_references
from phylobcg.layer_choice import choose
from phylobcg.network.result import Network
from phylobcg.notes import relevant_notes
from phylobcg.render.advice import (
    convergence_advice,
    detectable_edge,
    evidence_advice,
    has_few_edges,
    what_could_show,
)
from phylobcg.render.catalogue import EARLY_BESIDE_A_RESULT, files
from phylobcg.render.early_table import write_cooccurrence
from phylobcg.render.folder import check_folder, early_file
from phylobcg.render.memory import memory_sentence
from phylobcg.render.summary import fit_notes
from phylobcg.settings import Runtime, Settings
from phylobcg.support.wording import counted


def fit_files(
    table: Path, input_options: dict[str, Any], settings: Settings, runtime: Runtime, out: Path
) -> None:
    """Read, fit and write, telling the user on the way."""
    checkpoint = out / CHECKPOINT
    with stopping_cleanly(checkpoint):
        written = files(chains=settings.has_chains, edges=settings.has_edges)
        inputs = input_files(table, input_options, settings)
        check_folder(out, inputs, [*written, EARLY_BESIDE_A_RESULT])

        dataset = load(table, **input_options)
        settings, size_notes = choose(settings, *dataset.values.shape)
        if settings.has_edges:
            dataset = with_references(dataset, settings)
        tell_notes(relevant_notes(dataset.provenance.notes, has_edges=settings.has_edges))
        (dataset,) = with_design([dataset])
        told = [*design_notes(dataset), *size_notes]
        tell_notes(told)
        task = f"Fitting {settings.method} to" if settings.has_edges else "Testing the pairs of"
        taxa = f"{len(dataset.taxa):,} taxa{taxa_by_table(dataset)}"
        tell(f"{task} {taxa} in {len(dataset.samples):,} samples.")
        tell_unused_flags(settings)

        early = DataAnalyses(settings.fdr, dataset)
        with (
            _cooccurrence_first(early, out) if settings.has_edges else nullcontext(),
            watched(runtime, checkpoint) as runtime,
        ):
            network = fit_with(dataset, settings, runtime)
            if network.dataset is dataset:  # a user's method may return other data
                network.analyses.take_over(early)
            network.analyse(runtime.progress)
        network.write(out)
        way_on = release_checkpoint(checkpoint, [network]) if settings.has_chains else None
    tell_notes(note for note in fit_notes(network) if note not in told)
    if network.has_edges:
        _announce(network, out, way_on)
    else:
        _announce_cooccurrence(network, out)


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


def _announce_cooccurrence(network: Network, out: Path) -> None:
    fdr, layer = network.settings.fdr, network.analyses.cooccurrence
    if not layer.selected(fdr).any():
        tell("That no pair is selected does not show that the taxa are independent.")
        if least := layer.detectable_correlation(fdr):
            tell(f"These samples could reliably show a correlation from about {least:.2f}.")
    print(
        f"{cooccurring_pairs(network)} at an FDR of {fdr:g}. Direct edges were not estimated. "
        f"Open {out / 'report.html'}"
    )


def _announce(network: Network, out: Path, way_on: str | None) -> None:
    if network.posterior is not None:
        problems = network.posterior.diagnostics.problems
        tell_convergence(problems, convergence_advice(network), way_on)

    tell_weights(network)
    fdr = network.settings.fdr
    rule = f"at an FDR of {fdr:g}"
    if network.estimates.graph is not None:
        rule = f"by {network.method}, which gives no FDR"
    if has_few_edges(network):
        _tell_of_little_evidence(network)
    if memory := memory_sentence(network.analyses.timing):
        print(memory)
    print(
        f"{counted(network.selection.count, 'edge')} selected {rule}, and "
        f"{cooccurring_pairs(network)}. Open {out / 'report.html'}"
    )


def _tell_of_little_evidence(network: Network) -> None:
    tell("Few edges or none do not show that the taxa are independent.")
    if least := detectable_edge(network):
        tell(what_could_show(least))
    tell("What may help:")
    for advice in evidence_advice(network):
        tell(f"  {advice}")

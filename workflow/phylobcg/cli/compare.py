"""`phylobcg compare`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from phylobcg.analysis.between_groups.whole_network import LEVEL
from phylobcg.cli.notes import (
    cooccurring_pairs,
    group_notes,
    named_groups,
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
from phylobcg.comparing import compare_with
from phylobcg.data.groups import refuse_edges_of_many, split, spoken
from phylobcg.data.loading import load
from phylobcg.formats.names import shown
from phylobcg.inference.references.attaching import groups_with_references
from phylobcg.layer_choice import choose
from phylobcg.network.comparison import Comparison
from phylobcg.notes import relevant_notes
from phylobcg.render.advice import convergence_advice
from phylobcg.render.catalogue import files
from phylobcg.render.contents import by_group
from phylobcg.render.folder import check_folder
from phylobcg.render.memory import memory_sentence
from phylobcg.render.summary import fit_notes
from phylobcg.render.verdicts import overall_verdict, topology_verdict, why_share_is_withheld
from phylobcg.settings import Runtime, Settings
from phylobcg.support.wording import counted, printable


def compare_files(
    table: Path, input_options: dict[str, Any], settings: Settings, runtime: Runtime, out: Path
) -> None:
    """Read, fit all groups and write, telling the user on the way."""
    checkpoint = out / CHECKPOINT
    with stopping_cleanly(checkpoint):
        inputs = input_files(table, input_options, settings)
        # A bad folder should not wait for the data, though only they say how many groups there are.
        check_folder(out, inputs, files(groups=2, edges=settings.has_edges))

        dataset = load(table, **input_options)
        groups = split(dataset, dataset.provenance.options["group"])
        settings, told = choose(settings, len(dataset.samples), *groups.size)
        refuse_edges_of_many(groups, settings.has_edges)
        if settings.has_edges:
            groups = groups_with_references(groups, settings)
        check_folder(out, inputs, files(len(groups.levels), edges=settings.has_edges))
        tell_notes([*relevant_notes(group_notes(groups), has_edges=settings.has_edges), *told])
        taxa = f"{len(dataset.taxa):,} taxa{taxa_by_table(dataset)}"
        tell(f"Comparing the networks of {taxa} in {named_groups(dataset)}.")
        tell_unused_flags(settings)

        with watched(runtime, checkpoint) as runtime:
            comparison = compare_with(groups, settings, runtime, told)
            comparison.analyse(runtime.progress)
        comparison.write(out)
        way_on = (
            release_checkpoint(checkpoint, comparison.networks) if settings.has_chains else None
        )
    notes = by_group(comparison.levels, [fit_notes(network) for network in comparison.networks])
    tell_notes(note for note in notes if note not in told)
    if comparison.has_edges:
        _announce(comparison, out, way_on)
    else:
        _announce_cooccurrence(comparison, out)


def _announce_cooccurrence(comparison: Comparison, out: Path) -> None:
    lines = [" ".join(overall_verdict(comparison))]
    lines += [
        f"{spoken(comparison.column, level)}: {cooccurring_pairs(network)}."
        for level, network in zip(comparison.levels, comparison.networks, strict=True)
    ]
    print(*map(printable, lines), sep="\n")
    print(
        f"These are at an FDR of {comparison.settings.fdr:g}. A pair that only one group selects "
        "need not differ, and single differences were not estimated."
    )
    print(topology_verdict(comparison.analyses.topology))
    print(f"The groups' measures are in topology.tsv. Open {out / 'report.html'}")


def _announce(comparison: Comparison, out: Path, way_on: str | None) -> None:
    levels, networks = comparison.levels, comparison.networks
    problems = [fit.posterior.diagnostics.problems for fit in networks if fit.posterior]
    tell_convergence(by_group(levels, problems), convergence_advice(networks[0]), way_on)

    tell_weights(networks[0])
    print(*map(printable, _findings(comparison)), sep="\n")
    print(f"The pairs are in differences.tsv and consensus.tsv. Open {out / 'report.html'}")


def _findings(comparison: Comparison) -> Iterator[str]:
    """Yield a line for each finding, from the networks as wholes to their single edges."""
    test, fdr = comparison.whole_network(), f"at an FDR of {comparison.settings.fdr:g}"
    yield " ".join(overall_verdict(comparison))

    differences = comparison.selection.count
    is_open = not differences and test.p_value > LEVEL
    yield f"{counted(differences, 'differing edge')} selected {fdr}" + (
        ", which does not show that the networks are the same." if is_open else "."
    )
    if differences and len(comparison.levels) > 2:
        yield _who_departs(comparison)
    yield (
        f"These samples could show a change of about {comparison.detectable:.2f} or more in a "
        "partial correlation."
    )
    if not why_share_is_withheld(comparison):
        least, most = comparison.share_interval
        yield (
            f"An estimated {comparison.differing_share:.0%} of the edges differ (95% interval: "
            f"{least:.0%} to {most:.0%})."
        )

    yield topology_verdict(comparison.analyses.topology)
    shared, groups = comparison.consensus_selection.count, len(comparison.levels)
    everywhere = f"all {groups} groups" if groups > 2 else "both groups"
    yield f"{counted(shared, 'edge holds', 'edges hold')} with one sign in {everywhere}, {fdr}."
    if memory := memory_sentence(comparison.analyses.timing):
        yield memory


def _who_departs(comparison: Comparison) -> str:
    ranked = sorted(comparison.departure_counts.items(), key=lambda item: -item[1])
    named = ", ".join(f"{shown(level)} in {count:,}" for level, count in ranked if count)
    return f"The groups that stand apart: {named}."

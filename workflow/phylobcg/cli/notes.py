"""What the commands say about the data and about a fit."""

from collections import Counter
from collections.abc import Iterable

from phylobcg.cli.terminal import tell
from phylobcg.data.dataset import Dataset
from phylobcg.data.groups import Groups, spoken
from phylobcg.flags import Flag, flags_of
from phylobcg.network.result import Network
from phylobcg.notes import Note, as_notes
from phylobcg.render.contents import by_group
from phylobcg.settings import Settings
from phylobcg.support.order import in_order
from phylobcg.support.wording import counted


def tell_notes(notes: Iterable[Note]) -> None:
    for note in as_notes(notes):
        tell(note if note.is_warning else f"Note: {note}")


def group_notes(groups: Groups) -> list[Note]:
    return by_group(groups.levels, [group.provenance.notes for group in groups.datasets])


def tell_weights(network: Network) -> None:
    for reference in network.references:
        if not reference.converged:
            tell(
                f"The weight of the reference {reference.name} has not converged, so it is not "
                "quoted. To estimate it, fit with --strict."
            )
            continue
        lower, upper = reference.weight_interval
        tell(
            f"The reference {reference.name} earned a weight of {reference.weight:.2f} (95% "
            f"interval: {lower:.2f} to {upper:.2f}). At 0 it would have no effect."
        )


def tell_unused_flags(settings: Settings) -> None:
    """Name the flags that were given although this method or this layer has no use for them."""

    def is_unused(flag: Flag) -> bool:
        if not settings.has_edges:
            return flag.needs is not None or flag.key == "method"
        return flag.needs == "stars" if settings.has_chains else flag.needs not in (None, "stars")

    flags = flags_of(Settings).values()
    given = (flag for flag in flags if getattr(settings, flag.key) != flag.default)
    if unused := sorted(flag.name for flag in given if is_unused(flag)):
        user = settings.method if settings.has_edges else "the co-occurrence layer"
        tell(f"Note: {user} does not use {', '.join(unused)}.")


def cooccurring_pairs(network: Network) -> str:
    """Return a phrase such as "1,204 co-occurring pairs with 6 modules"."""
    pairs = int(network.analyses.cooccurrence.selected(network.settings.fdr).sum())
    modules = len(network.analyses.modules.modules)
    grouped = f" with {counted(modules, 'module')}" if modules else ""
    return counted(pairs, "co-occurring pair") + grouped


def taxa_by_table(dataset: Dataset) -> str:
    """Return a phrase such as " (66 of bacteria, 48 of fungi)", or nothing for a single table."""
    sizes = ", ".join(f"{part.stop - part.start:,} of {part.name}" for part in dataset.combined)
    return sizes and f" ({sizes})"


def group_sizes(dataset: Dataset) -> dict[str, int]:
    """Count the samples of each group, in data that were loaded with a group."""
    sizes = Counter(dataset.metadata[dataset.provenance.options["group"]])
    return {level: sizes[level] for level in in_order(sizes)}


def named_groups(dataset: Dataset) -> str:
    """Return a phrase such as "cancer (120 samples) and normal (172 samples)"."""
    sizes, column = group_sizes(dataset), dataset.provenance.options["group"]
    *first, last = (f"{spoken(column, level)} ({size:,} samples)" for level, size in sizes.items())
    return f"{', '.join(first)} and {last}"

"""Whether a data set has too few samples, or too few or too many taxa, to be fitted."""

from phylobcg.data.dataset import Scale
from phylobcg.notes import Note, warning

MIN_SAMPLES = 10
"""The fewest samples of a data set or a group. A judgement: fewer say next to nothing of a pair."""
FEW_SAMPLES = 30
"""Fewer samples get a warning. This is the conventional limit of a small sample."""
MIN_TAXA = 2
"""A network needs one pair."""
MAX_TAXA = 20_000
"""The most taxa of a data set. A judgement: the tests of their 200 million pairs take minutes."""


def warn_of_few_samples(samples: int, notes: list[Note]) -> None:
    if MIN_SAMPLES <= samples < FEW_SAMPLES:
        text = (
            f"with only {samples} samples (fewer than {FEW_SAMPLES}), expect few edges, and "
            "results that lean on the prior."
        )
        notes.append(warning("few_samples", text))


def too_few_samples(name: str, samples: int, dropped: int) -> str | None:
    """Return the refusal if the samples are too few."""
    if samples >= MIN_SAMPLES:
        return None
    remedy = "Add samples, or check --taxa-in if it has more."
    if dropped:
        remedy = f"`phylobcg check` lists the {dropped:,} that were dropped, and why."
    return (
        f"{name}: has too few samples: {samples}{' remain' if dropped else ''}, and a network "
        f"needs at least {MIN_SAMPLES} samples. {remedy}"
    )


def too_few_taxa(
    name: str, taxa: int, read: int, scale: Scale, *, alone: bool = True
) -> str | None:
    """Return the refusal if too few taxa are kept. Beside another table, one is enough."""
    if taxa >= (MIN_TAXA if alone else 1):
        return None
    need = f"a network needs at least {MIN_TAXA}" if alone else "so the table is left empty"
    if taxa == read:
        return f"{name}: has only one taxon or measurement, and {need}. Give it as --with-table."
    if scale == "continuous":
        return (
            f"{name}: only {taxa} of its {read:,} columns would be kept, and {need}. The others "
            "are constant, mostly gaps or not in the tree: `phylobcg check` says which. Give "
            "measurements that vary between the samples."
        )
    return (
        f"{name}: only {taxa} of its {read:,} taxa would be kept, and {need}. Lower "
        "--min-prevalence, sum to a --rank, or see from `phylobcg check` why they are dropped."
    )


def too_many_taxa(name: str, taxa: int) -> str | None:
    """Return the refusal if the taxa are too many."""
    if taxa <= MAX_TAXA:
        return None
    return (
        f"{name}: {taxa:,} taxa remain after filtering, and the limit is {MAX_TAXA:,}. "
        "Set --max-taxa, raise --min-prevalence, or sum to a --rank."
    )

"""Whether a data set has too few samples, or too few or too many taxa, to be fitted."""

from phylobcg.data.dataset import Scale

MIN_SAMPLES = 10
FEW_SAMPLES = 30
MIN_TAXA = 2
MAX_TAXA = 2_000


def warn_of_few_samples(samples: int, notes: list[str]) -> None:
    if MIN_SAMPLES <= samples < FEW_SAMPLES:
        notes.append(
            f"Warning: with only {samples} samples (fewer than {FEW_SAMPLES}), expect few "
            "edges, and results that lean on the prior."
        )


def too_few_samples(name: str, samples: int, dropped: int) -> str | None:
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
    """Beside another table, one measurement is enough."""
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
    if taxa <= MAX_TAXA:
        return None
    return (
        f"{name}: {taxa:,} taxa remain after filtering, and the limit is {MAX_TAXA:,}. "
        "Set --max-taxa, raise --min-prevalence, or sum to a --rank."
    )

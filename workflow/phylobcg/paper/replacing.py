"""A small run does not replace the results of a much larger one by accident."""

from collections.abc import Collection
from pathlib import Path

from phylobcg.errors import InputError
from phylobcg.paper.schedule import Schedule, tree_group

_MUCH_LARGER = 10
"""A study so many times the planned size is judged too costly to lose by accident."""


def check_replacement(simulation: Path, schedule: Schedule, given: Collection[str]) -> None:
    """Refuse to replace a much larger simulation, unless the `given` keys ask for this size."""
    if "trees" in given and "replicates" in given:
        return
    groups = [schedule.batches[tree_group(tree)] for tree in schedule.trees]
    planned = len(groups) * max(max(batch) for group in groups for batch in group.values())
    stored = _stored_data_sets(simulation)
    if stored >= _MUCH_LARGER * planned:
        raise InputError(
            f"{simulation}: holds a study of {stored:,} data sets, as from `make paper`, and this "
            f"run would replace it with one of {planned:,}. Nothing has been changed.\n"
            "To keep both, run in another folder: add `--directory small`, as in "
            f'`make run ARGS="--directory small"`. To replace it, first delete {simulation}.'
        )


def _stored_data_sets(simulation: Path) -> int:
    """Return the trees times the replicates of the study that was last begun here."""
    table = simulation / "scenarios.tsv"
    trees = len(table.read_bytes().splitlines()) - 1 if table.exists() else 0
    ends = (path.stem.partition("-")[2] for path in simulation.glob("replicates/*/*.npz"))
    return trees * max((int(end) for end in ends if end.isdecimal()), default=0)

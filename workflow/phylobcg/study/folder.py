"""What a run does about an earlier one in its folder: it keeps its results, and lifts its lock."""

import json
import os
import socket
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import psutil

from phylobcg.errors import InputError
from phylobcg.study.plan import Plan, tree_group

_LOCKS = Path(".snakemake/locks")
_OWNER = Path(".snakemake/phylobcg-lock-owner.json")
# A study this many times as large as the planned one is too costly to lose by accident.
_MUCH_LARGER = 10


def check_replacement(simulation: Path, plan: Plan, given: Collection[str]) -> None:
    """Refuse to replace a much larger simulation, unless the `given` keys ask for this size."""
    if "trees" in given and "replicates" in given:
        return
    batches = (batch for tree in plan.trees for batch in plan.batches[tree_group(tree)].values())
    planned = len(plan.trees) * max(map(max, batches))
    stored = _stored_data_sets(simulation)
    if stored >= _MUCH_LARGER * planned:
        raise InputError(
            f"{simulation}: holds a study of {stored:,} data sets, as from `make paper`, and this "
            f"run would replace it with one of {planned:,}. Nothing has been changed.\n"
            "To keep both, run in another folder: add `--directory small`, as in "
            f'`make run ARGS="--directory small"`. To replace it, first delete {simulation}.'
        )


def _stored_data_sets(simulation: Path) -> int:
    """Trees times replicates of the study that was last begun here."""
    table = simulation / "scenarios.tsv"
    trees = len(table.read_bytes().splitlines()) - 1 if table.exists() else 0
    ends = (path.stem.partition("-")[2] for path in simulation.glob("replicates/*/*.npz"))
    return trees * max((int(end) for end in ends if end.isdecimal()), default=0)


def note_own_lock() -> None:
    """Record that this process holds Snakemake's lock, unless another run holds one too.

    Not for a run on a cluster, whose jobs live on when it is killed.
    """
    locks = _locks()
    if locks and all(name.startswith("0.") for name in locks):
        owner = {"host": socket.gethostname(), "pid": os.getpid(), "locks": locks}
        _OWNER.write_text(json.dumps(owner), encoding="utf-8")


def release_dead_lock() -> None:
    """Do as `--unlock` does, if the lock is that of a run on this machine that was killed."""
    # Without a whole record, the lock stays and Snakemake says how to lift it.
    with suppress(OSError, ValueError):
        owner = json.loads(_OWNER.read_bytes())
        is_same_lock = (owner["host"], owner["locks"]) == (socket.gethostname(), _locks())
        if is_same_lock and not _is_alive(owner["pid"]):
            for name in owner["locks"]:
                (_LOCKS / name).unlink()


def _locks() -> dict[str, int]:
    return {path.name: path.stat().st_mtime_ns for path in _LOCKS.glob("*.lock")}


def _is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)

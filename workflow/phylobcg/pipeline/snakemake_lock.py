"""Lifting the lock that a killed run of Snakemake has left in its folder."""

import json
import os
import socket
from contextlib import suppress
from pathlib import Path

import psutil

_LOCKS = Path(".snakemake/locks")
_OWNER = Path(".snakemake/phylobcg-lock-owner.json")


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

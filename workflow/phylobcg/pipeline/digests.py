"""What a user's files hold, as a rule's `params`.

Snakemake reruns a job only for an input that is newer than its output. A file that was restored
from a backup, unpacked or copied with its date can be older, and yet another file.
"""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from phylobcg.render.catalogue import MOST_GROUPS, files

_OF_A_RESULT = sorted(
    {file.name for file in (*files(), *files(MOST_GROUPS)) if file.name.endswith((".tsv", ".json"))}
)
"""What may be read of a result's folder. A figure that is saved there changes no reference."""


def file_digests(paths: Iterable[str | Path]) -> list[str]:
    """The SHA-256 of each file. Those that are missing are for Snakemake to make or to name."""
    return [_digest(path, path.stat().st_ctime_ns) for path in map(Path, paths) if path.is_file()]


def reference_digests(paths: Iterable[str | Path]) -> list[str]:
    """As `file_digests`, where a result's folder, or a file in one, stands for all its tables."""
    read: list[Path] = []
    for path in map(Path, paths):
        folder = path.parent if path.name in _OF_A_RESULT else path
        read += [path, *(folder / name for name in _OF_A_RESULT)]
    return file_digests(read)


@cache
def _digest(path: Path, _changed: int) -> str:
    """Snakemake asks for a job's params several times, so a file is read only once."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()

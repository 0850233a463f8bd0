"""Checksums of a user's files, which serve as a rule's `params`.

Snakemake reruns a job only for an input that is newer than its output. A file that was restored
from a backup, unpacked or copied with its date can be older, and yet another file.
"""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from phylobcg.render.catalogue import MOST_GROUPS, files

_RESULT_FILES = sorted(
    {file.name for file in (*files(), *files(MOST_GROUPS)) if file.name.endswith((".tsv", ".json"))}
)
"""The files that may be read in a result's folder. A figure saved there changes no reference."""


def file_digests(paths: Iterable[str | Path]) -> list[str]:
    """Return the SHA-256 of each file. Missing files are for Snakemake to make or to name."""
    return [_digest(path, path.stat().st_ctime_ns) for path in map(Path, paths) if path.is_file()]


def reference_digests(paths: Iterable[str | Path]) -> list[str]:
    """Return `file_digests`, where a result's folder or a file in it stands for all its tables."""
    read: list[Path] = []
    for path in map(Path, paths):
        folder = path.parent if path.name in _RESULT_FILES else path
        read += [path, *(folder / name for name in _RESULT_FILES)]
    return file_digests(read)


@cache
def _digest(path: Path, _changed: int) -> str:
    """Return a file's SHA-256. It is cached, as Snakemake asks for a job's params several times."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()

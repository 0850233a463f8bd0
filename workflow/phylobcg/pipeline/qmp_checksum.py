"""Check a copy of the QMP file that a user may have put in place by hand."""

import hashlib
from pathlib import Path

from phylobcg.data.qmp import SHA256, URL
from phylobcg.errors import InputError


def is_published_file(path: str) -> bool:
    return Path(path).is_file() and hashlib.sha256(Path(path).read_bytes()).hexdigest() == SHA256


def checked_copy(path: str) -> str:
    """Return the path, or raise `InputError` if the file is not the published one."""
    if not is_published_file(path):
        raise InputError(
            f"{path}: is not the published QMP file, whose SHA-256 checksum is {SHA256}. "
            f"Delete it to have it fetched again, or replace it with {URL}."
        )
    return path

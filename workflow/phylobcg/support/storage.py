"""Atomic writes, and archives of arrays that carry their kind and format version."""

import errno
import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phylobcg.errors import StorageError
from phylobcg.support.migration import FORMAT_VERSION, upgrade

_HEADER = "__header__"


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only once the block has written all of it."""
    path = Path(path)
    scratch = scratch_path(path)
    with explaining_write_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            flush_to_disk(scratch)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def scratch_path(path: Path) -> Path:
    """Return a new hidden name beside `path`."""
    return path.with_name(f".{path.stem}.{uuid.uuid4().hex[:8]}.partial{path.suffix}")


def flush_to_disk(path: Path) -> None:
    """Flush the file, since some file systems report a full disk no sooner than that."""
    with path.open("rb+") as written:
        os.fsync(written.fileno())


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    """Raise `StorageError`, with the likely remedy, where the system refuses to write `path`."""
    try:
        yield
    except OSError as error:
        remedy = "Free some space"
        if isinstance(error, PermissionError) or error.errno == errno.EBUSY:
            remedy = "Close any program that has it open, check its permissions"
        raise StorageError(
            f"{path}: cannot be written ({error.strerror or error}). Any earlier copy is "
            f"unchanged. {remedy} or choose another folder, then run the same command again."
        ) from error


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_archive(
    path: str | Path, kind: str, header: Mapping[str, Any], arrays: Mapping[str, NDArray | None]
) -> None:
    """Write a JSON header and the arrays that are not None to one .npz file."""
    text = json.dumps({"kind": kind, "format_version": FORMAT_VERSION, "content": dict(header)})
    members: dict[str, Any] = {name: array for name, array in arrays.items() if array is not None}
    members[_HEADER] = np.frombuffer(text.encode(), dtype=np.uint8)
    with atomic_path(path) as scratch, scratch.open("wb") as stream:
        np.savez(stream, **members)


def read_archive(
    path: str | Path, kind: str, prefix: str = ""
) -> tuple[dict[str, Any], dict[str, NDArray]]:
    """Return the header, in the current format, and the arrays whose names start with `prefix`."""
    try:
        with Path(path).open("rb") as stream, np.load(stream, allow_pickle=False) as archive:
            wanted = (name for name in archive.files if name.startswith((prefix, _HEADER)))
            arrays = {name: archive[name] for name in wanted}
        header = json.loads(arrays.pop(_HEADER).tobytes())
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise StorageError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise StorageError(
            f"{path}: this {kind} file is truncated or damaged. Delete it and run again."
        ) from error
    if header["kind"] != kind:
        raise StorageError(f"{path}: holds a {header['kind']}, not a {kind}. Check the path.")
    if header["format_version"] > FORMAT_VERSION:
        raise StorageError(
            f"{path}: has format version {header['format_version']}, and this phylobcg reads up "
            f"to {FORMAT_VERSION}. Upgrade phylobcg."
        )
    if header["format_version"] < FORMAT_VERSION:
        upgrade(kind, header["content"], arrays)
    return header["content"], arrays


def members_of(prefix: str, arrays: Mapping[str, NDArray]) -> dict[str, NDArray]:
    """Return the arrays whose names start with `prefix`, under their names without it."""
    return {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}

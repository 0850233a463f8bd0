"""The output folder: which of its files may be replaced, and replacing them as a set.

A file is known as ours by its own first bytes. A list kept beside the files could be wrong after
a kill, or after Snakemake has deleted some of them.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from phylobcg.errors import InputError, StorageError
from phylobcg.render.catalogue import EARLY, EARLY_BESIDE_A_RESULT, MOST_GROUPS, File, files
from phylobcg.support.lock import locked
from phylobcg.support.storage import explaining_write_errors, flush_to_disk, scratch_path

CHECKPOINT = "phylobcg-checkpoint.npz"
"""The file in which a command keeps its chains. The lock on this name is that of the folder."""
_LOCKED_FOLDER: ContextVar[str | None] = ContextVar("locked_folder", default=None)
_EVERY_FILE = tuple(dict.fromkeys([*files(), *files(MOST_GROUPS), EARLY_BESIDE_A_RESULT]))
_HEAD_BYTES = 16384
"""So much of a file is searched for its signature. GraphML has its own after the list of keys."""


def check_folder(folder: Path, inputs: Iterable[str | Path], written: Iterable[File]) -> None:
    """Refuse a folder in which these files would replace something that is not ours."""
    try:
        _check_place(folder)
        _check_files(folder, inputs, set(written))
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be used ({error.strerror}). Check the path."
        ) from error


def _check_place(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (folder.is_dir() or nearest.is_dir()):
        raise InputError(f"{nearest}: is not a folder. Give --out a folder, new or existing.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise StorageError(f"{nearest}: this folder cannot be written to. Give --out another.")


def _check_files(folder: Path, inputs: Iterable[str | Path], written: set[File]) -> None:
    sources = [source for source in map(Path, inputs) if source.exists()]
    for file in _EVERY_FILE:
        path = folder / file.name
        # A file of ours is removed even by a fit that writes none in its place.
        if not os.path.lexists(path) or not (file in written or _is_ours(folder, file)):
            continue
        if path.exists() and any(path.samefile(source) for source in sources):
            cause = "is an input of this fit"
        elif not _is_ours(folder, file):
            cause = "was not written by phylobcg"
        else:
            continue
        raise InputError(
            f"{path}: {cause}, and an output would replace it. Move it, or give --out another "
            "folder."
        )


def early_file(folder: Path) -> File:
    """Return the file for what needs no chains, which must not join those of an earlier result."""
    others = (file for file in _EVERY_FILE if file != EARLY)
    return EARLY_BESIDE_A_RESULT if any(_is_ours(folder, file) for file in others) else EARLY


@contextmanager
def locked_folder(folder: Path) -> Iterator[bool]:
    """Raise `StorageError` if another run is using it. Yield False where there are no locks.

    A command holds the lock from its start, so it may take it again to write.
    """
    place = os.path.realpath(folder)
    if _LOCKED_FOLDER.get() == place:
        yield True
        return
    refusal = (
        f"{folder}: another run of phylobcg is using this folder. Wait for that one to end, or "
        "give --out another folder."
    )
    with locked(folder / CHECKPOINT, refusal) as has_locks:
        token = _LOCKED_FOLDER.set(place)
        try:
            yield has_locks
        finally:
            _LOCKED_FOLDER.reset(token)


def replace_files(folder: Path, writers: Mapping[File, Callable[[Path], object]]) -> None:
    """Write every file to the disk under a scratch name, and only then exchange the two sets."""
    paths = {file: folder / file.name for file in _EVERY_FILE}
    for path in paths.values():
        remove_scratch(path)
    written = {paths[file]: scratch_path(paths[file]) for file in writers}
    try:
        for file, write in writers.items():
            path = paths[file]
            with explaining_write_errors(path):
                folder.mkdir(parents=True, exist_ok=True)
                write(written[path])
                flush_to_disk(written[path])
        _exchange([path for file, path in paths.items() if _is_ours(folder, file)], written)
    finally:
        for scratch in written.values():
            with suppress(OSError):
                scratch.unlink()
    for path in paths.values():
        remove_scratch(path)


def _exchange(earlier: Iterable[Path], written: Mapping[Path, Path]) -> None:
    """Move every earlier file out before any new one comes in, and undo it all if one cannot be.

    So not even a kill leaves files of two results. summary.json is first out and last in.
    """
    with ExitStack() as undo:
        for path in earlier:
            aside = scratch_path(path)
            undo.callback(_put_back, aside, path)
            with explaining_write_errors(path):
                path.rename(aside)
        for path, scratch in reversed(list(written.items())):
            undo.callback(path.unlink, missing_ok=True)
            with explaining_write_errors(path):
                scratch.replace(path)
        undo.pop_all()


def _put_back(aside: Path, path: Path) -> None:
    if aside.exists():
        try:
            aside.rename(path)
        except OSError as error:
            raise StorageError(
                f"{path}: could be neither replaced nor put back ({error.strerror}). The earlier "
                f"copy is now {aside.name}. Rename it, or run the same command again."
            ) from error


def remove_scratch(path: Path) -> None:
    """Delete what is left of attempts to write `path`. What is in use is left for a later run."""
    for scratch in path.parent.glob(f".{path.stem}.{'[0-9a-f]' * 8}.partial{path.suffix}"):
        with suppress(OSError):
            scratch.unlink()


def _is_ours(folder: Path, file: File) -> bool:
    path = folder / file.name
    if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES).decode("latin-1")
    return re.search(file.signature, head) is not None

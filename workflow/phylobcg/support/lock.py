"""One run at a time for each checkpoint, and so for each folder of outputs.

The lock is the operating system's, so it ends with its process however that ends. It is held on a
file and not on the folder, because only a file's lock reaches a cluster's other nodes.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from phylobcg.errors import StorageError

_WAIT_SECONDS = 0.2
"""How long to keep trying. A run that is just ending needs only a moment to remove its file."""


@contextmanager
def locked(checkpoint: Path | None, refusal: str = "") -> Iterator[bool]:
    """Hold the checkpoint's lock, and yield False if its file system has no locks.

    If another run holds the lock, raise `StorageError` with `refusal` as its message. The lock's
    file is removed afterwards, with any folder made for it that stayed empty. A place that cannot
    be written to is left for the caller to refuse.
    """
    with ExitStack() as cleanup:
        yield checkpoint is None or _acquire(checkpoint, refusal, cleanup)


def _acquire(checkpoint: Path, refusal: str, cleanup: ExitStack) -> bool:
    from filelock import FileLock, Timeout

    path = checkpoint.absolute().parent / f".{checkpoint.name}.lock"
    for new_folder in reversed(list(takewhile(lambda p: not os.path.lexists(p), path.parents))):
        cleanup.callback(_remove, new_folder)
    # The mode lets a colleague take over the file of a killed run. A soft lock could outlive one.
    lock = FileLock(path, timeout=_WAIT_SECONDS, mode=0o666, fallback_to_soft=False)
    try:
        cleanup.enter_context(lock)
    except Timeout:
        raise StorageError(
            refusal
            or f"{checkpoint}: another run is using it. Wait for that one to end, or give this "
            "one another checkpoint."
        ) from None
    except PermissionError:  # The folder is not ours, or the file is not, and so must stay.
        return True
    except OSError:
        if not os.path.lexists(path):  # The place cannot be written to.
            return True
    # The file goes before the lock does, or a run could lock a file that is about to be removed.
    cleanup.callback(_remove, path)
    return lock.is_locked


def _remove(path: Path) -> None:
    with suppress(OSError):
        (path.rmdir if path.is_dir() else path.unlink)()

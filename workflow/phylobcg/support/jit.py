"""The one place that configures Numba, and its cache on disk.

Numba's own cache overlooks an edit to a callee in another file, and two kinds of CPU that share
a disk can race for one of its file names. So every module compiles into a folder that is named
after its source and all that it imports, the Numba version and the CPU.
"""

import hashlib
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
from numba.core.caching import FunctionCache, NullCache
from platformdirs import user_cache_path

from phylobcg.support.callees import Kernel, callee
from phylobcg.support.imports import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused, which vector instructions need. NaN and infinity keep their
# meaning, because the divergence checks rely on them.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": _FAST_MATH,
    "no_cfunc_wrapper": True,
}


def target_cpu() -> tuple[str, str]:
    """Return the name and the features of the CPU that Numba compiles for."""
    config: Any = numba.config
    features = config.CPU_FEATURES
    if features is None:
        features = llvm.get_host_cpu_features().flatten()
    return config.CPU_NAME or llvm.get_host_cpu_name(), features


@cache
def cache_folder(module: str, source: Path) -> Path:
    """Return the folder for the compiled code of the module in the file `source`."""
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("phylobcg")
    machine = hashlib.sha256(repr((target_cpu(), numba.__version__)).encode()).hexdigest()[:16]
    return Path(root) / f"{source.stem}-{source_digest(module, source)}-{machine}"


@cache
def _note_once(text: str) -> None:
    logging.getLogger("phylobcg").warning("Note: %s", text)


def _note_unsaved(root: Path) -> None:
    _note_once(
        f"Compiled code cannot be saved in {root}, so every run compiles afresh. Free some space "
        "there, or name a folder that you can write to in NUMBA_CACHE_DIR."
    )


class _ForgivingCache(FunctionCache):
    """A cache that compiles again when a file is damaged, and carries on when it cannot save
    one."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._root = folder.parent
        # Without a folder of ours, Numba would fall back on its own, which can be out of date.
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = previous

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise almost anything
            _note_once(f"Some compiled code in {self._root} was damaged, and is compiled again.")
            for path in Path(self.cache_path).glob(f"{self._impl.filename_base}.*"):
                with suppress(OSError):
                    path.unlink()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # saving first reads the index, which may be damaged and read-only
            _note_unsaved(self._root)


class _NoCache(NullCache):
    """What stands in for a cache that cannot be made. It says so once something has been
    compiled."""

    def __init__(self, folder: Path) -> None:
        self._root = folder.parent

    def save_overload(self, sig: Any, cres: Any) -> None:
        _note_unsaved(self._root)


def _compile(function: Function, **options: Any) -> Function:
    dispatcher: Any = Kernel(function, **_OPTIONS, **options)
    folder = cache_folder(function.__module__, Path(function.__code__.co_filename))
    try:
        dispatcher._cache = _ForgivingCache(function, folder)
    except (OSError, RuntimeError):  # the second is Numba's word for no place to write
        dispatcher._cache = _NoCache(folder)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. It releases the GIL, so threads run in parallel."""
    return _compile(function)


def in_place(function: Function) -> Function:
    """Compile a kernel that allocates nothing, and so needs none of Numba's atomic reference
    counts."""
    return _compile(function, _nrt=False)


def in_place_inline(function: Function) -> Function:
    """Compile an `in_place` kernel that is inlined into its callers. Python cannot call it."""
    return cast(Function, callee(function, **_OPTIONS, _nrt=False, forceinline=True))


def in_place_view(function: Function) -> Function:
    """Compile a kernel that is inlined before types are inferred, and so may return a view."""
    return cast(Function, callee(function, **_OPTIONS, _nrt=False, inline="always"))

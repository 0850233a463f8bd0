"""Reading the HDF5 files, texts and sparse matrices that BIOM 2 and AnnData share."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from phylobcg.errors import InputError
from phylobcg.formats.cells import child_process
from phylobcg.formats.cells.sheets import refuse_if_too_many
from phylobcg.formats.cells.source import Source, refuse_if_too_large

Result = TypeVar("Result")

# The CPU seconds and the bytes of memory that the child is allowed for each item. They are several
# times what the readers need, so that only a damaged file exceeds them.
_BUDGET_PER_BYTE = 1e-6, 16
_BUDGET_PER_NUMBER = 1e-6, 128
_BUDGET_PER_TEXT = 2e-5, 1024


def read_apart(source: Source, read: Callable[..., Result], *arguments: Any) -> Result:
    """Return `read(file, *arguments)`, run in a child process since libhdf5 trusts the file."""
    try:
        return child_process.call(_open_and_read, source, read, arguments)
    except child_process.ChildFailure as failure:
        raise InputError(
            f"{source.name}: is a damaged HDF5 file, on which the HDF5 library {failure}. Copy or "
            "export it again."
        ) from None


def _open_and_read(source: Source, read: Callable[..., Result], arguments: Any) -> Result:
    import h5py

    _allow(len(source.content), _BUDGET_PER_BYTE)
    with refusing_damage(source, "HDF5 file"), h5py.File(io.BytesIO(source.content)) as file:
        return read(file, *arguments)


def _allow(count: int, budget: tuple[float, int]) -> None:
    seconds, memory = budget
    child_process.allow(count * seconds, count * memory)


@contextmanager
def refusing_damage(source: Source, kind: str) -> Iterator[None]:
    """Turn any error in the block into an `InputError` that calls the file an incomplete `kind`."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Damage shows as almost any error of json, h5py or pyarrow.
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        if isinstance(error, RecursionError):
            cause = "it is nested too deeply"
        raise InputError(
            f"{source.name}: is not a whole {kind} ({cause}). Export it again."
        ) from error


def admit(name: str, *items: Any, as_text: bool = False) -> None:
    """Check the size of these arrays or groups before they are read, and budget for them.

    HDF5 compresses, so a small file can hold a huge array. Arrays within our limits get the time
    and memory that they take to read as numbers or, with `as_text`, as texts.
    """
    arrays = [item for item in items if hasattr(item, "nbytes")]
    for group in (item for item in items if hasattr(item, "visititems")):
        group.visititems(lambda _, item: arrays.append(item) if hasattr(item, "nbytes") else None)
    size = sum(array.nbytes for array in arrays)
    refuse_if_too_large(size, name)
    refuse_if_too_many(max((array.size or 0 for array in arrays), default=0), name)
    child_process.allow(0, 4 * size)  # Reading and converting an array makes a few copies of it.
    _allow(
        sum(array.size or 0 for array in arrays),
        _BUDGET_PER_TEXT if as_text else _BUDGET_PER_NUMBER,
    )


def compressed_arrays(group: Any) -> tuple[Any, Any, Any]:
    """Return the pointers, indices and values of a CSR or CSC matrix."""
    return group["indptr"][()], group["indices"][()], group["data"][()]


def text_of(value: Any) -> str:
    """Return a stored value as text. A list, such as a lineage, is joined with semicolons."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return "; ".join(map(text_of, value))
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return "" if value is None or value != value else str(value)

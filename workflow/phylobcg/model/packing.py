"""An engine's problem as JSON values and named arrays, so that another process can load it.

The problem is stored rather than rebuilt, because another CPU may choose other eigenvectors for it.
It may consist of arrays, numbers, text, tuples, and the package's dataclasses and named tuples.
"""

import sys
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phylobcg.model.numerics.simd import LANES, padded_copy


def pack(value: Any, arrays: dict[str, NDArray]) -> Any:
    """Add the value's arrays to `arrays`, and return the rest of it as JSON values."""
    if isinstance(value, np.ndarray):
        arrays[name := str(len(arrays))] = value
        return {"array": name}
    if names := _field_names(kind := type(value)):
        members = [pack(getattr(value, name), arrays) for name in names]
        return {"class": [kind.__module__, kind.__name__], "fields": members}
    return [pack(item, arrays) for item in value] if isinstance(value, tuple) else value


def unpack(packed: Any, arrays: dict[str, NDArray]) -> Any:
    """Rebuild what `pack` took apart. It imports nothing, so the engine must be loaded."""
    if isinstance(packed, list):
        return tuple(unpack(item, arrays) for item in packed)
    if not isinstance(packed, dict):
        return packed
    if "class" in packed:
        module, name = packed["class"]
        kind = getattr(sys.modules[module], name)
        if not _field_names(kind):
            raise TypeError(f"{module}.{name} cannot be part of a problem.")
        return kind(*unpack(packed["fields"], arrays))
    array = arrays[packed["array"]]
    is_padded = array.dtype == float and array.flags.c_contiguous and not array.shape[-1] % LANES
    return padded_copy(array) if is_padded else array


def _field_names(kind: type) -> list[str]:
    """Return the fields of one of the package's dataclasses or named tuples, and else none."""
    if not kind.__module__.startswith("phylobcg."):
        return []
    if is_dataclass(kind):
        return [field.name for field in fields(kind)]
    return list(getattr(kind, "_fields", ()))

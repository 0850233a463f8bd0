"""Dataclasses and named tuples as JSON values and named arrays, which an archive can hold.

A record is rebuilt from its type's annotations, so a file names no class and can run no code.
Renaming a field of a stored record changes the format, and needs a step in `migration`.
"""

from dataclasses import fields, is_dataclass
from itertools import repeat
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray


def pack(value: Any, arrays: dict[str, NDArray], name: str) -> Any:
    """Return the value as JSON. Its arrays go into `arrays`, named by their path from `name`."""
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return {"array": name}
    if field_names := _field_names(type(value)):
        return {key: pack(getattr(value, key), arrays, f"{name}/{key}") for key in field_names}
    if isinstance(value, dict | list | tuple):
        # A dictionary becomes a list of its items, since JSON's keys can only be text.
        items = value.items() if isinstance(value, dict) else value
        return [pack(item, arrays, f"{name}/{index}") for index, item in enumerate(items)]
    return value.item() if isinstance(value, np.generic) else value


def unpack(annotation: Any, packed: Any, arrays: dict[str, NDArray]) -> Any:
    """Rebuild the value of this type that `pack` was given."""
    if not isinstance(packed, dict | list):
        return packed
    if isinstance(packed, dict) and packed.keys() == {"array"}:
        return arrays[packed["array"]]
    kind, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, UnionType):
        (required,) = set(arguments) - {NoneType}
        return unpack(required, packed, arrays)
    if isinstance(packed, dict):
        hints = get_type_hints(kind)
        return kind(**{key: unpack(hints[key], item, arrays) for key, item in packed.items()})
    if kind is dict:
        return dict(unpack(tuple[*arguments], item, arrays) for item in packed)  # type: ignore
    is_uniform = kind is list or arguments[-1] is ...
    item_types = repeat(arguments[0], len(packed)) if is_uniform else arguments
    return kind(unpack(*typed, arrays) for typed in zip(item_types, packed, strict=True))


def _field_names(kind: type) -> tuple[str, ...]:
    """Return the fields of a dataclass or named tuple, and nothing for any other type."""
    if is_dataclass(kind):
        return tuple(field.name for field in fields(kind))
    return getattr(kind, "_fields", ())

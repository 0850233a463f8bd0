"""The vectors and attributes in R's .rda and .rds files.

Only the objects asked for are converted: a saved workspace often holds others that cannot be.
"""

import gc
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.errors import InputError
from phylobcg.formats.phylogeny import Phylogeny
from phylobcg.formats.source import Source


@dataclass(frozen=True)
class RObject:
    """A view of one object as the `rdata` parser left it."""

    parsed: Any

    @property
    def kind(self) -> str:
        return self.parsed.info.type.name

    @property
    def classes(self) -> list[str]:
        classes = self.attribute("class")
        return classes.strings() if classes else []

    def attribute(self, name: str) -> "RObject | None":
        """An attribute or S4 slot. An empty slot is stored as a symbol."""
        found = dict(_pairs(self.parsed.attributes)).get(name)
        return None if found is None or found.kind in ("SYM", "NILVALUE") else found

    def elements(self) -> list[tuple[str, "RObject"]]:
        """Of a list or data frame, each with its name."""
        names = self.attribute("names")
        return (
            list(zip(names.strings(), map(_view, self.parsed.value), strict=True)) if names else []
        )

    def numbers(self) -> Floats:
        """Column by column, with NaN for NA."""
        return np.ma.filled(np.ma.asarray(self.parsed.value).astype(float), np.nan)

    def strings(self) -> list[str]:
        """Column by column, with "" for NA."""
        if self.kind == "STR":
            return [_decode(item.value) for item in self.parsed.value]
        if self.kind not in ("INT", "REAL", "LGL"):
            return []
        numbers = self.numbers().tolist()
        if levels := self.attribute("levels"):
            names = levels.strings()
            return ["" if np.isnan(code) else names[int(code) - 1] for code in numbers]
        if self.kind == "LGL":
            return ["" if np.isnan(flag) else str(bool(flag)).upper() for flag in numbers]
        return ["" if np.isnan(x) else repr(x).removesuffix(".0") for x in numbers]

    def dimension_names(self) -> tuple[list[str], list[str]]:
        """The row and column names of a matrix or data frame. Empty where it has none."""
        if names := self.attribute("dimnames"):
            rows, columns = (_view(axis).strings() for axis in names.parsed.value)
            return rows, columns
        row_names, column_names = self.attribute("row.names"), self.attribute("names")
        rows = row_names.strings() if row_names else []
        # R writes row names that merely count as NA and the count.
        counted = len(rows) == 2 and not rows[0]
        return [] if counted else rows, column_names.strings() if column_names else []

    def matrix(self) -> Floats:
        rows, columns = self.dimension_names()
        return self.numbers().reshape(len(columns), len(rows)).T

    def phylogeny(self) -> Phylogeny:
        """From ape's `phylo`, which numbers the tips from 1 and then the root."""
        parts = dict(self.elements())
        tips = parts["tip.label"].strings()
        above, below = parts["edge"].numbers().astype(int).reshape(2, -1).tolist()
        given = parts["edge.length"].numbers().tolist() if "edge.length" in parts else []
        branches: dict[int, list[tuple[int, float]]] = {}
        for parent, child, length in zip(above, below, given or [np.nan] * len(above), strict=True):
            branches.setdefault(parent, []).append((child, length))
        stem = float(parts["root.edge"].numbers()[0]) if "root.edge" in parts else np.nan
        nodes, parents, lengths = [len(tips) + 1], [-1], [stem]
        for position, node in enumerate(nodes):
            for child, length in branches.pop(node, []):
                nodes.append(child)
                parents.append(position)
                lengths.append(length)
        labels = [tips[node - 1] if node <= len(tips) else "" for node in nodes]
        return Phylogeny(parents, lengths, labels)


def read_r_objects(source: Source) -> dict[str, RObject]:
    """The objects of an .rda file by name, or that of an .rds file under the name ""."""
    from rdata.parser import parse_data

    # The parser makes millions of small objects, none of them garbage.
    collecting = gc.isenabled()
    gc.disable()
    try:
        with warnings.catch_warnings(action="ignore"):
            top = parse_data(source.content).object
    except RecursionError as error:
        raise InputError(
            f"{source.name}: its objects are nested too deeply. Save the one object with saveRDS."
        ) from error
    except Exception as error:  # The parser has no error type of its own.
        raise InputError(
            f"{source.name}: is truncated, or holds an R object that cannot be read ({error}). "
            "Save the one object with saveRDS."
        ) from error
    finally:
        if collecting:
            gc.enable()
    return dict(_pairs(top)) if source.content.startswith(b"RD") else {"": _view(top)}


def _view(parsed: Any) -> RObject:
    return RObject(parsed.referenced_object or parsed)


def _pairs(pairlist: Any) -> Iterator[tuple[str, RObject]]:
    while pairlist is not None and pairlist.info.type.name == "LIST":
        value, rest = pairlist.value
        yield _decode(_view(pairlist.tag).parsed.value.value), _view(value)
        pairlist = rest


def _decode(text: bytes | None) -> str:
    try:
        return (text or b"").decode("utf-8")
    except UnicodeDecodeError:
        return (text or b"").decode("latin-1")

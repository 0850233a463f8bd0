"""R's objects, and the vectors, matrices, data frames and trees that they stand for."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.formats.r import r_dates
from phylobcg.formats.trees.phylogeny import Phylogeny

NA_INTEGER = -(2**31)
"""R stores a missing integer as the smallest one of 32 bits."""
_NA_INTEGER64 = (-(2**63), np.array(np.nan).view(np.int64).item())
"""bit64's NA, and what `ascii = TRUE` leaves of a number whose bits are those of a NaN."""
_GENERAL_MATRICES = ("dgCMatrix", "dgRMatrix", "dgTMatrix", "dgeMatrix")


@dataclass(eq=False)
class RObject:
    kind: str
    """The type: logical, integer, double, character, list, pairlist, environment, symbol or S4.

    It is "foreign" for a vector that only its R package can unpack, and "other" for the rest.
    """
    value: Any = None
    """An array or range of numbers, a list of texts or of objects, or named objects as a dict."""
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    @property
    def classes(self) -> list[str]:
        classes = self.attribute("class")
        return classes.strings() if classes else []

    @property
    def is_numeric(self) -> bool:
        is_coded = "levels" in self.attributes or {"Date", "POSIXct"} & set(self.classes)
        return self.kind in ("integer", "double") and not is_coded

    def attribute(self, name: str) -> "RObject | None":
        """Return an attribute or S4 slot, or None if it is empty, which R stores as a symbol."""
        item = self.attributes.get(name)
        return None if item is None or item.kind in ("symbol", "other") else item

    def elements(self) -> list[tuple[str, "RObject"]]:
        """Return the elements of a list, data frame or environment, each with its name."""
        if self.kind == "environment":
            return list(self.value.items())
        if self.kind != "list":
            return []
        names = self.attribute("names")
        return list(
            zip(names.strings() if names else [""] * len(self.value), self.value, strict=True)
        )

    def part(self, *path: str) -> "RObject | None":
        """Return what `@` or `$` leads to, with each name in turn."""
        item = self.attribute(path[0]) or dict(self.elements()).get(path[0])
        if item is None or item.kind == "other":
            return None
        return item.part(*path[1:]) if path[1:] else item

    def numbers(self) -> Floats:
        """Return the values column by column, with NaN for NA."""
        values = np.asarray(self.value, dtype=float)
        if "integer64" in self.classes:
            # bit64 keeps each integer in the bits of a double.
            whole = values.view(np.int64)
            return np.where(np.isin(whole, _NA_INTEGER64), np.nan, whole)
        return values if self.kind == "double" else np.where(values == NA_INTEGER, np.nan, values)

    def strings(self) -> list[str]:
        """Return the values as R prints them, column by column, with "" for NA."""
        if self.kind == "character":
            return self.value
        classes = self.classes
        if "POSIXlt" in classes:
            parts = dict(self.elements())
            return r_dates.of_parts({n: parts[n].numbers().tolist() for n in r_dates.CLOCK_PARTS})
        if self.kind not in ("integer", "double", "logical"):
            return []
        if "integer64" in classes:  # IDs can have more digits than a double.
            whole = np.asarray(self.value, dtype=float).view(np.int64).tolist()
            return ["" if x in _NA_INTEGER64 else str(x) for x in whole]
        numbers = self.numbers().tolist()
        if "Date" in classes:
            return r_dates.of_days(numbers)
        if "POSIXct" in classes:
            zone = self.attribute("tzone")
            return r_dates.of_seconds(numbers, zone.strings()[0] if zone else "")
        if levels := self.attribute("levels"):
            names = levels.strings()
            return ["" if np.isnan(code) else names[int(code) - 1] for code in numbers]
        if self.kind == "logical":
            return ["" if np.isnan(flag) else str(bool(flag)).upper() for flag in numbers]
        return ["" if np.isnan(x) else repr(x).removesuffix(".0") for x in numbers]

    def is_frame(self) -> bool:
        """Return whether this is a data frame of base R or of Bioconductor."""
        is_base = self.kind == "list" and "row.names" in self.attributes
        return is_base or {"listData", "nrows"} <= self.attributes.keys()

    def is_matrix(self) -> bool:
        return "dim" in self.attributes and len(self.attributes["dim"].value) == 2

    def is_general_matrix(self) -> bool:
        """Return whether this is a numeric Matrix that is neither symmetric nor triangular."""
        return any(name in self.classes for name in _GENERAL_MATRICES)

    def trees(self) -> list["RObject"]:
        """Return a `phylo` itself, or the trees of a `multiPhylo`, which may share their labels."""
        if "multiPhylo" not in self.classes:
            return [self] if "phylo" in self.classes else []
        trees, tips = [tree for _, tree in self.elements()], self.attribute("TipLabel")
        return [tree.with_element("tip.label", tips) for tree in trees] if tips else trees

    def with_element(self, name: str, part: "RObject") -> "RObject":
        parts = dict(self.elements()) | {name: part}
        names = {"names": RObject("character", list(parts))}
        return replace(self, value=list(parts.values()), attributes=self.attributes | names)

    def frame_columns(self) -> list[tuple[str, "RObject"]]:
        return (self.attribute("listData") or self).elements()

    def dimension_names(self) -> tuple[list[str], list[str]]:
        """Return the row and column names of a matrix or data frame, each empty if it has none."""
        if names := self.attribute("dimnames") or self.attribute("Dimnames"):
            rows, columns = (axis.strings() for axis in names.value)
            return rows, columns
        row_names = self.attribute("row.names") or self.attribute("rownames")
        rows = row_names.strings() if row_names else []
        # R writes row names that merely count as NA and the count.
        counted = len(rows) == 2 and not rows[0]
        return [] if counted else rows, [heading for heading, _ in self.frame_columns()]

    def phylogeny(self) -> Phylogeny:
        """Convert ape's `phylo`, which numbers the tips from 1 and then the root."""
        parts = {name: part for name, part in self.elements() if part.kind != "other"}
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

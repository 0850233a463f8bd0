"""The folder of a fit or of a comparison, as any release wrote it.

Only what docs/outputs.md describes is read, and columns are found by name.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from phylobcg.errors import InputError
from phylobcg.support.spreadsheet import as_given

TAXONOMY_PREFIX = "taxonomy_"
"""In nodes.tsv it precedes the heading of each column of the taxonomy that is no rank."""
_KNOWN_FORMAT = 1
"""The highest `format_version` of summary.json that this version can read."""
_ROWS_AT_ONCE = 100_000
"""The rows that are read at a time. It is a judgement between memory and the cost of a chunk."""
_REMEDY = "Restore the file, or run the fit again."
_OF_NODES = re.compile(f"table|module|{TAXONOMY_PREFIX}.*", re.DOTALL)
_REQUIRED_KEYS = {"format_version": int, "method": str, "kept": dict, "settings": dict}


@dataclass(frozen=True)
class ResultFolder:
    """A result's summary, and its tables, which are read and checked on request."""

    path: Path
    summary: dict[str, Any]

    @classmethod
    def open(cls, path: Path) -> Self:
        file = path / "summary.json"
        try:
            summary = json.loads(file.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(_no_result(path)) from None
        except OSError as error:
            raise InputError(f"{file}: cannot be read ({error.strerror}). {_REMEDY}") from error
        except ValueError as error:
            raise InputError(f"{file}: is cut short or damaged. {_REMEDY}") from error
        if not isinstance(summary, dict) or summary.get("generator") != "phylobcg":
            raise InputError(
                f"{file}: was not written by phylobcg. Give the --out folder of a fit."
            )
        if isinstance(version := summary.get("format_version"), int) and version > _KNOWN_FORMAT:
            raise InputError(
                f"{file}: has format version {version}, and this phylobcg reads up to "
                f"{_KNOWN_FORMAT}. Upgrade phylobcg."
            )
        for key, kind in _REQUIRED_KEYS.items():
            # Only edges have a method.
            is_needed = key != "method" or has_edges(summary)
            if is_needed and not isinstance(summary.get(key), kind):
                raise InputError(f"{file}: has no `{key}`. {_REMEDY}")
        return cls(path, summary)

    @property
    def levels(self) -> list[str]:
        """The groups of a comparison. A fit has none."""
        return self.summary.get("levels") or []

    @property
    def listed_to_fdr(self) -> float | None:
        """The FDR whose selection is all that the tables of pairs list. None if they list all."""
        return self.summary.get("pairs_listed_to_fdr")

    def nodes(self, name: str) -> pd.DataFrame:
        """Return `taxon`, `lineage`, any `table`, `module` and `taxonomy_…`, and `community`."""
        file, clusters = self.path / name, "community" if has_edges(self.summary) else "module"
        table = pd.concat(_chunks(file, ("taxon", "lineage", clusters), _OF_NODES))
        for column in table:
            if column in ("community", "module"):
                numbers = _numbers(table[column])
                wrong = ~numbers.isin(range(len(table) + 1))
                _refuse(file, table[column], wrong, f"is not the number of a {column}")
                table[column] = numbers.astype(int)
            else:
                table[column] = [as_given(cell) for cell in table[column]]
        _refuse(file, table["taxon"], table["taxon"].duplicated(), "is listed twice")
        if len(table) != (count := self.summary["kept"].get("taxa")):
            raise InputError(f"{file}: has {len(table)} taxa, and summary.json {count}. {_REMEDY}")
        return table

    def table(
        self, name: str, texts: Sequence[str] = (), numbers: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Return these columns of a small table. An empty cell among the `numbers` is NaN."""
        file = self.path / name
        table = pd.concat(_chunks(file, (*texts, *numbers)))
        for column in texts:
            table[column] = [as_given(cell) for cell in table[column]]
        for column in numbers:
            values = _numbers(table[column])
            _refuse(file, table[column], values.isna() & (table[column] != ""), "is not a number")
            table[column] = values
        return table

    def pairs(
        self,
        name: str,
        taxa: Sequence[str],
        values: Sequence[str],
        level: tuple[str, float] | None = None,
        *,
        texts: Sequence[str] = (),
        gaps: bool = False,
    ) -> pd.DataFrame:
        """Return the selected pairs' `values`, with `source` and `target` as indices into `taxa`.

        With `level`, a column and a limit, those at or below the limit count as selected.
        The columns `texts` come as they are. With `gaps`, an empty value is NaN.
        """
        file, indices = self.path / name, {taxon: index for index, taxon in enumerate(taxa)}
        deciding, kept, listed = level[0] if level else "selected", [], 0
        for rows in _chunks(file, ("source", "target", deciding, *values, *texts)):
            listed += len(rows)
            if level:
                numbers = _numbers(rows[deciding])
                _refuse(file, rows[deciding], ~numbers.between(0, 1), "is not a number from 0 to 1")
                rows = rows[numbers <= level[1]]
            else:
                words = rows[deciding].str.lower()
                _refuse(
                    file, rows[deciding], ~words.isin(("true", "false")), "is not true or false"
                )
                rows = rows[words == "true"]
            kept.append(rows)
        if not self.listed_to_fdr and listed != (count := len(taxa) * (len(taxa) - 1) // 2):
            raise InputError(
                f"{file}: has {listed:,} pairs, where {len(taxa):,} taxa have {count:,}. {_REMEDY}"
            )

        rows, table = pd.concat(kept), {}
        for end in ("source", "target"):
            table[end] = np.array([indices.get(as_given(cell), -1) for cell in rows[end]], int)
            _refuse(file, rows[end], table[end] < 0, "is not among the taxa of this result")
        for column in values:
            table[column] = _numbers(rows[column]).to_numpy()
            wrong = ~np.isfinite(table[column]) & ~(gaps & (rows[column] == ""))
            _refuse(file, rows[column], wrong, "is not a number")
        for column in texts:
            table[column] = np.array([as_given(cell) for cell in rows[column]], dtype=object)
        return pd.DataFrame(table)


def has_edges(summary: dict[str, Any]) -> bool:
    """Return whether a result estimated edges. One that does not name its layer did."""
    return summary.get("layer") != "cooccurrence"


def _no_result(path: Path) -> str:
    """Return the message for a path that has no summary.json."""
    if path.is_file():
        return f"{path}: is a file. Give the folder that holds a fit's summary.json."
    if not path.is_dir():
        return f"{path}: there is no such folder. Give the --out folder of a fit or a comparison."
    # The workflow's results lie three folders down.
    below = (file for depth in (1, 2, 3) for file in path.glob("*/" * depth + "summary.json"))
    example = min(below, default=None)
    return f"{path}: has no summary.json. Give the folder of one finished fit or comparison" + (
        f", such as {example.parent}." if example else "."
    )


def _chunks(
    file: Path, needed: Sequence[str], optional: re.Pattern[str] | None = None
) -> Iterator[pd.DataFrame]:
    """Yield these columns as text, in chunks: millions of long names would fill the memory."""
    try:
        with pd.read_table(
            file,
            usecols=lambda column: (
                column in needed or bool(optional and optional.fullmatch(column))
            ),
            dtype=object,
            na_filter=False,
            index_col=False,
            chunksize=_ROWS_AT_ONCE,
        ) as reader:
            for rows in reader:
                if lacking := [column for column in needed if column not in rows]:
                    raise InputError(
                        f"{file}: has no column {lacking[0]!r} between tabs. {_REMEDY}"
                    )
                yield rows
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}). {_REMEDY}") from error
    except (UnicodeError, pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(f"{file}: is no table of UTF-8 text between tabs. {_REMEDY}") from error


def _numbers(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce").astype(float)


def _refuse(file: Path, cells: pd.Series, wrong: Any, cause: str) -> None:
    """Raise an error that names the first of `cells` that is `wrong`, if any is."""
    if wrong.any():
        row, cell = next(iter(cells[wrong].items()))
        raise InputError(f"{file}, row {row + 2}, {cells.name}: {cell!r} {cause}. {_REMEDY}")

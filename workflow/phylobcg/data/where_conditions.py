"""Parsing and recording the conditions of --where. Snakemake imports this without NumPy."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from phylobcg.errors import InputError
from phylobcg.formats.names import tidy


class Condition(NamedTuple):
    """One test of a column of the metadata, such as day >= 7."""

    column: str
    operator: str
    value: str
    literal: str = ""
    """The column's name if the operator's first character belongs to it, as in pass!=yes."""

    def resolved(self, headings: Collection[str]) -> "Condition":
        """Return the condition as a test of equality if `literal` is one of these headings."""
        is_literal = self.literal and self.literal in headings
        return Condition(self.literal, "=", self.value) if is_literal else self


def read_conditions(where: Any) -> list[Condition]:
    """Parse "site=gut", a list of such, or {"site": "gut", "day": [0, 7], "age>=": 18}."""
    if not isinstance(where, Mapping):
        return [_parse_text(str(text)) for text in _as_list(where)]
    return [_parse_pair(str(key), str(value)) for key in where for value in _as_list(where[key])]


def record_conditions(conditions: Sequence[Condition]) -> dict[str, Any]:
    """Return `where`, with the chosen values of each column, and `where_also`, with the rest."""
    record: dict[str, Any] = {}
    for column, operator, value, _ in conditions:
        if operator == "=":
            record.setdefault("where", {}).setdefault(column, []).append(value)
        else:
            record.setdefault("where_also", []).append(f"{column} {operator} {value}")
    return record


def _parse_text(text: str) -> Condition:
    """Parse one condition. The first = ends the operator, so names and values may hold < and >."""
    if "=" not in text and (parts := re.fullmatch(r"(.*?[<>])(.*)", text)):
        return _parse_pair(parts[1], parts[2])._replace(literal="")
    name, _, value = text.partition("=")
    if name.endswith(("!", "<", ">")):
        return _parse_pair(f"{name}=", value)._replace(literal=tidy(name))
    return _checked(Condition(tidy(name), "=", tidy(value)))


def _parse_pair(key: str, value: str) -> Condition:
    if parts := re.fullmatch(r"(.*?) *(!=|[<>]=?)", key := tidy(key)):
        return _checked(Condition(parts[1], parts[2], tidy(value), key))
    return _checked(Condition(key, "=", tidy(value)))


def _checked(condition: Condition) -> Condition:
    if not condition.column or not condition.value:
        raise InputError(
            f"--where: {condition.column or condition.value!r} cannot be used. Give COLUMN=VALUE, "
            "as in site=gut, or use !=, <, <=, > or >=. A shell needs those in quotes: 'day>7'."
        )
    return condition


def _as_list(values: Any) -> list[Any]:
    """Return one value or several as a list. An empty list becomes a value that is refused."""
    is_several = isinstance(values, Iterable) and not isinstance(values, str)
    return (list(values) or [""]) if is_several else [values]

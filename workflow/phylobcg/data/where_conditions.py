"""The conditions of --where, as they are written and recorded. Snakemake imports them."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from phylobcg.errors import InputError
from phylobcg.formats.names import tidy


class Condition(NamedTuple):
    column: str
    operator: str
    value: str
    literal: str = ""
    """The column's name, should the operator's first character be the last of that name."""

    def among(self, headings: Collection[str]) -> "Condition":
        """With a column called pass!, pass!=yes chooses its value yes."""
        is_literal = self.literal and self.literal in headings
        return Condition(self.literal, "=", self.value) if is_literal else self


def read_conditions(where: Any) -> list[Condition]:
    """From "site=gut", a list of such, or {"site": "gut", "day": [0, 7], "age>=": 18}."""
    if not isinstance(where, Mapping):
        return [_of_text(str(text)) for text in _each(where)]
    return [_of_pair(str(key), str(value)) for key, own in where.items() for value in _each(own)]


def record_of(conditions: Sequence[Condition]) -> dict[str, Any]:
    """`where` has the values that were chosen of each column, and `where_also` the rest as text."""
    record: dict[str, Any] = {}
    for column, operator, value, _ in conditions:
        if operator == "=":
            record.setdefault("where", {}).setdefault(column, []).append(value)
        else:
            record.setdefault("where_also", []).append(f"{column} {operator} {value}")
    return record


def _of_text(text: str) -> Condition:
    """The first = ends the operator, so that a name or a value may hold < and >."""
    if "=" not in text and (parts := re.fullmatch(r"(.*?[<>])(.*)", text)):
        return _of_pair(parts[1], parts[2])._replace(literal="")
    name, _, value = text.partition("=")
    if name.endswith(("!", "<", ">")):
        return _of_pair(f"{name}=", value)._replace(literal=tidy(name))
    return _checked(Condition(tidy(name), "=", tidy(value)))


def _of_pair(key: str, value: str) -> Condition:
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


def _each(values: Any) -> list[Any]:
    """One value or several, as a list. None at all becomes an empty value, which is refused."""
    is_several = isinstance(values, Iterable) and not isinstance(values, str)
    return (list(values) or [""]) if is_several else [values]

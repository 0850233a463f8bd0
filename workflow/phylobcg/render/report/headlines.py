"""Which columns of the metadata go with which factors or modules, for a report's first screen."""

from collections.abc import Iterable
from typing import Any, TypedDict


class Tie(TypedDict):
    """Each of these columns goes with each of these factors or modules, and with no other."""

    columns: list[str]
    numbers: list[int]


def ties_by_column(links: Iterable[tuple[str, int]]) -> list[Tie]:
    """Group the columns that go with the same factors or modules.

    Each of `links` is a column and the number of what it goes with. The most telling come first.
    """
    numbers_by_column: dict[str, list[int]] = {}
    for column, number in links:
        numbers_by_column.setdefault(column, []).append(number)
    columns: dict[tuple[int, ...], list[str]] = {}
    for column, numbers in numbers_by_column.items():
        columns.setdefault(tuple(sorted(numbers)), []).append(column)
    return [{"columns": names, "numbers": list(numbers)} for numbers, names in columns.items()]


def factor_ties(factors: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the ties of summary.json's hidden factors, each with its factors' variance."""
    hidden = dict(enumerate((factor for factor in factors if factor["hidden"]), start=1))
    links = [
        (association["share"] * factor["variance_share"], association["column"], number)
        for number, factor in hidden.items()
        for association in factor["metadata"]
    ]
    ties = ties_by_column(link[1:] for link in sorted(links, key=lambda link: -link[0]))
    return [
        {
            **tie,
            "variance_share": sum(hidden[number]["variance_share"] for number in tie["numbers"]),
        }
        for tie in ties
    ]

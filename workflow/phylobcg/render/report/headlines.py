"""Which columns of the metadata go with which factors or modules, for a report's first screen."""

from collections.abc import Iterable
from typing import Any, TypedDict


class Tie(TypedDict):
    """Each of these columns goes with each of these factors or modules, and with no other."""

    columns: list[str]
    numbers: list[int]


def by_column(links: Iterable[tuple[str, int]]) -> list[Tie]:
    """`links` has a column and the number of what it goes with, the most telling first."""
    numbers: dict[str, list[int]] = {}
    for column, number in links:
        numbers.setdefault(column, []).append(number)
    columns: dict[tuple[int, ...], list[str]] = {}
    for column, found in numbers.items():
        columns.setdefault(tuple(sorted(found)), []).append(column)
    return [{"columns": names, "numbers": list(found)} for found, names in columns.items()]


def factor_ties(factors: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of the factors of summary.json, with the variance of those that each column goes with."""
    hidden = dict(enumerate((factor for factor in factors if factor["hidden"]), start=1))
    links = [
        (association["share"] * factor["variance_share"], association["column"], number)
        for number, factor in hidden.items()
        for association in factor["metadata"]
    ]
    ties = by_column(link[1:] for link in sorted(links, key=lambda link: -link[0]))
    return [
        {
            **tie,
            "variance_share": sum(hidden[number]["variance_share"] for number in tie["numbers"]),
        }
        for tie in ties
    ]

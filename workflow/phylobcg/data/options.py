"""The keywords of `load`, checked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, get_args

from phylobcg.data.dataset import Scale
from phylobcg.errors import InputError
from phylobcg.formats.names import tidy


@dataclass
class Options:
    tree: Any = None
    taxonomy: Any = None
    abundance: Scale = "relative"
    rank: str | None = None
    min_prevalence: float = 0.2
    max_taxa: int | None = None
    taxa_in: Any = None
    metadata: Any = None
    covariates: Any = ()
    """Becomes a list of names."""
    where: Any = None
    """Becomes a list of values for each column."""
    subject: str | None = None
    group: str | None = None
    drop_missing: bool = False
    with_table: Any = None
    with_tree: Any = None
    with_taxonomy: Any = None
    with_abundance: Scale = "relative"

    def __post_init__(self) -> None:
        self._refuse_bad_values()
        self._refuse_idle_options()
        given = self.covariates
        names = given.split(",") if isinstance(given, str) else map(str, given or ())
        self.covariates = [name.strip() for name in names if name.strip()]
        self.where = _conditions(self.where or {})

    def needed_columns(self) -> list[tuple[str, str]]:
        """The name and flag of each column in which every sample needs a value."""
        named = [(self.subject, "--subject"), (self.group, "--group")]
        named += [(name, "--covariates") for name in self.covariates]
        return [(name, flag) for name, flag in named if name is not None]

    def to_record(self) -> dict[str, Any]:
        """For the provenance."""
        record = {
            "rank": self.rank,
            "min_prevalence": float(self.min_prevalence),
            "max_taxa": self.max_taxa and int(self.max_taxa),
            "taxa_in": self.taxa_in,
        }
        about_samples = ("where", "subject", "group", "drop_missing")
        return record | {name: value for name in about_samples if (value := getattr(self, name))}

    def _refuse_bad_values(self) -> None:
        for flag, scale in ("abundance", self.abundance), ("with-abundance", self.with_abundance):
            if scale not in get_args(Scale):
                raise InputError(
                    f"--{flag}: is {scale!r}. Choose relative, absolute or continuous."
                )
        for flag, name in ("subject", self.subject), ("group", self.group):
            if name is not None and not (isinstance(name, str) and name):
                raise InputError(f"--{flag}: is {name!r}. Name one column of the metadata.")
        if self.taxa_in not in (None, "rows", "columns"):
            raise InputError(f"--taxa-in: is {self.taxa_in!r}. Choose rows or columns.")
        share, most = self.min_prevalence, self.max_taxa
        if not (isinstance(share, Real) and 0 <= float(share) <= 1):
            raise InputError(
                f"--min-prevalence: is {share!r}. Give a share of the samples from 0 to 1."
            )
        if most is not None and not (isinstance(most, Integral) and int(most) >= 2):
            raise InputError(f"--max-taxa: is {most!r}. Give a whole number of at least 2.")

    def _refuse_idle_options(self) -> None:
        scales = {self.abundance}
        if self.with_table is not None:
            scales.add(self.with_abundance)
        else:
            for flag, is_given in (
                ("tree", self.with_tree is not None),
                ("taxonomy", self.with_taxonomy is not None),
                ("abundance", self.with_abundance != "relative"),
            ):
                if is_given:
                    raise InputError(f"--with-{flag}: is for a second table. Pass --with-table.")
        if self.rank is not None and scales == {"continuous"}:
            raise InputError("--rank: continuous values cannot be summed. Leave it out.")


def _conditions(where: Any) -> dict[str, list[str]]:
    """From "site=gut", a list of such, or {"site": "gut", "day": [0, 7]}."""
    if isinstance(where, Mapping):
        pairs = [(column, value) for column, values in where.items() for value in _each(values)]
    else:
        pairs = [str(text).partition("=")[::2] for text in _each(where)]
    conditions: dict[str, list[str]] = {}
    for pair in pairs:
        column, value = (tidy(str(text)) for text in pair)
        if not column or not value:
            raise InputError(
                f"--where: {column or value!r} cannot be used. Give COLUMN=VALUE, as in site=gut."
            )
        conditions.setdefault(column, []).append(value)
    return conditions


def _each(values: Any) -> list[Any]:
    """One value or several, as a list. None at all becomes an empty value, which is refused."""
    is_several = isinstance(values, Iterable) and not isinstance(values, str)
    return (list(values) or [""]) if is_several else [values]

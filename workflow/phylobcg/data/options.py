"""The input flags, which are the keywords of `load`. Snakemake reads them without NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from phylobcg.data.where_conditions import read_conditions, record_conditions
from phylobcg.errors import InputError
from phylobcg.flags import (
    FILE,
    NAME,
    SWITCH,
    Kind,
    check_values,
    column,
    flag,
    number,
    once,
    one_of,
    whole,
)
from phylobcg.formats.names import tidy

if TYPE_CHECKING:
    from phylobcg.data.dataset import Scale

TABLE_KEYS = (
    "tree",
    "taxonomy",
    "abundance",
    "rank",
    "min_prevalence",
    "max_taxa",
    "taxa_in",
    "sheet",
    "min_depth",
    "gaps",
)
"""The options that each of the workflow's `more_tables` can set for itself."""

NONE = "none"
"""The value of --subject or --time that keeps a fit from adopting a subject or a time."""

_SCALE = one_of("KIND", "relative", "absolute", "continuous")
_PREVALENCE = number(
    "a share of the samples from 0 to 1", lambda x: 0 <= x <= 1, minimum=0, maximum=1
)
_NAMES = Kind(
    str,
    "A,B",
    {"type": "array", "uniqueItems": True, "items": {"type": "string"}},
    gather=lambda _, words: ",".join(words),
)
_CONDITIONS = Kind(str, "COLUMN=VALUE", {"$ref": "#/$defs/where"}, gather=lambda _, words: words)
_SHEETS = Kind(
    str,
    "[FILE=]NAME",
    {"type": ["string", "integer", "object", "null"]},
    gather=lambda _, words: words,
)
_SHEET_ROLES = ("table", "taxonomy", "metadata", "with_table", "with_taxonomy")
_SECOND_TABLE = replace(FILE, gather=once("For more tables, use phylobcg.combine in Python."))


@dataclass
class Options:
    """The input flags, one field for each."""

    tree: Any = flag(None, FILE, "A phylogeny: Newick, Nexus or QIIME 2.")
    taxonomy: Any = flag(None, FILE, "Lineages, also used in place of a tree.")
    abundance: "Scale" = flag(
        "relative", _SCALE, "relative (reads, proportions), absolute or continuous."
    )
    rank: str | None = flag(None, NAME, "Sum the taxa to this rank, such as genus.")
    min_prevalence: float = flag(0.2, _PREVALENCE, "Keep taxa that are in this share of samples.")
    max_taxa: int | None = flag(None, whole(2), "Keep at most this many taxa.")
    taxa_in: Any = flag(
        None, one_of("AXIS", "rows", "columns"), "rows or columns, if that cannot be told."
    )
    metadata: Any = flag(None, FILE, "A table with a row for each sample.")
    covariates: Any = flag((), _NAMES, "Metadata columns to adjust for.")
    """It is normalised to a list of names."""
    where: Any = flag(
        None,
        _CONDITIONS,
        'Keep these samples; also by !=, <, <=, > or >=. Repeat = on a column for "or".',
    )
    """It is normalised to a list of `Condition`."""
    subject: str | None = flag(
        None,
        column("Name the mouse, say: a wider unit, such as its cage, is found by itself."),
        "Samples with one value in this column are not independent. Found unless given as none.",
    )
    time: str | None = flag(
        None,
        column("Put the day and the clock time in one column."),
        "When each sample was taken: numbers or dates. Within --subject, or else one series. "
        "Found unless given as none.",
    )
    group: str | None = flag(
        None,
        column("Name one column, and narrow the samples with --where."),
        "The metadata column that names the 2 to 12 groups of a comparison.",
    )
    drop_missing: bool = flag(
        False, SWITCH, "Drop and list samples that lack a covariate, subject, time or group."
    )
    with_table: Any = flag(
        None, _SECOND_TABLE, "A second table of the same samples, such as fungi."
    )
    with_tree: Any = flag(None, FILE, "The second table's phylogeny.")
    with_taxonomy: Any = flag(None, FILE, "The second table's lineages.")
    with_abundance: "Scale" = flag("relative", _SCALE, "The second table's kind of abundance.")
    sheet: Any = flag(
        None, _SHEETS, "The table's sheet in a workbook, or another file's, as in metadata=design."
    )
    """It is normalised to a mapping from a file's role to its sheet's title."""
    min_depth: int | None = flag(None, whole(1), "Drop and list samples with fewer reads.")
    gaps: str = flag(
        "missing",
        one_of("KIND", "missing", "below-limit"),
        "What empty cells of a continuous table are: missing, or below-limit (of detection).",
    )

    def __post_init__(self) -> None:
        check_values(self)
        self.sheet = sheet_titles(self.sheet)
        self._refuse_unused_options()
        given = self.covariates
        names = given.split(",") if isinstance(given, str) else map(str, given or ())
        self.covariates = [name.strip() for name in names if name.strip()]
        self.where = read_conditions(self.where or {})
        given = {"subject": self.subject, "time": self.time}
        self.overruled = [name for name, word in given.items() if word and word.casefold() == NONE]
        self.name_for_overruled(None)

    def name_for_overruled(self, name: str | None) -> None:
        """Set each flag that was given as none to `name`, a column that is really called so."""
        for key in self.overruled:
            setattr(self, key, name)
        if name:
            self.overruled = []

    def needed_columns(self) -> list[tuple[str, str]]:
        """Return the name and flag of each column in which every sample needs a value."""
        named = [(self.subject, "--subject"), (self.time, "--time"), (self.group, "--group")]
        named += [(name, "--covariates") for name in self.covariates]
        return [(name, flag_name) for name, flag_name in named if name is not None]

    def named_columns(self) -> list[tuple[str, str]]:
        """Return the name and flag of each column of the metadata that is used."""
        return [(condition.column, "--where") for condition in self.where] + self.needed_columns()

    def to_record(self) -> dict[str, Any]:
        """Return the options as `Provenance.options` stores them."""
        record = {
            "rank": self.rank,
            "min_prevalence": float(self.min_prevalence),
            "max_taxa": self.max_taxa,
            "taxa_in": self.taxa_in,
        }
        record |= record_conditions(self.where)
        if self.gaps != "missing":
            record["gaps"] = self.gaps
        if_given = ("subject", "time", "group", "drop_missing", "min_depth", "overruled")
        return record | {name: value for name in if_given if (value := getattr(self, name))}

    def _refuse_unused_options(self) -> None:
        scales = {self.abundance}
        if self.with_table is not None:
            scales.add(self.with_abundance)
        else:
            for name, is_given in (
                ("tree", self.with_tree is not None),
                ("taxonomy", self.with_taxonomy is not None),
                ("abundance", self.with_abundance != "relative"),
            ):
                if is_given:
                    raise InputError(f"--with-{name}: is for a second table. Pass --with-table.")
        if self.rank is not None and scales == {"continuous"}:
            raise InputError("--rank: continuous values cannot be summed. Leave it out.")
        if self.min_depth is not None and "relative" not in scales:
            raise InputError("--min-depth: only a relative table has reads. Leave it out.")
        if self.gaps != "missing" and "continuous" not in scales:
            raise InputError("--gaps: only a continuous table has them. Leave it out.")
        for role in self.sheet.keys() - {"table"}:
            if getattr(self, role) is None:
                name = "--" + role.replace("_", "-")
                raise InputError(f"--sheet: names a sheet of {name}. Pass the workbook as {name}.")


def sheet_titles(given: Any) -> dict[str, str]:
    """Parse "counts", "metadata=design", a list of such, or {"table": "counts"}."""
    if given is None or isinstance(given, Mapping):
        pairs = [(str(role), str(title)) for role, title in (given or {}).items()]
    else:
        texts = map(str, given if isinstance(given, list | tuple) else [given])
        pairs = [_role_and_title(text) for text in texts]
    sheets: dict[str, str] = {}
    for role, title in pairs:
        if role not in _SHEET_ROLES:
            raise InputError(f"--sheet: {role!r} is no file. Give {', '.join(_SHEET_ROLES)}.")
        if not tidy(title) or sheets.setdefault(role, tidy(title)) != tidy(title):
            raise InputError(
                f"--sheet: give one name for the {role}, and say which file any other is of, as "
                "in --sheet with-table=fungi."
            )
    return sheets


def _role_and_title(text: str) -> tuple[str, str]:
    role, sign, title = text.partition("=")
    role = role.strip().replace("-", "_")
    return (role, title) if sign and role in _SHEET_ROLES else ("table", text)

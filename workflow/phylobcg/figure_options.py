"""What can be set in a figure of a result."""

from dataclasses import dataclass, replace

from phylobcg.flags import SHARE, Kind, check_values, flag, number, one_of, whole

_WHAT = Kind(str, "WHAT", {"type": "string"}, "a name", lambda value: isinstance(value, str))
# The limits are judgements: from a narrow column to a panel of a poster.
_WIDTH = number("millimetres, from 50 to 500", lambda x: 50 <= x <= 500, minimum=50, maximum=500)


@dataclass(frozen=True)
class FigureOptions:
    """One field for each flag of `phylobcg figure`."""

    fdr: float | None = flag(None, SHARE, "Select edges at this level. Default: that of the fit.")
    colour_by: str | None = flag(
        None,
        _WHAT,
        "module, table, a rank such as phylum, community or none. Default: the first of these "
        "that the result has, with module for co-occurrence only.",
    )
    layer: str = flag(
        "direct",
        one_of("NAME", "direct", "cooccurrence"),
        "direct for the edges of the fit, or cooccurrence for taxa that rise and fall together. "
        "A result without edges always shows the latter.",
    )
    width: float = flag(
        170, replace(_WIDTH, metavar="MM"), "In millimetres: about 85 for a column, 170 for two."
    )
    plot: str = flag(
        "network",
        one_of("NAME", "network", "zi-pi", "differences", "consensus"),
        "network, zi-pi for the roles of its taxa, or a comparison's differences or consensus.",
    )
    names: int | None = flag(
        None, whole(0), "Name at most this many taxa. Default: as many as leave the edges clear."
    )

    def __post_init__(self) -> None:
        check_values(self)

"""How to fit: `Settings` decide the result, and `Runtime` only how it is reached."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from phylobcg.errors import InputError
from phylobcg.flags import POSITIVE, SHARE, SWITCH, Kind, check_values, flag, one_of, whole
from phylobcg.methods import DEFAULT_METHOD, METHODS, Method
from phylobcg.support.wide_tables import WIDE_TABLE

FIRST_LOOK = {"network": 500, "strict": 2000}
"""The draws of each chain before it is first judged, by the criteria of convergence. Both are
judgements; the strict criteria are seldom met sooner."""
_MOST_DRAWS = 50_000
"""The highest default cap on the draws of a chain, which applies to small tables. It is a
judgement."""
_MOST_WORK = 6_000_000_000
"""The default budget of a chain, in draws times the work of a sweep. Without one, a large table
could run for a day. The value is a judgement; docs/commands.md has the formula."""
_MOST_LOCAL_WORK, _LEAST_LOCAL_CAP = 900_000_000, 1000
"""The same for the local sampler, and the draws that it may make of any table. Both are judgements,
which keep its fits to minutes."""


def _assignments(name: str, words: list[str]) -> dict[str, float]:
    """Parse the hyperparameters in `--prior NAME=VALUE`."""
    priors: dict[str, float] = {}
    for word in words:
        key, _, text = word.partition("=")
        key = key.strip().replace("-", "_")
        if key in priors:
            raise InputError(f"{name}: {key} is given twice. Give it once.")
        try:
            value = float(text)
        except ValueError:
            raise InputError(
                f"{name}: {word!r} cannot be used. Give NAME=NUMBER, as in slab_ratio=2500."
            ) from None
        priors[key] = int(value) if value.is_integer() else value
    return priors


_METHOD = Kind(str, "NAME", {"$ref": "#/$defs/method"})
_PRIORS = Kind(str, "NAME=VALUE", {"$ref": "#/$defs/hyperparameters"}, gather=_assignments)
_REFERENCES = Kind(
    str, "FILE|DIR", {"$ref": "#/$defs/references"}, gather=lambda _, words: tuple(words)
)
_chain = partial(flag, needs="has_chains")
_stars = partial(flag, needs="stars")


def as_list(given: Any) -> list[Any]:
    """Return None, one value, or a list or tuple of values as a list."""
    if isinstance(given, list | tuple):
        return list(given)
    return [] if given is None else [given]


class Lengths(NamedTuple):
    """The lengths of each chain, in sweeps."""

    burn_in: int
    draws: int | None
    """The draws after burn-in, or None to sample until convergence or `max_draws`."""
    max_draws: int | None


def default_cap(
    samples: int, taxa: int, groups: int = 1, *, strict: bool = False, local: bool = False
) -> int:
    """Return the default `max_draws`, which falls as the work of a sweep grows.

    The `groups` of a comparison share the samples. A seed's result depends on the cap, so it
    follows neither the clock nor the timings of `cost`.
    """
    draws = _MOST_WORK // (taxa * ((3 * groups - 2) * taxa + samples // 2))
    if local:  # Apart from its samples, a taxon costs the local sampler as much as 80 of them.
        draws = max(_MOST_LOCAL_WORK // (taxa * (samples + 80)), _LEAST_LOCAL_CAP)
    draws = min(draws // 100 * 100, _MOST_DRAWS)
    return max(draws, FIRST_LOOK["strict" if strict else "network"])


@dataclass(frozen=True)
class Settings:
    """One field for each fit flag. None stands for the method's own default.

    A new field goes last, so that the others keep their positions.
    """

    method: str = flag(DEFAULT_METHOD, _METHOD, f"One of {', '.join(METHODS)}.")
    fdr: float = flag(0.05, SHARE, "The expected false discovery rate of what is selected.")
    seed: int = flag(
        0, whole(0), "The same seed repeats a result, given the same versions and kind of CPU."
    )
    sampler: str | None = _chain(
        None,
        one_of("NAME", "sparse", "block", "collapsed", "local"),
        "block or collapsed; for adaptive also sparse, or local, which is approximate but fast. "
        "Adaptive's default: sparse, and local for a table of about 1,000 taxa or more.",
    )
    rescale: bool | None = _chain(
        None, SWITCH, "Rescale in each sweep, as the published sampler does."
    )
    chains: int = _chain(4, whole(1), "The number of chains.")
    burn_in: int | None = _chain(None, whole(0), "Sweeps to discard from each chain.")
    draws: int | None = _chain(
        None, whole(1), "Sweeps of each chain after burn-in. Adaptive: until converged."
    )
    max_draws: int | None = _chain(
        None, whole(1), "Where sampling until converged gives up. Default: by the table's size."
    )
    density: float | None = _chain(None, SHARE, "For oracle: the share of pairs with an edge.")
    hyperparameters: dict[str, float] = _chain(
        {}, _PRIORS, "Set hyperparameters, each by its name.", name="--prior"
    )
    penalties: int = _stars(100, whole(2), "The number of penalties on the path.")
    penalty_max: float | None = _stars(
        None, POSITIVE, "The largest penalty. Default: from the data."
    )
    penalty_ratio: float | None = _stars(None, SHARE, "The smallest penalty over the largest.")
    subsamples: int = _stars(20, whole(2), "The number of StARS subsamples.")
    stars_threshold: float = _stars(0.1, SHARE, "The instability that StARS accepts.")
    hidden_factors: int | None = flag(
        None,
        whole(0),
        "At most this many hidden factors. 0 leaves only the scale.",
        needs="adjusts",
    )
    strict: bool = flag(
        False, SWITCH, "Sample until every scalar has converged too.", needs="converges"
    )
    select: str | None = _chain(
        None,
        one_of("RULE", "sign", "presence"),
        "What the FDR is of: an edge with its sign (adaptive's default), or its presence.",
    )
    reference: tuple[str, ...] = flag(
        (),
        _REFERENCES,
        "What others have found: an earlier fit, or a list of pairs with the columns source, "
        "target and any score. There may be several.",
        needs="references",
    )
    layer: str | None = flag(
        None,
        one_of("LAYER", "both", "cooccurrence"),
        "both (edges and co-occurrence), or cooccurrence, which runs no chains. Default: both, "
        f"but cooccurrence for a comparison of over {WIDE_TABLE:,} taxa.",
    )

    def __post_init__(self) -> None:
        check_values(self)
        # A reference that is an object of Python's is known by its number.
        names = (
            str(reference) if isinstance(reference, str | os.PathLike) else f"reference {number}"
            for number, reference in enumerate(as_list(self.reference), start=1)
        )
        object.__setattr__(self, "reference", tuple(names))

    @property
    def abilities(self) -> Method:
        """The method's entry in the table. A stored fit's method that has left it can do
        nothing."""
        return METHODS.get(self.method) or Method(self.method, "#000000", "", bayesian=False)

    @property
    def has_edges(self) -> bool:
        """Whether edges are estimated. If not, the method and its flags have no use."""
        return self.layer != "cooccurrence"

    @property
    def has_chains(self) -> bool:
        """Whether Markov chains are run."""
        return self.has_edges and self.abilities.has_chains

    @property
    def lengths(self) -> Lengths:
        """The chains' lengths for a table so small that its size does not lower the cap."""
        return self.lengths_for(1, 1, 1)

    def lengths_for(self, samples: int, taxa: int, groups: int) -> Lengths:
        """Return the chains' lengths. Given a cap, any method samples until it converges."""
        cap = default_cap(samples, taxa, groups, strict=self.strict, local=self.is_approximate)
        # The local sampler's chains start from the edge prior that its pilot chain has learned.
        converging = Lengths(200 if self.is_approximate else 300, None, cap)
        default = converging if self.abilities.converges else Lengths(500, 5000, None)
        burn_in = default.burn_in if self.burn_in is None else self.burn_in
        draws = self.draws or (None if self.max_draws else default.draws)
        return Lengths(burn_in, draws, None if draws else self.max_draws or default.max_draws)

    @property
    def is_approximate(self) -> bool:
        """Whether the sampler is the local one, which only approximates the posterior."""
        return self.sampler == "local"

    @property
    def column_update(self) -> str:
        """The `sampler`, or else the default for the method and its spike. Only chains have one."""
        default = self.abilities.samplers[0]
        # The sparse update has exact zeros, so a spike of positive width needs another.
        has_wide_spike = default == "sparse" and self.hyperparameters.get("spike_variance")
        return self.sampler or ("collapsed" if has_wide_spike else default)


@dataclass(frozen=True)
class Progress:
    """How far a fit has come, in sweeps of all chains together."""

    done: int
    planned: int
    """The sweeps to reach. They grow when a fit that samples until convergence needs another
    round."""
    seconds_left: float | None
    """The wall time until `planned` is reached, or None while the pace is unknown."""
    message: str | None = None
    """Something to tell the user once, such as the expected time or a resumed checkpoint."""
    seconds_at_most: float | None = None
    """The wall time until the cap, if `planned` is only the next look at convergence."""
    analysis: str | None = None
    """Once the sweeps are done, which analysis is running."""

    def __str__(self) -> str:
        if self.analysis:
            return self.analysis
        if self.seconds_left is None:
            return f"{self.done:,} of {self.planned:,} sweeps"
        left = duration(max(self.seconds_left, 1))
        if self.seconds_at_most is None:
            return f"{self.done:,} of {self.planned:,} sweeps, about {left} left"
        most = duration(max(self.seconds_at_most, 1))
        return (
            f"{self.done:,} sweeps; next check of convergence in {left}, and at most {most} to go"
        )


@dataclass(frozen=True)
class Runtime:
    """How a fit is run. Nothing here changes a draw."""

    cores: int | None = flag(
        None, whole(1), "Use at most this many cores. Default: all that are allowed."
    )
    checkpoint: Path | None = None
    """A file in which long chains keep their state, and from which they resume."""
    progress: Callable[[Progress], None] | None = None
    diagnose: bool = True
    """Whether a fit of fixed length is diagnosed. The library for that takes seconds to load."""

    def __post_init__(self) -> None:
        check_values(self)


def duration(seconds: float) -> str:
    """Format a time for a report of `Progress`, such as "30 s", "5 min" or "1.7 h"."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"

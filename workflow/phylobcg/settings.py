"""How to fit: `Settings` decide the result, and `Runtime` only how it is reached."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import NamedTuple

from phylobcg.errors import InputError

SAMPLERS = ("sparse", "block", "collapsed")
_LEAST = {
    "seed": 0,
    "chains": 1,
    "burn_in": 0,
    "draws": 1,
    "max_draws": 1,
    "hidden_factors": 0,
    "penalties": 2,
    "subsamples": 2,
}
_SHARES = ("fdr", "density", "stars_threshold", "penalty_ratio")


class Lengths(NamedTuple):
    """Of each chain, in sweeps."""

    burn_in: int
    draws: int | None
    """None: until convergence, or `max_draws`."""
    max_draws: int | None


@dataclass(frozen=True)
class Settings:
    """One field for each fit flag. None stands for the method's own default."""

    method: str = "adaptive"
    fdr: float = 0.05
    seed: int = 0

    # Bayesian methods
    sampler: str | None = None
    rescale: bool | None = None
    chains: int = 4
    burn_in: int | None = None
    draws: int | None = None
    max_draws: int | None = None
    density: float | None = None
    hyperparameters: dict[str, float] = field(default_factory=dict)

    # SPIEC-EASI and SPRING
    penalties: int = 100
    penalty_max: float | None = None
    penalty_ratio: float | None = None
    subsamples: int = 20
    stars_threshold: float = 0.1

    # adaptive. They come last, so that the fields above keep their positions.
    hidden_factors: int | None = None
    strict: bool = False

    def __post_init__(self) -> None:
        for name, least in _LEAST.items():
            value = getattr(self, name)
            if value is not None:
                if not (isinstance(value, Integral) and int(value) >= least):
                    raise _refusal(name, value, f"a whole number of at least {least}")
                object.__setattr__(self, name, int(value))
        for name in _SHARES:
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and 0 < float(value) < 1):
                raise _refusal(name, value, "a number between 0 and 1")
        if self.penalty_max is not None and not 0 < self.penalty_max < math.inf:
            raise _refusal("penalty_max", self.penalty_max, "a positive number")
        if self.sampler not in (None, *SAMPLERS):
            raise _refusal("sampler", self.sampler, "sparse, block or collapsed")

    @property
    def lengths(self) -> Lengths:
        """With the method's defaults. A cap asks any method to sample until convergence."""
        adaptive = self.method == "adaptive"
        default = Lengths(300, None, 50_000) if adaptive else Lengths(500, 5000, None)
        burn_in = default.burn_in if self.burn_in is None else self.burn_in
        draws = self.draws or (None if self.max_draws else default.draws)
        return Lengths(burn_in, draws, None if draws else self.max_draws or default.max_draws)

    @property
    def column_update(self) -> str:
        """`sampler`, or else the default for the method and its spike."""
        if self.method != "adaptive":
            return self.sampler or "block"
        spike = self.hyperparameters.get("spike_variance")
        return self.sampler or ("collapsed" if spike else "sparse")


def _refusal(name: str, value: object, wanted: str) -> InputError:
    return InputError(f"--{name.replace('_', '-')}: {value!r} cannot be used. Give {wanted}.")


@dataclass(frozen=True)
class Progress:
    """How far a fit has come, in sweeps of all chains together."""

    done: int
    planned: int
    """Grows when a fit that samples until convergence needs another round."""
    seconds_left: float | None
    """Wall time until `planned` is reached."""
    message: str | None = None
    """Something to tell the user once, such as the expected time or a resumed checkpoint."""


@dataclass(frozen=True)
class Runtime:
    """Nothing here changes a draw."""

    cores: int | None = None
    """None: all that this process may use."""
    checkpoint: Path | None = None
    """A file in which long chains keep their state, and from which they resume."""
    progress: Callable[[Progress], None] | None = None
    diagnose: bool = True
    """False spares a fit of fixed length its diagnostics, whose library takes seconds to load."""

    def __post_init__(self) -> None:
        if self.cores is not None and self.cores < 1:
            raise _refusal("cores", self.cores, "a whole number of at least 1")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def duration(seconds: float) -> str:
    """A time in a report of `Progress`, such as "30 s", "5 min" or "1.7 h"."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"

"""The constants of the priors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from numbers import Real
from typing import Any, Self

from phylobcg.errors import FlagError


@dataclass(frozen=True)
class Hyperparameters:
    """The hyperparameters of all methods. `Method.hyperparameters` says which a method has.

    The paper's have the paper's defaults, and docs/method.md explains the others. IG(shape, rate)
    is the inverse gamma distribution.
    """

    latent_dimension: int = 2
    """L, the dimension of the latent positions."""
    slab_ratio: float = 2500.0
    """h, the slab's variance over the spike's."""
    diagonal_rate: float = 1.0
    """λ, with ω_jj ~ Exp(λ/2)."""
    spike_shape: float = 0.001
    """a_v, with v0² ~ IG(a_v, b_v)."""
    spike_rate: float = 0.001
    tree_scale_shape: float = 0.001
    """a_σ, with σ² ~ IG(a_σ, b_σ)."""
    tree_scale_rate: float = 0.001
    decay_rate: float = 1.0
    """`dist` has γ ~ Exp(decay_rate)."""
    intercept_mean: float = 0.0
    """`adaptive` has μ ~ N(intercept_mean, intercept_sd²)."""
    intercept_sd: float = 1.0
    spike_variance: float = 1e-5
    """v0² in `adaptive`'s block and collapsed samplers. In its sparse one, the spike is 0."""
    slab_shape: float = 2.0
    """`adaptive`'s slab has a variance that is IG(slab_shape, slab_rate)."""
    slab_rate: float = 0.5
    coefficient_precision: float = 0.1
    """κ, the weight in samples of `adaptive`'s prior on the covariates' effects."""
    tree_slope_sd: float = 2.0
    """`adaptive` has β ~ N(0, tree_slope_sd²), the direct effect of kinship on an edge's chance."""
    slab_floor: float = 0.0006
    """The slab's variance is at least this times the number of samples, or else at least 1."""
    scale_loading_variance: float = 1e-6
    """How far the loadings of a sample's scale may stray from what the counts imply."""
    factor_shape: float = 0.5
    """A hidden factor's loadings have a variance τ that is IG(factor_shape, factor_rate)."""
    factor_rate: float = 0.001
    subject_shape: float = 1.0
    """ψ, the variance between subjects over that within, is IG(subject_shape, subject_rate)."""
    subject_rate: float = 0.1
    reference_sd: float = 2.0
    """A reference's weight γ in the probit of an edge's chance is N(0, reference_sd²)."""
    memory_sd: float = 2.0
    """Under --time, the log of θ over the typical gap between samples is N(0, memory_sd²)."""

    def updated(self, changes: Mapping[str, float]) -> Self:
        """Return these values with a user's changes, and refuse an unknown name or a bad value."""
        names = [field.name for field in fields(self)]
        checked: dict[str, Any] = {}
        for name, value in changes.items():
            if name not in names:
                raise FlagError(
                    "--prior",
                    f"there is no hyperparameter {name!r}. Choose from {', '.join(names)}.",
                )
            checked[name] = _checked(name, value)
        return replace(self, **checked)


@lru_cache(maxsize=64)
def kernel_priors(kind: Any, hyperparameters: Hyperparameters) -> Any:
    """Return the hyperparameters that the named tuple `kind` lists, as floats for a kernel."""
    return kind(*(float(getattr(hyperparameters, name)) for name in kind._fields))


def _checked(name: str, value: float) -> float:
    number = float(value) if isinstance(value, Real) else math.nan
    if name == "latent_dimension":
        valid, wanted = number >= 1 and number.is_integer(), "a whole number of at least 1"
    elif name == "slab_ratio":
        valid, wanted = number > 1, "a number above 1"
    elif name in ("spike_variance", "slab_floor"):
        valid, wanted = number >= 0, "0 or a positive number"
    elif name == "intercept_mean":
        valid, wanted = True, "a number"
    else:
        valid, wanted = number > 0, "a positive number"
    if not (valid and math.isfinite(number)):
        raise FlagError(f"--prior {name}", f"{value!r} cannot be used. Give {wanted}.")
    return int(number) if name == "latent_dimension" else number

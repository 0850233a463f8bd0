"""The bridge τ = F(r) between Kendall's tau of two truncated variables and their correlation.

F is usually written with four-variate normal probabilities. Its derivative needs only bivariate
ones (Price's theorem), and is smooth in the angle θ = asin r. So F is found as a Chebyshev series
in θ, once for each pair of zero shares, and every pair of taxa solves its series for θ.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.special import ndtr, ndtri

from phylobcg.arrays import Floats, Integers, from_pairs, to_pairs
from phylobcg.support.jit import kernel

LARGEST_CORRELATION = 0.99
"""The largest latent correlation in absolute value, as in the R package SPRING."""
_LARGEST_ANGLE = math.asin(LARGEST_CORRELATION)
_NO_THRESHOLD = -9.0
"""What stands for −∞, the threshold of a taxon without zeros. Φ(−9) is about 10⁻¹⁹."""
_SERIES_AT_ONCE = 128
"""The pairs of thresholds whose series are computed together. It affects only speed and memory."""

_NODES = chebyshev.chebpts1(28)
"""The Chebyshev nodes. With 28 of them, the bridge is inverted to about 10⁻⁶."""
_SIN, _COS = np.sin(_LARGEST_ANGLE * _NODES), np.cos(_LARGEST_ANGLE * _NODES)
# From a function's values at the nodes to its integral from θ = 0: as a series, and at the nodes.
_INTEGRAL_SERIES = chebyshev.chebint(
    np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1)), scl=_LARGEST_ANGLE
).T
_INTEGRAL_AT_NODES = _INTEGRAL_SERIES @ chebyshev.chebvander(_NODES, len(_NODES)).T
_QUADRATURE = legendre.leggauss(4)


def _density(a: Floats, b: Floats, sin: Floats) -> Floats:
    """Return ∂Φ₂(a, b; sin θ)/∂θ, which is cos θ times the bivariate normal density."""
    return np.exp((a * b * sin - (a * a + b * b) / 2) / (1 - sin * sin)) / (2 * np.pi)


def _orthant(a: Floats, b: Floats) -> Floats:
    """Return Φ₂(a, b; sin θ) at the nodes, for limits that do not depend on θ."""
    return ndtr(a) * ndtr(b) + _density(a, b, _SIN) @ _INTEGRAL_AT_NODES


def _mixed_slope(tied: Floats, censored: Floats) -> Floats:
    """Return the part of dF/dθ where two samples tie in one variable and one is zero in the other.

    The arguments are the two variables' thresholds.
    """
    spread = 2 - _SIN**2
    a = (_SIN * censored - spread * tied) / (_COS * np.sqrt(spread))
    b = censored * _COS * np.sqrt(2 / spread)
    # Φ₂(a, b; −r/√2). Its correlation is at most 0.7, so a short quadrature is enough.
    half = np.arcsin(-_SIN / math.sqrt(2)) / 2
    probability = ndtr(a) * ndtr(b)
    product, squares = a * b, (a * a + b * b) / 2
    for node, weight in zip(*_QUADRATURE, strict=True):
        sin = np.sin(half * (node + 1))
        probability += (
            weight * half / (2 * np.pi) * np.exp((product * sin - squares) / (1 - sin**2))
        )
    return 2 / np.pi * _COS / np.sqrt(spread) * np.exp(-(censored**2) / spread) * probability


def bridge_series(first: Floats, second: Floats) -> Floats:
    """Return F's Chebyshev coefficients in θ / asin(0.99), for each pair of thresholds."""
    a, b = first[:, None], second[:, None]
    both_tied = 2 / np.pi * _orthant(-math.sqrt(2) * a, -math.sqrt(2) * b)
    both_censored = 2 * _density(a, b, _SIN) * _orthant(a, b)
    return (both_tied + both_censored + _mixed_slope(a, b) + _mixed_slope(b, a)) @ _INTEGRAL_SERIES


@kernel
def _value_and_slope(series: Floats, x: float) -> tuple[float, float]:
    """Return a Chebyshev series and its derivative at x, by Clenshaw's recurrence."""
    value = previous = slope = previous_slope = 0.0
    for k in range(len(series) - 1, 0, -1):
        slope, previous_slope = 2 * value + 2 * x * slope - previous_slope, slope
        value, previous = series[k] + 2 * x * value - previous, value
    return series[0] + x * value - previous, value + x * slope - previous_slope


@kernel
def _root(series: Floats, target: float) -> float:
    """Return where a rising series reaches `target`, or the end of [−1, 1] that comes nearest."""
    low, high, x = -1.0, 1.0, 0.0
    end = math.copysign(1.0, target)
    if abs(target) >= abs(_value_and_slope(series, end)[0]):
        return end
    for _ in range(60):
        value, slope = _value_and_slope(series, x)
        newton = x - (value - target) / slope
        if abs(newton - x) < 1e-9:
            return newton
        low, high = (x, high) if value < target else (low, x)
        x = newton if low < newton < high else (low + high) / 2
    return x


@kernel
def _roots(series: Floats, series_of_pair: Integers, targets: Floats) -> Floats:
    roots = np.empty_like(targets)
    for pair in range(len(targets)):
        roots[pair] = _root(series[series_of_pair[pair]], targets[pair])
    return roots


def invert_bridge(tau: Floats, zero_shares: Floats) -> Floats:
    """Return the latent correlations, within ±0.99, that give `tau`. Shares must be below 1."""
    shares, level = np.unique(zero_shares, return_inverse=True)
    thresholds = np.maximum(ndtri(shares), _NO_THRESHOLD)
    first, second = np.triu_indices(len(shares))
    parts = np.array_split(thresholds[[first, second]], len(first) // _SERIES_AT_ONCE + 1, axis=1)
    series = np.concatenate([bridge_series(*part) for part in parts])
    position = np.empty((len(shares), len(shares)), dtype=np.int64)
    position[first, second] = position[second, first] = np.arange(len(first))
    roots = _roots(series, to_pairs(position[np.ix_(level, level)]), to_pairs(tau))
    return from_pairs(np.sin(_LARGEST_ANGLE * roots), len(tau)) + np.eye(len(tau))

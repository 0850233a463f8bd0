"""exp, log, the circle and the normal distribution, on vectors and to near double precision."""

import math
from typing import Any

from numpy.polynomial import chebyshev
from scipy.special import erfcx

from phylobcg.model.numerics.simd import (
    Vector,
    absolute,
    any_lane,
    polynomial,
    shift_bits,
    splice_bits,
    sqrt,
    where,
)
from phylobcg.support.jit import in_place_inline

_LOG_2 = math.log(2)
_LOG_2_HEAD = round(_LOG_2 * 2**32) / 2**32  # short, so that its whole multiples are exact
_LOG_2_REST = _LOG_2 - _LOG_2_HEAD
_LOG_ROOT_2_PI = math.log(2 * math.pi) / 2
_WHOLE = 2.0**52  # from here on, a double's fraction bits count in ones
_BIAS = 1023.0  # of a double's exponent bits
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13))
_ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(10))
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(10))
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10))

_MILLS_CENTRE = 5.0
"""The x that `_scaled_mills` maps to the middle of its range. It is a choice of parametrisation."""


def _scaled_mills(y: Any) -> Any:
    """Return a form of Mills's ratio that is smooth on −1 ≤ y ≤ 1, so that a polynomial fits it."""
    x = _MILLS_CENTRE * (1 + y) / (1 - y)
    return (x + _MILLS_CENTRE) * math.sqrt(math.pi / 2) * erfcx(x / math.sqrt(2))


_MILLS = tuple(map(float, chebyshev.cheb2poly(chebyshev.chebinterpolate(_scaled_mills, 19))))

# Wichura's algorithm AS 241: a numerator and a denominator for each of three ranges.
# fmt: off
_CENTRE = (
    (3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
     45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727),
    (1.0, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
     21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561),
)
_TAIL = (
    (1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504,
     1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833,
     7.7454501427834140764e-4),
    (1.0, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
     0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4,
     1.05075007164441684324e-9),
)
_FAR_TAIL = (
    (6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358, 0.29656057182850489123,
     0.026532189526576123093, 0.0012426609473880784386, 2.71155556874348757815e-5,
     2.01033439929228813265e-7),
    (1.0, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
     7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7,
     2.04426310338993978564e-15),
)
# fmt: on

FAR = 35.0
"""The standard deviations beyond which a tail's probability would soon underflow: Φ(−35) ≈
10⁻²⁶⁸."""


@in_place_inline
def exp(x: Vector) -> Vector:
    """Return eˣ for x ≤ 709. It never falls below e⁻⁷⁰⁰."""
    x = where(x < -700.0, -700.0, x)
    rounded = x * (1 / _LOG_2) + (_WHOLE + _BIAS)
    power = rounded - (_WHOLE + _BIAS)
    rest = x - power * _LOG_2_HEAD - power * _LOG_2_REST
    return polynomial(rest, _EXP_SERIES) * shift_bits(rounded, 52)


@in_place_inline
def log(x: Vector) -> Vector:
    """Return the logarithm of a positive, finite x."""
    power = splice_bits(_WHOLE, shift_bits(x, -52)) - (_WHOLE + _BIAS)
    fraction = splice_bits(1.0, x)
    high = fraction > math.sqrt(2.0)
    power, fraction = where(high, power + 1.0, power), where(high, 0.5 * fraction, fraction)
    ratio = (fraction - 1.0) / (fraction + 1.0)
    return power * _LOG_2 + ratio * polynomial(ratio * ratio, _ATANH_SERIES)


@in_place_inline
def on_circle(turn: Vector) -> tuple[Vector, Vector]:
    """Return cos and sin of 2π turn, for |turn| ≤ 1/2, from those of half the angle."""
    half = math.pi * turn
    cosine = polynomial(half * half, _COSINE_SERIES)
    sine = half * polynomial(half * half, _SINE_SERIES)
    return cosine * cosine - sine * sine, 2.0 * sine * cosine


@in_place_inline
def mills_ratio(x: Vector) -> Vector:
    """Return Φ(−x) / φ(x) for x ≥ 0."""
    scale = 1.0 / (x + _MILLS_CENTRE)
    return scale * polynomial((x - _MILLS_CENTRE) * scale, _MILLS)


@in_place_inline
def normal_log_density(x: Vector) -> Vector:
    return -0.5 * x * x - _LOG_ROOT_2_PI


@in_place_inline
def normal_tail(x: Vector) -> Vector:
    """Return Φ(−|x|)."""
    return exp(normal_log_density(x)) * mills_ratio(absolute(x))


@in_place_inline
def probit_odds(x: Vector) -> Vector:
    """Return Φ(x) / Φ(−x), kept within 10^±250."""
    tail = normal_tail(x) + 1e-250
    return where(x < 0.0, tail, 1.0 - tail) / where(x < 0.0, 1.0 - tail, tail)


@in_place_inline
def normal_quantile(p: Vector) -> Vector:
    """Return Φ⁻¹(p) for 0 < p < 1."""
    q = p - 0.5
    r = 0.180625 - q * q
    depth = sqrt(0.0 - log(where(q < 0.0, p, 1.0 - p)))
    top, bottom = polynomial(depth - 1.6, _TAIL[0]), polynomial(depth - 1.6, _TAIL[1])
    if any_lane(depth > 5.0):
        top = where(depth > 5.0, polynomial(depth - 5.0, _FAR_TAIL[0]), top)
        bottom = where(depth > 5.0, polynomial(depth - 5.0, _FAR_TAIL[1]), bottom)
    top = where(r > 0.0, q * polynomial(r, _CENTRE[0]), where(q < 0.0, 0.0 - top, top))
    return top / where(r > 0.0, polynomial(r, _CENTRE[1]), bottom)


@in_place_inline
def normal_below(bound: Vector, uniform: Vector) -> Vector:
    """Return a standard normal below `bound`. It uses inversion, so no input can make it loop."""
    tail = normal_tail(bound)
    draw = normal_quantile(uniform * where(bound < 0.0, tail, 1.0 - tail))
    if any_lane(bound < -FAR):
        # Solves Φ(z) = u Φ(b) with Φ(z) ≈ φ(z) / |z|.
        square = bound * bound
        far = sqrt(square - 2.0 * log(uniform) * (1.0 - 1.0 / square))
        draw = where(bound < -FAR, 0.0 - far, draw)
    return where(draw < bound, draw, bound)

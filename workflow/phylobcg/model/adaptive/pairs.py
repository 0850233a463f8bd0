"""The conditional probabilities of a pair's states, with the column's values integrated out.

Eight pairs are done at a time. An entry with the likelihood exp(m u − a u² / 2) and the prior N(0,
v) has the Bayes factor exp(m² / (2 (a + 1/v))) / √(1 + a v). An entry that two groups share adds
their m and their a.

`entry_likelihood` integrates out a pair's own entries too. If they have the prior covariance P,
that multiplies m and a by (I + a P)⁻¹, and (I − a P)⁻¹ of the new a undoes it. So a pair whose
state does not change needs no update of the active set.

Given its state, an entry is normal, and its mean over its standard deviation is z = m / √(a + 1/v).
Its expected sign is then 2 Φ(z) − 1. A pair's expected sign is the mean of that over its states.
"""

import math

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.active_set import ActiveSet, entry_likelihood
from phylobcg.model.adaptive.state import FIRST, NO_EDGE, SECOND, SHARED
from phylobcg.model.numerics.simd import Vector, absolute, sqrt, where
from phylobcg.model.numerics.special import exp, mills_ratio, normal_tail
from phylobcg.support.jit import in_place_inline

_TWO_DENSITIES = math.sqrt(2 / math.pi)
"""2 φ(0)."""


@in_place_inline
def bayes_factor(m: Vector, a: Vector, variance: Vector) -> tuple[Vector, Vector]:
    """Return the exponent and the divisor of an entry's Bayes factor."""
    inflation = 1.0 + a * variance
    return 0.5 * m * m * variance / inflation, sqrt(inflation)


@in_place_inline
def _expected_sign(m: Vector, a: Vector, variance: Vector) -> Vector:
    """Return 2 Φ(z) − 1."""
    certainty = 1.0 - 2.0 * normal_tail(m * sqrt(variance / _positive(1.0 + a * variance)))
    return where(m < 0.0, 0.0 - certainty, certainty)


@in_place_inline
def _positive(x: Vector) -> Vector:
    """Keep positive a quantity that only rounding can make zero or less."""
    return where(x > 1e-30, x, 1e-30)


@in_place_inline
def without_own_entry(m: Vector, a: Vector, variance: Vector) -> tuple[Vector, Vector]:
    """Remove a pair's own entry from m and a. Its prior `variance` is 0 where there is none."""
    scale = 1.0 / _positive(1.0 - a * variance)
    return scale * m, scale * a


@in_place_inline
def edge_chance(
    active: ActiveSet,
    size: int,
    members: int,
    left: int,
    states: Vector,
    odds: Vector,
    variance: Vector,
) -> tuple[Vector, Vector]:
    """Return the probability of one entry for these groups, and its expected sign.

    `states` is 1 where the entry is present now.
    """
    m, a = entry_likelihood(active, size, members, left)
    # Undone for an entry that is there, 1 + a v is the reciprocal of this.
    inflation = _positive(1.0 + (1.0 - 2.0 * states) * a * variance)
    root = sqrt(inflation)
    inverse_root = root / inflation
    z = m * sqrt(variance) * inverse_root
    against = exp(-0.5 * z * z)
    chance = odds / (odds + where(states > 0.0, inverse_root, root) * against)
    certainty = 1.0 - _TWO_DENSITIES * against * mills_ratio(absolute(z))
    return chance, chance * where(z < 0.0, 0.0 - certainty, certainty)


@in_place_inline
def state_chances(
    active: ActiveSet,
    size: int,
    left: int,
    states: Vector,
    odds: Vector,
    variance: Vector,
    shares: Floats,
) -> tuple[tuple[Vector, Vector, Vector, Vector], tuple[Vector, Vector]]:
    """Return the probabilities of FIRST, SECOND, SHARED and SEPARATE, and both expected signs."""
    m1, a1 = entry_likelihood(active, size, FIRST, left)
    m2, a2 = entry_likelihood(active, size, SECOND, left)
    a12 = 0.5 * (entry_likelihood(active, size, SHARED, left)[1] - a1 - a2)
    m1, m2, a1, a2, a12 = _without_current_entries(m1, m2, a1, a2, a12, states, variance)

    first, first_divisor = bayes_factor(m1, a1, variance)
    second, second_divisor = bayes_factor(m2, a2, variance)
    shared, shared_divisor = bayes_factor(m1 + m2, a1 + a2 + 2.0 * a12, variance)
    # Two entries are the first one, and then the second with the first integrated out.
    slope = a12 * variance / (1.0 + a1 * variance)
    further, further_divisor = bayes_factor(m2 - slope * m1, a2 - slope * a12, variance)
    separate = first + further
    largest = where(separate > shared, separate, shared)

    first = shares[0] * exp(first - largest) / first_divisor
    second = shares[1] * exp(second - largest) / second_divisor
    shared = shares[2] * exp(shared - largest) / shared_divisor
    separate = shares[3] * exp(separate - largest) / (first_divisor * further_divisor)
    scale = odds / (exp(0.0 - largest) + odds * (first + second + shared + separate))
    both = shared * _expected_sign(m1 + m2, a1 + a2 + 2.0 * a12, variance)
    expected_signs = (
        scale * (both + _unshared_sign(first, separate, m1, a1, m2, a2, a12, variance)),
        scale * (both + _unshared_sign(second, separate, m2, a2, m1, a1, a12, variance)),
    )
    return (scale * first, scale * second, scale * shared, scale * separate), expected_signs


@in_place_inline
def _unshared_sign(
    alone: Vector,
    separate: Vector,
    m: Vector,
    a: Vector,
    other_m: Vector,
    other_a: Vector,
    cross: Vector,
    variance: Vector,
) -> Vector:
    """Return a group's expected sign from the two states in which it does not share its entry.

    `alone` and `separate` are the weights of those states.
    """
    slope = cross * variance / (1.0 + other_a * variance)
    beside = _expected_sign(m - slope * other_m, a - slope * cross, variance)
    return alone * _expected_sign(m, a, variance) + separate * beside


@in_place_inline
def _without_current_entries(
    m1: Vector, m2: Vector, a1: Vector, a2: Vector, a12: Vector, states: Vector, variance: Vector
) -> tuple[Vector, Vector, Vector, Vector, Vector]:
    """Remove a pair's current entries from two groups' m and a."""
    present = where(states == NO_EDGE, 0.0, variance)
    p1, p2 = where(states == SECOND, 0.0, present), where(states == FIRST, 0.0, present)
    p12 = where(states == SHARED, variance, 0.0)
    u11, u12 = 1.0 - a1 * p1 - a12 * p12, 0.0 - a1 * p12 - a12 * p2
    u21, u22 = 0.0 - a12 * p1 - a2 * p12, 1.0 - a12 * p12 - a2 * p2
    scale = 1.0 / _positive(u11 * u22 - u12 * u21)
    return (
        scale * (u22 * m1 - u12 * m2),
        scale * (u11 * m2 - u21 * m1),
        scale * (u22 * a1 - u12 * a12),
        scale * (u11 * a2 - u21 * a12),
        scale * (u22 * a12 - u12 * a2),
    )

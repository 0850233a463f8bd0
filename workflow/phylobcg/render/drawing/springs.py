"""A force-directed layout: points repel each other, and springs hold some of them together.

The `spring_layout` of NetworkX or rustworkx cannot take its place. Neither gives a point a mass,
which placing whole communities needs, nor draws the members of a community to its centre.
"""

import numpy as np
from scipy import sparse

from phylobcg.arrays import Floats

# These constants decide only how a layout looks, so they are judgements and not estimates.
# Distances are in units of the layout's radius.
_STEPS = 200
_LAST_STEP = 0.002
"""The farthest that a point moves in the last step, which is about a pixel on a screen."""
_DAMPING = 0.5
"""A point takes this share of the step that would balance its springs, so as not to overshoot."""
_GROUP_PULL = 0.8
"""The pull to a group's centre, relative to the pull to the centre of the layout."""
_CLOSE_REPULSION = 1.5
"""The weight of a second repulsion that acts only at close range, and keeps labels apart."""
_SOFTENING = 1e-6
"""This is added to squared distances, so that the force between coincident points is finite."""
_ROWS_AT_ONCE = 64
"""The repulsion is computed for so many points at a time, so that it stays in the CPU's cache."""


def relax(
    start: Floats,
    mass: Floats,
    springs: sparse.csr_array,
    first_step: float,
    members: sparse.csr_array | None = None,
) -> Floats:
    """Return the positions at which points come to rest, from `start`.

    They repel as 1 / distance inside a quadratic well, which alone would spread them evenly.
    The masses sum to 1. `members` (points x groups) also draws each point to its group's centre.
    """
    points, tension = start.copy(), springs.sum(axis=1) / mass
    for limit in np.geomspace(first_step, _LAST_STEP, _STEPS):
        force = _repulsion(points, mass) - points
        force += springs @ points / mass[:, None] - tension[:, None] * points
        if members is not None:
            centres = members.T @ points / members.sum(axis=0)[:, None]
            force += _GROUP_PULL * (members @ centres - points)
        step = _DAMPING * force / (1 + tension[:, None])
        points += step * (limit / np.linalg.norm(step, axis=1, keepdims=True).clip(min=limit))
    return points


def _repulsion(points: Floats, mass: Floats) -> Floats:
    """Return the force on each point from all others, in single precision for speed."""
    (x, y), weight = np.ascontiguousarray(points.T, np.float32), mass.astype(np.float32)
    force = np.empty_like(points)
    for first in range(0, len(points), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        across, up = x[rows, None] - x, y[rows, None] - y
        push = weight / (across * across + up * up + _SOFTENING)
        push *= 1 + _CLOSE_REPULSION * push
        force[rows, 0], force[rows, 1] = np.vecdot(push, across), np.vecdot(push, up)
    return force

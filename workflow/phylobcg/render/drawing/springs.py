"""Points that repel each other, and springs that hold some of them together."""

import numpy as np
from scipy import sparse

from phylobcg.arrays import Floats

_STEPS = 200
_ROWS_AT_ONCE = 64


def relax(
    start: Floats,
    mass: Floats,
    springs: sparse.csr_array,
    first_step: float,
    members: sparse.csr_array | None = None,
) -> Floats:
    """Points repel as 1 / distance inside a quadratic well, which alone would spread them evenly.

    The masses sum to 1. `members` (points x groups) also draws each point to its group's centre.
    """
    points, tension = start.copy(), springs.sum(axis=1) / mass
    for limit in np.geomspace(first_step, 0.002, _STEPS):
        force = _repulsion(points, mass) - points
        force += springs @ points / mass[:, None] - tension[:, None] * points
        if members is not None:
            force += 0.8 * (members @ (members.T @ points / members.sum(axis=0)[:, None]) - points)
        step = 0.5 * force / (1 + tension[:, None])
        points += step * (limit / np.linalg.norm(step, axis=1, keepdims=True).clip(min=limit))
    return points


def _repulsion(points: Floats, mass: Floats) -> Floats:
    """A few rows at a time and in single precision, which keeps the work in the CPU's cache."""
    (x, y), weight = np.ascontiguousarray(points.T, np.float32), mass.astype(np.float32)
    force = np.empty_like(points)
    for first in range(0, len(points), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        across, up = x[rows, None] - x, y[rows, None] - y
        push = weight / (across * across + up * up + 1e-6)
        push *= 1 + 1.5 * push  # at close range, this keeps labels apart
        force[rows, 0], force[rows, 1] = np.vecdot(push, across), np.vecdot(push, up)
    return force

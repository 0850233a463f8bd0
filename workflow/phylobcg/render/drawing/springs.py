"""A force-directed layout: points repel each other, and springs hold some of them together.

The `spring_layout` of NetworkX or rustworkx cannot take its place. Neither gives a point a mass,
which placing whole communities needs, nor draws the members of a community to its centre.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.spatial import KDTree

from phylobcg.arrays import Floats
from phylobcg.support.wide_tables import WIDE_TABLE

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
_CELLS_PER_POINT = 4
"""The cells of the mesh for each point, which puts neighbours about two cells apart."""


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
    repulsion = _mesh_repulsion if len(points) > WIDE_TABLE else _repulsion
    for limit in np.geomspace(first_step, _LAST_STEP, _STEPS):
        force = repulsion(points, mass) - points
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


def _mesh_repulsion(points: Floats, mass: Floats) -> Floats:
    """Return about the forces of `_repulsion`, in time that follows the points, not their pairs.

    This is the particle-mesh method. Each mass is shared among the corners of its cell, the mesh
    is convolved with the law of the force, and each point takes its force from the same corners.
    """
    side = fft.next_fast_len(round(np.sqrt(_CELLS_PER_POINT * len(points))), real=True)
    # The half cell to spare keeps the outermost point's corners on the mesh.
    cell = np.ptp(points, axis=0).max() / (side - 1.5)
    whole, part = np.divmod((points - points.min(axis=0)) / cell, 1)
    corners = (whole @ [side, 1]).astype(int)[:, None] + [0, 1, side, side + 1]
    across, up = (np.column_stack([1 - share, share]) for share in part.T)
    shares = (across[:, :, None] * up[:, None, :]).reshape(-1, 4)

    def spectrum(charge: Floats) -> NDArray:
        mesh = np.bincount(corners.ravel(), (charge[:, None] * shares).ravel(), side * side)
        return np.asarray(fft.rfft2(mesh.reshape(side, side).astype(np.float32), (2 * side,) * 2))

    far, close = _force_spectra(side)
    total = far * spectrum(mass / cell) + close * spectrum(_CLOSE_REPULSION * mass**2 / cell**3)
    field = fft.irfft2(total, (2 * side,) * 2)[:, :side, :side].reshape(2, -1)
    force = (field[:, corners] * shares).sum(axis=2).T
    return np.asarray(force + _repulsion_within(cell, points, mass))


def _repulsion_within(cell: float, points: Floats, mass: Floats) -> Floats:
    """Return what the mesh misses between points less than a cell apart.

    There its force falls to zero with the distance, so a spring would pull two points into one.
    """
    close = KDTree(points, balanced_tree=False).query_pairs(cell, output_type="ndarray")
    pushed, pushing = np.concatenate([close, close[:, ::-1]]).T
    offsets = points[pushed] - points[pushing]
    exact = mass[pushing] / (np.square(offsets).sum(axis=1) + _SOFTENING)
    on_mesh = mass[pushing] / (cell**2 + _SOFTENING)
    push = exact - on_mesh + _CLOSE_REPULSION * (exact**2 - on_mesh**2)
    return np.column_stack([np.bincount(pushed, push * along, len(points)) for along in offsets.T])


@lru_cache(maxsize=1)
def _force_spectra(side: int) -> tuple[NDArray, NDArray]:
    """Return the Fourier transforms of both repulsions, with the cell as the unit of length.

    Their mesh is twice as wide, so that no force wraps round it.
    """
    steps = fft.fftfreq(2 * side, 1 / (2 * side)).astype(np.float32)
    offsets = np.array(np.meshgrid(steps, steps, indexing="ij"))
    squares = np.square(offsets).sum(axis=0).clip(min=1)
    return fft.rfft2(offsets / squares), fft.rfft2(offsets / squares**2)

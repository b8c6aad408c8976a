"""Grades the coarse mesh of a cross-section towards the path of the crack, and towards sharp corners near it."""

from collections.abc import Callable

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.prism import PlaneMesh, Prism

GRADING = 0.8
"""The size of a triangle over its distance from the crack's mouth, or from the far face."""

ALONG_PATH = 0.07  # in wall thicknesses
NEAR_FRONT = 0.25  # likewise, in depths, from half the depth of the smallest crack on
AT_MOUTH = 0.02  # in depths of the smallest crack
AT_CORNERS = 0.01, 0.05  # in wall thicknesses, beside the crack and far from it. It grows with the corner's distance
FROM_CORNERS = 1.2, 2.5  # likewise, the size that is gained per unit of distance from a corner
BESIDE = 0.5, 2.0
"""In wall thicknesses: from beside the crack to far from it. The other root of a two-sided weld shields the crack, and
leaves K 2% out if it is meshed like a far corner.
"""
_REENTRANT = np.radians(200)


def path_coordinates(prism: Prism, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the height of points (..., 2) above the crack's plane, and their depth from its mouth."""
    offsets = points - prism.site.origin[:2]
    return offsets @ prism.site.normal[:2], offsets @ prism.site.a_direction[:2]


def graded(prism: Prism, depths: tuple[float, float], refinement: float) -> PlaneMesh:
    """Return a mesh for cracks between two depths."""
    assert 0 < depths[0] <= depths[1] < prism.wall, "or the grading would never end"
    wall, corners = prism.wall, _reentrant_corners(prism.mesh)
    away = np.linalg.norm(corners - prism.site.origin[:2], axis=1)
    corners, away = corners[away < 40 * wall], away[away < 40 * wall]
    at_corners = np.interp(away / wall, BESIDE, AT_CORNERS) * wall + 0.015 * away
    gains = np.interp(away / wall, BESIDE, FROM_CORNERS)

    def size(points: FloatArray) -> FloatArray:
        height, depth = path_coordinates(prism, points)
        sizes = [
            np.maximum(AT_MOUTH * depths[0], GRADING * np.hypot(height, depth)),
            GRADING / 2 * np.maximum(wall - depths[1], np.hypot(height, wall - depth)),
            np.minimum(ALONG_PATH * wall, NEAR_FRONT * np.maximum(depth, depths[0] / 2))
            + 1.5 * np.hypot(height, depth - depth.clip(0, wall)),
            (at_corners + gains * np.linalg.norm(points[:, None] - corners, axis=2)).min(axis=1, initial=np.inf),
        ]
        return np.asarray(np.min(sizes, axis=0) / refinement)

    coarse = prism.mesh
    points, triangles, parents = _bisected(coarse.points, coarse.corners, size)
    return PlaneMesh(points, triangles, coarse.youngs_modulus[parents], coarse.poisson_ratio[parents])


def edges_of(corners: IntArray) -> tuple[IntArray, IntArray]:
    """Return the distinct edges (n, 2), and the number of the one that leaves each corner of each triangle."""
    following, count = np.roll(corners, -1, axis=1), corners.max() + 1
    keys = np.minimum(corners, following) * count + np.maximum(corners, following)
    distinct, numbers = np.unique(keys, return_inverse=True)
    return np.column_stack(np.divmod(distinct, count)), numbers.reshape(-1, 3)


def _reentrant_corners(mesh: PlaneMesh) -> FloatArray:
    solid = mesh.solid_angles()
    return np.asarray(mesh.points[(solid > _REENTRANT) & (solid < 2 * np.pi - 1e-6)])


def _bisected(
    points: FloatArray, corners: IntArray, size: Callable[[FloatArray], FloatArray]
) -> tuple[FloatArray, IntArray, IntArray]:
    """Halve triangles at their longest edges, which keeps their angles bounded (Rivara 1984), until all are small."""
    parents = np.arange(len(corners))
    while True:
        edges, numbers = edges_of(corners)
        lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
        longest_first = (lengths[numbers].argmax(axis=1)[:, None] + np.arange(3)) % 3
        corners, numbers = (np.take_along_axis(each, longest_first, axis=1) for each in (corners, numbers))
        halved = np.zeros(len(edges), dtype=bool)
        due = lengths[numbers[:, 0]] > size(points[corners].mean(axis=1))
        if not due.any():
            return points, corners, parents
        while due.any():
            halved[numbers[due, 0]] = True
            due = halved[numbers].any(axis=1) & ~halved[numbers[:, 0]]
        middles = np.where(halved, len(points) + np.cumsum(halved) - 1, -1)[numbers]
        points = np.vstack([points, points[edges[halved]].mean(axis=1)])
        corners, rows = _halves(corners, middles[:, 0])
        # The first edge of each half is one of its parent's other two, which may have been halved as well.
        whole, parted = np.flatnonzero(middles[:, 0] < 0), middles[middles[:, 0] >= 0]
        corners, again = _halves(corners, np.concatenate([middles[whole, 0], parted[:, 1], parted[:, 2]]))
        parents = parents[rows[again]]


def _halves(corners: IntArray, middles: IntArray) -> tuple[IntArray, IntArray]:
    """Part each triangle whose first edge has a middle node. Return the whole ones, then the halves, and their rows."""
    whole, parted = np.flatnonzero(middles < 0), np.flatnonzero(middles >= 0)
    first, second, apex = corners[parted].T
    halves = [np.column_stack([*side, middles[parted]]) for side in ((second, apex), (apex, first))]
    return np.vstack([corners[whole], *halves]), np.concatenate([whole, parted, parted])

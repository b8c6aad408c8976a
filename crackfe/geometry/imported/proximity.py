"""Where points lie relative to a mesh."""

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.geometry.model import Mesh

_EIGHTHS = np.array(
    [(0, 4, 6, 7), (4, 1, 5, 8), (6, 5, 2, 9), (7, 8, 9, 3), (4, 5, 6, 8), (4, 6, 7, 8), (6, 5, 9, 8), (6, 7, 8, 9)]
)
_CANDIDATES = 24


def inside(mesh: Mesh, points: FloatArray) -> BoolArray:
    """Each cell is taken as eight straight ones, which follow a curved face closely but not exactly."""
    nodes = mesh.points[mesh.cells]
    low, high = nodes.min(axis=1), nodes.max(axis=1)
    low, high = low - 1e-6 * (high - low), high + 1e-6 * (high - low)
    near = np.flatnonzero(((low <= points.max(axis=0)) & (high >= points.min(axis=0))).all(axis=1))
    nodes, low, high = nodes[near], low[near], high[near]
    found = np.zeros(len(points), dtype=bool)
    for index, point in enumerate(points):
        corners = nodes[((low <= point) & (point <= high)).all(axis=1)][:, _EIGHTHS] - point
        shares = np.stack([(-1) ** k * np.linalg.det(np.delete(corners, k, axis=2)) for k in range(4)])
        total = shares.sum(axis=0)
        found[index] = np.any((total != 0) & (shares * np.sign(total) >= -1e-6 * np.abs(total)).all(axis=0))
    return found


def nearest_triangle(corners: FloatArray, points: FloatArray) -> tuple[IntArray, FloatArray]:
    """For each point, the nearest of the flat triangles (n, 3, 3) round it, and the nearest place on that."""
    from scipy.spatial import KDTree

    count = min(len(corners), max(_CANDIDATES, 200_000 // max(len(points), 1)))
    candidates = KDTree(corners.mean(axis=1)).query(points, range(1, count + 1))[1]
    places = _closest(corners[candidates], points[:, None])
    best = np.arange(len(points)), np.linalg.norm(places - points[:, None], axis=2).argmin(axis=1)
    return candidates[best], places[best]


def _closest(corners: FloatArray, points: FloatArray) -> FloatArray:
    sides, arms = np.roll(corners, -1, axis=-2) - corners, points[..., None, :] - corners
    normal = np.cross(sides[..., 0, :], sides[..., 1, :])
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    within = (np.einsum("...ki,...i->...k", np.cross(sides, arms), normal) >= 0).all(axis=-1)
    on_plane = points - normal * (arms[..., 0, :] * normal).sum(axis=-1, keepdims=True)
    on_sides = corners + sides * ((arms * sides).sum(axis=-1) / (sides**2).sum(axis=-1)).clip(0, 1)[..., None]
    side = np.linalg.norm(on_sides - points[..., None, :], axis=-1).argmin(axis=-1)
    return np.where(
        within[..., None], on_plane, np.take_along_axis(on_sides, side[..., None, None], axis=-2)[..., 0, :]
    )

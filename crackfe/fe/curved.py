"""Curved cells. Their `shapes` are the places of their ten nodes, (m, 10, 3)."""

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.fe.cutting.tets import Tets, barycentric, pack
from crackfe.fe.element import basis, basis_derivatives, determinants, lattice
from crackfe.geometry.model import EDGES


def straight_shapes(tets: Tets) -> FloatArray:
    return np.asarray(lattice(2) @ tets.corners)


def ten_nodes(tets: Tets) -> IntArray:
    """Numbers for the ten nodes of each cell: the vertices keep theirs, and the mid-side nodes follow."""
    _, middles = np.unique(tets.edges, return_inverse=True)
    return np.hstack([tets.cells, len(tets.points) + middles.reshape(-1, 6)])


def node_means(nodes: IntArray, values: FloatArray) -> FloatArray:
    """One vector for each node, from the (m, n, 3) that its cells hold. Zero for a node in no cell."""
    counts = np.maximum(np.bincount(nodes.ravel()), 1)
    return np.stack([np.bincount(nodes.ravel(), values[..., k].ravel()) / counts for k in range(3)], axis=1)


def inherit(parent_corners: FloatArray, parent_shapes: FloatArray, parents: IntArray, points: FloatArray) -> FloatArray:
    """Carry points (m, n, 3) from their straight parent cells into the curved ones.

    A straight piece of a parent is thus exactly a ten-node cell again, and is valid if the parent is.
    """
    return np.asarray(basis(2, barycentric(parent_corners[parents], points)) @ parent_shapes[parents])


def bounding_boxes(shapes: FloatArray) -> tuple[FloatArray, FloatArray]:
    control = np.concatenate([shapes[:, :4], 2 * shapes[:, 4:] - shapes[:, EDGES].mean(axis=2)], axis=1)
    return control.min(axis=1), control.max(axis=1)


def locate(shapes: FloatArray, points: FloatArray, tolerance: float = 1e-6) -> tuple[IntArray, FloatArray]:
    """The cell that holds each point, or -1, and the point's barycentric coordinates there."""
    low, high = bounding_boxes(shapes)
    slack = tolerance * (high - low).max(axis=1, keepdims=True)
    low, high = low - slack, high + slack
    pairs = [np.empty((2, 0), dtype=int)]
    for start in range(0, len(points), 256):
        batch = points[start : start + 256]
        near = np.flatnonzero(((low <= batch.max(axis=0)) & (high >= batch.min(axis=0))).all(axis=1))
        point, cell = np.nonzero(((low[near] <= batch[:, None]) & (high[near] >= batch[:, None])).all(axis=2))
        pairs.append(np.stack([start + point, near[cell]]))
    point, cell = np.hstack(pairs)
    cells, coordinates = np.full(len(points), -1), np.zeros((len(points), 4))
    if len(point):
        found = _invert(shapes[cell], points[point])
        depth = np.nan_to_num(found.min(axis=1), nan=-1.0)
        order = np.argsort(depth)
        order = order[depth[order] > -tolerance]
        cells[point[order]], coordinates[point[order]] = cell[order], found[order]  # the deepest is written last
    return cells, coordinates


def barycentric_in(shapes: FloatArray, points: FloatArray) -> FloatArray:
    """The coordinates (m, n, 4) of points (m, n, 3) in their curved cells."""
    found = _invert(np.repeat(shapes, points.shape[1], axis=0), points.reshape(-1, 3)).reshape(*points.shape[:2], 4)
    return np.where(np.isnan(found), barycentric(shapes[:, :4], points), found)


def _invert(shapes: FloatArray, points: FloatArray) -> FloatArray:
    """Newton's method for the barycentric coordinates; NaN where it does not converge."""
    found = barycentric(shapes[:, :4], points[:, None])[:, 0]
    size = np.ptp(shapes, axis=1).max(axis=1)
    rows = np.flatnonzero(np.abs(shapes - lattice(2) @ shapes[:, :4]).max(axis=(1, 2)) > 1e-9 * size)
    for _ in range(12):
        if not len(rows):
            return found
        miss = points[rows] - np.einsum("cn,cnk->ck", basis(2, found[rows]), shapes[rows])
        unsettled = np.abs(miss).max(axis=1) > 1e-9 * size[rows]
        rows, miss = rows[unsettled], miss[unsettled]
        if len(rows):
            jacobian = basis_derivatives(2, found[rows]) @ shapes[rows]
            jacobian[determinants(jacobian) == 0] = np.eye(3)
            local = np.clip(found[rows, 1:] + (miss[:, None] @ np.linalg.inv(jacobian))[:, 0], -2, 3)
            found[rows] = np.column_stack([1 - local.sum(axis=1), local])
    found[rows] = np.nan
    return found


def edge_ends(tets: Tets) -> IntArray:
    """(m, 10) keys of the vertex pair that each of the ten nodes lies between; a corner lies between itself."""
    return pack(tets.cells[:, np.vstack([np.repeat(np.arange(4), 2).reshape(4, 2), EDGES])])

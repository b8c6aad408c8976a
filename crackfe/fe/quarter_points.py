"""Quarter-point cells along the corners of a weld, which are singular over its whole length.

Plain cells as large as the weld make it too stiff, and K at its root is then 2% low. When the middle of each edge that
leaves a corner is drawn towards it, the same cells hold the square root of the distance from it (Barsoum 1976).
"""

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.fe.cutting.cracking import MeshingError
from crackfe.fe.cutting.tets import Tets, triangle_edges, unpack
from crackfe.fe.element import jacobian_ratio
from crackfe.fe.solid import Solid

_SHIFT = 0.235
"""The share of its edge by which a middle moves. With a full quarter, the stress at the corner could not be read."""

_LEAST_JACOBIAN = 1e-3
_EASING, _MOST_EASINGS = 0.8, 15


def with_quarter_points(solid: Solid, piece: Tets, shapes: FloatArray) -> FloatArray:
    """Return the shapes of a piece of the solid, with their middles drawn towards the model's `corners`.

    The middles move across z alone. That keeps every face in its plane, and long cells can still bend without locking.
    Where a cell would fold over, they move less, but never on an edge that another piece shares.
    """
    if solid.model.corners is None:
        return shapes
    edges, numbers = np.unique(piece.edges, return_inverse=True)
    numbers, shifts = numbers.reshape(-1, 6), _shifts(solid, piece, edges)
    cells, shapes = np.flatnonzero(shifts[numbers].any(axis=(1, 2))), shapes.copy()
    plain, easings = shapes[cells], np.zeros(len(edges))
    shared = np.isin(edges, triangle_edges(piece.faces[piece.tags == solid.interface_tag]))
    while len(cells):
        shares = _EASING**easings * (easings <= _MOST_EASINGS)
        shapes[cells, 4:] = plain[:, 4:] + (shares[:, None] * shifts)[numbers[cells]]
        folded = numbers[cells[jacobian_ratio(shapes[cells]) < _LEAST_JACOBIAN]]
        if not len(folded):
            break
        if not (shares * ~shared)[folded].any():
            raise MeshingError("quarter-point elements fold over")
        easings[np.setdiff1d(folded, np.flatnonzero(shared))] += 1
    return shapes


def _shifts(solid: Solid, piece: Tets, edges: IntArray) -> FloatArray:
    ends = unpack(edges, 2)
    on_corner = _on_corner(solid, piece)[ends].astype(int)
    towards_first = (piece.points[ends[:, 0]] - piece.points[ends[:, 1]]) * [1, 1, 0]
    return np.asarray(_SHIFT * towards_first * (on_corner[:, :1] - on_corner[:, 1:]))


def _on_corner(solid: Solid, piece: Tets) -> BoolArray:
    """Return which points lie on a corner. Where a crack has opened it, it is a corner no longer."""
    assert solid.model.corners is not None
    on_corner = (np.abs(piece.points[:, None, :2] - solid.model.corners).max(axis=2) < 1e-6).any(axis=1)
    on_corner[piece.faces[piece.tags > solid.interface_tag]] = False
    return np.asarray(on_corner)

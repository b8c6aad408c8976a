"""Finding the nodes and faces that supports and loads act on."""

from collections.abc import Sequence

import numpy as np

from crackfe.arrays import BoolArray, IntArray
from crackfe.geometry.model import FACES, Mesh, Support


def outer_faces(mesh: Mesh) -> IntArray:
    """The corner nodes of every face that belongs to one cell only, anticlockwise from outside."""
    faces = mesh.cells[:, FACES].reshape(-1, 3)
    _, first, count = np.unique(np.sort(faces, axis=1), axis=0, return_index=True, return_counts=True)
    return np.asarray(faces[first[count == 1]])


def on_plane(mesh: Mesh, axis: int, coordinate: float) -> BoolArray:
    """For each node, whether it has this coordinate."""
    return np.asarray(np.abs(mesh.points[:, axis] - coordinate) < 1e-8 * np.ptp(mesh.points))


def faces_among(mesh: Mesh, chosen: BoolArray) -> IntArray:
    """The outer faces whose corners are all chosen."""
    faces = outer_faces(mesh)
    return faces[chosen[faces].all(axis=1)]


def clamp(chosen: BoolArray) -> list[Support]:
    return [Support(np.flatnonzero(chosen), axis) for axis in range(3)]


def pin(mesh: Mesh, point: Sequence[float], axes: Sequence[int]) -> list[Support]:
    """Hold the corner node nearest to a point."""
    corners = np.unique(mesh.cells[:, :4])
    nearest = corners[np.linalg.norm(mesh.points[corners] - point, axis=1).argmin()]
    return [Support(np.array([nearest]), axis) for axis in axes]

"""Pressures and tractions that are constant on each outer face."""

from functools import partial

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.geometry.imported.elements.proximity import nearest_triangle
from crackfe.geometry.meshing.skin import Skin
from crackfe.geometry.model import Mesh, Traction

_MOST_SEPARATE = 32


def face_loads(mesh: Mesh, skin: Skin, pressure: FloatArray, traction: FloatArray) -> list[Traction]:
    """One load for each distinct value or, where they are many, one that looks its values up."""
    values = np.column_stack([pressure, traction])
    faces, values = skin.faces[values.any(axis=1), :3], values[values.any(axis=1)]
    distinct, which = np.unique(values, axis=0, return_inverse=True)
    if len(distinct) > _MOST_SEPARATE:
        return [Traction(faces, partial(_looked_up, mesh.points[faces], values))]
    return [Traction(faces[which == index], partial(uniform, row[0], row[1:])) for index, row in enumerate(distinct)]


def uniform(pressure: float, traction: FloatArray, points: FloatArray, normals: FloatArray) -> FloatArray:
    return traction - pressure * normals


def _looked_up(corners: FloatArray, values: FloatArray, points: FloatArray, normals: FloatArray) -> FloatArray:
    rows = values[nearest_triangle(corners, points)[0]]
    return rows[:, 1:] - rows[:, :1] * normals

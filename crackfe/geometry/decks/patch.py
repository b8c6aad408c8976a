"""A force spread evenly over a rectangle of a flat face."""

from functools import partial

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.model import Traction


def patch_load(faces: IntArray, centre: FloatArray, sides: FloatArray, force: FloatArray) -> Traction:
    """`sides` holds the rectangle's extent along each axis: zero along the normal of the faces."""
    area = np.prod(sides[sides > 0])
    half = np.where(sides > 0, sides, sides.max()) / 2
    return Traction(faces, partial(_uniform, force / area), np.array([centre - half, centre + half]))


def _uniform(traction: FloatArray, points: FloatArray, _normals: FloatArray) -> FloatArray:
    return np.tile(traction, (len(points), 1))

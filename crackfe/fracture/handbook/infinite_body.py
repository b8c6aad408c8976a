"""Flat cracks inside an infinite body. Both solutions are exact."""

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fracture.handbook.through import Size


def ellipse_irwin1962(a: Size, c: Size, angle: Size) -> FloatArray:
    """K per MPa normal to the crack, at the point (c cos(angle), a sin(angle))."""
    from scipy.special import ellipe

    ratio = np.asarray(a) / c
    along_front = (np.sin(angle) ** 2 + (ratio * np.cos(angle)) ** 2) ** 0.25
    return np.asarray(np.sqrt(np.pi * a) * along_front / ellipe(1 - ratio**2))


def penny_kassir_sih1966(
    radius: float, outward: FloatArray, *, normal: FloatArray, stress: FloatArray, poisson_ratio: float
) -> FloatArray:
    """K_I, K_II and K_III, (n, 3), under a remote stress tensor, where the front's unit normals are `outward`, (n, 3).

    The frame is right-handed: `outward`, then `normal`, then their cross product. K_II has the sign of the shear
    stress 12 ahead of the front, and K_III that of 23.
    """
    traction = stress @ normal
    shear = 2 / (2 - poisson_ratio)
    opening = np.full(len(outward), traction @ normal)
    sliding = shear * outward @ traction
    tearing = shear * (1 - poisson_ratio) * np.cross(outward, normal) @ traction
    return np.asarray(2 * np.sqrt(radius / np.pi) * np.column_stack([opening, sliding, tearing]))

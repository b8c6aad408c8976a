"""The stiffness of a flat crack in an infinite body, which holds all that is singular at the front.

For a jump u with the wave vector q, it is G |q| / 2 times: 1 / (1 - v) on the opening, and on the sliding
1 + v / (1 - v) q q / |q|^2. The jump is mirrored in the surface y = 0. That is no physical body, and need not be one:
the same stiffness is taken off the cross-section's, so only the front's singularity has to be right.
"""

from functools import cache

import numpy as np
from scipy import linalg
from scipy.interpolate import BSpline

from crackfe.arrays import FloatArray
from crackfe.prismatic.cut import Cut
from crackfe.prismatic.openings import Openings
from crackfe.prismatic.quadrature import gauss

_SECTORS = np.array([0, 0.012, 0.05, 0.17, 0.45, 0.85, 1.2, 1.45, np.pi / 2])
"""Angles of the wave vector, from the z axis. They crowd where the stiffness of a long crack changes fastest."""


def on_splines(cut: Cut, count: int, wavenumbers: FloatArray, shear: float, poisson_ratio: float) -> FloatArray:
    """Return the stiffness (wavenumber, jump, jump) against the first `count` splines of a cut."""
    wall, knots = cut.prism.wall, cut.knots
    edges = np.concatenate([np.union1d(knots, (knots[1:] + knots[:-1]) / 2), wall * (1 + np.geomspace(0.01, 600, 16))])
    depths, weights = gauss(edges, 4)
    waves, cosines = _cosines(edges, depths, weights)
    values, slopes = (
        (cosines.T * weights * (depths < wall)) @ cut.splines(depths.clip(0, wall), order)[:, :count]
        for order in (0, 1)
    )
    matrices = []
    for k in wavenumbers:
        lengths, divergence = np.hypot(waves, k), np.hstack([0 * values, slopes, k * values])
        plain = values.T * lengths @ values
        coupled = divergence.T / lengths @ divergence * poisson_ratio / (1 - poisson_ratio)
        matrices.append(linalg.block_diag(plain / (1 - poisson_ratio), plain, plain) + coupled)
    return np.asarray(shear / 2 * np.array(matrices))


def on_ellipse(across: Openings, along: Openings, a: float, c: float, shear: float, poisson_ratio: float) -> FloatArray:
    """Return the stiffness against the shapes `across` for the first two components, and `along` for that along z."""
    angles, weights = _directions(across)
    lengths = np.hypot(np.sin(angles) / a, np.cos(angles) / c)
    (slope, by_y, _), (slope_along, _, by_z) = _projections(across), _projections(along)
    plain = _sum_of_squares(slope, weights * lengths)
    matrix = linalg.block_diag(plain / (1 - poisson_ratio), plain, _sum_of_squares(slope_along, weights * lengths))
    divergence = np.concatenate([by_y / a, by_z / c], axis=2)
    matrix[len(plain) :, len(plain) :] += (
        _sum_of_squares(divergence, weights / lengths) * poisson_ratio / (1 - poisson_ratio)
    )
    return np.asarray(matrix * a * c * shear / (2 * np.pi))


def _directions(shapes: Openings) -> tuple[FloatArray, FloatArray]:
    """Return angles and their weights. With too few for its order, a shape at a notch would have no stiffness left."""
    return gauss(_SECTORS, max(4, round(shapes.orders_along**2 / 100)))


def _sum_of_squares(projections: FloatArray, weights: FloatArray) -> FloatArray:
    rows = (projections * np.sqrt(weights)[:, None, None]).reshape(-1, projections.shape[2])
    return np.asarray(rows.T @ rows)


@cache
def _projections(shapes: Openings) -> FloatArray:
    """Return integrals (3, direction, chord, shape) of the shapes' slopes along the chords of the unit disc.

    The transform along a direction is that of the integrals along the chords square to it. So Parseval's theorem turns
    the integral over the wavenumber, whose tail is long, into one over the chords. The slopes are those along the
    direction, along y and along z. They carry the roots of the chords' weights.
    """
    found, order = [], (shapes.orders_along + shapes.terms_in_depth) * 2 // 3
    for angle in _directions(shapes)[0]:
        cosine, sine = np.cos(angle), np.sin(angle)
        turns, weights = gauss([0, angle, np.pi / 2], order + 2)  # a chord nearer the rim than this misses y = 0
        distance, half = np.cos(turns)[:, None], np.sin(turns)[:, None]
        mirror = np.arcsin(np.clip(-distance * sine / (half * cosine), -1, 1))
        places, shares = gauss(np.hstack([0 * mirror - np.pi / 2, mirror, 0 * mirror + np.pi / 2]), order)
        y, z = distance * sine + half * np.sin(places) * cosine, distance * cosine - half * np.sin(places) * sine
        by_y, by_z = shapes.slopes(np.abs(y), z)
        shares = (shares * np.sqrt(weights[:, None] * half))[:, None]
        along_z = shares @ by_z
        found.append([cosine * along_z + sine * (shares * np.sign(y)[:, None]) @ by_y, shares @ by_y, along_z])
    return np.array(found)[:, :, :, 0].swapaxes(0, 1)


def _cosines(edges: FloatArray, depths: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the wavenumbers of a half line's cosine modes as finite elements give them, and their values at depths."""
    knots = np.pad(np.repeat(edges, 3), 1, "edge")
    splines = BSpline(knots, np.eye(len(knots) - 4), 3)
    values, slopes = splines(depths), splines(depths, 1)
    mass, stiffness = values.T * weights @ values, slopes.T * weights @ slopes
    # Shifted and inverted, so that rounding spoils neither the longest waves nor the shortest.
    modes = linalg.eigh(mass, mass + (edges[1] * edges[-1]) * stiffness)[1]
    modes /= np.sqrt(weights @ (values @ modes) ** 2)
    return np.sqrt(weights @ (slopes @ modes) ** 2), values @ modes

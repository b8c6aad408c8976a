"""Straight cracks through the thickness. K is per newton where a force acts, and otherwise per MPa."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from crackfe.arrays import FloatArray

Size = FloatArray | float


def compact_tension_srawley1976(a: Size, *, width: float, thickness: float) -> FloatArray:
    """The formula of ASTM E647. Within 0.5% for 0.2 <= a / width < 1."""
    share = np.asarray(a) / width
    shape = (2 + share) / (1 - share) ** 1.5 * polyval(share, [0.886, 4.64, -13.32, 14.72, -5.6])
    return np.asarray(shape / (thickness * np.sqrt(width)))


def three_point_bend_srawley1976(a: Size, *, depth: float, thickness: float) -> FloatArray:
    """The formula of ASTM E399, for a span of four depths and a / depth >= 0.2. It is up to 5% high below that."""
    share = np.asarray(a) / depth
    shape = (1.99 - share * (1 - share) * polyval(share, [2.15, -3.93, 2.7])) / (1 + 2 * share)
    return np.asarray(6 * np.sqrt(a) * shape / (1 - share) ** 1.5 / (thickness * depth))


def three_point_bend_guinea1998(a: Size, *, depth: float, span: float, thickness: float) -> FloatArray:
    """For any a / depth and a span of at least 2.5 depths: between a span of four depths and pure bending."""
    short, long = _bent(a, depth, [1.9, 0.41, 0.51, -0.17]), edge_bending_guinea1998(a, width=depth)
    return 1.5 * span / (thickness * depth**2) * (long + 4 * depth / span * (short - long))


def edge_bending_guinea1998(a: Size, *, width: float) -> FloatArray:
    """A long strip bent in its plane, per MPa at the cracked edge. For any a / width."""
    return _bent(a, width, [1.99, 0.83, -0.31, 0.14])


def edge_tension_tada1973(a: Size, *, width: float) -> FloatArray:
    """A long strip whose ends rotate freely. Within about 0.5% for any a / width."""
    share = np.asarray(a) / width
    angle = np.pi * share / 2
    shape = 0.752 + 2.02 * share + 0.37 * (1 - np.sin(angle)) ** 3
    return np.asarray(np.sqrt(2 * width * np.tan(angle)) * shape / np.cos(angle))


def centre_tension_feddersen1966(a: Size, *, width: float) -> FloatArray:
    """The formula of ASTM E647 for a crack of half length `a`. Within 0.3% for 2 a / width <= 0.7, and 3% to 0.95."""
    return np.asarray(np.sqrt(np.pi * a / np.cos(np.pi * np.asarray(a) / width)))


def centre_tension_tada1973(a: Size, *, width: float) -> FloatArray:
    """A crack of half length `a` in a long strip of this full width. Within 0.1% for any length."""
    correction = polyval((2 * np.asarray(a) / width) ** 2, [1, -0.025, 0.06])
    return np.asarray(correction * centre_tension_feddersen1966(a, width=width))


def collinear_willmore1949(a: Size, *, spacing: float) -> tuple[FloatArray, FloatArray]:
    """The inner and the outer tips of two cracks of half length `a` in an infinite sheet. Exact.

    `spacing` is the distance between their centres.
    """
    from scipy.special import ellipe, ellipk

    inner, outer = spacing / 2 - np.asarray(a), spacing / 2 + np.asarray(a)
    parameter = 1 - (inner / outer) ** 2
    widest_squared = outer**2 * ellipe(parameter) / ellipk(parameter)  # where each crack opens most
    scale = np.sqrt(np.pi / (outer**2 - inner**2))
    return scale * (widest_squared - inner**2) / np.sqrt(inner), scale * (outer**2 - widest_squared) / np.sqrt(outer)


def _bent(a: Size, depth: float, coefficients: list[float]) -> FloatArray:
    share = np.asarray(a) / depth
    return np.asarray(np.sqrt(a) * polyval(share, coefficients) / ((1 - share) ** 1.5 * (1 + 3 * share)))

"""The shapes in which a half-elliptical crack opens, on the unit half disc. They are the same for every crack.

With the depth y, the place z along the surface and b^2 = 1 - y^2, each is sqrt(b^2 - z^2) b^n U_n(z / b) P(y). U_n is
Chebyshev's polynomial of the second kind, whose transform along z is a Bessel function, and P is a polynomial.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.prismatic.quadrature import fade, gauss

SYMMETRIC = 20, 10
"""The orders along z and the terms in depth for a load that is symmetric about the crack. Its ends need that many."""

ANTISYMMETRIC = 12, 6
"""The orders and terms for the rest of a load, which adds only tearing at the deepest point to the K that drives the
crack.
"""

MOUTH = 0.3  # in depths
LAST_LOAD_WAVE = 90.0
"""The greatest wavenumber of a load along z, times the half length."""

_LAST_WAVE = 180.0
"""Likewise of the stiffness, for the usual orders. Shapes vary at the crack's ends over lengths that fall with the
square of their order. Half this value leaves K at the ends of a crack in a notch up to 2% too high.
"""

_DEPTH_NODES = 96


@dataclass(frozen=True)
class Openings:
    """All shapes that are even in z, or all that are odd."""

    odd: bool
    orders_along: int
    terms_in_depth: int
    refinement: float

    @cached_property
    def orders(self) -> IntArray:
        """The n of each shape."""
        return np.repeat(self._distinct, self._counts)

    @cached_property
    def levels(self) -> FloatArray:
        """The degree in depth of each shape, from 0 to 1 among those of its order."""
        return np.concatenate([(np.arange(count) + 0.5) / count for count in self._counts])

    @cached_property
    def is_coarse(self) -> BoolArray:
        """Which shapes make up a smaller set, against which the error is estimated."""
        early = np.concatenate([np.arange(count) < count - 2 for count in self._counts])
        return np.asarray(early & (self.orders < self.orders_along - 4))

    def at_front(self, angles: FloatArray) -> FloatArray:
        """Return each shape (angle, shape) without its root, at y = sin(angle) and z = cos(angle)."""
        return np.asarray((self.orders + 1) * np.cos(angles)[:, None] ** self.orders * self._in_depth(np.sin(angles)))

    def slopes(self, y: FloatArray, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the slopes along y and z of each shape (..., shape), times the root sqrt(1 - y^2 - z^2)."""
        squared = 1 - y**2
        rows = [np.array([1 + 0 * z, 0 * z, 0 * z]), np.array([2 * z, 0 * z, 2 + 0 * z])]  # each with its two slopes
        while len(rows) < self.orders_along:
            following = 2 * z * rows[-1] - squared * rows[-2]
            following[1] += 2 * y * rows[-2][0]
            following[2] += 2 * rows[-1][0]
            rows.append(following)
        value, by_y, by_z = np.moveaxis(np.array(rows)[self._distinct], 0, -1)
        inside, each = (squared - z**2)[..., None], self.orders // 2
        in_depth = self._in_depth(y)
        along_y = (inside * by_y - y[..., None] * value)[..., each] * in_depth
        along_y += (inside * value)[..., each] * self._in_depth(y, slope=True)
        return along_y, (inside * by_z - z[..., None] * value)[..., each] * in_depth

    def transforms(self, wavenumbers: FloatArray) -> FloatArray:
        """Return the cosine or sine transforms along z (wavenumber, Chebyshev coefficient in depth, shape)."""
        nodes = chebyshev.chebpts1(_DEPTH_NODES)
        count = 24 + int(wavenumbers.max() / 4)
        y, angles = (nodes + 1) / 2, (np.arange(count) + 0.5) * np.pi / 2 / count
        half_width = np.sqrt(1 - y**2)
        waves = (np.sin if self.odd else np.cos)(wavenumbers[:, None, None] * np.outer(half_width, np.cos(angles)))
        along = waves @ (np.sin(angles)[:, None] * np.sin(np.outer(angles, self.orders + 1)) * np.pi / len(angles))
        values = along * half_width[:, None] ** (self.orders + 2) * self._in_depth(y)
        return np.asarray(np.linalg.inv(depth_polynomials(y)) @ values)

    @cached_property
    def on_quadrature(self) -> FloatArray:
        """The transforms at the wavenumbers of `wave_quadrature`."""
        return self.transforms(wave_quadrature(self.refinement)[0])

    @cached_property
    def on_table(self) -> FloatArray:
        """The transforms at the wavenumbers of `wave_table`."""
        return self.transforms(wave_table())

    @property
    def _distinct(self) -> IntArray:
        return np.arange(self.odd, self.orders_along, 2)

    @property
    def _counts(self) -> IntArray:
        """Shapes of a high order live near the mouth, where fewer polynomials can be told apart."""
        return np.maximum(self.terms_in_depth - self._distinct // 3, 3)

    @cached_property
    def _coefficients(self) -> FloatArray:
        """(Legendre polynomial, shape). Those of one order are orthonormal, which keeps the equations well scaled."""
        y, weights = gauss([0, 1], 48)
        columns = []
        for order, count in zip(self._distinct, self._counts, strict=True):
            sizes = np.sqrt(weights * (1 - y**2) ** (order + 1))
            triangle = np.linalg.qr(legendre.legvander(_stretched(y), count - 1) * sizes[:, None], "r")
            columns.append(np.pad(np.linalg.inv(triangle), ((0, self.terms_in_depth - count), (0, 0))))
        return np.hstack(columns)

    def _in_depth(self, y: FloatArray, *, slope: bool = False) -> FloatArray:
        coefficients = legendre.legder(self._coefficients) if slope else self._coefficients
        values = legendre.legvander(_stretched(y), len(coefficients) - 1) @ coefficients
        return np.asarray(values * (2 / (MOUTH + y[..., None]) / np.log1p(1 / MOUTH)) if slope else values)


def _stretched(y: FloatArray) -> FloatArray:
    """Return the variable of the polynomials, from -1 to 1. It gives room to the mouth, where a notch is singular."""
    return np.asarray(2 * np.log1p(y / MOUTH) / np.log1p(1 / MOUTH) - 1)


@cache
def openings(odd: bool, counts: tuple[int, int], refinement: float) -> Openings:
    """Return the shapes, with more than `counts` of them for a finer `mesh.refinement`."""
    orders, terms = (count * refinement**0.5 for count in counts)
    return Openings(odd, 2 * round(orders / 2), round(terms), refinement)


def depth_polynomials(y: FloatArray) -> FloatArray:
    """Return the Chebyshev polynomials (..., coefficient) in which the transforms vary over the depth."""
    return np.asarray(chebyshev.chebvander(2 * y - 1, _DEPTH_NODES - 1))


def last_wave(refinement: float) -> float:
    """Return the greatest wavenumber along z at which the stiffness is needed, times the half length."""
    return _LAST_WAVE * refinement


@cache
def wave_quadrature(refinement: float) -> tuple[FloatArray, FloatArray]:
    """Return the wavenumbers and weights that invert a transform along z."""
    last = last_wave(refinement)
    edges = np.concatenate([[0], np.geomspace(0.005, 1.5, 6), np.arange(3, last + 1, 3)])
    wavenumbers, weights = gauss(edges, 3)
    return wavenumbers, weights * fade(wavenumbers, 0.7 * last, last) / np.pi


def wave_table() -> FloatArray:
    """Return wavenumbers between which the transforms can be interpolated."""
    return np.arange(0, LAST_LOAD_WAVE, 0.6)

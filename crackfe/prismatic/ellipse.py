"""A half-elliptical surface crack, solved by the method of Ritz for the weights of its K."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from crackfe.arrays import FloatArray
from crackfe.prismatic import infinite_body
from crackfe.prismatic.openings import (
    ANTISYMMETRIC,
    LAST_LOAD_WAVE,
    SYMMETRIC,
    Openings,
    depth_polynomials,
    openings,
    wave_quadrature,
    wave_table,
)
from crackfe.prismatic.quadrature import fade, gauss, interpolation
from crackfe.prismatic.structure import Structure

_ANGLES, _ANGLE_WEIGHTS = gauss(np.pi / 2 * (1 - np.cos(np.linspace(0, np.pi, 25))), 4)
_WINDOW = np.radians(15)  # over which a parabola gives K at the deepest point
_FADED = 0.4, 1.15  # levels of the shapes
_ENDS = 24  # as in `fracture.integrals.readings`


class Remainder:
    """What the structure's stiffness adds to the infinite body's. It is smooth, and vanishes for short waves."""

    def __init__(self, structure: Structure) -> None:
        cut, self.structure = structure.cut, structure
        self.count = len(cut.knots) + 1  # of the splines that leave the far face shut
        self.unknowns = (cut.count * np.arange(3)[:, None] + np.arange(self.count)).ravel()
        infinite = infinite_body.on_splines(cut, self.count, structure.wavenumbers, *structure.constants)
        self._solved = structure.stiffness[:, self.unknowns[:, None], self.unknowns] - infinite

    def at(self, wavenumbers: FloatArray) -> FloatArray:
        """Return the matrices (wavenumber, component, spline, component, spline)."""
        cut = self.structure.cut
        matrices = np.tensordot(interpolation(np.log(self.structure.wavenumbers), np.log(wavenumbers)), self._solved, 1)
        # Many wavelengths from both faces the two stiffnesses are equal, and the mesh is too coarse to show that.
        felt = np.tile(
            fade(np.outer(wavenumbers, np.minimum(cut.centres, cut.prism.wall - cut.centres)), 5, 9)[:, : self.count], 3
        )
        return np.asarray(matrices * felt[:, :, None] * felt[:, None]).reshape(-1, 3, self.count, 3, self.count)


@dataclass(frozen=True)
class Ellipse:
    """An angle runs along the front from the end at the greater z, as the front of a meshed crack does."""

    remainder: Remainder
    a: float
    c: float
    refinement: float

    def points(self, angles: FloatArray) -> FloatArray:
        site = self.remainder.structure.prism.site
        return np.asarray(
            site.origin
            + np.outer(self.a * np.sin(angles), site.a_direction)
            + np.outer(self.c * np.cos(angles), (0, 0, 1))
        )

    def angles(self, positions: FloatArray) -> FloatArray:
        """Return the angles at shares of the front's length."""
        angles = np.linspace(0, np.pi, 2001)
        lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(self.points(angles), axis=0), axis=1)))
        return np.interp(positions, lengths / lengths[-1], angles)

    def weights(self, angles: FloatArray, *, coarse: bool = False) -> list[FloatArray]:
        """Return the jumps on which a load does as much work as its K, by reciprocity.

        They are amounts (row, mode, shape) of the shapes that are symmetric about the centre, and of the others.
        The rows are those of `Weights`, with a station at each of `angles`.
        """
        found = []
        for shapes, stiffness in zip(self._shapes, self._stiffness, strict=True):
            means = np.einsum("rmq,qms->rms", _readings(), self._k(shapes, _ANGLES))
            rows = np.concatenate([means, self._k(shapes, angles)])
            levels = np.concatenate([each.levels for each in shapes])
            used = np.argsort(levels, kind="stable")
            used = used[np.concatenate([each.is_coarse | (not coarse) for each in shapes])[used]]
            factor = np.linalg.cholesky(stiffness[np.ix_(used, used)])
            parts = linalg.solve_triangular(factor, rows[..., used].reshape(-1, len(used)).T, lower=True)
            # The value of a polynomial at its end rings with its degree. Fading out the highest degrees averages over
            # them, which stills that. The mean at the ends is spread over the depth, and does not ring.
            parts *= np.where(np.arange(parts.shape[1]) // 3 == 1, 1, fade(levels[used], *_FADED)[:, None])
            amounts = np.zeros_like(rows)
            amounts[..., used] = linalg.solve_triangular(factor.T, parts).T.reshape(len(rows), 3, -1)
            found.append(amounts)
        return found

    def transforms(self, weights: list[FloatArray]) -> FloatArray:
        """Return the jumps as `Structure.surfaces` takes them."""
        cases, jumps = 3 * len(weights[0]), []
        for shapes, amounts in zip(self._shapes, weights, strict=True):
            parts = np.split(amounts.reshape(cases, -1).T, np.cumsum([len(each.orders) for each in shapes[:2]]))
            jumps.append([self._on_splines(each.on_table @ part) for each, part in zip(shapes, parts, strict=True)])
            jumps[-1][2] *= _sense(shapes)
        tables = np.array(jumps).transpose(0, 2, 4, 1, 3)
        spare = self.remainder.structure.cut.count - self.remainder.count
        found = np.tensordot(self._to_series, np.pad(tables, [(0, 0)] * 4 + [(0, spare)]), 2)
        return found.reshape(len(found), cases, -1)

    def forces(self, traction: FloatArray) -> list[FloatArray]:
        """Return the work on each shape, in the order of `weights`, of a load as `Structure.work_of` gives it."""
        on_splines = traction.reshape(len(traction), 3, -1)[..., : self.remainder.count]
        tables = np.tensordot(self._to_series, on_splines, (0, 0)) @ self._projection * self.c
        return [
            np.concatenate(
                [
                    np.tensordot(table[:, i], each.on_table) * (_sense(shapes) if i == 2 else 1)
                    for i, each in enumerate(shapes)
                ]
            )
            for shapes, table in zip(self._shapes, tables, strict=True)
        ]

    def face_weights(self, weights: list[FloatArray], depths: FloatArray) -> FloatArray:
        """Return K_I (row, depth) for a stress on the faces that is 1 at one depth and 0 at those beside it."""
        even = self._shapes[0][0]
        y, shares = gauss(depths, 6)
        hats = np.array([np.interp(y, depths, unit) for unit in np.eye(len(depths))])
        forces = self.c * (hats * shares) @ depth_polynomials(y / self.a) @ even.on_table[0]
        return np.asarray(weights[0][:, 0, : len(even.orders)] @ forces.T)

    @cached_property
    def _shapes(self) -> list[tuple[Openings, Openings, Openings]]:
        """The shapes of each component: first for a symmetric load, under which the sliding along z is odd."""
        even, odd = (openings(each, SYMMETRIC, self.refinement) for each in (False, True))
        few_even, few_odd = (openings(each, ANTISYMMETRIC, self.refinement) for each in (False, True))
        return [(even, even, odd), (few_odd, few_odd, few_even)]

    @cached_property
    def _to_series(self) -> FloatArray:
        """(term, symmetric or not, tabulated wavenumber): from transforms about the crack's centre to the series."""
        structure = self.remainder.structure
        waves = structure.series.wavenumbers * self.c
        between = interpolation(wave_table(), waves) * fade(waves, 0.7 * LAST_LOAD_WAVE, LAST_LOAD_WAVE)[:, None]
        phases = np.column_stack([np.cos(structure.phases), -np.sin(structure.phases)])
        return np.asarray(phases[..., None] * between[:, None])

    @cached_property
    def _projection(self) -> FloatArray:
        """From the polynomials over the crack's depth to the nearest sum of splines."""
        cut, count = self.remainder.structure.cut, self.remainder.count
        edges = np.union1d(cut.knots[cut.knots < self.a], self.a * np.sin(np.linspace(0, np.pi / 2, 33)))
        depths, weights = gauss(edges, 8)
        weighted = cut.splines(depths)[:, :count].T * (weights * cut.emphasis(depths))
        moments = weighted @ depth_polynomials(depths / self.a)
        return np.linalg.solve(cut.mass[:count, :count], moments)

    def _on_splines(self, transforms: FloatArray) -> FloatArray:
        return np.asarray(self.c * self._projection @ transforms)

    @cached_property
    def _stiffness(self) -> list[FloatArray]:
        waves, weights = wave_quadrature(self.refinement)
        remainder = self.remainder.at(waves / self.c) * (weights / self.c)[:, None, None, None, None]
        matrices = []
        for shapes in self._shapes:
            across, along = (self._on_splines(each.on_quadrature) for each in shapes[1:])
            jumps, upper = [across, across, _sense(shapes) * along], {}
            for i, j in itertools.combinations_with_replacement(range(3), 2):
                forces = remainder[:, i, :, j] @ jumps[j]
                upper[i, j] = jumps[i].reshape(-1, jumps[i].shape[2]).T @ forces.reshape(-1, forces.shape[2])
            blocks = [[upper[i, j] if i <= j else upper[j, i].T for j in range(3)] for i in range(3)]
            infinite = infinite_body.on_ellipse(*shapes[1:], self.a, self.c, *self.remainder.structure.constants)
            matrices.append(infinite + np.block(blocks))
        return matrices

    def _k(self, shapes: tuple[Openings, Openings, Openings], angles: FloatArray) -> FloatArray:
        """Return K (angle, mode, shape) of each shape, from how it opens just behind the front."""
        shear, ratio = self.remainder.structure.constants
        gradient = np.array([np.sin(angles) / self.a, np.cos(angles) / self.c])
        steepness = np.hypot(*gradient)
        (y, z), zero = gradient / steepness, 0 * angles
        modes = np.array(
            [[zero + 1 / (1 - ratio), zero, zero], [zero, y / (1 - ratio), z / (1 - ratio)], [zero, z, -y]]
        )
        modes = (modes * shear / 2 * np.sqrt(np.pi * steepness)).transpose(1, 2, 0)
        return np.concatenate(
            [own[..., None] * each.at_front(angles)[:, None] for own, each in zip(modes, shapes, strict=True)], axis=2
        )


def _sense(shapes: tuple[Openings, Openings, Openings]) -> int:
    """A jump that varies as sin(k z) across the weld goes with -cos(k z) along it."""
    return 1 if shapes[2].odd else -1


def _readings() -> FloatArray:
    """Return the weights (row, mode, angle) of the deepest point, the mean at the ends and the mean that deepens."""
    apart = (_ANGLES - np.pi / 2) / _WINDOW
    nearness = np.exp(-(apart**2) / 2) * np.sqrt(_ANGLE_WEIGHTS)
    deepest = np.linalg.pinv(np.vander(apart, 3) * nearness[:, None])[-1] * nearness
    ends, middle = (each / each.sum() for each in _ANGLE_WEIGHTS * [np.cos(_ANGLES) ** _ENDS, np.sin(_ANGLES) ** 2])
    # One shear tears the two ends in opposite senses.
    return np.array([[deepest] * 3, [ends, ends, ends * np.sign(apart)], [middle] * 3])

"""A crack front: a smooth curve in space with a right-handed frame."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from crackfe.arrays import FloatArray

_TABLE = 801


def unit(vectors: FloatArray) -> FloatArray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def arc_lengths(points: FloatArray) -> FloatArray:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))


@dataclass(frozen=True)
class Local:
    """Points seen from their nearest points on a front."""

    along: FloatArray  # arc length; outside 0..length beyond the ends of an open front
    ahead: FloatArray
    above: FloatArray
    frames: FloatArray  # (n, 3, 3)

    @property
    def radius(self) -> FloatArray:
        return np.hypot(self.ahead, self.above)


class Front:
    """The rows of a frame point ahead, along the crack's normal, and along the front, in which arc length rises.

    A closed front repeats its first point. An open one goes on straight beyond its ends.
    """

    def __init__(self, points: FloatArray, normal: Callable[[FloatArray], FloatArray]) -> None:
        self.points = points
        self.closed = bool(np.array_equal(points[0], points[-1]))
        ends = "periodic" if self.closed else "not-a-knot"
        knots = arc_lengths(points)
        self.length = float(knots[-1])
        self._curve = CubicSpline(knots, points, bc_type=ends)
        tangents = unit(self._curve(knots, 1))
        ahead = unit(np.cross(normal(points), tangents))
        frames = np.stack([ahead, np.cross(tangents, ahead), tangents], axis=1)
        if self.closed:
            frames[-1] = frames[0]
        self._frames = CubicSpline(knots, frames, bc_type=ends)
        self._table = np.linspace(0, self.length, _TABLE)
        self._tree = KDTree(self._curve(self._table), leafsize=32)

    def _within(self, along: FloatArray) -> FloatArray:
        return np.asarray(along % self.length if self.closed else np.clip(along, 0, self.length))

    def at(self, along: FloatArray) -> FloatArray:
        within = self._within(along)
        beyond = 0.0 if self.closed else (along - within)[..., None] * self.frames(within)[..., 2, :]
        return np.asarray(self._curve(within) + beyond)

    def frames(self, along: FloatArray) -> FloatArray:
        return np.asarray(self._frames(self._within(along)))

    def spin(self, along: FloatArray) -> FloatArray:
        """The skew matrices by which frames turn: d(frame)/ds = spin @ frame."""
        spin = self._frames(self._within(along), 1) @ self.frames(along).swapaxes(-1, -2)
        return np.asarray(spin * (self.closed | (along == self._within(along)))[..., None, None])

    def curvature(self, along: FloatArray) -> FloatArray:
        return np.asarray(np.linalg.norm(self._curve(self._within(along), 2), axis=-1))

    def distance(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The distance to the front between its ends, and the arc length of the nearest point, both approximate."""
        distance, index = self._tree.query(points)
        return distance, self._table[index]

    def locate(self, points: FloatArray) -> Local:
        along = self.distance(points)[1]
        for _ in range(2):
            within = self._within(along)
            offsets = points - self.at(along)
            bend = np.einsum("nk,nk->n", offsets, self._curve(within, 2)) * (along == within)
            along = along + np.einsum("nk,nk->n", offsets, self._curve(within, 1)) / np.maximum(1 - bend, 0.3)
            along = self._within(along) if self.closed else along
        frames = self.frames(along)
        ahead, above = np.einsum("nik,nk->in", frames[:, :2], points - self.at(along))
        return Local(along, ahead, above, frames)

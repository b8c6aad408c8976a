"""The length over which the near-tip field holds along a front. Meshes and integration domains follow it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from crackfe.arrays import FloatArray
from crackfe.fe.body import Body
from crackfe.fracture.integrals.splines import splines
from crackfe.fracture.shape.cut_crack import Crack
from crackfe.fracture.shape.front import Front

_STATIONS = 161


@dataclass(frozen=True)
class Scale:
    front: Front
    stations: FloatArray  # arc lengths
    lengths: FloatArray
    progress: FloatArray  # 0 to 1, faster where the front bends and K with it
    extent: float  # the front's length in its own local sizes: the angle in radians, on a circle

    @property
    def spans(self) -> int:
        """Of the spline for K: one for each local size. With four, the end of a long crack would be 4% out."""
        return int(np.clip(round(self.extent), 4, 16) if not self.front.closed else np.clip(round(self.extent), 8, 32))

    def length(self, along: FloatArray) -> FloatArray:
        return np.interp(along, self.stations, self.lengths)

    def parameter(self, along: FloatArray) -> FloatArray:
        return np.interp(along, self.stations, self.progress)

    def curve(self, along: FloatArray) -> FloatArray:
        """`curve(along) @ coefficients` is K at those arc lengths."""
        return splines(self.parameter(along), closed=self.front.closed, spans=self.spans)


def scales(cracks: Sequence[Crack], body: Body) -> list[tuple[Scale, ...]]:
    fronts = [front for crack in cracks for front in crack.fronts]
    return [
        tuple(_scale(front, crack, [other for other in fronts if other is not front], body) for front in crack.fronts)
        for crack in cracks
    ]


def _scale(front: Front, crack: Crack, others: Sequence[Front], body: Body) -> Scale:
    stations = np.linspace(0, front.length, _STATIONS)
    points = front.at(stations)
    size = min(crack.a, 2 * front.length) * (1 if crack.surface.flat else 0.6)
    radii = 1 / np.maximum(front.curvature(stations), 1e-12)
    shape = _gently(stations, np.clip(radii, 0.06 * size, size), front.closed)
    progress = cumulative_trapezoid(1 / shape, stations, initial=0)
    inner = stations[4:-4:4]
    ligament = body.exit_distance(front.at(inner), front.frames(inner)[:, 0], within=size)
    lengths = np.minimum(shape, np.maximum(1.3 * np.interp(stations, inner, ligament), 0.15 * size))
    for other in others:
        lengths = np.minimum(lengths, np.maximum(0.8 * other.distance(points)[0], 0.02 * size))
    return Scale(front, stations, _gently(stations, lengths, front.closed), progress / progress[-1], progress[-1])


def _gently(stations: FloatArray, lengths: FloatArray, closed: bool) -> FloatArray:
    """The largest lengths below the given ones that change by at most half the distance along the front."""
    apart = np.abs(stations[:, None] - stations)
    apart = np.minimum(apart, stations[-1] - apart) if closed else apart
    return np.asarray((lengths + 0.5 * apart).min(axis=1))

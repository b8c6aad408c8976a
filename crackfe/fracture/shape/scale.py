"""The length over which the near-tip field holds along a front. Meshes and integration domains follow it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from crackfe.arrays import FloatArray
from crackfe.fe.body import Body
from crackfe.fe.cutting.stretch import Stretch
from crackfe.fracture.integrals.splines import splines
from crackfe.fracture.results import Stage
from crackfe.fracture.shape.cut_crack import CutCrack
from crackfe.fracture.shape.front import Front

_STATIONS = 161
_MOST_STRETCH = 16
_HALF_ELLIPSE, _MOST_SPANS = 8, 16  # spans. With fewer than the first, K at the ends of a half circle is 2% low.
_SHARPEST = 0.2  # the least length at the end of a long crack, as a share of its depth
_HALVINGS = 3
"""How often the span that ends in a sharp notch is halved.

K rises there about as the distance to the power of -1/4, and even spans would leave its mean over the ends of a
weld's root 2.5% lower.
"""


@dataclass(frozen=True)
class Notch:
    """The line of a sharp notch, where it goes on beyond the ends of a front."""

    starts: FloatArray  # (ends, 3)
    directions: FloatArray  # (ends, 3), away from the crack
    depth: float  # of the crack
    sharp: bool  # or else it is a weld's toe
    halvings: int


@dataclass(frozen=True)
class Scale:
    front: Front
    stations: FloatArray  # arc lengths
    lengths: FloatArray
    progress: FloatArray  # 0 to 1, faster where the front bends and K with it
    extent: float  # the front's length in its own local sizes: the angle in radians, on a circle
    stretch: Stretch | None  # of the cells along a long front, by which its length is shrunk in `progress` and `extent`

    longest: float  # the most that its cells are longer than wide
    stage: Stage
    notch: Notch | None = None  # if the front ends in one

    @property
    def rounded(self) -> bool:
        """Whether it is that of a surface crack less than about four times as long to each side as it is deep."""
        return self.stage == "surface" and self.longest < 1.5

    @property
    def spans(self) -> int:
        """The number of spans of the spline for K: one for each local size, and more of the stretched ones.

        A long front has a knot in its middle, since K peaks there over a diaphragm or at a stiffener.
        """
        count = round(self._wanted_spans)
        count += count % 2 * (count > 8 and self.stretch is not None)
        fewest = _HALF_ELLIPSE if self.stage in ("surface", "embedded") else 4
        return int(np.clip(count, fewest, _MOST_SPANS * (1 + self.front.closed)))

    @property
    def end_span(self) -> float:
        """The first and the last span of the spline for K, as a share of the front."""
        return float(self._whole_end_span / 2**self._halvings)

    @property
    def _halvings(self) -> int:
        return self.notch.halvings if self.notch else 0

    @property
    def _whole_end_span(self) -> float:
        """On a surface crack it runs smoothly with the shape, and so then does K there."""
        if self.stage != "surface":
            return 1 / self.spans
        return 1 / min(float(np.linalg.norm([_HALF_ELLIPSE, self._wanted_spans], 4)), _MOST_SPANS)

    @property
    def _wanted_spans(self) -> float:
        return float(self.extent * min(self.longest**0.35, 1.6))

    def length(self, along: FloatArray) -> FloatArray:
        return np.interp(along, self.stations, self.lengths)

    def parameter(self, along: FloatArray) -> FloatArray:
        return np.interp(along, self.stations, self.progress)

    def curve(self, along: FloatArray) -> FloatArray:
        """`curve(along) @ coefficients` is K at those arc lengths."""
        end_span = self._whole_end_span if self.stage == "surface" else None
        parameter, closed = self.parameter(along), self.front.closed
        return splines(parameter, closed=closed, spans=self.spans, end_span=end_span, halvings=self._halvings)


def scales(cracks: Sequence[CutCrack], body: Body, refinement: float = 1.0) -> list[tuple[Scale, ...]]:
    fronts = [front for crack in cracks for front in crack.fronts]
    return [
        tuple(
            _scale(front, crack, [other for other in fronts if other is not front], body, refinement)
            for front in crack.fronts
        )
        for crack in cracks
    ]


def _scale(front: Front, crack: CutCrack, others: Sequence[Front], body: Body, refinement: float) -> Scale:
    stations = np.linspace(0, front.length, _STATIONS)
    points = front.at(stations)
    size = min(crack.a, 2 * front.length) * (1 if crack.surface.flat else 0.6)
    radii = 1 / np.maximum(front.curvature(stations), 1e-12)
    shape = _gently(stations, np.clip(radii, _SHARPEST * size, size), front.closed)
    long = np.ones(_STATIONS) if others else _stretches(front, stations, crack.surface.axes[0], shape)
    progress = cumulative_trapezoid(1 / (shape * long), stations, initial=0)
    inner = stations[4:-4:4]
    ligament = body.exit_distance(front.at(inner), front.frames(inner)[:, 0], within=size)
    lengths = np.minimum(shape, np.maximum(1.3 * np.interp(stations, inner, ligament), 0.15 * size))
    for other in others:
        lengths = np.minimum(lengths, np.maximum(0.8 * other.distance(points)[0], 0.02 * size))
    lengths, stretch = _gently(stations, lengths, front.closed), _stretch(points, crack.surface.axes[0], long)
    extent, notch = progress[-1], _notch(front, crack, refinement)
    return Scale(front, stations, lengths, progress / extent, extent, stretch, float(long.max()), crack.stage, notch)


def _notch(front: Front, crack: CutCrack, refinement: float) -> Notch | None:
    """A finer mesh halves the ends more often, and also on a toe, where that raises K at the ends by about 1%."""
    halvings = _HALVINGS * crack.ends_in_notch + max(round(3 * np.log2(refinement)), 0)
    if not (halvings and (crack.ends_in_notch or crack.ends_on_toe)):
        return None
    ends = front.points[[0, -1]]
    across, depths, _ = crack.surface.local(ends).T
    in_notch = depths <= max(depths.min(), 0.3 * crack.a)  # the other end of a corner crack is on a side face
    return Notch(
        ends[in_notch],
        np.outer(np.sign(across[in_notch]), crack.surface.axes[0]),
        crack.a,
        crack.ends_in_notch,
        halvings,
    )


def _stretches(front: Front, stations: FloatArray, axis: FloatArray, sizes: FloatArray) -> FloatArray:
    """How many times as long as wide a cell may be: K varies slowly where a front runs straight, far from its ends."""
    along, straight = front.at(stations) @ axis, np.abs(front.frames(stations)[:, 2] @ axis).clip(0, 1 - 1e-9)
    from_end = np.minimum(along - along.min(), along.max() - along)
    most = np.clip(np.ptp(along) / 5 / sizes.max(), 1, _MOST_STRETCH)
    return np.asarray(np.minimum(2.5 * from_end / sizes, 0.5 * straight / np.sqrt(1 - straight**2)).clip(1, most))


def _stretch(points: FloatArray, axis: FloatArray, long: FloatArray) -> Stretch | None:
    if long.max() < 1.1:
        return None
    order = np.argsort(points @ axis)
    along = points[order] @ axis
    return Stretch(axis, along, cumulative_trapezoid(1 / long[order], along, initial=0))


def _gently(stations: FloatArray, lengths: FloatArray, closed: bool) -> FloatArray:
    """The largest lengths below the given ones that change by at most half the distance along the front."""
    apart = np.abs(stations[:, None] - stations)
    apart = np.minimum(apart, stations[-1] - apart) if closed else apart
    return np.asarray((lengths + 0.5 * apart).min(axis=1))

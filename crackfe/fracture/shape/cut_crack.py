"""A crack: a surface, and the fronts that bound it inside the body."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

import numpy as np

from crackfe.arrays import BoolArray, FloatArray
from crackfe.fe.body import Body
from crackfe.fracture.notch import SHARP, TOE_ANGLES
from crackfe.fracture.results import Stage
from crackfe.fracture.shape.front import Front, Local
from crackfe.fracture.shape.surface import Surface
from crackfe.geometry.model import Site

_POINTS = 129

Curve = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class CutCrack:
    site: Site
    surface: Surface
    fronts: tuple[Front, ...]
    a: float
    c: float
    stage: Stage

    @property
    def ends_in_notch(self) -> bool:
        """Whether its front runs down into the sharp notch from which it started. K rises without limit there."""
        return self.stage in ("surface", "corner") and self.site.at_notch

    @property
    def ends_on_toe(self) -> bool:
        """Whether its front runs down to the long toe of a weld. K rises there too, but far less steeply."""
        angle = self.site.mouth_angle or 0
        return self.stage == "surface" and TOE_ANGLES[0] < angle <= SHARP and not self.site.toe_ends

    def above(self, points: FloatArray) -> FloatArray:
        return self.surface.above(points)

    def onto_surface(self, points: FloatArray) -> FloatArray:
        return self.surface.lift(self.surface.local(points)[:, :2])

    def ahead(self, points: FloatArray) -> FloatArray:
        return self._from_nearest(points, lambda _, local: local.ahead)

    def onto_front(self, points: FloatArray) -> FloatArray:
        return self._from_nearest(points, lambda front, local: front.at(local.along))

    def beside_front(self, points: FloatArray) -> BoolArray:
        return self._from_nearest(points, lambda front, local: np.abs(local.along / front.length - 0.5)) <= 0.5

    def _from_nearest(self, points: FloatArray, measure: Callable[[Front, Local], FloatArray]) -> FloatArray:
        values = np.stack([measure(front, front.locate(points)) for front in self.fronts])
        if len(self.fronts) == 1:
            return np.asarray(values[0])
        nearest = np.argmin([front.distance(points)[0] for front in self.fronts], axis=0)
        return np.asarray(values[nearest, np.arange(len(points))])

    def state(self) -> FloatArray:
        """Sizes, stage, number of point lists and their lengths; then the surface's points and each front's."""
        lists = [self.surface.through, *(front.points for front in self.fronts)]
        head = [self.a, self.c, get_args(Stage).index(self.stage), len(lists), *map(len, lists)]
        return np.append(head, np.vstack(lists))

    @classmethod
    def restore(cls, site: Site, state: FloatArray) -> "CutCrack":
        a, c, stage, count = state[:4]
        lengths = state[4 : 4 + int(count)].astype(int)
        through, *fronts = np.split(state[4 + int(count) :].reshape(-1, 3), np.cumsum(lengths)[:-1])
        surface = Surface(site, through)
        restored = tuple(Front(points, surface.normal) for points in fronts)
        return cls(site, surface, restored, float(a), float(c), get_args(Stage)[int(stage)])


def clip(curve: Curve, site: Site, surface: Surface, body: Body, *, closed: bool = False) -> list[Front]:
    """The pieces of a curve over 0..1 that lie in the body. A closed curve must be periodic."""

    def inside(parameters: FloatArray) -> BoolArray:
        points = curve(parameters)
        return body.contains(points) & ((not site.one_sided) | (surface.local(points)[:, 1] > -1e-9 * site.a))

    def last_inside(within: float, without: float) -> float:
        for _ in range(5):
            trials = np.linspace(within, without, 33)
            first_outside = int(np.argmin(np.append(inside(trials[1:-1]), False)))
            within, without = trials[first_outside], trials[first_outside + 1]
        return within

    parameters = np.linspace(0, 1, 721)
    found = inside(parameters)
    if closed and found.all():
        points = curve(np.linspace(0, 1, 2 * _POINTS - 1))
        return [Front(np.vstack([points[:-1], points[:1]]), surface.normal)]
    if closed:
        parameters = parameters + parameters[np.argmin(found)]
        found = inside(parameters)
    changes = np.flatnonzero(np.diff(np.concatenate([[False], found, [False]]))).reshape(-1, 2)
    padded = np.concatenate([parameters[:1], parameters, parameters[-1:]])
    fronts = []
    for first, after in changes[np.diff(changes, axis=1)[:, 0] > 1]:
        start, end = last_inside(padded[first + 1], padded[first]), last_inside(padded[after], padded[after + 1])
        fronts.append(Front(curve(np.linspace(start, end, _POINTS)), surface.normal))
    return fronts

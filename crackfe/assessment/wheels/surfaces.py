"""The influence surfaces of a solved crack, whether it has two freedoms or follows one curve."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.life.closure import Closure
from crackfe.life.intensity import KCurve, KDescription, KInfluence, KShapes
from crackfe.life.loading import EffectiveLoading
from crackfe.life.roadway import RoadwayK
from crackfe.life.traffic.rolling import Road
from crackfe.life.traffic.spectra import ShapeSpectra


@dataclass(frozen=True)
class CrackSurfaces:
    roadway: RoadwayK
    standing: KCurve | KShapes  # under the wheel of the solves: gives the range of sizes and the residual K
    road: Road

    @classmethod
    def of(cls, k: KDescription, spread: float) -> "CrackSurfaces | None":
        """None if the solves left no surfaces."""
        standing: KCurve | KShapes
        if k.roadway is not None and k.shapes is not None:
            roadway, standing = k.roadway, k.shapes
        elif k.influence is not None and k.curve is not None and len(k.influence.a) > 1:
            roadway, standing = _along_curve(k.influence), k.curve
        else:
            return None
        return cls(roadway, standing, Road(roadway.across, roadway.along, roadway.surfaces, spread))

    def through(self, values: FloatArray) -> KCurve | KShapes:
        """The K that takes these values (shape, deepest / surface) at the solved shapes."""
        roadway = self.roadway
        deepest, surface = (roadway.deepening or roadway.interpolate)(values[:, 0]), roadway.interpolate(values[:, 1])
        if isinstance(self.standing, KShapes):
            return replace(self.standing, deepest=deepest, surface=surface)
        return replace(
            self.standing, deepest=lambda a: deepest(a, a), surface=lambda a: surface(a, a), breaks=(), pace=None
        )

    def loading(self, counted: ShapeSpectra, closure: Closure) -> EffectiveLoading:
        """Each shape sees the cycles of the solved shape that is most like it."""
        if isinstance(self.standing, KShapes):
            group, nearest = counted.group, self.roadway.nearest
            return EffectiveLoading(counted.spectra, closure, nearest=lambda a, aspect: group[nearest(a, aspect)])
        spectra = tuple(counted.spectra[2 * group] for group in counted.group)
        return EffectiveLoading(spectra, closure, tuple(_borders(self.roadway.a)))


def _along_curve(influence: KInfluence) -> RoadwayK:
    """A single curve has surfaces of K_I alone, and its functions take no notice of a/c."""
    solved, first = influence.a, influence.surfaces[0]
    surfaces = np.array([point for each in influence.surfaces for point in (each.deepest, each.surface)])

    def interpolate(k: FloatArray) -> Callable[[FloatArray, FloatArray], FloatArray]:
        from scipy.interpolate import PchipInterpolator

        spline = PchipInterpolator(np.log(solved), k / np.sqrt(solved))
        return lambda a, _: spline(np.log(a)) * np.sqrt(a)

    def nearest(a: FloatArray, _: FloatArray) -> IntArray:
        return np.searchsorted(_borders(solved), a)

    mix = np.eye(len(surfaces)).reshape(len(solved), 2, 1, -1)
    return RoadwayK(solved, solved, first.across, first.along, surfaces, mix, interpolate, nearest)


def _borders(a: FloatArray) -> FloatArray:
    return np.sqrt(a[1:] * a[:-1])

"""From the passages of a fleet in one lane to the curve and loading that the life integral takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.life.closure import Closure
from crackfe.life.intensity import KCurve, OfSize
from crackfe.life.laws import GrowthLaw
from crackfe.life.loading import Loading
from crackfe.life.spectrum import Spectrum
from crackfe.life.traffic.rolling import Passages, Road
from crackfe.life.traffic.vehicles import Fleet

Wander = Sequence[tuple[float, float]]
"""Distances from the usual line, each with its share of the passages."""

COARSE_SEARCH, FINE_SEARCH = 50.0, 10.0
SEARCH_VEHICLES = 30


@dataclass(frozen=True)
class Lane:
    """A fleet whose passages are counted, with the share of them that runs on each line."""

    fleet: Fleet
    passages: Passages
    line_share: FloatArray
    surfaces: int

    @classmethod
    def counted(cls, road: Road, fleet: Fleet, offset: float, wander: Wander) -> "Lane":
        distances, shares = np.array(wander).T
        return cls(fleet, road.count(fleet, offset + distances), shares, len(road.surfaces))

    @cached_property
    def per_vehicle(self) -> FloatArray:
        """How often the average vehicle causes each cycle."""
        return self.passages.count * self.fleet.share[self.passages.vehicle] * self.line_share[self.passages.line]

    def spectrum(self, surface: int) -> Spectrum:
        """The cycles of the average vehicle; a cycle of no range if there are none."""
        chosen = (self.passages.surface == surface) & (self.per_vehicle > 0)
        if not chosen.any():
            return Spectrum.constant(0.0, 0.0)
        return Spectrum(self.passages.high[chosen], self.passages.low[chosen], self.per_vehicle[chosen])

    def growth(self, a: FloatArray, standing: KCurve, closure: Closure) -> tuple[KCurve, Loading]:
        """Between the solved sizes `a`, the nearest spectrum is scaled to a smooth curve of the widest range."""
        spectra = [self.spectrum(surface) for surface in range(self.surfaces)]
        widest = np.array([max(each.ranges.max(), 1e-12) for each in spectra])
        spectra = [each.scaled(1 / scale) for each, scale in zip(spectra, widest, strict=True)]
        curve = KCurve(smooth_curve(a, widest), (a[0], a[-1]), residual_deepest=standing.residual_deepest)
        return curve, Loading(tuple(spectra), closure, tuple(np.sqrt(a[1:] * a[:-1])))

    def growth_by_class(
        self, surface: int, law: GrowthLaw, closure: Closure, factor: float, residual: float
    ) -> FloatArray:
        """mm per average vehicle, at one solved size."""
        passages, chosen = self.passages, self.passages.surface == surface
        cycle = closure.effective(factor * passages.high[chosen], factor * passages.low[chosen], residual)
        growth = law.rate(cycle.delta_k, cycle.ratio) * self.per_vehicle[chosen]
        return np.bincount(self.fleet.classes[passages.vehicle[chosen]], growth, len(self.fleet.class_names)).astype(
            float
        )


def smooth_curve(a: FloatArray, k: FloatArray) -> OfSize:
    """Through positive values, on log axes, with no overshoot between them."""
    from scipy.interpolate import PchipInterpolator

    spline = PchipInterpolator(np.log(a), np.log(k))
    return lambda size: np.exp(spline(np.log(size)))


def search_lanes(
    road: Road, fleet: Fleet, wander: Wander, lives: Callable[[Lane], float]
) -> tuple[float, FloatArray, FloatArray]:
    """The offset with the shortest life; and every offset tried, with its life.

    Under arrest the widest range wins, and among the lanes that wander over its line, the one that does most damage.
    """
    fleet = fleet.sample(SEARCH_VEHICLES)
    distances, shares = np.array(wander).T
    tried: dict[float, tuple[float, ...]] = {}

    def scan(offsets: FloatArray) -> float:
        lines, places = np.unique(np.round(offsets[:, None] + distances), return_inverse=True)
        everywhere = Lane(fleet, road.count(fleet, lines), np.zeros(len(lines)), len(road.surfaces))
        for offset, used in zip(offsets.tolist(), places.reshape(len(offsets), -1), strict=True):
            lane = replace(everywhere, line_share=np.bincount(used, shares, len(lines)).astype(float))
            first = lane.spectrum(0)
            merits = lives(lane), -first.ranges.max(), -first.count @ first.ranges**3
            tried[offset] = tuple(float(f"{merit:.6g}") for merit in merits)
        return min(tried, key=lambda offset: (*tried[offset], abs(offset)))

    low, high = road.edges
    best = scan(COARSE_SEARCH * np.arange(np.ceil(low / COARSE_SEARCH), np.floor(high / COARSE_SEARCH) + 1))
    best = scan(best + np.arange(FINE_SEARCH - COARSE_SEARCH, COARSE_SEARCH, FINE_SEARCH))
    offsets = sorted(tried)
    return best, np.array(offsets), np.array([tried[offset][0] for offset in offsets])

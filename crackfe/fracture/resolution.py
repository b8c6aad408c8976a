"""How fine the mesh is round a crack."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fracture.scale import Scale

TUNE = dict(h=0.35, g=1.25, layers=(0.2,), th=0.03, tg=0.8, tlayers=(0.3, 0.2))


@dataclass(frozen=True)
class Resolution:
    """Sizes are longest edges. Straight fronts of thin parts are short, and can afford finer cells."""

    scales: tuple[Scale, ...]
    fineness: float

    @property
    def _straight(self) -> bool:
        return all(scale.front.curvature(scale.stations).max() * scale.front.length < 0.01 for scale in self.scales)

    @property
    def layers(self) -> tuple[float, ...]:
        return TUNE["tlayers"] if self._straight else TUNE["layers"]

    def at_front(self, scale: Scale, along: FloatArray) -> FloatArray:
        lengths, extent = scale.length(along), scale.front.length
        sizes = np.minimum(TUNE["h"] * lengths, extent / 8)
        if self._straight:
            sizes = np.minimum(sizes, np.maximum(TUNE["th"] * lengths, extent / 19))
        return np.asarray(sizes / self.fineness)

    def __call__(self, points: FloatArray, radii: FloatArray) -> FloatArray:
        growth = (TUNE["tg"] if self._straight else TUNE["g"]) / np.sqrt(self.fineness)
        sizes = np.full(len(points), np.inf)
        for scale in self.scales:
            distance, along = scale.front.distance(points)
            sizes = np.minimum(sizes, self.at_front(scale, along) + growth * np.maximum(distance - radii, 0))
        return sizes

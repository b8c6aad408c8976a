"""Wheels rolled over influence surfaces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.life.roadway import stretch_weights
from crackfe.life.traffic.vehicles import WHEELS, Tyre

STEP = 20.0
"""mm between the positions of a vehicle. Axle spacings are rounded to it."""


@dataclass(frozen=True)
class Road:
    """Influence surfaces under one roadway. Whatever part of a tyre is off a surface adds nothing to it."""

    across: FloatArray
    along: FloatArray
    surfaces: FloatArray  # (surface, across, along)
    spread: float = 0.0  # mm that the surfacing adds to each side of a patch

    @property
    def edges(self) -> tuple[float, float]:
        return float(self.across[0]), float(self.across[-1])

    @cached_property
    def stations(self) -> FloatArray:
        """Positions along the deck, from before the longest patch arrives until it has left."""
        margin = max(wheel.length for wheel in WHEELS.values()) / 2 + self.spread + STEP
        first, last = (self.along[0] - margin) / STEP, (self.along[-1] + margin) / STEP
        return STEP * np.arange(np.floor(first), np.ceil(last) + 1)

    def mixed(self, mix: FloatArray) -> "Road":
        """The surfaces that each row of `mix` makes of these."""
        return replace(self, surfaces=np.tensordot(mix, self.surfaces, 1))

    def wheel_lines(self, wheel: Tyre, lines: FloatArray) -> FloatArray:
        """(surface, line, station): the effect of one newton, shared by the wheels on `lines` (wheel, line)."""
        strips = stretch_weights(self.across, np.add.outer(wheel.centres, lines), wheel.width + 2 * self.spread)
        return np.tensordot(strips.mean(axis=(0, 1)) @ self.surfaces, self._patch_lengths[wheel.length], (2, 1))

    @cached_property
    def _patch_lengths(self) -> dict[float, FloatArray]:
        lengths = {wheel.length for wheel in WHEELS.values()}
        return {length: stretch_weights(self.along, self.stations, length + 2 * self.spread) for length in lengths}

"""Vehicles rolled over influence surfaces: the history of each passage, and its cycles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.fracture.results import Influence
from crackfe.life.spectrum import repeating_loops
from crackfe.life.traffic.vehicles import WHEELS, Fleet, Wheel

STEP = 10.0
"""mm between the positions of a vehicle. Axle spacings are rounded to it."""

SMALLEST_CYCLE = 0.01
"""Cycles under this share of their passage's range are the noise of the solve, and are not counted."""


@dataclass(frozen=True)
class Passages:
    """An entry for each cycle that any vehicle causes, on any surface and line."""

    high: FloatArray
    low: FloatArray
    count: FloatArray  # per passage of its vehicle
    vehicle: IntArray
    surface: IntArray
    line: IntArray


@dataclass(frozen=True)
class Road:
    """Influence surfaces under one roadway. Whatever part of a tyre is off a surface adds nothing to it.

    A vehicle's line is where its right-hand wheels run; the others run one track to the negative side.
    """

    surfaces: Sequence[Influence]
    spread: float = 0.0  # mm that the surfacing adds to each side of a patch

    @property
    def edges(self) -> tuple[float, float]:
        return float(self.surfaces[0].across[0]), float(self.surfaces[0].across[-1])

    def stations(self) -> FloatArray:
        """Positions along the deck, from before the longest patch arrives until it has left."""
        margin = max(wheel.length for wheel in WHEELS.values()) / 2 + self.spread + STEP
        along = self.surfaces[0].along
        return STEP * np.arange(np.floor((along[0] - margin) / STEP), np.ceil((along[-1] + margin) / STEP) + 1)

    def wheel_lines(self, wheel: Wheel, lines: FloatArray) -> FloatArray:
        """(surface, line, station): the effect of one newton on one wheel."""
        width, length, stations = wheel.width + 2 * self.spread, wheel.length + 2 * self.spread, self.stations()
        effects = []
        for surface in self.surfaces:
            strips = [_mean_over(surface.across, surface.deepest, lines + centre, width) for centre in wheel.centres]
            effects.append(_mean_over(surface.along, np.mean(strips, axis=0).T, stations, length).T)
        return np.array(effects)

    def histories(self, fleet: Fleet, lines: FloatArray) -> Iterator[FloatArray]:
        """For each vehicle (surface, line, position), as its first axle moves on by `STEP` from the first station."""
        wheels = list(WHEELS.values())
        axles = {
            number: (self.wheel_lines(wheels[number], lines) + self.wheel_lines(wheels[number], lines - fleet.track))
            / 2
            for number in np.unique(fleet.wheels[fleet.loads > 0])
        }
        stations = len(self.stations())
        for loads, behind, numbers in zip(fleet.loads, fleet.behind, fleet.wheels, strict=True):
            lags = np.round(behind / STEP).astype(int)
            history = np.zeros((len(self.surfaces), len(lines), stations + lags.max()))
            for axle in np.flatnonzero(loads):
                history[..., lags[axle] : lags[axle] + stations] += loads[axle] * axles[numbers[axle]]
            yield history

    def count(self, fleet: Fleet, lines: FloatArray) -> Passages:
        """Rainflow on each passage, with its loops closed because passages repeat."""
        found = []
        for vehicle, history in enumerate(self.histories(fleet, lines)):
            passages = history.reshape(-1, history.shape[-1])
            passage, top, bottom = repeating_loops(passages)
            high, low = passages[passage, top], passages[passage, bottom]
            cycles = np.column_stack([high - low, (high + low) / 2, np.ones(len(passage))])
            kept = cycles[:, 0] > SMALLEST_CYCLE * np.ptp(passages, axis=1)[passage]
            found.append(np.column_stack([cycles, passage, np.full(len(cycles), vehicle)])[kept])
        ranges, means, count, columns, vehicles = np.concatenate(found).T
        surface, line = np.divmod(columns.astype(int), len(lines))
        return Passages(means + ranges / 2, means - ranges / 2, count, vehicles.astype(int), surface, line)


def _mean_over(grid: FloatArray, values: FloatArray, centres: FloatArray, width: float) -> FloatArray:
    """The exact mean over each stretch, of columns that are straight between the grid's rows and zero beyond them."""
    gaps = np.diff(grid)[:, None]
    areas = np.cumsum(gaps * (values[1:] + values[:-1]) / 2, axis=0)
    areas = np.vstack([np.zeros_like(areas[:1]), areas])
    x = np.clip([centres - width / 2, centres + width / 2], grid[0], grid[-1])
    cell = np.minimum(np.searchsorted(grid, x, side="right") - 1, len(grid) - 2)
    into = (x - grid[cell])[..., None]
    start, end = areas[cell] + into * (values[cell] + into * (values[cell + 1] - values[cell]) / (2 * gaps[cell]))
    mean: FloatArray = (end - start) / width
    return mean

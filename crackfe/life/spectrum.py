"""Load cycles, and their counting by rainflow (ASTM E1049)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import rainflow

from crackfe.arrays import FloatArray


@dataclass(frozen=True)
class Spectrum:
    """The cycles of one repeat of a load: a single cycle, a set of blocks, a history, or the average vehicle."""

    high: FloatArray
    low: FloatArray
    count: FloatArray

    @classmethod
    def constant(cls, high: float, low: float) -> "Spectrum":
        return cls(np.array([max(high, low)], float), np.array([min(high, low)], float), np.ones(1))

    @property
    def ranges(self) -> FloatArray:
        return self.high - self.low

    def scaled(self, factor: float) -> "Spectrum":
        high, low = (self.high, self.low) if factor >= 0 else (self.low, self.high)
        return Spectrum(factor * high, factor * low, self.count)

    def extremes(self) -> "Spectrum":
        """The cycles that reach highest, lowest and widest: one of them decides fracture."""
        chosen = np.unique([self.high.argmax(), self.low.argmin(), self.ranges.argmax()])
        return Spectrum(self.high[chosen], self.low[chosen], self.count[chosen])

    def merged(self, range_step: float, mean_step: float) -> "Spectrum":
        """Fewer cycles: those alike within `range_step` of their range and `mean_step` of the widest become one.

        Each keeps the sum of cubed ranges of those that it replaces. The extreme cycles stay as they are.
        """
        ranges, means = self.ranges, (self.high + self.low) / 2
        widest = ranges.max()
        if widest == 0:
            return self
        band = np.round(np.log(np.maximum(ranges / widest, 1e-4)) / range_step)
        key = band + 1e6 * np.round(means / (mean_step * widest))
        key[[self.high.argmax(), self.low.argmin(), ranges.argmax()]] = 0.25, 0.5, 0.75
        group = np.unique(key, return_inverse=True)[1]
        count = np.bincount(group, self.count).astype(float)
        half = np.cbrt(np.bincount(group, self.count * ranges**3) / count) / 2
        mean = np.bincount(group, self.count * means) / count
        return Spectrum(mean + half, mean - half, count)


def count_once(history: Sequence[float] | FloatArray) -> Spectrum:
    """The cycles and half cycles of a history that happens once."""
    points = [float(value) for value in history]
    # The repeated last point makes the library count a history of two points too.
    ranges, means, count = np.array([cycle[:3] for cycle in rainflow.extract_cycles(points + points[-1:])]).T
    return Spectrum(means + ranges / 2, means - ranges / 2, count)


def closed_loops(history: list[float]) -> list[tuple[float, float, float]]:
    """Range, mean and count of the cycles of a history that repeats. Starting at its peak leaves no residue."""
    peak = history.index(max(history))
    return [cycle[:3] for cycle in rainflow.extract_cycles(history[peak:] + history[: peak + 1])]


def count_repeating(history: Sequence[float] | FloatArray) -> Spectrum:
    """The cycles of one repeat of a history of two points or more."""
    ranges, means, count = np.array(closed_loops(np.asarray(history, float).tolist())).T
    return Spectrum(means + ranges / 2, means - ranges / 2, count)

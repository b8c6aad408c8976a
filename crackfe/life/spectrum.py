"""Load cycles, and their counting by rainflow (ASTM E1049)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import rainflow

from crackfe.arrays import FloatArray, IntArray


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
        return self.chosen(np.unique([self.high.argmax(), self.low.argmin(), self.ranges.argmax()]))

    def chosen(self, cycles: IntArray) -> "Spectrum":
        return Spectrum(self.high[cycles], self.low[cycles], self.count[cycles])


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

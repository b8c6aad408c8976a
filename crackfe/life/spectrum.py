"""Load cycles, and their counting by rainflow (ASTM E1049)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray

FEW_LOOPS = 0.02  # a share of the turning points, below which a pass over them all no longer pays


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
    values = np.asarray(history, float)
    loops, residue = _rainflow(values)
    ends = values[np.concatenate([loops, np.column_stack([residue[:-1], residue[1:]])])]
    return Spectrum(ends.max(axis=1), ends.min(axis=1), np.repeat([1.0, 0.5], [len(loops), len(residue) - 1]))


def count_repeating(history: Sequence[float] | FloatArray) -> Spectrum:
    """The cycles of one repeat of a history of two points or more."""
    values = np.asarray(history, float)
    _, high, low = repeating_loops(values[None])
    return Spectrum(values[high], values[low], np.ones(len(high)))


def repeating_loops(histories: FloatArray) -> tuple[IntArray, IntArray, IntArray]:
    """The row of each whole cycle, and the columns of its top and bottom, where each row is a history that repeats.

    A history that starts and ends at its peak leaves no residue. With the peaks made infinite, all rows join into one.
    """
    rows, length = histories.shape
    peaks = histories.argmax(axis=1)
    twice = np.lib.stride_tricks.sliding_window_view(np.tile(histories, 2), length, axis=1)
    joined = np.append(twice[np.arange(rows), peaks], 0.0)
    del twice
    joined[::length] = np.inf
    loops, residue = _rainflow(joined)
    first, second = np.concatenate([loops, residue[None, :2]]).T
    falls = joined[first] > joined[second]
    high, low = np.where(falls, first, second), np.where(falls, second, first)
    row = low // length
    return row, (high + peaks[row]) % length, (low + peaks[row]) % length


def _rainflow(values: FloatArray) -> tuple[IntArray, IntArray]:
    """The places of the two ends of each closed loop, and of the residue, by the four-point rule.

    Two turning points close a loop if they lie within their neighbours. The order of closing does not matter, so each
    pass takes out all the innermost loops at once.
    """
    places = _turning_points(values)
    reach = values[places]
    reach[int(len(places) > 1 and reach[0] > reach[1]) :: 2] *= -1  # how far each goes in its own direction
    loops = []
    while len(places) > 3:
        closes = np.zeros(len(places), bool)
        closes[1:-2] = (reach[1:-2] <= reach[3:]) & (reach[2:-1] <= reach[:-3])
        closes[1:-1:2] &= ~(closes[:-2:2] | closes[2::2])  # equal ranges would share a point
        starts = np.flatnonzero(closes)
        if len(starts) < FEW_LOOPS * len(places):
            break
        loops.append(np.column_stack([places[starts], places[starts + 1]]))
        closes[starts + 1] = True
        places, reach = places[~closes], reach[~closes]
    closed, residue = _in_order(reach.tolist())
    return np.concatenate([*loops, places[closed].reshape(-1, 2)]), places[residue]


def _in_order(reach: list[float]) -> tuple[list[int], list[int]]:
    """The same rule point by point, for long beats and ring-downs, of which a pass closes only one loop each."""
    closed: list[int] = []
    stack: list[int] = []
    for place, value in enumerate(reach):
        while len(stack) > 2 and reach[stack[-2]] <= value and reach[stack[-1]] <= reach[stack[-3]]:
            closed += stack[-2:]
            del stack[-2:]
        stack.append(place)
    return closed, stack


def _turning_points(values: FloatArray) -> IntArray:
    """With both ends. A plateau counts by its first point."""
    moved = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    rises = (values[1:] > values[:-1])[moved[1:] - 1]
    turns = np.ones(len(moved), bool)
    turns[1:-1] = rises[1:] != rises[:-1]
    return moved[turns]

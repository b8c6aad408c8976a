"""Many condensed spectra in one store, so that one pass sums the growth of every case's own cycles."""

from collections.abc import Callable, Iterator

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.life.spectrum import Spectrum

CYCLES_AT_ONCE = 30_000
_SPAN = 200.0  # separates the log ranges of successive spectra, so that one sorted array serves them all


class CycleBank:
    """`make` gives the spectrum of a key, when that is first asked for."""

    def __init__(self, make: Callable[[int], Spectrum]) -> None:
        self._make = make
        self._numbers: dict[int, int] = {}
        self._starts = [0]
        self._columns = np.empty((4, 0))  # high, low, count, and a place that rises as the range falls

    def above(self, keys: IntArray, least: FloatArray) -> Iterator[tuple[IntArray, Spectrum]]:
        """The cycles of each key whose range exceeds its `least`, some at a time, with the key's position for each."""
        distinct, position = np.unique(keys, return_inverse=True)
        number = np.array([self._number(key) for key in distinct.tolist()])[position]
        first, columns = np.array(self._starts)[number], self._columns[:, : self._starts[-1]]
        counts = np.searchsorted(columns[3], _place(number, least)) - first
        before = np.cumsum(counts) - counts
        for part in np.split(np.arange(len(keys)), np.flatnonzero(np.diff(before // CYCLES_AT_ONCE)) + 1):
            owner = np.repeat(part, counts[part])
            cycle = (first - before)[owner] + np.arange(len(owner)) + before[part[0]]
            yield owner, Spectrum(columns[0, cycle], columns[1, cycle], columns[2, cycle])

    def _number(self, key: int) -> int:
        if key not in self._numbers:
            number, spectrum, start = len(self._numbers), self._make(key), self._starts[-1]
            spectrum = spectrum.chosen(np.argsort(-spectrum.ranges))
            end = start + len(spectrum.count)
            if end > self._columns.shape[1]:
                self._columns = np.pad(self._columns, ((0, 0), (0, end)))
            self._columns[:, start:end] = spectrum.high, spectrum.low, spectrum.count, _place(number, spectrum.ranges)
            self._numbers[key] = number
            self._starts.append(end)
        return self._numbers[key]


def _place(number: IntArray | int, ranges: FloatArray) -> FloatArray:
    return np.asarray(number * _SPAN - np.log(np.clip(ranges, 1e-40, 1e40)))

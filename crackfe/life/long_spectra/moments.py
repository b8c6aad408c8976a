"""Sums of count x range^m over the cycles above a threshold, tabulated so that a spectrum costs one look-up."""

from collections.abc import Sequence

import numpy as np

from crackfe.arrays import FloatArray, IntArray

EXPONENT_STEP = 0.05
"""The logarithm of a sum is nearly straight in m: between entries this far apart it errs by about 0.01%."""

_SPAN = 200.0
"""Separates the log ranges of successive spectra, so that one sorted array serves them all."""


class MomentTable:
    """For several spectra, each given as ranges and counts."""

    def __init__(self, spectra: Sequence[tuple[FloatArray, FloatArray]]) -> None:
        self._spectra = []
        keys = []
        for index, (ranges, count) in enumerate(spectra):
            order = np.argsort(ranges)
            order = order[ranges[order] > 0]
            self._spectra.append((ranges[order], count[order]))
            keys.append(index * _SPAN + np.append(np.log(ranges[order]), _SPAN / 2))
        self._keys = np.concatenate(keys)
        self._first, self._table = 0, np.empty((0, len(self._keys)))

    def log_sum(self, spectrum: IntArray, above: FloatArray, m: FloatArray) -> FloatArray:
        """ln of the sum over the cycles whose range exceeds `above`. Its exponential is zero if there are none."""
        with np.errstate(divide="ignore"):
            key = spectrum * _SPAN + np.clip(np.log(above), -0.4 * _SPAN, 0.4 * _SPAN)
        row, share = np.divmod(np.asarray(m) / EXPONENT_STEP, 1.0)
        self._cover(int(row.min()), int(row.max()) + 1)
        entry = (row.astype(int) - self._first) * len(self._keys) + np.searchsorted(self._keys, key, side="right")
        below = self._table.take(entry)
        result: FloatArray = below + share * (self._table.take(entry + len(self._keys)) - below)
        return result

    def _cover(self, first: int, last: int) -> None:
        if len(self._table):
            covered = self._first, self._first + len(self._table) - 1
            if covered[0] <= first and last <= covered[1]:
                return
            first, last = min(first, covered[0]), max(last, covered[1])
        m = EXPONENT_STEP * np.arange(first, last + 1)[:, None]
        columns = []
        for ranges, count in self._spectra:
            columns.append(np.log(np.cumsum((count * ranges**m)[:, ::-1], axis=1)[:, ::-1]))
            columns.append(np.full_like(m, -1e4))
        self._first, self._table = first, np.concatenate(columns, axis=1)

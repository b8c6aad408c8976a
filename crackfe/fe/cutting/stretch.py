"""Cells may be long where a field varies slowly. They are then measured as if that direction were shrunk."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Stretch:
    """`shrunk` is the coordinate along `axis` in which cells should be regular, at rising real `stations`."""

    axis: FloatArray
    stations: FloatArray
    shrunk: FloatArray

    def excess(self, points: FloatArray, groups: IntArray) -> tuple[FloatArray, FloatArray]:
        """Of each edge or cell, scaled evenly over its own extent: what is left of its length along the axis, as a
        share, and what that takes from the sum of its squared edges."""
        along = points @ self.axis
        lost = np.interp(along, self.stations, self.stations - self.shrunk)
        along, lost = (np.take(values, np.ascontiguousarray(groups.T)) for values in (along, lost))
        left = 1 - np.ptp(lost, axis=0) / (np.ptp(along, axis=0) + 1e-300)
        along = along[1:] - along[0]
        return left, (1 - left**2) * (groups.shape[1] * (along**2).sum(axis=0) - along.sum(axis=0) ** 2)

"""Smooth functions through scattered solves: a polynomial, plus the kriged part of what it leaves.

The value anywhere is a weighted sum of the solved values. The weights depend only on where the solves lie, so the same
ones serve every load; and so does their variance, which says where the next solve is needed most.
"""

import itertools
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from crackfe.arrays import FloatArray

SCATTER = 0.0015
"""The standard deviation of K between meshes, as a share of it."""

_MEAN, _SLOPE = 4.0, 0.1  # the prior variances of the polynomial's coefficients


@dataclass(frozen=True)
class Kriging:
    """Values are taken to be about 1 in size, and to vary by `amplitude` over `lengths` of the variables."""

    points: FloatArray  # (n, variables)
    lengths: FloatArray
    amplitude: float

    @classmethod
    def through(cls, points: FloatArray, values: FloatArray) -> "Kriging":
        """With the most likely lengths and amplitude for the columns of `values`, in steps of the root of two."""
        values, trend = values / typical(values), _trend(points, points, points.mean(axis=0))

        def scales(steps: tuple[int, ...]) -> FloatArray:
            return np.asarray(2 ** (np.array(steps) / 2))

        @cache
        def cost(steps: tuple[int, ...]) -> float:
            *lengths, amplitude = scales(steps)
            matrix = (
                amplitude**2 * _matern(points / lengths, points / lengths) + trend + SCATTER**2 * np.eye(len(points))
            )
            return float(
                (np.linalg.solve(matrix, values) * values).sum() + values.shape[1] * np.linalg.slogdet(matrix)[1]
            )

        best, last = (*[5] * points.shape[1], 2), None
        while best != last:
            near = itertools.product(*(range(max(step - 1, -6), min(step + 1, 10) + 1) for step in best))
            best, last = min(near, key=cost), best
        return cls(points, scales(best)[:-1], float(scales(best)[-1]))

    def weights(self, places: FloatArray) -> FloatArray:
        """(places, solves)."""
        return np.asarray(self._whitened(places) @ self._whitener)

    def deviation(self, places: FloatArray) -> FloatArray:
        """The likely error at each place, as a share of the values' typical size."""
        prior = self.amplitude**2 + _MEAN + _SLOPE * ((places - self._centre) ** 2).sum(axis=1)
        return np.asarray(np.sqrt((prior - (self._whitened(places) ** 2).sum(axis=1)).clip(0)))

    def with_point(self, place: FloatArray) -> "Kriging":
        return replace(self, points=np.vstack([self.points, place]))

    def left_out(self, values: FloatArray) -> FloatArray:
        """What the other solves predict for each one's values (solves, ...)."""
        inverse = self._whitener.T @ self._whitener
        return np.asarray(values - np.tensordot(inverse / np.diag(inverse)[:, None], values, 1))

    @cached_property
    def _centre(self) -> FloatArray:
        return np.asarray(self.points.mean(axis=0)) if len(self.points) else np.zeros(len(self.lengths))

    @cached_property
    def _whitener(self) -> FloatArray:
        """The inverse of the covariance's Cholesky factor. A full inverse would lose small variances to rounding."""
        covariance = self._covariance(self.points, self.points) + SCATTER**2 * np.eye(len(self.points))
        return np.linalg.inv(np.linalg.cholesky(covariance))

    def _whitened(self, places: FloatArray) -> FloatArray:
        return self._covariance(places, self.points) @ self._whitener.T

    def _covariance(self, first: FloatArray, second: FloatArray) -> FloatArray:
        kriged = self.amplitude**2 * _matern(first / self.lengths, second / self.lengths)
        return kriged + _trend(first, second, self._centre)


def typical(values: FloatArray) -> FloatArray:
    return np.asarray(np.sqrt((values**2).mean(axis=0)) + 1e-300)


def _trend(first: FloatArray, second: FloatArray, centre: FloatArray) -> FloatArray:
    return np.asarray(_MEAN + _SLOPE * (first - centre) @ (second - centre).T)


def _matern(first: FloatArray, second: FloatArray) -> FloatArray:
    """Of order 7/2: three times differentiable."""
    r = np.sqrt(7 * ((first[:, None] - second) ** 2).sum(axis=2))
    return np.asarray((1 + r * (1 + r * (0.4 + r / 15))) * np.exp(-r))

"""K of a crack with two freedoms for a load anywhere on a roadway."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class RoadwayK:
    """K for one newton on the roadway, at every solved shape, as a mix of a few surfaces that all shapes share.

    The modes are scaled so that the length of their vector is the K that drives the crack: K_III is divided by
    sqrt(1 - nu). Surfaces are bilinear between their grid points.
    """

    a: FloatArray  # (shapes,)
    c: FloatArray
    across: FloatArray  # (i,) rising offsets from the roadway's origin
    along: FloatArray  # (j,)
    surfaces: FloatArray  # (rank, i, j)
    mix: FloatArray  # (shapes, deepest / surface, mode, rank)
    interpolate: Callable[[FloatArray], Callable[[FloatArray, FloatArray], FloatArray]]
    """From a K at each solved shape, the smooth function of a and a/c through them."""
    nearest: Callable[[FloatArray, FloatArray], IntArray]
    """The solved shape that is most like each a and a/c."""
    deepening: Callable[[FloatArray], Callable[[FloatArray, FloatArray], FloatArray]] | None = None
    """In place of `interpolate`, for the K that drives the depth."""


def patch_mean(
    across: FloatArray,
    along: FloatArray,
    surfaces: FloatArray,
    *,
    offset: tuple[float, float],
    size: tuple[float, float],
) -> FloatArray:
    """The effect of one newton spread over a rectangle, for surfaces (..., i, j) on the grid `across` by `along`.

    `offset` is the rectangle's centre and `size` its sides, with any spread by the surfacing: both across, then along.
    """
    rows, columns = (stretch_weights(*each) for each in zip((across, along), offset, size, strict=True))
    mean: FloatArray = surfaces @ columns @ rows
    return mean


def stretch_weights(grid: FloatArray, centres: FloatArray | float, width: float) -> FloatArray:
    """(..., grid point): what each value adds to the exact mean over a stretch round each centre.

    Values are straight between the grid's points, and zero beyond its ends.
    """
    ends = np.add.outer([-width / 2, width / 2], centres)[..., None]
    gaps = np.diff(grid)
    start, end = np.clip((ends - grid[:-1]) / gaps, 0, 1)
    whole, upper = gaps * (end - start), gaps * (end**2 - start**2) / 2
    weights = np.zeros((*np.shape(centres), len(grid)))
    weights[..., :-1] = whole - upper
    weights[..., 1:] += upper
    return weights / width


def signed_length(modes: FloatArray) -> FloatArray:
    """The K that drives a crack whose modes (..., mode) rise and fall in step: their length, signed like K_I."""
    return np.asarray(np.where(modes[..., 0] < 0, -1.0, 1.0) * np.linalg.norm(modes, axis=-1))

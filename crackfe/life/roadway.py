"""K of a crack with two freedoms for a load anywhere on a roadway."""

from collections.abc import Callable
from dataclasses import dataclass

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

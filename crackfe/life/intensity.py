"""What a life needs to know about K, whatever its source. Signed, per unit load, in mm and MPa sqrt(mm).

Every callable takes arrays of any shape, and is only called inside its stated range.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fracture.results import Influence, Step
from crackfe.life.roadway import RoadwayK

OfSize = Callable[[FloatArray], FloatArray]
OfShape = Callable[[FloatArray, FloatArray], FloatArray]

NOTING = ContextVar("noting", default=True)
"""Whether a surrogate notes the shapes at which it is asked for K, so as to have them solved if they are not yet."""


@contextmanager
def unnoted() -> Iterator[None]:
    """For a search among cracks that need not occur. K beyond the solved shapes is then only a rough guess."""
    token = NOTING.set(False)
    try:
        yield
    finally:
        NOTING.reset(token)


@dataclass(frozen=True)
class KCurve:
    """K against a, for a crack whose shape follows one history."""

    deepest: OfSize  # drives the life
    a_range: tuple[float, float]
    breaks: tuple[float, ...] = ()  # sizes at which K kinks or jumps
    residual_deepest: OfSize | None = None  # K_r, which does not scale with load
    surface: OfSize | None = None  # checked against the toughness too
    residual_surface: OfSize | None = None
    other_deepest: OfSize | None = None  # at the other end of a constant cycle, if another pattern of load acts there
    other_surface: OfSize | None = None

    pace: OfSize | None = None
    """Where another point leads the growth, `deepest` is that point's K, and a makes this share of its advance."""

    @cached_property
    @unnoted()
    def landmarks(self) -> FloatArray:
        """Rising sizes between which K neither turns nor changes sign, so that no arrest or fracture hides there."""
        low, high = self.a_range
        a = np.clip(np.geomspace(low or 1e-6 * high, high, 2001), low, high)
        found = [
            np.array(self.breaks),
            a[[0, -1]] if (self.residual_deepest or self.other_deepest) is None else a[::50],
        ]
        for of_size in filter(None, (self.deepest, self.surface)):
            k = of_size(a)
            slope = np.sign(np.round(np.diff(k) / (np.abs(k).max() or 1.0), 12))
            found.append(a[1:-1][slope[1:] != slope[:-1]])
            crossing = np.flatnonzero(k[1:] * k[:-1] < 0)
            found.append(_roots(of_size, a[crossing], a[crossing + 1]))
        return np.unique(np.concatenate(found))


@dataclass(frozen=True)
class KShapes:
    """K against a and a/c, so that each law and initial shape finds its own history."""

    deepest: OfShape
    surface: OfShape
    a_range: tuple[float, float]
    aspect_range: tuple[float, float]
    residual_deepest: OfShape | None = None
    residual_surface: OfShape | None = None
    largest_c: float = np.inf  # the length at which the crack has gone through; K then no longer depends on c
    longest_c: float = np.inf  # beyond which K is not known, as below the least a/c: the life ends there
    other_deepest: OfShape | None = None  # as for a curve
    other_surface: OfShape | None = None
    from_notch: bool = False  # one as sharp as a crack, along which the ends run ahead
    wall: float | None = None  # the depth at which K is that of a through crack of half length c, at its two tips


@dataclass(frozen=True)
class KInfluence:
    """K for one newton anywhere on the roadway, at each solved size."""

    a: FloatArray  # rising
    surfaces: tuple[Influence, ...]


@dataclass(frozen=True)
class KDescription:
    """Everything that the solves, a handbook or a fit hand to the life. The life uses `shapes` if it is there."""

    curve: KCurve | None
    shapes: KShapes | None = None
    influence: KInfluence | None = None
    hot_spot_stress: float | None = None  # of the uncracked structure, signed, in MPa per unit load
    hot_spot_influence: Influence | None = None  # in MPa per newton
    steps: tuple[Step, ...] = ()  # the solved models along `curve`, for the effective range along their fronts
    roadway: RoadwayK | None = None  # of a deck's crack with two freedoms
    error: float | None = None  # of the fit and the solves together, as a share of K
    shape_exponent: float | None = 3.0  # of the Paris law that shaped `curve`; None if the study's own law did
    of_stress: Callable[[FloatArray], tuple[OfShape, OfShape]] | None = None
    """K_I at the deepest point and the surface, for a stress on the faces given as rows of [depth, stress]."""


def _roots(of_size: OfSize, low: FloatArray, high: FloatArray) -> FloatArray:
    for _ in range(45 if len(low) else 0):
        middle = (low + high) / 2
        beyond = of_size(middle) * of_size(low) <= 0
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return high

"""What drives a crack: its K under the load, and the law that turns that into growth. For many cases at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.life.intensity import KCurve, KShapes
from crackfe.life.laws import Constant, GrowthLaw
from crackfe.life.loading import EffectiveLoading, PointK


class End(IntEnum):
    final_size = 0
    fracture = 1
    arrest = 2
    collapse = 3
    too_long = 4  # for the shapes at which K is known
    growing = 5  # when the time that was asked about is up


@dataclass(frozen=True)
class Lives:
    """One entry for each case."""

    repeats: FloatArray  # of the loading: cycles under constant amplitude. Infinite on arrest
    end: IntArray  # an `End`
    a: FloatArray  # where the growth ends
    c: FloatArray | None = None  # only where the shape is integrated too


Failure = Callable[[list[PointK], FloatArray, FloatArray | None, IntArray], IntArray]
"""From K at the points, a, c and the cases that their last axis stands for, to an `End`: `final_size` if sound."""


@dataclass(frozen=True)
class Driving:
    """The factors and the law's constants are each a number, or a flat array with an entry for each case.

    Sizes have the cases on their last axis, which has length one if they all share them. A single curve takes no c.
    """

    k: KCurve | KShapes
    law: GrowthLaw
    loading: EffectiveLoading
    factor: Constant = 1.0  # on the load
    k_factor: Constant = 1.0  # on all of K, that of the residual stress too
    fails: Failure | None = None

    def count(self, *sizes: Constant) -> int:
        """How many cases there are."""
        return int(np.broadcast(self.factor, self.k_factor, *sizes, np.empty(self.law.cases)).size)

    def require_known(self, *sizes: Constant) -> None:
        (low, high), least, greatest = self.k.a_range, min(map(np.min, sizes)), max(map(np.max, sizes))
        if least < low * (1 - 1e-9) or greatest > high * (1 + 1e-9):
            raise InputError(
                f"The life needs K from a = {least:g} to {greatest:g} mm, but K is known from {low:g} to {high:g} mm "
                "and is never extrapolated. Keep the crack sizes inside that range."
            )

    def points(self, a: FloatArray, c: FloatArray | None = None, cases: IntArray | None = None) -> Iterator[PointK]:
        """The deepest point, and then the surface point if its K is known."""
        k, size = self.k, [np.clip(a, *self.k.a_range)]
        if isinstance(k, KShapes):
            assert c is not None
            size.append(np.clip(a / c, *k.aspect_range))
        which, k_factor = self.loading.which(*size), of_cases(self.k_factor, cases)
        factor = of_cases(self.factor, cases) * k_factor
        for applied, residual, other in (
            (k.deepest, k.residual_deepest, k.other_deepest),
            (k.surface, k.residual_surface, k.other_surface),
        ):
            if applied is not None:
                yield PointK(
                    applied(*size) * factor,
                    0.0 if residual is None else residual(*size) * k_factor,
                    which,
                    None if other is None else other(*size) * factor,
                )
            which = which + 1 if self.loading.nearest else which

    def pace(self, a: FloatArray) -> FloatArray | float:
        """How far a advances for each mm of the first of the `points`."""
        return self.k.pace(a) if isinstance(self.k, KCurve) and self.k.pace else 1.0

    def failure(self, points: list[PointK], a: FloatArray, c: FloatArray | None, cases: IntArray) -> IntArray:
        """The `End` of a crack that has failed, and `final_size` for one that has not."""
        ends = np.zeros((), int) if self.fails is None else self.fails(points, a, c, cases)
        for point in points if self.law.can_fracture else ():
            ends = np.where(self.loading.fractures(self.law.take(cases), point), End.fracture, ends)
        return ends


def of_cases(values: Constant, cases: IntArray | BoolArray | None) -> FloatArray:
    """A value that all cases share stays single, so that K is evaluated once for them all."""
    array = np.atleast_1d(np.asarray(values, float))
    return array if len(array) == 1 or cases is None else array[cases]

"""The life integral along one curve of K against a, for many cases at once."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.life.intensity import KCurve, OfSize
from crackfe.life.laws import Constant, GrowthLaw
from crackfe.life.loading import Loading
from crackfe.life.quadrature import KRONROD, SIMPSON, Rule, integrate_many

CASES_AT_ONCE = 1024
PANEL_WIDTH = 0.6  # in ln a


class End(IntEnum):
    final_size = 0
    fracture = 1
    arrest = 2


@dataclass(frozen=True)
class Lives:
    """One entry for each case."""

    repeats: FloatArray  # of the loading: cycles under constant amplitude. Infinite on arrest
    end: IntArray  # an `End`
    a: FloatArray  # where the growth ends
    c: FloatArray | None = None  # only where the shape is integrated too


def life(
    curve: KCurve, law: GrowthLaw, loading: Loading, initial_a: Constant, final_a: Constant, factor: Constant = 1.0
) -> Lives:
    """Grow from `initial_a` to `final_a`, fracture or arrest, under the loading times `factor`.

    The sizes, the factor and the law's constants are each a number, or a flat array with an entry for each case.
    """
    start, stop, factors = (np.atleast_1d(np.asarray(each, float)) for each in (initial_a, final_a, factor))
    require_inside(curve.a_range, start, stop)
    count = count_cases(law, start, stop, factors)
    crack = _Crack(curve, law, loading, factors)
    repeats, end, size = np.empty(count), np.empty(count, int), np.empty(count)
    for first in range(0, count, CASES_AT_ONCE):
        cases = np.arange(first, min(first + CASES_AT_ONCE, count))
        low = of_cases(start, cases)
        high, end[cases] = crack.find_end(cases, low, np.maximum(of_cases(stop, cases), low))
        size[cases] = high
        grows = end[cases] != End.arrest
        repeats[cases] = np.inf
        if grows.any():
            repeats[cases[grows]] = crack.integrate(cases[grows], of_cases(low, grows), of_cases(high, grows))
    end[np.isinf(repeats)] = End.arrest
    return Lives(repeats, end, size)


def require_inside(a_range: tuple[float, float], *sizes: FloatArray) -> None:
    smallest, largest = min(each.min() for each in sizes), max(each.max() for each in sizes)
    if smallest < a_range[0] * (1 - 1e-9) or largest > a_range[1] * (1 + 1e-9):
        raise InputError(
            f"The life needs K from a = {smallest:g} to {largest:g} mm, but K is known from {a_range[0]:g} to "
            f"{a_range[1]:g} mm and is never extrapolated. Keep the crack sizes inside that range."
        )


def count_cases(law: GrowthLaw, *arrays: FloatArray) -> int:
    constants = [value for value in vars(law).values() if isinstance(value, np.ndarray)]
    return int(np.broadcast(*arrays, *constants).size)


def of_cases(values: FloatArray, cases: IntArray | BoolArray) -> FloatArray:
    """A value that all cases share stays single, so that K is evaluated once for them all."""
    return values if len(values) == 1 else values[cases]


@dataclass(frozen=True)
class _Crack:
    """Sizes are arrays of (point, case), or of (point, 1) where the cases share them."""

    curve: KCurve
    law: GrowthLaw
    loading: Loading
    factors: FloatArray

    def find_end(self, cases: IntArray, low: FloatArray, high: FloatArray) -> tuple[FloatArray, IntArray]:
        changes = np.array(self.loading.changes)
        marks = np.sort(np.concatenate([self.curve.landmarks, changes, changes * (1 + 1e-12)]))
        marks = np.clip(marks[:, None], low, high)
        ends = self._ends(marks, cases)
        first = (ends != End.final_size).argmax(axis=0)
        end = np.where(low < high, ends[first, np.arange(len(cases))], End.final_size)
        early = np.flatnonzero(end != End.final_size)
        if not len(early):
            return high, end
        marks = np.broadcast_to(marks, ends.shape)
        size = marks[-1].copy()
        size[early] = marks[first[early], early]
        early = early[size[early] > marks[0, early]]
        good, bad = marks[first[early] - 1, early], size[early]
        for _ in range(30 if len(early) else 0):
            middle = (good + bad) / 2
            found = self._ends(middle[None], cases[early])[0]
            stopped = found != End.final_size
            end[early[stopped]] = found[stopped]
            good, bad = np.where(stopped, good, middle), np.where(stopped, middle, bad)
        size[early] = good
        return size, end

    def integrate(self, cases: IntArray, low: FloatArray, high: FloatArray) -> FloatArray:
        if (high <= low).all():
            return np.zeros(len(cases))
        kinks = [a for a in (*self.curve.breaks, *self.loading.changes) if low.min() < a < high.max()]
        marks = np.log(np.unique([low.min(), *kinks, high.max()]))
        parts = np.ceil(np.diff(marks) / PANEL_WIDTH).astype(int)
        grid = [np.linspace(marks[index], marks[index + 1], count + 1)[1:] for index, count in enumerate(parts)]
        edges = np.clip(np.concatenate([marks[:1], *grid])[:, None], np.log(low), np.log(high))
        return integrate_many(self._repeats_per_log_a, edges, cases, *self._rule)

    @property
    def _rule(self) -> tuple[Rule, float]:
        if self.loading.changes:  # which cut the integral into panels so short that three points each will do
            return SIMPSON, 5e-4
        # Each cycle of a spectrum that crosses the threshold makes a small jump, not worth pinning down so finely.
        return KRONROD, 1e-6 if self.loading.is_constant else 2e-4

    def _repeats_per_log_a(self, log_a: FloatArray, cases: IntArray) -> FloatArray:
        a = np.exp(log_a)
        with np.errstate(divide="ignore"):
            return a / self.loading.rate(self.law.take(cases), *self._at(a, cases, *self._points[0]))

    def _ends(self, a: FloatArray, cases: IntArray) -> IntArray:
        law = self.law.take(cases)
        ends = np.full((len(a), len(cases)), End.final_size)
        ends = np.where(self.loading.arrests(law, *self._at(a, cases, *self._points[0])), End.arrest, ends)
        for point in self._points if law.can_fracture else ():
            ends = np.where(self.loading.fractures(law, *self._at(a, cases, *point)), End.fracture, ends)
        return ends

    @property
    def _points(self) -> list[tuple[OfSize, OfSize | None]]:
        curve = self.curve
        pairs = (curve.deepest, curve.residual_deepest), (curve.surface, curve.residual_surface)
        return [(k, residual) for k, residual in pairs if k is not None]

    def _at(
        self, a: FloatArray, cases: IntArray, k: OfSize, residual: OfSize | None
    ) -> tuple[FloatArray, FloatArray, FloatArray | float]:
        a = np.clip(a, *self.curve.a_range)
        return a, k(a) * of_cases(self.factors, cases), 0.0 if residual is None else residual(a)

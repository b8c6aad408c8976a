"""The life integral along one curve of K against a, for many cases at once."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.life.driving import Driving, End, Lives, of_cases
from crackfe.life.integration.quadrature import KRONROD, SIMPSON, LobattoRule, integrate_many
from crackfe.life.intensity import KCurve
from crackfe.life.laws import Constant

CASES_AT_ONCE = 1024
PANEL_WIDTH = 0.6  # in ln a


def life_on_curve(driving: Driving, initial_a: Constant, final_a: Constant) -> Lives:
    """Grow from `initial_a` to `final_a`, failure or arrest."""
    assert isinstance(driving.k, KCurve)
    driving.require_known(initial_a, final_a)
    count, crack = driving.count(initial_a, final_a), _Crack(driving.k, driving)
    repeats, end, size = np.empty(count), np.empty(count, int), np.empty(count)
    for first in range(0, count, CASES_AT_ONCE):
        cases = np.arange(first, min(first + CASES_AT_ONCE, count))
        low = of_cases(initial_a, cases)
        high, end[cases] = crack.find_end(cases, low, np.maximum(of_cases(final_a, cases), low))
        size[cases] = high
        grows = end[cases] != End.arrest
        repeats[cases] = np.inf
        if grows.any():
            repeats[cases[grows]] = crack.integrate(cases[grows], of_cases(low, grows), of_cases(high, grows))
    end[np.isinf(repeats)] = End.arrest
    return Lives(repeats, end, size)


@dataclass(frozen=True)
class _Crack:
    """Sizes are arrays of (point, case), or of (point, 1) where the cases share them."""

    curve: KCurve
    driving: Driving

    def find_end(self, cases: IntArray, low: FloatArray, high: FloatArray) -> tuple[FloatArray, IntArray]:
        changes = np.array(self.driving.loading.changes)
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
        kinks = [a for a in (*self.curve.breaks, *self.driving.loading.changes) if low.min() < a < high.max()]
        marks = np.log(np.unique([low.min(), *kinks, high.max()]))
        parts = np.ceil(np.diff(marks) / PANEL_WIDTH).astype(int)
        grid = [np.linspace(marks[index], marks[index + 1], count + 1)[1:] for index, count in enumerate(parts)]
        edges = np.clip(np.concatenate([marks[:1], *grid])[:, None], np.log(low), np.log(high))
        return integrate_many(self._repeats_per_log_a, edges, cases, *self._rule)

    @property
    def _rule(self) -> tuple[LobattoRule, float]:
        if self.driving.loading.changes:  # which cut the integral into panels so short that three points each will do
            return SIMPSON, 5e-4
        # Each cycle of a spectrum that crosses the threshold makes a small jump, not worth pinning down so finely.
        return KRONROD, 1e-6 if self.driving.loading.is_constant else 2e-4

    def _repeats_per_log_a(self, log_a: FloatArray, cases: IntArray) -> FloatArray:
        a = np.exp(log_a)
        with np.errstate(divide="ignore"):
            return (
                a
                / self.driving.pace(a)
                / self.driving.loading.rate(self.driving.law.take(cases), next(self.driving.points(a, None, cases)))
            )

    def _ends(self, a: FloatArray, cases: IntArray) -> IntArray:
        points = list(self.driving.points(a, None, cases))
        failure = self.driving.failure(points, a, None, cases)
        arrests = self.driving.loading.arrests(self.driving.law.take(cases), points[0])
        return np.broadcast_to(np.where(failure, failure, arrests * End.arrest), (len(a), len(cases)))

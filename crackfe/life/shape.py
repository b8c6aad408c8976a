"""The life of an elliptical crack whose depth and length each grow by their own K, for many cases at once.

The path is followed in s = ln a + ln c, which goes on rising while either point is below the threshold.
"""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import ComputationError, InputError
from crackfe.life.integral import End, Lives, count_cases, of_cases, require_inside
from crackfe.life.intensity import KShapes
from crackfe.life.laws import Constant, GrowthLaw
from crackfe.life.loading import Loading

CASES_AT_ONCE = 8192
TOLERANCE = 3e-4  # of the third-order estimate; the fourth-order step that is kept is far closer
LONGEST_STEP = 0.6
CLOSE = 1e-4  # in ln a or s: near enough to an end
MOST_STEPS = 5000


def life_of_shape(
    shapes: KShapes,
    law: GrowthLaw,
    loading: Loading,
    initial_a: Constant,
    initial_c: Constant,
    final_a: Constant,
    factor: Constant = 1.0,
) -> Lives:
    """As `integral.life`, from any initial shape."""
    arrays = [np.atleast_1d(np.asarray(each, float)) for each in (initial_a, initial_c, final_a, factor)]
    require_inside(shapes.a_range, arrays[0], arrays[2])
    count = count_cases(law, *arrays)
    a, c, stop = (np.broadcast_to(each, count) for each in arrays[:3])
    crack = _Ellipse(shapes, law, loading, arrays[3])
    state, end = np.array([np.log(a), np.log(c), np.zeros(count)]), np.empty(count, int)
    crack.require_known(state)
    for first in range(0, count, CASES_AT_ONCE):
        crack.grow(np.arange(first, min(first + CASES_AT_ONCE, count)), state, end, np.log(stop))
    return Lives(np.where(end == End.arrest, np.inf, state[2]), end, np.exp(state[0]), np.exp(state[1]))


@dataclass(frozen=True)
class _Ellipse:
    """A state holds ln a, ln c and the repeats so far, with a column for each case."""

    shapes: KShapes
    law: GrowthLaw
    loading: Loading
    factors: FloatArray

    def grow(self, cases: IntArray, states: FloatArray, ends: IntArray, log_final: FloatArray) -> None:
        """Carry these cases to their ends, in place, by Runge-Kutta steps whose length each case sets for itself."""
        slope, ends[cases] = self._slope(states[:, cases], cases)
        ends[cases[states[0, cases] >= log_final[cases]]] = End.final_size
        going = (ends[cases] == End.final_size) & (states[0, cases] < log_final[cases])
        step, travelled = np.full(len(cases), 0.2), np.zeros(len(cases))
        for _ in range(MOST_STEPS):
            cases, slope, step, travelled = cases[going], slope[:, going], step[going], travelled[going]
            if not len(cases):
                return
            state = states[:, cases]
            step = np.minimum(step, 0.999 * (log_final[cases] - state[0]) / np.maximum(slope[0], 1e-9))
            new, new_slope, error, found = self._step(state, slope, step, cases)
            # A point that hovers at the threshold starts and stops without end: there, short steps must do.
            shortest = np.minimum(0.01, 0.05 * travelled + 1e-7)
            blocked = found != End.final_size
            taken = ~blocked & ((error <= TOLERANCE) | (step <= shortest)) & (new[0] <= log_final[cases] + CLOSE)
            state, slope = np.where(taken, new, state), np.where(taken, new_slope, slope)
            self.require_known(state)
            left = log_final[cases] - state[0]
            arrived = left <= CLOSE * slope[0]
            states[:, cases] = state + np.where(arrived, left, 0.0) * slope / np.maximum(slope[0], 1e-9)
            stopped = blocked & (step <= CLOSE) & ~arrived
            ends[cases[stopped]] = found[stopped]
            going, travelled = ~(arrived | stopped), travelled + step * taken
            wanted = np.clip(
                step * np.clip(0.9 * (TOLERANCE / (error + 1e-12)) ** 0.25, 0.2, 3), shortest, LONGEST_STEP
            )
            step = np.where(taken, wanted, np.minimum(wanted, step / 2))
        raise ComputationError("The integration over a and a/c did not reach an end. Use a single curve of K.")

    def require_known(self, state: FloatArray) -> None:
        low, high = self.shapes.aspect_range
        aspect = np.exp(state[0] - state[1])
        outside = (aspect < 0.99 * low) | (aspect > 1.01 * high)
        if outside.any():
            first = outside.argmax()
            raise InputError(
                f"The crack has a/c = {aspect[first]:.3g} at a = {np.exp(state[0, first]):.3g} mm, but K is known for "
                f"a/c from {low:g} to {high:g} and is never extrapolated. Widen the surrogate's range of a/c, or "
                "narrow crack.a_mm and crack.c_mm."
            )

    def _step(
        self, state: FloatArray, slope: FloatArray, step: FloatArray, cases: IntArray
    ) -> tuple[FloatArray, FloatArray, FloatArray, IntArray]:
        """The new state, its slope, the error, and the first fracture or arrest on the way."""
        slopes, found = [slope], np.full(len(cases), End.final_size)
        for share in 0.5, 0.5, 1.0, None:
            heading = share * slopes[-1] if share else (slopes[0] + 2 * (slopes[1] + slopes[2]) + slopes[3]) / 6
            new = state + step * heading
            slope, end = self._slope(new, cases)
            slopes.append(slope)
            found = np.where(found == End.final_size, end, found)
        error = np.abs(slopes[4] - slopes[3]) * step / 6
        error[2] /= np.maximum(new[2], np.finfo(float).tiny)
        return new, slopes[4], error.max(axis=0), found

    def _slope(self, state: FloatArray, cases: IntArray) -> tuple[FloatArray, IntArray]:
        shapes, law = self.shapes, self.law.take(cases)
        sizes = np.exp(state[:2])
        a, aspect = np.clip(sizes[0], *shapes.a_range), np.clip(sizes[0] / sizes[1], *shapes.aspect_range)
        slope, broken = np.ones_like(state), np.zeros(len(cases), bool)
        points = (shapes.deepest, shapes.residual_deepest), (shapes.surface, shapes.residual_surface)
        for index, (k, residual) in enumerate(points):
            at = a, k(a, aspect) * of_cases(self.factors, cases), 0.0 if residual is None else residual(a, aspect)
            slope[index] = self.loading.rate(law, *at) / sizes[index]
            broken |= self.loading.fractures(law, *at)
        speed = slope[0] + slope[1]
        end = np.where(broken | np.isinf(speed), End.fracture, np.where(speed == 0, End.arrest, End.final_size))
        return np.divide(slope, speed, out=np.zeros_like(slope), where=end == End.final_size), end

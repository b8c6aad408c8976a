"""Grows cracks step by step, in depth and in length, each by its own K. Every case sets its own steps.

The path is followed in s = ln a + ln c, which goes on rising while either point is below the threshold. A state holds
ln a, ln c and the repeats so far, with a column for each case.
"""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import ComputationError
from crackfe.life.driving import Driving, End
from crackfe.life.intensity import KShapes
from crackfe.life.paths import Nodes

CASES_AT_ONCE = 16_384
FIRST_STEP, LONGEST_STEP = 0.2, 0.6
JUMP_STEP, HOVER_STEP = 0.002, 0.03  # are taken whatever their error: across one jump of the rate, and across many
CLOSE = 1e-4  # in s: how closely a failure or an arrest is placed
MOST_STEPS = 20_000  # ten times what the shortest steps need for any crack

DEPTH, LENGTH, TIME, FLATNESS = range(4)
MEASURES = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 1, 0]])
"""What may be limited, from a state: ln a, ln c, the repeats and ln (c / a)."""

END_AT_LIMIT = np.array([End.final_size, End.too_long, End.growing, End.too_long])


@dataclass(frozen=True)
class Stepper:
    """Carries cases to their ends, in place."""

    driving: Driving
    states: FloatArray
    ends: IntArray
    limits: FloatArray  # (measure, case)
    lengthens: bool  # False on a single curve, and for a crack that has gone through
    tolerance: float  # of the second-order estimate; the third-order step that is kept is far closer
    nodes: list[Nodes] | None = None  # collects the paths
    parts: int = 1  # of each step, in a path

    def grow(self, cases: IntArray) -> None:
        for first in range(0, len(cases), CASES_AT_ONCE):
            self._grow(cases[first : first + CASES_AT_ONCE])

    def _grow(self, cases: IntArray) -> None:
        state, limits = self.states[:, cases], self.limits[:, cases]
        slope, end = self._slope(state, cases)
        past = MEASURES @ state >= limits
        at_limit = past[DEPTH] | (past.any(axis=0) & (end == End.final_size))
        self.ends[cases] = np.where(at_limit, END_AT_LIMIT[past.argmax(axis=0)], end)
        going = ~at_limit & (end == End.final_size)
        # The step, the way so far, the step that is taken whatever its error, and the way to a known failure or arrest.
        pace: FloatArray = np.outer([FIRST_STEP, 0.0, JUMP_STEP, np.inf], np.ones(len(cases)))
        for _ in range(MOST_STEPS):
            if not going.all():
                cases, state, slope, limits = cases[going], state[:, going], slope[:, going], limits[:, going]
                pace = pace[:, going]
            if not len(cases):
                return
            step, travelled, forced, barrier = pace
            step = np.minimum(step, np.maximum(barrier / 2, CLOSE))
            step = np.minimum(step, _way_to(limits, state, slope).min(axis=0))
            new, new_slope, error, end = self._step(state, slope, step, cases)
            ways = _way_to(limits, new, new_slope)
            left, near = ways.min(axis=0), np.minimum(self.tolerance**0.5, step / 4)  # reached in a line
            # A point that hovers at the threshold starts and stops without end: there, short steps must do.
            shortest = np.minimum(forced, 0.2 * travelled + 1e-7)
            blocked = end != End.final_size
            taken = ~blocked & ((error <= self.tolerance) | (step <= shortest)) & (left >= -near)
            self._record(cases, taken & (left > 0), state, step * slope, new, step * new_slope)
            state, slope = np.where(taken, new, state), np.where(taken, new_slope, slope)

            arrived, stopped = taken & (left <= np.maximum(near, 1e-9)), blocked & (step <= CLOSE)
            going = ~(arrived | stopped)
            if not going.all():
                self.states[:, cases[~going]] = (state + np.where(arrived, left, 0.0) * slope)[:, ~going]
                self.ends[cases[~going]] = np.where(arrived, END_AT_LIMIT[ways.argmin(axis=0)], end)[~going]

            wanted = np.clip(
                step * np.clip(0.85 * np.cbrt(self.tolerance / (error + 1e-15)), 0.2, 3), shortest, LONGEST_STEP
            )
            barrier = np.where(blocked, step, barrier - step * taken)
            pace = np.array(
                [
                    np.where(taken, wanted, np.where(blocked, step, np.minimum(wanted, 0.7 * step))),
                    travelled + step * taken,
                    np.where(
                        taken & (error > self.tolerance) & (step >= forced), np.minimum(2 * forced, HOVER_STEP), forced
                    ),
                    np.where(barrier > 0, barrier, np.inf),
                ]
            )
        raise ComputationError(f"The growth did not end in {MOST_STEPS:,} steps. K or the law is too rough to follow.")

    def _step(
        self, state: FloatArray, slope: FloatArray, step: FloatArray, cases: IntArray
    ) -> tuple[FloatArray, FloatArray, FloatArray, IntArray]:
        """The new state, its slope, the error, and any failure or arrest on the way (Bogacki and Shampine 1989)."""
        second, end = self._slope(state + 0.5 * step * slope, cases)
        third, later = self._slope(state + 0.75 * step * second, cases)
        new = state + step / 9 * (2 * slope + 3 * second + 4 * third)
        fourth, last = self._slope(new, cases)
        error = np.abs(6 * second + 8 * third - 5 * slope - 9 * fourth) * (step / 72)
        error[TIME] /= np.maximum(new[TIME], np.finfo(float).tiny)
        return new, fourth, error.max(axis=0), np.where(end, end, np.where(later, later, last))

    def _slope(self, state: FloatArray, cases: IntArray) -> tuple[FloatArray, IntArray]:
        """K is never asked for beyond a limit of size, although a trial step may reach there."""
        driving, law = self.driving, self.driving.law.take(cases)
        a, c = np.exp(np.minimum(state[:TIME], self.limits[:TIME, cases] - 1e-12))
        length = c if isinstance(driving.k, KShapes) else None
        points, slope = list(driving.points(a, length, cases)), np.zeros_like(state)
        slope[DEPTH], slope[TIME] = driving.loading.rate(law, points[0]) / a, 1.0
        if self.lengthens:
            assert isinstance(driving.k, KShapes)
            slope[LENGTH] = driving.loading.rate(law, points[1]) / c
            # At the roundest shape whose K is known, the length keeps up with the depth. That errs on the safe side.
            roundest = a >= c * driving.k.aspect_range[1]
            slope[LENGTH] = np.where(roundest, np.maximum(slope[DEPTH], slope[LENGTH]), slope[LENGTH])
        speed = slope[DEPTH] + slope[LENGTH]
        end = driving.failure(points, a, length, cases)
        end = np.where(end, end, np.where(speed < 1e-200, End.arrest, np.isinf(speed) * End.fracture))
        return np.divide(slope, speed, out=np.zeros_like(slope), where=end == End.final_size), end

    def _record(self, cases: IntArray, chosen: BoolArray, *ends: FloatArray) -> None:
        """Points along the cubic through a step. `ends` are its first state and slope times length, then its last."""
        if self.nodes is None or not chosen.any():
            return
        cases, (before, first, after, last) = cases[chosen], (each[:, chosen] for each in ends)
        for x in np.arange(1, self.parts + 1) / self.parts:
            cubic = before + x * x * (3 - 2 * x) * (after - before) + x * (1 - x) * ((1 - x) * first - x * last)
            self.nodes.append((cases, np.clip(cubic, before, after)))


def _way_to(limits: FloatArray, state: FloatArray, slope: FloatArray) -> FloatArray:
    """How far each limit lies ahead in a straight line. Negative for one that is passed."""
    with np.errstate(over="ignore"):
        return np.asarray((limits - MEASURES @ state) / np.maximum(MEASURES @ slope, 1e-200))

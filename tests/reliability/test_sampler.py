"""The sampler on cracks whose lives have closed forms: da/dN = C a^1.5, from a0 to 20 mm."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.stats import norm

from crackfe.assessment.record import Observation
from crackfe.assessment.reliability.detection import DetectionCurve
from crackfe.assessment.reliability.population import Cracks
from crackfe.assessment.reliability.sampler import SamplingEffort, sample
from crackfe.assessment.reliability.timeline import Programme, Timeline

CURVE = DetectionCurve(0.4, 1.43)


@dataclass(frozen=True)
class PowerLaw:
    """The first score sets the initial depth, and all the others together the rate."""

    dimensions: int = 2
    timed: bool = True  # whether the sampler is told of that

    @property
    def direction(self):
        return self._rate_direction if self.timed else None

    @property
    def _rate_direction(self):
        return np.append(0, np.full(self.dimensions - 1, (self.dimensions - 1) ** -0.5))

    def cracks(self, scores, lives):
        start = np.minimum(0.2 * np.exp(0.5 * scores[:, 0]), 19.9) ** -0.5
        way, own = start - 20**-0.5, scores @ self._rate_direction
        speed = np.where(np.isnan(lives), own, 2 * np.log(way / lives / 0.01))
        rate = 0.01 * np.exp(0.5 * speed)

        def size_at(time):
            depth = np.maximum(start - rate * time, 20**-0.5) ** -2
            return depth, 2 * depth

        moved = scores + np.outer(speed - own, self._rate_direction)
        return Cracks(moved, way / rate, way / rate, size_at, 0.5 * way / rate, np.zeros(len(scores), bool))


def by_quadrature(findings, times):
    """On a grid of the initial depth and, for each, of the lives before and after each time."""
    first, nodes = np.linspace(-7, 7, 701)[:, None], (np.arange(3000) + 0.5) / 3000
    a0 = 0.2 * np.exp(0.5 * first)

    def bell(x):
        return np.exp(-(x**2) / 2)  # the constant factors cancel

    def mass(early, late):
        low, high = (np.clip(2 * np.log((a0**-0.5 - 20**-0.5) / (0.01 * t)), -9, 9) for t in (late, early))
        second = low + (high - low) * nodes
        density = bell(first) * (high - low) * bell(second)
        for each in findings:
            depth = np.maximum(a0**-0.5 - 0.01 * np.exp(0.5 * second) * each.time, 20**-0.5) ** -2
            if each.depth:
                density = density * bell((each.depth - depth) / each.sizing_sd)
            else:
                density = density / (1 + (depth / each.curve.x0_mm) ** each.curve.b)
        return density.sum()

    since = findings[-1].time if findings else 1e-9
    return np.array([1 / (1 + mass(time, 1e9) / mass(since, time)) for time in times])


def estimate(findings, times, simulator, **effort):
    population = sample(simulator, Programme(tuple(times), tuple(findings)), SamplingEffort(**effort))
    return Timeline.of([population], findings).cumulative(np.array(times, float)).greatest


CASES = {
    "never inspected": ([], [9, 16, 35]),
    "nothing found three times": ([Observation(time, CURVE) for time in (20, 40, 60)], [60.2, 65, 100]),
    "measured": ([Observation(60, None, True, 3.0, sizing_sd=0.5)], [66, 68, 74]),
    "measured twice": (
        [Observation(40, None, True, 1.0, sizing_sd=0.1), Observation(60, None, True, 3.0, sizing_sd=0.2)],
        [68, 70, 75],
    ),
}


@pytest.mark.parametrize("simulator", [PowerLaw(2, timed=False), PowerLaw(10, timed=False), PowerLaw(10)], ids=str)
@pytest.mark.parametrize("case", CASES)
def test_the_chance_of_failure_matches_quadrature(case, simulator):
    findings, times = CASES[case]
    found, exact = estimate(findings, times, simulator), by_quadrature(findings, times)
    assert found.probability == pytest.approx(exact, rel=0.1)


def test_the_stated_error_is_honest_with_six_inputs_and_a_measured_crack():
    findings, times = CASES["measured"]
    exact = by_quadrature(findings, times)
    runs = [estimate(findings, times, PowerLaw(6), seed=seed, samples=10_000) for seed in range(50)]
    misses = np.abs([(run.probability - exact) / run.error for run in runs])
    assert 0.56 < (misses < 1).mean() < 0.80
    assert (misses < 1.96).mean() > 0.89


def test_a_second_way_to_fail_is_not_missed():
    """Fatigue and, on a score of its own, fracture at once: each has a chance near 1e-7."""

    class EitherWay:
        dimensions, direction = 8, None

        def cracks(self, scores, lives):
            grown = PowerLaw(7).cracks(scores[:, :-1], lives)
            return replace(grown, scores=scores, life=np.where(scores[:, -1] < -5.2, 0.0, grown.life))

    exact = by_quadrature([], [9]) + norm.cdf(-5.2)
    assert estimate([], [9], EitherWay()).probability == pytest.approx(exact, rel=0.1)


def test_an_inspection_that_detects_nothing_adds_only_survival():
    population = sample(PowerLaw(), Programme((100,)), SamplingEffort())
    before = Timeline.of([population], []).cumulative(np.array([60.0, 100.0])).greatest.probability
    after = Timeline.of([population], [Observation(60, DetectionCurve(1e12, 1.43))]).cumulative(np.array([100.0]))
    assert after.greatest.probability == pytest.approx((before[1] - before[0]) / (1 - before[0]), rel=1e-9)


def test_each_planned_inspection_comes_when_quadrature_reaches_the_target():
    programme = Programme((80,), target=1e-3, planned_curve=CURVE)
    plan = Timeline.of([sample(PowerLaw(), programme, SamplingEffort())], []).planned(programme).findings
    assert len(plan) >= 3
    for number, finding in enumerate(plan):
        assert by_quadrature(plan[:number], [finding.time]) == pytest.approx(1e-3, rel=0.1)


def test_the_yearly_chances_multiply_up_to_the_cumulative_ones():
    timeline = Timeline.of([sample(PowerLaw(), Programme((100,)), SamplingEffort())], [Observation(50.5, CURVE)])
    yearly = timeline.between(np.arange(101.0)).greatest.probability
    periods = timeline.cumulative(np.array([50.5, 100])).greatest.probability
    assert np.prod(1 - yearly) == pytest.approx(np.prod(1 - periods), rel=1e-9)

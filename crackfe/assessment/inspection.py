"""The remaining life, the inspection interval, and the chance of failure by a given time."""

from dataclasses import replace

import numpy as np

from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.inputs.service import Inspection
from crackfe.result.growth import GrowthHistory
from crackfe.result.lives import LifeUnit
from crackfe.result.service import FailureBy, InspectionInterval, InspectionPlan, RemainingLife
from crackfe.uncertainty.analysis import Analysis
from crackfe.uncertainty.quantity import Quantity, nominal


def inspection_plan(table: Inspection, whole: LifeEstimate, history: GrowthHistory) -> InspectionPlan:
    critical = table.critical_a_mm or whole.model.given.final_a
    model = whole.model.until(critical)

    def estimate_from(key: str, a: Quantity, c: Quantity | None = None) -> LifeEstimate:
        start = {f"inspection.{key}_a_mm": a}
        if history.c is not None:
            grown = nominal(a) * float(np.interp(nominal(a), history.a, history.c / history.a))
            start[f"inspection.{key}_c_mm"] = grown if c is None else c
        return LifeEstimate.of(replace(model, start=start), sensitivity=False)

    today, remaining, interval = whole, None, None
    if table.measured_a_mm is not None:
        today = estimate_from("measured", table.measured_a_mm, table.measured_c_mm)
        remaining = RemainingLife(from_a_mm=nominal(table.measured_a_mm), **vars(today.prediction()))
    elif critical != whole.model.final_a and (table.failure_by_years or table.failure_by_cycles):
        today = LifeEstimate.of(model, sensitivity=False)
    if table.detectable_a_mm is not None:
        window = estimate_from("detectable", table.detectable_a_mm)
        interval = _interval(window, nominal(table.detectable_a_mm), table.opportunities)
    chances = [_chance(today, "years", time) for time in table.failure_by_years]
    chances += [_chance(today, "cycles", time) for time in table.failure_by_cycles]
    return InspectionPlan(critical, remaining, interval, tuple(chances) or None)


def _interval(window: LifeEstimate, from_a: float, opportunities: int) -> InspectionInterval:
    growth = window.prediction()
    cycles, basis = _safe_life(growth.analysis_cycles, growth.life.cycles)
    years = None if growth.life.years is None else _safe_life(growth.analysis_years, growth.life.years)[0]
    return InspectionInterval(
        cycles=cycles / opportunities,
        years=years and years / opportunities,
        from_a_mm=from_a,
        opportunities=opportunities,
        basis=basis,
        growth=growth,
    )


def _safe_life(analysis: Analysis | None, nominal_life: float) -> tuple[float, str]:
    """The life at the stated reliability by the most cautious method that gives one, and that method's name."""
    if analysis is not None and analysis.bounds is not None:
        return analysis.bounds.quantile(1 - analysis.reliability)[0], "evidence"
    if analysis is not None and analysis.samples:
        return min((each.quantile(1 - analysis.reliability), method) for method, each in analysis.samples.items())
    if analysis is not None and analysis.interval is not None:
        return analysis.interval[0], "interval"
    return nominal_life, "nominal"


def _chance(estimate: LifeEstimate, unit: LifeUnit, time: float) -> FailureBy:
    prediction = estimate.prediction()
    analysis, failed = prediction.analysis_in(unit), prediction.life.counted_in(unit) <= time
    if analysis is None:
        return FailureBy(unit, time, failed)
    bounds = analysis.bounds
    belief, plausibility = (float(bounds.belief(time)), float(bounds.plausibility(time))) if bounds else (None, None)
    sampled = {method: float(samples.probability(time)) for method, samples in analysis.samples.items()}
    return FailureBy(unit, time, failed, belief, plausibility, sampled)

"""The remaining life, the inspection interval, and the chance of failure by a given time."""

from dataclasses import replace

import numpy as np

from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.inputs.service import Inspection
from crackfe.assessment.life_model import LifeModel
from crackfe.life.closure import Closure
from crackfe.life.growth import Growth
from crackfe.life.intensity import OfSize
from crackfe.life.laws import Paris
from crackfe.result.growth import GrowthHistory
from crackfe.result.lives import LifeUnit
from crackfe.result.service import FailureBy, InspectionInterval, InspectionPlan, RemainingLife
from crackfe.uncertainty.analysis import Analysis
from crackfe.uncertainty.quantity import Quantity, extent, nominal


def inspection_plan(table: Inspection, whole: LifeEstimate, history: GrowthHistory) -> InspectionPlan:
    critical = table.critical_a_mm or whole.model.given.final_a
    deepest = max((extent(size)[1] for size in table.starts.values()), default=0.0)
    model = whole.model.until(critical) if table.critical_a_mm else whole.model
    model = replace(model, half_length=_likely_length(whole.model, history, deepest))

    def estimate_from(key: str, a: Quantity, c: Quantity | None = None) -> LifeEstimate:
        return LifeEstimate.of(model.starting(f"inspection.{key}_", a, c), sensitivity=False)

    today, remaining, interval = whole, None, None
    if table.measured_a_mm is not None:
        today = estimate_from("measured", table.measured_a_mm, table.measured_c_mm)
        remaining = RemainingLife(from_a_mm=nominal(table.measured_a_mm), **vars(today.prediction()))
    elif table.critical_a_mm and (table.failure_by_years or table.failure_by_cycles):
        today = LifeEstimate.of(model, sensitivity=False)
    if table.detectable_a_mm is not None:
        window = estimate_from("detectable", table.detectable_a_mm)
        interval = _interval(window, nominal(table.detectable_a_mm), table.opportunities)
    chances = [_chance(today, "years", time) for time in table.failure_by_years]
    chances += [_chance(today, "cycles", time) for time in table.failure_by_cycles]
    length = model.given.final_c if model.goes_through else None
    return InspectionPlan(critical, remaining, interval, tuple(chances) or None, length)


def _likely_length(model: LifeModel, history: GrowthHistory, deepest: float) -> OfSize | None:
    """Of a crack whose depth alone is known: the longest that the nominal crack has at that depth.

    Deeper than the nominal crack ever gets, it was grown by a load far enough above the threshold, as by Paris' law.
    """
    if history.c is None:
        return None
    a, c = history.a, history.c
    if a[-1] < deepest:
        loading = replace(model.service.loading, closure=Closure("as_welded"))
        grown = Growth(model.service.k, Paris(log10_c=0.0, m=3.0), loading, model.growth().factor)
        deeper, longer, _ = grown.paths(a[0], c[0], deepest).of(0)
        assert longer is not None
        beyond = deeper > a[-1]
        a, c = np.append(a, deeper[beyond]), np.maximum.accumulate(np.append(c, longer[beyond]))
    return lambda depth: np.interp(depth, a, c) * np.maximum(depth / a[-1], 1.0)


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

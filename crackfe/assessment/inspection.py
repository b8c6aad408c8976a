"""The remaining life, the inspection interval, and the chance of failure by a given time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.inputs.service import Inspection
from crackfe.assessment.life_model import LifeModel
from crackfe.dates import FIRST_DATE
from crackfe.life.closure import Closure
from crackfe.life.conditions import Period
from crackfe.life.growth import Ends, Start, grow
from crackfe.life.laws import Paris
from crackfe.result.lives import LifeUnit
from crackfe.result.service import FailureBy, InspectionInterval, InspectionPlan, RemainingLife
from crackfe.uncertainty.quantity import Quantity, extent, nominal


def inspection_plan(whole: LifeEstimate) -> tuple[InspectionPlan | None, list[LifeEstimate]]:
    """Return the plan if the study has `[inspection]` or a crack was found, and the further lives behind it."""
    given, table = whole.model.given, whole.model.given.inspection
    if table is None and given.found is None:
        return None, []
    table = table or Inspection.model_construct()
    model = whole.model.until_critical()
    today, remaining, from_flaw, interval, lives = whole, None, None, None, []
    if found := given.found:
        stated = table.measured_a_mm is not None and table.measured_a_mm == found.a
        lives.append(today := LifeEstimate.of(model.from_found(found, judged=not stated), sensitivity=False))
        judged = today if found.is_exact or not stated else LifeEstimate(model.from_found(found, judged=True))
        lives += [judged] * (judged is not today)
        start = today.model.initial()
        remaining = RemainingLife(
            from_a_mm=float(np.ravel(start.a)[0]),
            from_c_mm=None if start.c is None else float(np.ravel(start.c)[0]),
            judged=judged.life,
            **vars(today.prediction()),
        )
    elif table.critical_a_mm:
        lives.append(today := LifeEstimate.of(model, sensitivity=False))
        from_flaw = today.prediction()
    if (missed := table.detectable_a_mm) is not None:
        window = replace(model.without_repairs(), half_length=_likely_length(whole, missed), every_crack=True)
        lives.append(
            LifeEstimate.of(_worse_date(window.starting("inspection.detectable_", missed, None)), sensitivity=False)
        )
        interval = _interval(lives[-1], nominal(missed), table.opportunities)
    chances = [_chance(today, "years", time) for time in table.failure_by_years]
    chances += [_chance(today, "cycles", time) for time in table.failure_by_cycles]
    critical, length = table.critical_a_mm or model.last_depth, given.final_c if np.isinf(model.final_a) else None
    return InspectionPlan(critical, remaining, interval, tuple(chances) or None, length, from_flaw), lives


def _worse_date(window: LifeModel) -> LifeModel:
    """Return the life of a missed crack from today, or from the last inspection if it is shorter from there."""
    if not (given := window.given).service:
        return window
    dated = (replace(window, since=time) for time in dict.fromkeys([given.today, given.last_inspection]))
    return min(dated, key=lambda each: float(each.years()[0]))


def _likely_length(whole: LifeEstimate, depths: Quantity) -> Callable[[FloatArray], FloatArray] | None:
    """Return the half length of a missed crack: the longest that the nominal crack has at that depth.

    Deeper than the nominal crack ever gets, it was grown by a load far enough above the threshold, as by Paris' law.
    """
    model, course, deepest = whole.model, whole.course[0], extent(depths)[1]
    if model.cracks.cracks[0].shapes is not None or not model.cracks.cracks[0].has_free_length:
        return None
    a, c = course.a, course.c
    if a[-1] < deepest:
        condition = model.condition(loading=replace(model.service.loading, closure=Closure("as_welded")))
        law = Paris(log10_c=0.0, m=3.0)
        deeper = grow([Period((condition,))], law, Start(a[0], c[0]), Ends(deepest), parts=4).of(0)[0]
        beyond = deeper.a > a[-1]
        a, c = np.append(a, deeper.a[beyond]), np.maximum.accumulate(np.append(c, deeper.c[beyond]))
    return lambda depth: np.interp(depth, a, c) * depth / np.clip(depth, a[0], a[-1])


def _interval(window: LifeEstimate, from_a: float, opportunities: int) -> InspectionInterval:
    growth = window.prediction()
    cycles, basis = growth.safe_life("cycles")
    years = None if growth.life.years is None else growth.safe_life("years")[0]
    return InspectionInterval(
        cycles=cycles / opportunities,
        years=years and years / opportunities,
        from_a_mm=from_a,
        opportunities=opportunities,
        basis=basis,
        growth=growth,
    )


def _chance(estimate: LifeEstimate, unit: LifeUnit, time: float) -> FailureBy:
    prediction = estimate.prediction()
    asked, service = time, estimate.model.given.service
    if service and unit == "years":  # a date, or the years from today
        time = (time - service.opened if time >= FIRST_DATE else service.age + time) - estimate.model.since
    analysis, failed = prediction.analysis_in(unit), prediction.life.counted_in(unit) <= time
    if analysis is None:
        return FailureBy(unit, asked, failed)
    bounds = analysis.bounds
    belief, plausibility = (float(bounds.belief(time)), float(bounds.plausibility(time))) if bounds else (None, None)
    sampled = {method: float(samples.probability(time)) for method, samples in analysis.samples.items()}
    return FailureBy(unit, asked, failed, belief, plausibility, sampled)

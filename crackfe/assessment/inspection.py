"""The remaining life, the inspection interval, and the chance of failure by a given time."""

from dataclasses import replace
from typing import Any

import numpy as np

from crackfe.assessment.estimate import LifeEstimate, finite
from crackfe.assessment.inputs.service import Inspection
from crackfe.assessment.result import GrowthHistory
from crackfe.uncertainty.analysis import Analysis
from crackfe.uncertainty.quantity import Quantity, nominal


def inspection_entries(table: Inspection, whole: LifeEstimate, history: GrowthHistory) -> dict[str, Any]:
    """The `inspection` entry of results.json."""
    critical = table.critical_a_mm or whole.model.given.final_a
    model = whole.model.until(critical)

    def estimate_from(key: str, a: Quantity, c: Quantity | None = None) -> LifeEstimate:
        start = {f"inspection.{key}_a_mm": a}
        if history.c is not None:
            grown = nominal(a) * float(np.interp(nominal(a), history.a, history.c / history.a))
            start[f"inspection.{key}_c_mm"] = grown if c is None else c
        return LifeEstimate.of(replace(model, start=start), sensitivity=False)

    entries: dict[str, Any] = {"critical_a_mm": critical}
    today = whole
    if table.measured_a_mm is not None:
        today = estimate_from("measured", table.measured_a_mm, table.measured_c_mm)
        entries["remaining"] = {"from_a_mm": nominal(table.measured_a_mm), **today.entries()}
    elif critical != whole.model.final_a and (table.failure_by_years or table.failure_by_cycles):
        today = LifeEstimate.of(model, sensitivity=False)
    if table.detectable_a_mm is not None:
        window = estimate_from("detectable", table.detectable_a_mm)
        entries["interval"] = {"from_a_mm": nominal(table.detectable_a_mm), **_interval(window, table.opportunities)}
    chances = [_chance(today, "years", time) for time in table.failure_by_years]
    chances += [_chance(today, "cycles", time) for time in table.failure_by_cycles]
    return entries | ({"failure": chances} if chances else {})


def _interval(window: LifeEstimate, opportunities: int) -> dict[str, Any]:
    cycles, basis = _safe_life(window.cycles, window.nominal_cycles)
    entry = {"opportunities": opportunities, "basis": basis, "cycles": finite(cycles / opportunities)}
    if window.model.given.volume:
        years = _safe_life(window.years, float(window.model.to_years(window.nominal_cycles)))[0]
        entry["years"] = finite(years / opportunities)
    return entry | {"growth": window.entries()}


def _safe_life(analysis: Analysis | None, nominal_life: float) -> tuple[float, str]:
    """The life at the stated reliability by the most cautious method that gives one, and that method's name."""
    if analysis is not None and analysis.bounds is not None:
        return analysis.bounds.quantile(1 - analysis.reliability)[0], "evidence"
    if analysis is not None and analysis.samples:
        return min((each.quantile(1 - analysis.reliability), method) for method, each in analysis.samples.items())
    if analysis is not None and analysis.interval is not None:
        return analysis.interval[0], "interval"
    return nominal_life, "nominal"


def _chance(estimate: LifeEstimate, unit: str, time: float) -> dict[str, Any]:
    analysis = estimate.years if unit == "years" else estimate.cycles
    life = estimate.model.to_years(estimate.nominal_cycles) if unit == "years" else estimate.nominal_cycles
    entry: dict[str, Any] = {unit: time, "nominal": bool(life <= time)}
    if analysis is not None and analysis.bounds is not None:
        entry |= {"belief": analysis.bounds.belief(time), "plausibility": analysis.bounds.plausibility(time)}
    for method, samples in analysis.samples.items() if analysis else ():
        entry[method] = float(samples.probability(time))
    return entry

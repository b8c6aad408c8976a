"""The chapter on inspection: the life from a measured size, the interval, and failure by given times."""

import math

from crackfe.report.document import Block, Cell, Chapter, Fact, Table
from crackfe.report.opening.conclusion import remaining_life, span, with_unit
from crackfe.result import Result
from crackfe.result.lives import LifeUnit, Prediction
from crackfe.result.service import InspectionInterval, InspectionPlan, RemainingLife
from crackfe.uncertainty.analysis import Analysis
from crackfe.wording import count, percent


def inspection_chapter(result: Result) -> Chapter:
    if (plan := result.inspection) is None:
        return Chapter("Inspection", [])
    blocks = _inspection(plan, result.unit)
    governs = plan.interval is not None and not (plan.remaining or result.reliability)
    if plan.interval and not governs:
        blocks.append(
            "This interval knows nothing of a crack that was found, nor of the reliability. The verdict does."
        )
    every = [
        (count(each.counted_in(result.unit)), f"{result.unit}, {_basis(each)}") for each in [plan.interval] if each
    ]
    return Chapter("Inspection", blocks, facts=[Fact("Inspection interval", *each) for each in every if governs])


def _inspection(plan: InspectionPlan, unit: LifeUnit) -> list[Block]:
    critical = f"c = {plan.critical_c_mm:g} mm" if plan.critical_c_mm else f"{plan.critical_a_mm:g} mm"
    sentences, rows = [], []
    if remaining := plan.remaining:
        rows.append(_life_row(f"Measured, {remaining.from_a_mm:g} mm", remaining))
        sentences.append(_remaining_in_words(remaining, critical))
    if plan.from_flaw:
        rows.append(_life_row("The initial crack", plan.from_flaw))
    if interval := plan.interval:
        rows.append(_life_row(f"Detectable, {interval.from_a_mm:g} mm", interval.growth))
        sentences.append(_interval_in_words(interval, critical, unit))
    blocks: list[Block] = [" ".join(sentences)] if sentences else []
    if rows:
        header = ["From", "Nominal", "Evidence bounds", "Monte Carlo"]
        caption = f"In {unit}; the bounds and Monte Carlo are at the study's reliability."
        blocks.append(Table(f"Life to {critical}", header, rows, caption))
    if plan.failure:
        chances: list[list[Cell]] = [
            [
                f"{each.time:g} years" if each.unit == "years" else f"{count(each.time)} cycles",
                "yes" if each.nominal else "no",
                *(
                    "" if chance is None else float(f"{chance:.3g}")
                    for chance in (each.belief, each.sampled.get("monte_carlo"), each.plausibility)
                ),
            ]
            for each in plan.failure
        ]
        header = ["Within", "Nominal", "Belief", "Monte Carlo", "Plausibility"]
        start = "measured" if plan.remaining else "initial"
        caption = f"From the {start} size. The probability lies between belief and plausibility."
        blocks.append(Table(f"Failure: {critical} or fracture", header, chances, caption, "failure_by"))
    return blocks


def _life_row(name: str, prediction: Prediction) -> list[str]:
    row = [name, count(prediction.nominal_life), "", ""]
    if analysis := prediction.analysis:
        failure, samples = 1 - analysis.reliability, analysis.samples.get("monte_carlo")
        row[2] = span(*analysis.bounds.quantile(failure)) if analysis.bounds else ""
        row[3] = count(samples.quantile(failure)) if samples else ""
    return row


def _remaining_in_words(remaining: RemainingLife, critical: str) -> str:
    life, basis = remaining_life(remaining)
    sizes = f"From the measured {remaining.from_a_mm:g} mm to failure ({critical} or fracture)"
    return f"{sizes}, the remaining life is {with_unit(life, remaining.unit)} {basis}."


def _interval_in_words(interval: InspectionInterval, critical: str, unit: LifeUnit) -> str:
    if math.isinf(time := interval.counted_in(unit)):
        return f"A crack of {interval.from_a_mm:g} mm does not reach {critical} {_basis(interval)}."
    if time == 0:
        return f"No inspection is soon enough: a crack of {interval.from_a_mm:g} mm may already be critical."
    times = "once" if interval.opportunities == 1 else f"{interval.opportunities} times"
    return (
        f"Where no crack has been found, inspect every {count(time)} {unit} or sooner: {_basis(interval)}, "
        f"one is then looked for at least {times} between {interval.from_a_mm:g} mm and failure."
    )


def _basis(interval: InspectionInterval) -> str:
    if interval.basis == "interval":
        return "with the worst inputs"
    analysis = interval.growth.analysis
    return "with nominal inputs" if analysis is None or interval.basis == "nominal" else _reliability(analysis)


def _reliability(analysis: Analysis) -> str:
    return f"at {percent(analysis.reliability)} reliability"

"""The verdict and what it rests on, as the rows that open the first page."""

import math

from crackfe.report.chapters.reliability import input_name
from crackfe.report.document import Statement, Tone
from crackfe.report.opening.conclusion import ending
from crackfe.result import Result
from crackfe.result.verdict import Action, Verdict
from crackfe.wording import at_least, count, date, moment, percent, rounded

SHOWN_ASSUMPTIONS = 3

ACTIONS: dict[Action, tuple[str, Tone]] = {
    "repair_now": ("Repair now", "bad"),
    "repair": ("Repair or measure again", "open"),
    "inspect": ("Inspect", "open"),
    "none": ("Nothing is due", "good"),
    "unchecked": ("Unchecked", ""),
}


def action_in_words(verdict: Verdict) -> str:
    """Return what must be done, and by when."""
    words = ACTIONS[verdict.action][0]
    if verdict.action == "repair_now" or verdict.due is None:
        return words
    if verdict.due <= verdict.today:
        return f"{words} now"
    return f"{words} by {moment(verdict.due, 'cycles' if verdict.by_year is None else 'years')}"


def verdict_row(verdict: Verdict) -> Statement:
    return Statement("Verdict", [f"{action_in_words(verdict)}.", verdict.reason], ACTIONS[verdict.action][1])


def findings(result: Result) -> list[Statement]:
    rows = [verdict_row(result.verdict)]
    if result.verdict.action == "unchecked":
        return rows
    return [
        *rows,
        Statement("Seen so far", _seen(result)),
        Statement("Remaining life", [*_remaining_life(result), *_counts_on_measures(result)]),
        Statement("Plan", _plan(result)),
    ]


def _seen(result: Result) -> list[str]:
    if (found := result.reliability) is None or not found.made:
        return []
    return [f"The last dated inspection, at {moment(found.today, found.unit)}, found {found.made[-1].outcome}."]


def _remaining_life(result: Result) -> list[str]:
    if result.verdict.action == "repair_now":
        return ["None can be relied on."]
    if found := result.reliability:
        if math.isinf(found.next_inspection):
            return ["Unbounded at the target index."]
        start = "from the last inspection" if found.made or result.remaining else "from the start"
        start, since = ("from today", result.service.today) if result.service else (start, found.today)
        text = f"{at_least(max(found.next_inspection - since, 0))} {found.unit} {start}, at the target index."
        if found.median_life <= since:
            return [text]
        if math.isinf(found.median_life):
            return [f"{text} More than half of such cracks never fail."]
        return [f"{text} Half of such cracks fail within {count(found.median_life - since)} {found.unit}."]
    prediction, unit = result.remaining or (result.inspection and result.inspection.from_flaw) or result, result.unit
    start = f" from a = {rounded(result.remaining.from_a_mm, 3)} mm" if result.remaining else ""
    if result.service:
        start += f" in {date(result.service.course[0, 0])}" if result.remaining else " in all"
    if result.inspection and result.inspection.from_flaw:
        start += f" to the critical depth of {result.inspection.critical_a_mm:g} mm,"
    life = "Unbounded" if math.isinf(prediction.nominal_life) else f"{count(prediction.nominal_life)} {unit}"
    text = f"{life}{start} with nominal inputs ({ending(prediction.life.end)})."
    if (analysis := prediction.analysis) and (analysis.bounds or analysis.samples):
        safe = prediction.safe_life(unit)[0]
        bound = "Unbounded" if math.isinf(safe) else f"At least {count(safe)} {unit}"
        text += f" {bound} at {percent(analysis.reliability)} reliability."
    return [text]


def _counts_on_measures(result: Result) -> list[str]:
    if result.verdict.action == "repair_now" or not (result.service and result.service.years_gained):
        return []
    return ["That counts on the planned measures, and does not hold without them."]


def _plan(result: Result) -> list[str]:
    if (found := result.reliability) is None or found.plan is None or not (number := len(found.plan.inspections)):
        return []
    return [
        f"{number} inspection{'s' * (number > 1)} by {found.plan.method} keep{'s' * (number == 1)} the index above its "
        f"target up to {moment(found.times.max(), found.unit)}, as long as each finds nothing."
    ]


def what_matters_most(result: Result) -> list[str]:
    """Return assumptions by their importance for the reliability, and then by how far they shorten the nominal life."""
    lines = [
        f"The {input_name(each.key)} accounts for {percent(each.share, 2)} of the early failures: they have about "
        f"{rounded(each.at_failure, 3)}, where {rounded(each.typical, 3)} is typical."
        for each in (result.reliability.importance if result.reliability else ())
        if each.share > 0.01
    ]
    prediction = result.remaining or result
    for each in result.what_ifs:
        effect = f"{percent(each.loss, 2)} shorter"
        if math.isinf(prediction.nominal_life):
            effect = f"{count(each.life)} {result.unit}, and no longer unbounded"
        lines.append(f"With {each.change}, the {'remaining' if result.remaining else 'nominal'} life is {effect}.")
    return [*lines, *result.assumptions][:SHOWN_ASSUMPTIONS]

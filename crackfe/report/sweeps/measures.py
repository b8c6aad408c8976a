"""The cases of a sweep by the calendar: when each life ends, and the years that its measures gain."""

import math

from crackfe.report.chapters.calendar import course_until, gain_in_words
from crackfe.report.document import Cell, Chapter, Date, Table
from crackfe.report.figures import Axis, Layer, Plot, Rule, Series
from crackfe.report.opening.findings import action_in_words
from crackfe.report.sweeps.ranking import Ranking

MOST_CURVES = 8


def measures_chapter(ranking: Ranking) -> Chapter:
    dated = [(case, found) for case in ranking.done if (found := case.result.service)]
    if not dated:
        return Chapter("Calendar", [])
    dated.sort(key=lambda each: (-(each[1].years_gained or 0.0), each[0].place))
    rows: list[list[Cell]] = [
        [
            case.label,
            Date(found.failure_year),
            None if found.safe_year is None else Date(found.safe_year),
            found.years_gained and round(found.years_gained, 2) + 0.0,  # the sum turns -0.0 into 0.0
            action_in_words(case.result.verdict),
        ]
        for case, found in dated
    ]
    caption = "The gain is in the nominal life, against the same case without the measures from today on."
    table = Table("", ("Case", "End of life", "Safe until", "Years gained", "Verdict"), rows, caption, "measures")
    (best, outlook), shown = dated[0], sorted(dated[:MOST_CURVES], key=lambda each: each[0].place)
    last = min(outlook.end, max(found.failure_year for _, found in shown))
    layers: list[Layer] = [Series(case.label, *course_until(found, last)[:, :2].T) for case, found in shown]
    axes = Axis("Year", upper=max(last, outlook.today) + 1), Axis("Crack depth a, mm", lower=0)
    caption = "Each nominal crack, from its last measurement if it has one."
    plot = Plot(
        "size_against_date",
        "The crack by the calendar",
        caption,
        *axes,
        [*layers, Rule("Today", "x", outlook.today)],
        wide=True,
    )
    gain = outlook.years_gained
    summary = (
        [f"The measures of {best.name} do most: they {gain_in_words(gain)}."] if gain and not math.isnan(gain) else []
    )
    return Chapter("Calendar", [table, plot], summary)

"""The chapter on the calendar: the crack against the date, the traffic, the seasons and the measures."""

import math

import numpy as np

from crackfe.report.document import Block, Cell, Chapter, Date, Fact, Table
from crackfe.report.figures import Axis, Layer, Plot, Rule, Series
from crackfe.result import Result
from crackfe.result.calendar import ServiceOutlook
from crackfe.wording import count, date, rounded


def calendar_chapter(result: Result) -> Chapter:
    if (found := result.service) is None:
        return Chapter("Calendar", [])
    length = f", half length {rounded(found.c_mm, 3)} mm" if found.c_mm else ""
    today = Fact(f"Crack in {date(found.today)}", f"{rounded(found.a_mm, 3)} mm", f"nominal depth{length}")
    facts = [*[today] * (found.failure_year > found.today), Fact("End of life", date(found.failure_year), "nominal")]
    if found.safe_year is not None:
        facts.append(Fact("Safe until", date(found.safe_year), "at the study's reliability or target index"))
    blocks: list[Block] = [_sizes(found), _volume(found)]
    if len(found.eras) > 1 or len(found.eras[0].seasons) > 1:
        blocks.append(_eras(found))
    return Chapter("Calendar", blocks, [_in_words(found)], facts)


def gain_in_words(years: float) -> str:
    if math.isinf(years):
        return "stop the nominal crack" if years > 0 else "start a nominal crack that had stopped"
    return f"{'gain' if years > 0 else 'lose'} {count(abs(years))} years" if years else "gain nothing"


def _in_words(found: ServiceOutlook) -> str:
    verb = "ended" if found.failure_year <= found.today else "ends"
    ends = f"{verb} in {date(found.failure_year)}" if math.isfinite(found.failure_year) else "never ends"
    text = f"By the calendar, the nominal life {ends}."
    if found.failure_band:
        low, high = found.failure_band
        between = f"between {date(low)} and {date(high)}" if math.isfinite(high) else f"after {date(low)}, or never"
        text += f" Nine in ten of the cracks that fit the inspections fail {between}." * math.isfinite(low)
    if found.years_gained is not None:
        text += f" The planned measures {gain_in_words(found.years_gained)}."
    return text


def course_until(found: ServiceOutlook, last_year: float) -> np.ndarray:
    """Return the rows of the course that have a date. A crack that stops keeps its size up to the last year."""
    rows = found.course[np.isfinite(found.course[:, 0])]
    stays = math.isinf(found.failure_year) and rows[-1, 0] < last_year
    return np.vstack([rows, [last_year, *rows[-1, 1:]]]) if stays else rows


def _sizes(found: ServiceOutlook) -> Plot:
    rows, layers = course_until(found, found.end), list[Layer]()
    for column, name in (1, "Depth a"), (2, "Half length c"):
        if np.isfinite(rows[:, column]).any():
            layers.append(Series(name, rows[:, 0], rows[:, column], colour=column - 1))
        if np.isfinite(found.measured[:, column]).any():
            layers.append(
                Series(f"{name}, measured", found.measured[:, 0], found.measured[:, column], "rings", column - 1)
            )
    last = min(max(rows[-1, 0], found.today), found.end)
    first = min([rows[0, 0], *found.measured[:, 0]])
    layers.append(Rule("Today", "x", found.today))
    margin = 0.03 * (last - first) + 0.01
    axes = Axis("Year", lower=first - margin, upper=last + margin), Axis("Size, mm", log=True)
    caption = "The nominal crack, from its last measurement if it has one. A kink is a measure, and a fall is a repair."
    return Plot("size_against_date", "The crack by the calendar", caption, *axes, layers)


def _volume(found: ServiceOutlook) -> Plot:
    layers: list[Layer] = [Series("", *found.volume.T), Rule("Today", "x", found.today)]
    caption = "The vehicles, cycles or repeats in each year. Check that the volume of the last years is realistic."
    return Plot("volume", "Yearly volume", caption, Axis("Year"), Axis("Volume per year", lower=0), layers)


def _eras(found: ServiceOutlook) -> Table:
    rows: list[list[Cell]] = [
        [None if number else Date(era.year), "" if number else "; ".join(era.measures) or "As opened", *season]
        for era in found.eras
        for number, season in enumerate(era.seasons)
    ]
    header = "From", "Measures", "Season", "Share of the traffic", "Widest range of K, MPa√mm"
    return Table("Seasons and measures", header, rows, "The range of K is that of the study's initial crack.", "eras")

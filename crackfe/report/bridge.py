"""The report of a whole structure: its cracks in order of urgency, their places, and the forecast."""

from collections.abc import Sequence

import numpy as np

from crackfe.report.chapters.readings import readings_chapter
from crackfe.report.document import Block, Bullets, Cell, Chapter, Date, Document, Fact, Statement, Table
from crackfe.report.figures import Axis, Band, Layer, Plot, Series
from crackfe.report.inputs import flatten
from crackfe.report.opening.findings import ACTIONS, verdict_row
from crackfe.report.sweeps.ranking import RANKING_CAVEAT
from crackfe.result import Result
from crackfe.result.bridge import Forecast, RegisterRow
from crackfe.wording import count, date

SOON = 5  # years
FIRST_WARNINGS = 4

URGENCIES = {"Repair now": 1, "Not assessed": 3, f"Within {SOON} years": 4, "Later": 0, "Nothing due": 2}
"""Each with its place in the palette."""


def bridge_document(result: Result) -> Document:
    forecast, urgencies = result.forecast, urgencies_of(result)
    facts = [Fact(name, str(urgencies.count(name)), "cracks") for name in URGENCIES if name in urgencies]
    later = result.warnings[FIRST_WARNINGS:]
    chapters = [
        *bridge_chapters(result),
        Chapter("Further warnings", [Bullets("", later)] if later else []),
        readings_chapter(result.readings or ()),
        Chapter("Assumptions", [Bullets("", result.assumptions)]),
        Chapter("Inputs", [Table("", ("Key", "Value"), list(flatten(result.inputs)), name="inputs")]),
    ]
    return Document(
        result.title,
        [forecast_in_words(forecast)] if forecast else [],
        chapters,
        subtitle="Fatigue assessment of a whole structure",
        facts=facts,
        warnings=[*result.warnings[:FIRST_WARNINGS], *[f"{len(later)} further warnings have a chapter."] * bool(later)],
        footer=result.origin,
        heading="Assessment",
        findings=[verdict_row(result.verdict)],
        basis=[Statement("Inputs", result.description), Statement("Main assumptions", result.assumptions[:2])],
    )


def bridge_chapters(result: Result) -> list[Chapter]:
    """Return the ranked list and the forecast."""
    rows = result.register or ()
    cracks = [*_plan(rows, urgencies_of(result)), _register(rows)] if rows else []
    return [
        Chapter("The cracks, the most urgent first", cracks),
        Chapter("Forecast", _forecast(result.forecast) if result.forecast else []),
    ]


def urgencies_of(result: Result) -> list[str]:
    """Return one of `URGENCIES` for each crack of the register."""
    return [_urgency(row, result.verdict.today) for row in result.register or ()]


def _urgency(row: RegisterRow, today: float) -> str:
    now, unchecked, soon, later, never = URGENCIES
    if row.action in ("repair_now", "unchecked"):
        return now if row.action == "repair_now" else unchecked
    return never if row.by_year is None else soon if row.by_year <= today + SOON else later


def _plan(rows: Sequence[RegisterRow], urgencies: Sequence[str]) -> list[Block]:
    layers: list[Layer] = []
    for name, colour in URGENCIES.items():
        if places := [row.place for row, own in zip(rows, urgencies, strict=True) if own == name and row.place]:
            layers.append(Series(name, [x for x, _ in places], [y for _, y in places], "points", colour))
    missing = sum(row.place is None for row in rows)
    caption = "Each crack lies beside its rib's number, on its own side." + f" {missing} have no place." * bool(missing)
    return (
        [Plot("deck_plan", "Plan of the deck", caption, Axis("Crossbeam"), Axis("Rib"), layers, wide=True)]
        if layers
        else []
    )


def _register(rows: Sequence[RegisterRow]) -> Table:
    def day(year: float | None) -> Cell:
        return None if year is None else Date(year)

    columns: dict[str, list[Cell]] = {
        "rank": list(range(1, len(rows) + 1)),
        "id": [row.id for row in rows],
        "action": [row.action for row in rows],
        "by_year": [day(row.by_year) for row in rows],
        "failure_year": [day(row.failure_year) for row in rows],
        **{name: [getattr(row, name) or None for row in rows] for name in ("detail", "crossbeam", "rib", "side")},
        "measured_year": [day(row.measured_year) for row in rows],
        **{name: [getattr(row, name) for row in rows] for name in ("length_mm", "depth_mm")},
        "reason": [row.reason for row in rows],
    }
    always = "action", "by_year", "failure_year"
    columns = {name: cells for name, cells in columns.items() if name in always or any(cells)}
    caption = (
        f"`repair` means: {ACTIONS['repair'][0].lower()} by that year. The failure year is the nominal end of the "
        "life. "
        f"Cracks that must be repaired now stand in order of length. {RANKING_CAVEAT}"
    ).replace("`", '"')
    return Table("", list(columns), list(zip(*columns.values(), strict=True)), caption, "register", sortable=True)


def forecast_in_words(found: Forecast) -> str:
    last = int(found.years.argmax())
    text = (
        f"By {date(found.years[last])}, {count(found.mean[last])} of the {found.sites:,} sites are expected to have a "
        f"crack at the end of its life. With a chance of 90%, it is between {count(found.low[last])} and "
        f"{count(found.high[last])}."
    )
    if any(each.expected_found for each in found.details.values()):
        text += (
            f" Before the calibration on the inspections, the model expected {count(found.uncalibrated.mean[last])}."
        )
    if any(each.far_apart for each in found.details.values()):
        text += " The model fits the inspections poorly, so the true band is wider than this one."
    return text + ("" if found.prevented is None else f" The planned measures prevent {count(found.prevented[last])}.")


def _forecast(found: Forecast) -> list[Block]:
    order, before = np.argsort(found.years), found.uncalibrated
    years, layers = found.years[order], list[Layer]()
    for name, counts, colour in ("Before calibration", before, 7), ("After calibration", found, 0):
        layers.append(
            Band(f"{name}, 5% to 95%", years, counts.low[order].clip(0.5), counts.high[order].clip(0.5), colour=colour)
        )
        layers.append(Series(f"{name}, mean", years, counts.mean[order], "line_points", colour))
    columns: dict[str, Sequence[float]] = {
        "Mean": found.mean.round(1).tolist(),
        "5%": found.low.tolist(),
        "95%": found.high.tolist(),
        "Mean before calibration": before.mean.round(1).tolist(),
    }
    if found.prevented is not None:
        columns["Prevented by the measures"] = found.prevented.round(1).tolist()
        layers.append(Series("Without the measures", years, (found.mean + found.prevented)[order], "dashed", 1))
    by_year = list(zip(map(Date, found.years), *columns.values(), strict=True))
    last = int(order[-1])
    details: list[list[Cell]] = [
        [
            name,
            each.sites,
            each.found,
            round(each.expected_found, 1),
            round(each.stress_factor, 2),
            round(each.mean[last], 1),
        ]
        for name, each in found.details.items()
    ]
    header = (
        "Detail",
        "Sites",
        "Found",
        "Expected to be found",
        "Calibrated factor on the stress",
        f"Mean in {date(years[-1])}",
    )
    caption = "Sites whose crack has reached the end of its life. The inspections move the band and narrow it."
    return [
        forecast_plot(caption, layers),
        Table("By year", ["Year", *columns], by_year, name="forecast"),
        Table(
            "By detail",
            header,
            details,
            "What was expected to be found is that before the calibration.",
            "forecast_details",
        ),
    ]


def forecast_plot(caption: str, layers: Sequence[Layer]) -> Plot:
    """Return a plot of the number of cracked sites against the year."""
    sites = Axis("Sites", log=True, lower=0.5)
    return Plot("forecast_plot", "Cracks to expect", caption, Axis("Year"), sites, layers, wide=True)

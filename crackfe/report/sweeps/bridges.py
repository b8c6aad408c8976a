"""The report of a sweep over a whole structure: its cases side by side, and then each one's list and forecast."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crackfe.report.bridge import (
    FIRST_WARNINGS,
    URGENCIES,
    bridge_chapters,
    forecast_in_words,
    forecast_plot,
    urgencies_of,
)
from crackfe.report.chapters.readings import readings_chapter
from crackfe.report.document import Block, Bullets, Cell, Chapter, Date, Document, Statement, Table
from crackfe.report.figures import Band, Layer, Plot, Series
from crackfe.report.inputs import flatten
from crackfe.report.opening.findings import verdict_row
from crackfe.report.sweeps.labels import full_names, remarks_of
from crackfe.result import Result

Named = Sequence[tuple[str, Result]]


def bridge_sweep_document(result: Result) -> Document:
    named = [(f"C{number}", case) for number, case in enumerate(result.cases, 1)]
    done = [(label, case) for label, case in named if not case.error]
    names = full_names([case.parameters for case in result.cases])
    key = [f"{label}: {name}." for (label, _), name in zip(named, names, strict=True)]
    failures = [f"{label} failed: {case.error}" for label, case in named if case.error]
    warnings = [*failures, *remarks_of(done, "warnings")]
    later = warnings[FIRST_WARNINGS:]
    chapters = [
        Chapter("Comparison", [*_counts(done), *_forecasts(done)]),
        *(_of_case(label, chapter) for label, case in done for chapter in bridge_chapters(case)),
        Chapter("Further warnings", [Bullets("", later)] if later else []),
        readings_chapter(list(dict.fromkeys(each for _, case in done for each in case.readings or ()))),
        Chapter("Assumptions", [Bullets("", remarks_of(done, "assumptions"))] if done else []),
        Chapter("Inputs of the first case", [Table("", ("Key", "Value"), list(flatten(result.inputs)), name="inputs")]),
    ]
    return Document(
        result.title,
        [f"{label}: {forecast_in_words(case.forecast)}" for label, case in done if case.forecast],
        chapters,
        subtitle="Fatigue assessment of a whole structure, in several cases",
        warnings=[*warnings[:FIRST_WARNINGS], *[f"{len(later)} further warnings have a chapter."] * bool(later)],
        footer=result.origin,
        heading="Assessment",
        findings=[
            Statement("Cases", key),
            *(replace(verdict_row(case.verdict), label=label) for label, case in done if case.register),
        ],
        basis=[
            row
            for label, case in done[:1]
            for row in (
                Statement(f"Inputs of {label}", case.description),
                Statement("Main assumptions", case.assumptions[:2]),
            )
        ],
    )


def _counts(done: Named) -> list[Block]:
    rows: list[list[Cell]] = [
        [label, *map(urgencies_of(case).count, URGENCIES)] for label, case in done if case.register
    ]
    return [Table("The cracks of the register", ["Case", *URGENCIES], rows, name="cases")] if rows else []


def _forecasts(done: Named) -> list[Block]:
    layers, rows = list[Layer](), list[list[Cell]]()
    for colour, (label, case) in enumerate(done):
        if found := case.forecast:
            order = np.argsort(found.years)
            years, mean, low, high = (each[order] for each in (found.years, found.mean, found.low, found.high))
            layers += [Band("", years, low.clip(0.5), high.clip(0.5), colour=colour)]
            layers += [Series(label, years, mean, "line_points", colour)]
            table = np.column_stack([years, mean.round(1), low, high]).tolist()
            rows += [[label, Date(year), *counts] for year, *counts in table]
    caption = "Sites whose crack has reached the end of its life: the mean of each case, with its band from 5% to 95%."
    plot = forecast_plot(caption, layers)
    return [plot, Table("By year", ["Case", "Year", "Mean", "5%", "95%"], rows, name="forecast")] if rows else []


def _of_case(label: str, chapter: Chapter) -> Chapter:
    """Return the chapter with the case's label in its title and in the names of its files."""
    blocks = [
        replace(block, name=f"{block.name}_{label}") if isinstance(block, Table | Plot) else block
        for block in chapter.blocks
    ]
    return Chapter(f"{label}: {chapter.title}", blocks)

"""The report of `crackfe fit sn`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crackfe.calibration.sn.fit import SnFit, SnSeries
from crackfe.calibration.sn.weibull import plotting_positions
from crackfe.report.document import Block, Cell, Chapter, Document, Fact, Table
from crackfe.report.figures import Axis, Band, Plot, Series
from crackfe.report.fits.beliefs import focal_table

METHODS = {
    "mle": "censored maximum likelihood",
    "plot": "probability plot",
    "moments": "moments",
    "average": "the average of three methods",
}
MOST_SERIES_DRAWN = 40


def sn_conclusion(fit: SnFit) -> list[str]:
    levels = [level for series in fit.series for level in series.levels]
    lines = [
        f"Weibull distributions were fitted by {METHODS[fit.settings.method]} at "
        f"{sum(level.fit is not None for level in levels)} of {len(levels)} levels. Of "
        f"{sum(len(level.cycles) for level in levels)} tests, {sum(level.failures for level in levels)} failed."
    ]
    if fit.settings.equivalent_life:
        lines.append("Every life is the equivalent life N^(1 - R). Raise it to 1 / (1 - R) for cycles at a ratio R.")
    reliability = max(fit.settings.reliabilities)
    for series in fit.series[:MOST_SERIES_DRAWN]:
        if line := series.lines.get(reliability):
            stresses = [level.stress for level in series.levels if level.fit and level.stress]
            lines.append(
                f"{f'For {series.label}, at' if series.label else 'At'} {100 * reliability:g}% reliability, "
                f"lg N = {line.intercept:.4f} {'-' if line.slope < 0 else '+'} {abs(line.slope):.4f} lg S "
                f"for S from {min(stresses):g} to {max(stresses):g}."
            )
    return lines


def level_table(fit: SnFit, summary: dict[str, Any]) -> Table:
    reliability = max(fit.settings.reliabilities)
    conditions = list(fit.series[0].condition)
    keys = ("stress", "failures", "run_outs", "shape", "scale_cycles")
    rows: list[list[Cell]] = [
        [*level["condition"].values(), *(level[key] for key in keys)]
        + ([each["life_cycles"] for each in level.get("lives", ()) if each["reliability"] == reliability] or [None])
        + [level.get("ks_distance"), level.get("ks_critical")]
        for level in summary["levels"]
    ]
    return Table(
        "Weibull distribution at each level",
        (*conditions, fit.lives.stress_label, "Failures", "Run-outs", "Shape", "Scale",
         f"Life at {100 * reliability:g}%", "K-S distance", "K-S limit"),
        rows,
        "A Kolmogorov-Smirnov distance over its 5% limit rejects the fit. One under it is weak support, because the "
        "limit takes the parameters as given. There is no limit with run-outs.",
        "levels",
    )  # fmt: skip


def sn_document(fit: SnFit, summary: dict[str, Any], source: str, notes: Sequence[str]) -> Document:
    levels = summary["levels"]
    chapters = [Chapter("Distributions", [level_table(fit, summary)])]
    for number, series in enumerate(fit.series[:MOST_SERIES_DRAWN], 1):
        suffix = f"_{number}" if len(fit.series) > 1 else ""
        chapters.append(
            Chapter(f"Curves for {series.label}" if series.label else "Curves", _series(fit, series, suffix))
        )
    chapters.append(Chapter("Tables", [*_details(fit, summary)]))
    return Document(
        "S-N fit",
        sn_conclusion(fit),
        chapters,
        subtitle=source,
        facts=[
            Fact("Failures", str(sum(level["failures"] for level in levels))),
            Fact("Run-outs", str(sum(level["run_outs"] for level in levels)), "taken as censored"),
            Fact("Levels fitted", f"{sum(level['shape'] is not None for level in levels)} of {len(levels)}"),
        ],
        warnings=[*fit.warnings, *notes],
    )


def _series(fit: SnFit, series: SnSeries, suffix: str) -> list[Block]:
    life = Axis("Equivalent life N^(1 - R)" if fit.settings.equivalent_life else "Life N, cycles", log=True)
    stress = Axis(fit.lives.stress_label)
    tests = [
        (n, level.stress, stopped)
        for level in series.levels
        for n, stopped in zip(level.cycles, level.run_out, strict=True)
    ]
    points = [
        Series(label, [n for n, _ in chosen], [s or 0 for _, s in chosen], "rings" if run_out else "points", 0)
        for label, run_out in (("Failure", False), ("Run-out", True))
        if (chosen := [(n, s) for n, s, stopped in tests if stopped == run_out])
    ]
    blocks: list[Block] = []
    if fit.lives.stress is not None:
        fitted = [level.stress for level in series.levels if level.fit and level.stress] or [1.0]
        span = np.geomspace(min(fitted), max(fitted), 25)
        lines = [
            Series(f"{100 * value:g}% survive", 10 ** line(np.log10(span)), span, colour=colour)
            for colour, (value, line) in enumerate(series.lines.items(), 1)
        ]
        caption = "Each line is fitted to the levels' lives at its reliability, and holds only between those levels."
        blocks.append(
            Plot(
                "psn" + suffix,
                "P-S-N curves",
                caption if lines else "A line takes two fitted levels.",
                life,
                stress,
                [*lines, *points],
            )
        )
    if layers := _probability_layers(series):
        caption = "Points that follow their straight line are Weibull. A steeper line means less scatter."
        blocks.append(Plot("weibull" + suffix, "Weibull plot", caption, life, Axis("ln(-ln(1 - F))"), layers))
    if curves := series.evidence:
        reliability, span = max(fit.settings.reliabilities), np.geomspace(min(curves.stresses), max(curves.stresses), 9)
        bounds = [curves.log_life(value) for value in span]
        whole, quantile = (
            np.array([each.range for each in bounds]),
            np.array([each.quantile(1 - reliability) for each in bounds]),
        )
        bands = [
            Band(label, span, 10 ** ends[:, 0], 10 ** ends[:, 1], sideways=True, colour=colour)
            for label, ends, colour in (("Range", whole, 0), (f"Life at {100 * reliability:g}%", quantile, 1))
        ]
        caption = "The inner band bounds the life at its reliability. Tests outside the range show a poor fit."
        blocks += [
            Plot("evidence_psn" + suffix, "Evidence P-S-N bands", caption, life, stress, [*bands, *points]),
            focal_table("Belief structures of the rank lines", curves.beliefs.inputs, "beliefs" + suffix),
        ]
        if curves.beliefs.form == "scatter":
            line = curves.beliefs.line
            blocks.append(f"For a rank line, intercept = {line.intercept:.4f} + ({line.slope:.4f}) slope + scatter.")
    return blocks


def _probability_layers(series: SnSeries) -> list[Series]:
    layers = []
    for colour, (level, fit) in enumerate((level, level.fit) for level in series.levels if level.fit):
        lives, probability = plotting_positions(level.cycles, level.run_out)
        label, ends = "" if level.stress is None else f"S = {level.stress:g}", lives[[0, -1]]
        layers += [
            Series(label, lives, np.log(-np.log1p(-probability)), "points", colour),
            Series(label, ends, fit.shape * np.log(ends / fit.scale), "line", colour),
        ]
    return layers


def _details(fit: SnFit, summary: dict[str, Any]) -> list[Table]:
    conditions, stress = list(fit.series[0].condition), fit.lives.stress_label
    levels = [([*level["condition"].values(), level["stress"]], level) for level in summary["levels"]]
    curves = [(list(each["condition"].values()), each) for each in summary["curves"]]
    tables = [
        Table(
            "P-S-N lines",
            (*conditions, "Reliability", "Slope", "Intercept", "r"),
            [(*key, *line.values()) for key, each in curves for line in each["lines"]],
            "lg N = intercept + slope lg S.",
            "psn_lines",
        ),
        Table(
            "Lives and safety factors",
            (*conditions, stress, "Reliability", "Life", "Safety factor"),
            [(*key, *life.values()) for key, level in levels for life in level.get("lives", ())],
            "The safety factor is the mean life over the life at that reliability.",
            "safety_factors",
        ),
        Table(
            "Evidence bands",
            (*conditions, stress, "Reliability", "Life from", "Life to", "Range from", "Range to"),
            [
                (*key, band["stress"], band["reliability"], *band["life_cycles"], *band["range_cycles"])
                for key, each in curves
                for band in (each["evidence"] or {}).get("bands", ())
            ],
            name="evidence_bands",
        ),
        Table(
            "The estimators side by side",
            (*conditions, stress, "Method", "Shape", "Scale"),
            [(*key, name, *each.values()) for key, level in levels for name, each in level["methods"].items()],
            "Their differences show how loosely the tests fix the distribution. Moments cannot use run-outs.",
            "estimators",
        ),
        Table(
            "Logistic fit of reliability on life",
            (*conditions, stress, "a", "b, cycles", "k, per cycle", "Largest miss"),
            [(*key, *level["logistic"].values()) for key, level in levels if level.get("logistic")],
            "Reliability = a / (1 + exp(-k (N - b))), fitted to the Weibull curve. It is poorest in the tails.",
            "logistic",
        ),
    ]
    return [table for table in tables if table.rows]

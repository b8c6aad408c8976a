"""The report of a sweep: its cases ranked by life, shortest first."""

import math
from collections.abc import Sequence
from pathlib import Path

from crackfe.report.chapters.conclusion import ending
from crackfe.report.chapters.intensity import DELTA_K_LABEL, SIZE_LABEL
from crackfe.report.document import Block, Bullets, Cell, Chapter, Document, Fact, Table
from crackfe.report.figures import Axis, Bar, Bars, Plot, Series
from crackfe.report.inputs import as_written, flatten
from crackfe.report.numbers import count, rounded
from crackfe.report.output.page import write_report
from crackfe.result import Result
from crackfe.result.lives import LifeUnit

_MOST_BARS = 40
_MOST_CURVES = 8
_MOST_NAMES = 6


def write_sweep(result: Result, folder: Path) -> list[Path]:
    """Writes `report.html`, the table `cases.csv` and a CSV for each figure."""
    cases = result.cases
    ranked, unit = _ranked(cases)
    failed = [case for case in cases if case.error]
    figures: list[Block] = []
    facts = [Fact("Cases", f"{len(ranked)} of {len(cases)}", "assessed")]
    if ranked:
        figures = [_ranking(ranked, unit), *_curves(ranked), *_trends(ranked, unit)]
        ends = ("Shortest life", ranked[0]), ("Longest life", ranked[-1])
        facts += [Fact(f"{label}, {unit}", count(_life(case, unit)), _name(case)) for label, case in ends]
    notes = [*(f"{_name(case)} failed: {case.error}" for case in failed), *_remarks(ranked, "warnings")]
    shared = [(key, text) for key, text in flatten(result.inputs) if not _swept(key, cases[0])]
    chapters = [
        Chapter("Comparison", figures),
        Chapter("Cases", [_table(ranked, failed, unit)]),
        Chapter("Assumptions", [Bullets("", _remarks(ranked, "assumptions"))] if ranked else []),
        Chapter("Inputs that all cases share", [Table("", ("Key", "Value"), shared, name="inputs")]),
    ]
    document = Document(
        result.title,
        sweep_conclusion(cases),
        chapters,
        "Parametric study",
        facts,
        list(dict.fromkeys(notes)),
        result.origin,
    )
    return write_report(document, folder)


def sweep_conclusion(cases: Sequence[Result]) -> list[str]:
    ranked, unit = _ranked(cases)
    lives = [_life(case, unit) for case in ranked]
    finite = [life for life in lives if math.isfinite(life)]
    sentences = []
    if finite:
        sentences.append(f"The shortest nominal life, {count(finite[0])} {unit}, is that with {_name(ranked[0])}.")
    if len(finite) > 1 and finite[0] > 0:
        longest = f"The longest{' finite one' if len(finite) < len(lives) else ''}, {count(finite[-1])} {unit}"
        ratio = rounded(finite[-1] / finite[0], 3)
        sentences.append(f"{longest} with {_name(ranked[len(finite) - 1])}, is {ratio} times as long.")
    if len(finite) < len(lives):
        sentences.append(f"The crack arrests in {len(lives) - len(finite)} of the {len(cases)} cases.")
    if len(ranked) < len(cases):
        sentences.append(f"{len(cases) - len(ranked)} of the {len(cases)} cases failed, and are not in the ranking.")
    return sentences


def _ranked(cases: Sequence[Result]) -> tuple[list[Result], LifeUnit]:
    done = [case for case in cases if not case.error]
    unit: LifeUnit = "years" if done and all(case.unit == "years" for case in done) else "cycles"
    return sorted(done, key=lambda case: _life(case, unit)), unit


def _life(case: Result, unit: LifeUnit) -> float:
    return case.life.counted_in(unit)


def _bounds(case: Result, unit: LifeUnit) -> tuple[float, float] | None:
    analysis = case.analysis_in(unit)
    return analysis.bounds.quantile(1 - analysis.reliability) if analysis and analysis.bounds else None


def _name(case: Result, without: str = "") -> str:
    keys = case.parameters
    short = [key.rpartition(".")[2] for key in keys]
    names = short if len(set(short)) == len(short) else list(keys)
    return ", ".join(
        f"{name} = {as_written(keys[key])}" for name, key in zip(names, keys, strict=True) if key != without
    )


def _swept(key: str, case: Result) -> bool:
    return any(key == swept or key.startswith((f"{swept}.", f"{swept}[")) for swept in case.parameters)


def _remarks(cases: Sequence[Result], kind: str) -> list[str]:
    """Each warning or assumption once, with the cases that have it unless all do."""
    names: dict[str, list[str]] = {}
    for case in cases:
        for text in dict.fromkeys(getattr(case, kind)):
            names.setdefault(text, []).append(_name(case))
    remarks = []
    for text, where in sorted(names.items(), key=lambda item: len(item[1]) < len(cases)):
        more = f" and {len(where) - _MOST_NAMES} more cases" if len(where) > _MOST_NAMES else ""
        remarks.append(text if len(where) == len(cases) else f"{'; '.join(where[:_MOST_NAMES])}{more}: {text}")
    return remarks


def _table(ranked: Sequence[Result], failed: Sequence[Result], unit: LifeUnit) -> Table:
    keys = list(dict.fromkeys(key for case in (*ranked, *failed) for key in case.parameters))
    records: list[dict[str, Cell]] = []
    for rank, case in enumerate((*ranked, *failed), 1):
        record: dict[str, Cell] = {"Rank": None if case.error else rank}
        for key in keys:
            value = case.parameters.get(key, "")
            record[key] = value if type(value) in (int, float) else as_written(value)
        if not case.error:
            record |= {f"Life, {unit}": _life(case, unit), "End": ending(case.life.end)}
            record["Last a, mm"] = case.life.a_mm
            record |= dict(zip(("Lower bound", "Upper bound"), _bounds(case, unit) or (), strict=False))
            if (analysis := case.analysis_in(unit)) and (samples := analysis.samples.get("monte_carlo")):
                record["Monte Carlo"] = samples.quantile(1 - analysis.reliability)
            record["Initial range of K, MPa√mm"] = float(case.curve.delta_k_mpa_sqrt_mm[0])
            if case.hot_spot:
                record["Hot-spot range, MPa"] = case.hot_spot.range_mpa
        else:
            record["End"] = "failed"
        records.append(record)
    header = list(dict.fromkeys(column for record in records for column in record))
    caption = "The life is the nominal one."
    if {"Lower bound", "Monte Carlo"} & set(header):
        caption += " Bounds and Monte Carlo give the life at the study's reliability."
    return Table("", header, [[record.get(column) for column in header] for record in records], caption, "cases")


def _ranking(ranked: Sequence[Result], unit: LifeUnit) -> Bars:
    bars = [Bar(_name(case), _life(case, unit), _bounds(case, unit)) for case in ranked[:_MOST_BARS]]
    caption = "The case at the top fails first."
    if any(bar.bounds for bar in bars):
        caption += " Bars are nominal lives; brackets bound the life at the study's reliability."
    if len(ranked) > len(bars):
        caption += f" Only the {len(bars)} shortest lives are drawn."
    return Bars("ranking", "Cases ranked by life", caption, Axis(f"Life, {unit}", log=True), bars)


def _curves(ranked: Sequence[Result]) -> list[Plot]:
    curves = [(_name(case), case.curve) for case in ranked]
    layers = [Series(name, curve.a_mm, curve.delta_k_mpa_sqrt_mm) for name, curve in curves[:_MOST_CURVES]]
    caption = "The higher curve grows its crack faster, and small sizes weigh most in the life."
    if len(curves) > len(layers):
        caption += f" Only the {len(layers)} shortest lives are drawn."
    axes = Axis(SIZE_LABEL), Axis(DELTA_K_LABEL, lower=0)
    return [Plot("k_against_size", "K against crack size", caption, *axes, layers)] if layers else []


def _trends(ranked: Sequence[Result], unit: LifeUnit) -> list[Plot]:
    """Life against each numeric key, with one line for each choice of the other keys."""
    plots = []
    for key in ranked[0].parameters:
        values = [case.parameters.get(key) for case in ranked]
        if not all(type(value) in (int, float) for value in values) or len(set(values)) < 2:
            continue
        lines: dict[str, list[Result]] = {}
        for case in sorted(ranked, key=lambda case: case.parameters[key]):
            lines.setdefault(_name(case, without=key), []).append(case)
        layers = [
            Series(name, [case.parameters[key] for case in line], [_life(case, unit) for case in line], "line_points")
            for name, line in list(lines.items())[:_MOST_CURVES]
        ]
        caption = f"The steeper the line, the more {key} matters. Cases that arrest have no point."
        if len(lines) > len(layers):
            caption += f" Only {len(layers)} of {len(lines)} lines are drawn."
        axes = Axis(key), Axis(f"Nominal life, {unit}", log=True)
        plots.append(Plot(f"life_against_{key}", f"Life against {key}", caption, *axes, layers))
    return plots

"""The code check: its chapter in any report, and the report of one that stands alone or of a sweep of them."""

from collections.abc import Sequence

import numpy as np

from crackfe.report.chapters.gauge import exceedance, gauge_chapter
from crackfe.report.chapters.readings import readings_chapter
from crackfe.report.document import Block, Bullets, Cell, Chapter, Date, Document, Fact, Statement, Table
from crackfe.report.figures import Axis, Bar, Bars, Plot, Rule
from crackfe.report.inputs import flatten
from crackfe.report.opening.findings import verdict_row
from crackfe.report.sweeps.labels import full_names, remarks_of
from crackfe.report.sweeps.ranking import RANKING_CAVEAT, own_names
from crackfe.result import Result
from crackfe.result.lives import LifeUnit, SNLife
from crackfe.wording import count, rounded

_HEAVIER = "since a few real lorries are heavier than any in this traffic"


def code_chapter(result: Result) -> Chapter:
    if (sn := result.sn) is None:
        return Chapter("Code check", [])
    unit = _unit(sn)
    facts = [Fact("Hot-spot S-N life", count(sn.counted_in(unit)), f"{unit}, category {sn.category}")]
    if sn.damage_at_end is not None:
        note = f"at the end of the service life: {'passes' if sn.passes else 'fails'}"
        facts.append(Fact("Damage by the code", rounded(sn.damage_at_end, 3), note))
    caption = (
        "The S-N life is a design value for a detail with no known crack. It says nothing of one that has a crack."
    )
    if _is_summed_below_limit(sn):
        caption += f" The sum is taken even below the fatigue limit, {_HEAVIER}."
    blocks: list[Block] = [Table("", ("Quantity", "Value"), list(code_columns(sn).items()), caption), _spectrum(sn)]
    return Chapter("Code check", blocks, facts=facts)


def code_columns(sn: SNLife) -> dict[str, Cell]:
    columns: dict[str, Cell] = {
        "Code": sn.code,
        "Category": sn.category,
        "Partial factor": sn.partial_factor,
        "Widest range, MPa": sn.largest_range_mpa,
        "Fatigue limit, MPa": sn.fatigue_limit_mpa,
        f"S-N life, {_unit(sn)}": sn.counted_in(_unit(sn)),
    }
    if sn.failure_year is not None:
        columns |= {"Damage today": sn.damage_today, "Damage at the end": sn.damage_at_end}
        columns |= {"Damage of one in": Date(sn.failure_year), "Code check": "passes" if sn.passes else "fails"}
    return columns


def _is_summed_below_limit(sn: SNLife) -> bool:
    return bool(sn.vehicles is not None and sn.largest_range_mpa <= sn.fatigue_limit_mpa and np.isfinite(sn.cycles))


def _unit(sn: SNLife) -> LifeUnit:
    return "cycles" if sn.years is None else "years"


def _spectrum(sn: SNLife) -> Plot:
    series = exceedance("", sn.spectrum)
    each = "repeat" if sn.vehicles is None else "vehicle"
    axes = Axis(f"Cycles for each {each} with at least this range", log=True), Axis("Hot-spot range, MPa", lower=0)
    caption = "The spectrum that is summed, with its load factors. With seasons, it is that of today's worst."
    return Plot(
        "stress_spectrum", "Stress spectrum", caption, *axes, [series, Rule("Fatigue limit", "y", sn.fatigue_limit_mpa)]
    )


def code_check_document(result: Result) -> Document:
    chapter = code_chapter(result)
    chapters = [
        chapter,
        gauge_chapter(result),
        readings_chapter(result.readings or ()),
        *_closing(result, result.assumptions),
    ]
    return Document(
        result.title,
        [],
        chapters,
        "Fatigue code check",
        chapter.facts,
        result.warnings,
        result.origin,
        "Assessment",
        [verdict_row(result.verdict)],
        [Statement("Inputs", result.description)],
    )


def code_sweep_document(result: Result) -> Document:
    names = own_names(result.cases) or full_names([case.parameters for case in result.cases])
    named = list(zip(names, result.cases, strict=True))
    done = sorted(
        ((name, case.sn) for name, case in named if case.sn), key=lambda each: each[1].counted_in(_unit(each[1]))
    )
    records: list[dict[str, Cell]] = [
        {"Rank": rank, "Case": name, **code_columns(sn)} for rank, (name, sn) in enumerate(done, 1)
    ]
    header = list(dict.fromkeys(column for record in records for column in record))
    table = Table("", header, [[each.get(column) for column in header] for each in records], RANKING_CAVEAT, "cases")
    unit, failing = _unit(done[0][1]), [name for name, sn in done if sn.passes is False]
    bars = [Bar(name, sn.counted_in(unit)) for name, sn in done[:40] if _unit(sn) == unit]
    ranking = Bars(
        "ranking", "Cases ranked by S-N life", "The top one fails first.", Axis(f"Life, {unit}", log=True), bars
    )
    conclusion = [f"The shortest S-N life, {count(bars[0].value)} {unit}, is that of: {done[0][0]}."]
    if done[0][1].passes is not None:
        conclusion.insert(0, f"{len(failing)} of the {len(done)} cases fail the code check.")
    if below := [name for name, sn in done if sn.passes is False and _is_summed_below_limit(sn)]:
        conclusion.append(
            f"These fail although their widest range is under the fatigue limit, {_HEAVIER}: {'; '.join(below)}."
        )
    checked = [(name, case) for name, case in named if case.sn]
    warnings = [
        *(f"{name} failed: {case.error}" for name, case in named if case.error),
        *remarks_of(checked, "warnings"),
    ]
    chapters = [Chapter("Cases", [table, ranking]), *_closing(result, remarks_of(checked, "assumptions"))]
    return Document(result.title, conclusion, chapters, "Fatigue code check", (), warnings, result.origin)


def _closing(result: Result, assumptions: Sequence[str]) -> list[Chapter]:
    inputs = Table("", ("Key", "Value"), list(flatten(result.inputs)), name="inputs")
    return [Chapter("Assumptions", [Bullets("", assumptions)]), Chapter("Inputs", [inputs])]

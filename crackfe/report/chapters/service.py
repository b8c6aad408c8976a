"""What a report adds about the crack in service: closure, traffic, inspection and the lives by Miner's rule."""

import math
from collections.abc import Mapping
from typing import Any

from crackfe.assessment.result import Assessment
from crackfe.report.chapters.conclusion import METHODS, span, with_unit
from crackfe.report.chapters.effective_range import effective_range_blocks
from crackfe.report.chapters.traffic import traffic_blocks
from crackfe.report.document import Block, Cell, Chapter, Fact, Table
from crackfe.report.numbers import count, percent

Entry = Mapping[str, Any]


def load_chapters(found: Assessment) -> list[Chapter]:
    """Chapters that do not apply are empty."""
    results = found.results
    return [
        Chapter("Closure and residual stress", effective_range_blocks(found)),
        Chapter("Traffic" if found.traffic else "Load spectrum", traffic_blocks(found)),
        Chapter("Inspection", _inspection(results["inspection"], _unit(results)) if "inspection" in results else []),
        Chapter("Cross-checks by Miner's rule", [*_miner(results), *_sn(results)]),
    ]


def load_facts(found: Assessment) -> list[Fact]:
    results, facts = found.results, []
    unit, inspection = _unit(results), results.get("inspection", {})
    if results["life"].get("vehicles") is not None:
        facts.append(Fact("Nominal traffic", count(results["life"]["vehicles"]), "vehicles"))
    if remaining := inspection.get("remaining"):
        value, basis = _remaining(remaining, unit)
        facts.append(Fact(f"Remaining from {remaining['from_a_mm']:g} mm", value, f"{unit}, {basis}"))
    if interval := inspection.get("interval"):
        facts.append(Fact("Inspection interval", _count(interval[unit]), f"{unit}, {_basis(interval)}"))
    if "sn" in results:
        category = results["sn"]["detail_category"]
        facts.append(Fact("Hot-spot S-N life", _count(results["sn"][unit]), f"{unit}, category {category:g}"))
    return facts


def _inspection(entry: Entry, unit: str) -> list[Block]:
    critical, sentences, lives = entry["critical_a_mm"], [], []
    if remaining := entry.get("remaining"):
        lives.append((f"Measured, {remaining['from_a_mm']:g} mm", remaining))
        sentences.append(_remaining_in_words(remaining, critical, unit))
    if interval := entry.get("interval"):
        lives.append((f"Detectable, {interval['from_a_mm']:g} mm", interval["growth"]))
        sentences.append(_interval_in_words(interval, critical, unit))
    blocks: list[Block] = [" ".join(sentences)] if sentences else []
    if lives:
        rows = [
            [
                name,
                _count(life["life"][unit]),
                _span(life["evidence"][f"life_{unit}"]) if "evidence" in life else "",
                _count(life["monte_carlo"][f"life_{unit}"]) if "monte_carlo" in life else "",
            ]
            for name, life in lives
        ]
        header = ["From", "Nominal", "Evidence bounds", "Monte Carlo"]
        caption = f"In {unit}; the bounds and Monte Carlo are at the study's reliability."
        blocks.append(Table(f"Life to {critical:g} mm", header, rows, caption))
    if "failure" in entry:
        chances: list[list[Cell]] = [
            [
                f"{each['years']:g} years" if "years" in each else f"{count(each['cycles'])} cycles",
                "yes" if each["nominal"] else "no",
                *(
                    float(f"{each[key]:.3g}") if key in each else ""
                    for key in ("belief", "monte_carlo", "plausibility")
                ),
            ]
            for each in entry["failure"]
        ]
        header = ["Within", "Nominal", "Belief", "Monte Carlo", "Plausibility"]
        start = "measured" if "remaining" in entry else "initial"
        caption = f"From the {start} size. The probability lies between belief and plausibility."
        blocks.append(Table(f"Failure: {critical:g} mm or fracture", header, chances, caption, "failure_by"))
    return blocks


def _remaining(remaining: Entry, unit: str) -> tuple[str, str]:
    """The life from the measured size by the best method at hand, and what it rests on."""
    for method in "evidence", *METHODS:
        if entry := remaining.get(method):
            life = entry[f"life_{unit}"]
            return _span(life) if method == "evidence" else _count(life), _reliability(entry)
    if entry := remaining.get("interval"):
        return _span(entry[f"range_{unit}"]), "between the ends of the inputs"
    return _count(remaining["life"][unit]), "with nominal inputs"


def _remaining_in_words(remaining: Entry, critical: float, unit: str) -> str:
    life, basis = _remaining(remaining, unit)
    sizes = f"From the measured {remaining['from_a_mm']:g} mm to failure ({critical:g} mm or fracture)"
    return f"{sizes}, the remaining life is {with_unit(life, unit)} {basis}."


def _interval_in_words(interval: Entry, critical: float, unit: str) -> str:
    if interval[unit] is None:
        return f"A crack of {interval['from_a_mm']:g} mm does not reach {critical:g} mm {_basis(interval)}."
    if interval[unit] == 0:
        return f"No inspection is soon enough: a crack of {interval['from_a_mm']:g} mm may already be critical."
    times = "once" if interval["opportunities"] == 1 else f"{interval['opportunities']} times"
    return (
        f"Where no crack has been found, inspect every {_count(interval[unit])} {unit} or sooner: {_basis(interval)}, "
        f"one is then looked for at least {times} between {interval['from_a_mm']:g} mm and failure."
    )


def _miner(results: Entry) -> list[Block]:
    if (entry := results.get("miner")) is None:
        return []
    rows: list[list[Cell]] = [
        [number, cycles or "the rest", _count(life), cycles / life if cycles and life else ""]
        for number, (cycles, life) in enumerate(zip(entry["block_cycles"], entry["block_lives_cycles"], strict=True), 1)
    ]
    once = "remaining_cycles" in entry
    key, name = ("remaining_cycles", "the last block's remaining life") if once else ("life_cycles", "the life")
    text = f"By Miner's rule {name} is {with_unit(_count(entry[key]), 'cycles')}"
    if "evidence" in entry:
        text += f", or {_span(entry['evidence'][key])} {_reliability(results['evidence'])}"
    caption = "" if once else f"Growth cycle by cycle gives {with_unit(_count(results['life']['cycles']), 'cycles')}."
    header = ["Block", "Cycles n", "Crack-growth life N", "n / N"]
    return [f"{text}.", Table("Load blocks", header, rows, caption, "miner")]


def _sn(results: Entry) -> list[Block]:
    if (entry := results.get("sn")) is None:
        return []
    unit = _unit(results)
    factor = "" if entry["partial_factor"] == 1 else f" / {entry['partial_factor']:g}"
    rows = [
        [f"Hot-spot S-N, category {entry['detail_category']:g}{factor}", _count(entry[unit])],
        ["Crack growth, nominal", _count(results["life"][unit])],
    ]
    caption = (
        f"The widest range of hot-spot stress is {entry['largest_range_mpa']:.3g} MPa, and the fatigue limit of "
        f"EN 1993-1-9 is {entry['fatigue_limit_mpa']:.3g} MPa. The S-N life is a design value for a detail with no "
        "known crack, so it does not replace the life of one that has a crack."
    )
    if "vehicles" in entry and entry["largest_range_mpa"] <= entry["fatigue_limit_mpa"]:
        caption += " The sum is taken even below the limit, since a few real lorries are heavier than any of these."
    return [Table("Hot-spot S-N life", ["Method", f"Life, {unit}"], rows, caption)]


def _basis(interval: Entry) -> str:
    method = interval["basis"]
    if method in ("nominal", "interval"):
        return {"nominal": "with nominal inputs", "interval": "with the worst inputs"}[method]
    return _reliability(interval["growth"][method])


def _reliability(entry: Entry) -> str:
    return f"at {percent(entry['reliability'])} reliability"


def _unit(results: Entry) -> str:
    return "years" if "years" in results["life"] else "cycles"


def _count(life: float | None) -> str:
    return count(math.inf if life is None else life)


def _span(ends: list[float | None]) -> str:
    return span(*(math.inf if end is None else end for end in ends))

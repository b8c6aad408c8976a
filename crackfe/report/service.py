"""What a report adds about the crack in service: closure, traffic, inspection and the lives by Miner's rule."""

import math
from collections.abc import Mapping
from typing import Any

from crackfe.life.assessment import Assessment
from crackfe.report.conclusion import span
from crackfe.report.document import Block, Cell, Chapter, Fact, Table
from crackfe.report.effective_range import effective_range_blocks
from crackfe.report.numbers import count, percent
from crackfe.report.traffic import traffic_blocks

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
        bounds = remaining.get("evidence", {}).get(f"life_{unit}")
        value = _span(bounds) if bounds else _count(remaining["life"][unit])
        basis = f"at {percent(remaining['evidence']['reliability'])} reliability" if bounds else "nominal"
        facts.append(Fact(f"Remaining from {remaining['from_a_mm']:g} mm", value, f"{unit}, {basis}"))
    if interval := inspection.get("interval"):
        facts.append(Fact("Inspection interval", _count(interval[unit]), f"{unit}, {_basis(interval)}"))
    if "sn" in results:
        category = results["sn"]["detail_category"]
        facts.append(Fact("Hot-spot S-N life", _count(results["sn"][unit]), f"{unit}, category {category:g}"))
    return facts


def _inspection(entry: Entry, unit: str) -> list[Block]:
    blocks: list[Block] = []
    critical, interval = entry["critical_a_mm"], entry.get("interval")
    lives = [(f"Measured, {entry['remaining']['from_a_mm']:g} mm", entry["remaining"])] if "remaining" in entry else []
    if interval is not None:
        lives.append((f"Detectable, {interval['from_a_mm']:g} mm", interval["growth"]))
        times = "once" if interval["opportunities"] == 1 else f"{interval['opportunities']} times"
        blocks.append(
            f"A crack of {interval['from_a_mm']:g} mm does not reach {critical:g} mm ({_basis(interval)})."
            if interval[unit] is None
            else f"Inspect every {_count(interval[unit])} {unit} or sooner ({_basis(interval)}). A crack is then "
            f"looked for at least {times} between {interval['from_a_mm']:g} mm and the critical {critical:g} mm."
        )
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
                *(each.get(key, "") for key in ("belief", "monte_carlo", "plausibility")),
            ]
            for each in entry["failure"]
        ]
        header = ["Within", "Nominal", "Belief", "Monte Carlo", "Plausibility"]
        start = "measured" if "remaining" in entry else "initial"
        caption = f"From the {start} size. The probability lies between belief and plausibility."
        blocks.append(Table(f"Failure: {critical:g} mm or fracture", header, chances, caption, "failure_by"))
    return blocks


def _miner(results: Entry) -> list[Block]:
    if (entry := results.get("miner")) is None:
        return []
    rows: list[list[Cell]] = [
        [number, cycles or "the rest", _count(life), cycles / life if cycles and life else ""]
        for number, (cycles, life) in enumerate(zip(entry["block_cycles"], entry["block_lives_cycles"], strict=True), 1)
    ]
    key = "remaining_cycles" if "remaining_cycles" in entry else "life_cycles"
    caption = f"By Miner's rule the {'remaining ' * (key == 'remaining_cycles')}life is {_count(entry[key])} cycles"
    if "evidence" in entry:
        caption += f", or {_span(entry['evidence'][key])} at {percent(results['evidence']['reliability'])} reliability"
    caption += (
        "." if key == "remaining_cycles" else f". Growth cycle by cycle gives {_count(results['life']['cycles'])}."
    )
    return [Table("Load blocks", ["Block", "Cycles n", "Crack-growth life N", "n / N"], rows, caption, "miner")]


def _sn(results: Entry) -> list[Block]:
    if (entry := results.get("sn")) is None:
        return []
    unit = _unit(results)
    rows = [
        [f"Hot-spot S-N, category {entry['detail_category']:g} / {entry['partial_factor']:g}", _count(entry[unit])],
        ["Crack growth, nominal", _count(results["life"][unit])],
    ]
    caption = (
        f"The widest range of hot-spot stress is {entry['largest_range_mpa']:.3g} MPa, and the fatigue limit of "
        f"EN 1993-1-9 is {entry['fatigue_limit_mpa']:.3g} MPa. The S-N life is a design value for a detail with no "
        "known crack, so it does not replace the life of one that has a crack."
    )
    return [Table("Hot-spot S-N life", ["Method", f"Life, {unit}"], rows, caption)]


def _basis(interval: Entry) -> str:
    method = interval["basis"]
    if method in ("nominal", "interval"):
        return {"nominal": "with nominal inputs", "interval": "with the worst inputs"}[method]
    return f"at {percent(interval['growth'][method]['reliability'])} reliability"


def _unit(results: Entry) -> str:
    return "years" if "years" in results["life"] else "cycles"


def _count(life: float | None) -> str:
    return count(math.inf if life is None else life)


def _span(ends: list[float | None]) -> str:
    return span(*(math.inf if end is None else end for end in ends))

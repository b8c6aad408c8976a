"""The result of an assessment in words and headline figures."""

import math
from typing import Any

import numpy as np

from crackfe.report.document import Fact
from crackfe.report.findings import Findings
from crackfe.report.numbers import count, percent, rounded

METHODS = {"monte_carlo": "Monte Carlo", "chaos": "Chaos by collocation", "galerkin": "Chaos by Galerkin projection"}


def conclusion(findings: Findings) -> list[str]:
    """Paragraphs, the most important first. A further chapter that opens with a paragraph has it repeated here."""
    openings = [block for chapter in findings.chapters for block in chapter.blocks[:1] if isinstance(block, str)]
    openings += [text for chapter in findings.chapters for text in chapter.summary]
    return [text for text in (_nominal(findings), _reliable(findings), _measured(findings), *openings) if text]


def coverage(findings: Findings) -> dict[str, Any] | None:
    """How many measured lives lie in the predicted range, and how many fall short of the safe bound."""
    lives, analysis = findings.measured, findings.analysis
    if lives is None or not len(lives):
        return None
    counts: dict[str, Any] = {"lives": len(lives), "median": float(np.median(lives))}
    if analysis is not None and (span := analysis.bounds.range if analysis.bounds else analysis.interval):
        below, above = int(np.sum(lives < span[0])), int(np.sum(lives > span[1]))
        counts |= {"covered": len(lives) - below - above, "below_range": below, "above_range": above}
    if analysis is not None and analysis.bounds is not None:
        counts["below_lower_bound"] = int(np.sum(lives < analysis.bounds.quantile(1 - analysis.reliability)[0]))
    return counts


def headline(findings: Findings) -> list[Fact]:
    growth, analysis, delta_k = findings.growth, findings.analysis, findings.curve.delta_k
    facts = [Fact("Nominal life", count(growth.life), "the crack arrests" if growth.end == "arrest" else growth.unit)]
    if analysis is not None:
        label, failure = f"Life at {percent(analysis.reliability)} reliability", 1 - analysis.reliability
        if analysis.bounds is not None:
            facts.append(Fact(label, span(*analysis.bounds.quantile(failure)), f"{growth.unit}, by evidence theory"))
        elif analysis.samples:
            method, samples = next(iter(analysis.samples.items()))
            facts.append(Fact(label, count(samples.quantile(failure)), f"{growth.unit}; {METHODS[method]}"))
    facts.append(Fact("Crack size", f"{rounded(growth.a[0], 3)} to {rounded(growth.a[-1], 3)} mm", ending(growth.end)))
    if len(known := delta_k[np.isfinite(delta_k)]):
        facts.append(Fact("Range of K", f"{rounded(known.min(), 3)} to {rounded(known.max(), 3)}", "MPa√mm"))
    if (counts := coverage(findings)) and "covered" in counts:
        facts.append(Fact("Measured lives covered", f"{counts['covered']} of {counts['lives']}", "by the full range"))
    return [*facts, *findings.facts, *(fact for chapter in findings.chapters for fact in chapter.facts)]


def span(lower: float, upper: float) -> str:
    """
    >>> span(13.5e6, 26.6e6), span(75718, math.inf)
    ('13.5 to 26.6 million', '75,700 or more')
    """
    low, high = count(lower), count(upper)
    if low == high:
        return low
    if math.isinf(upper):
        return f"{low} or more"
    same_word = low.partition(" ")[2] == high.partition(" ")[2]
    return f"{low.partition(' ')[0] if same_word else low} to {high}"


def with_unit(life: str, unit: str) -> str:
    """
    >>> [with_unit(life, "years") for life in ("2 to 3", "2 or more", "unbounded")]
    ['2 to 3 years', '2 years or more', 'unbounded']
    """
    number, *rest = life.partition(" or more")
    return life if life == count(math.inf) else "".join([number, " ", unit, *rest])


def ending(end: str) -> str:
    return {"final_size": "final size reached"}.get(end, end.replace("_", " "))


def _nominal(findings: Findings) -> str:
    growth = findings.growth
    first, last = rounded(growth.a[0], 3), rounded(growth.a[-1], 3)
    if math.isinf(growth.life) and growth.end != "arrest":
        return f"With nominal inputs the yearly volume dwindles so fast that the crack never reaches {last} mm."
    if math.isinf(growth.life):
        grown = f"does not grow from {first} mm" if first == last else f"grows from {first} mm and arrests at {last} mm"
        return f"With nominal inputs the crack {grown}, so its life is unbounded."
    if growth.end == "fracture" and growth.life == 0:
        return f"With nominal inputs the {first} mm crack is already critical: it fractures under the first load."
    text = f"With nominal inputs the crack grows from {first} to {last} mm in {count(growth.life)} {growth.unit}"
    stop = findings.solves.steps[-1].stop if findings.solves and findings.solves.steps else None
    reasons: dict[str | None, str] = {
        "fracture": ", and then fractures",
        "cracks_meet": ", where two cracks meet and the assessment ends",
        "overtaken": ", where another crack has overtaken it and the assessment ends",
        "break_through": ", where it breaks through and the assessment ends",
        "turned_too_far": ", where it has turned too far to follow and the assessment ends",
    }
    return f"{text}{reasons.get(growth.end) or reasons.get(stop, '')}."


def _reliable(findings: Findings) -> str:
    analysis, unit = findings.analysis, findings.growth.unit
    if analysis is None:
        return "No uncertainty was considered: this is not a life at a stated reliability."
    level, failure = percent(analysis.reliability), 1 - analysis.reliability
    sentences = []
    if analysis.bounds is not None:
        lower, upper = analysis.bounds.quantile(failure)
        if math.isinf(lower):
            sentences.append(f"At {level} reliability the life is unbounded.")
        elif lower == upper:
            sentences.append(f"At {level} reliability the life is {count(lower)} {unit}.")
        elif math.isinf(upper):
            sentences.append(
                f"At {level} reliability the life is at least {count(lower)} {unit}, and may be unbounded."
            )
        else:
            sentences.append(
                f"At {level} reliability the evidence bounds the life at {span(lower, upper)} {unit}; "
                "the lower figure is the safe one."
            )
    for method, samples in analysis.samples.items():
        life = samples.quantile(failure)
        found = "an unbounded life" if math.isinf(life) else f"{count(life)} {unit}"
        sentences.append(f"{METHODS[method]} gives {found}{'' if sentences else f' at {level} reliability'}.")
    if analysis.interval is not None and math.isfinite(analysis.interval[0]):
        lives = with_unit(span(*analysis.interval), unit)
        sentences.append(f"With every input anywhere between its ends, the life is {lives}.")
    return " ".join(sentences)


def _measured(findings: Findings) -> str:
    if (counts := coverage(findings)) is None:
        return ""
    total = counts["lives"]
    text = f"The {total} measured lives have a median of {count(counts['median'])} {findings.growth.unit}."
    if "covered" in counts:
        text += f" The full predicted range covers {counts['covered']} of {total}"
        sides = [
            f"{n} {word}" for word, key in (("shorter", "below_range"), ("longer", "above_range")) if (n := counts[key])
        ]
        text += f", and misses {' and '.join(sides)}." if sides else "."
    if "below_lower_bound" in counts:
        text += f" {counts['below_lower_bound'] or 'None'} failed before the safe bound."
    return text

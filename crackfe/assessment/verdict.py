"""The one verdict, from all that was seen of the crack and all that the analyses found."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.record import safe_side
from crackfe.assessment.unexplained import doubts
from crackfe.dates import FIRST_DATE
from crackfe.result.fracture import Fracture
from crackfe.result.lives import LifeUnit, Prediction, SNLife
from crackfe.result.reliability import Reliability
from crackfe.result.service import InspectionPlan
from crackfe.result.verdict import Action, Verdict
from crackfe.wording import at_least, count, date, moment, percent, rounded

NO_DIAGRAM = "Fracture and collapse under dead load and residual stress were not checked: add [fracture]."


@dataclass(frozen=True)
class _Deadline:
    """When one analysis says that something must be done."""

    time: float  # infinite if never
    reason: str
    has_margin: bool = True  # it allows for the scatter of the inputs


@dataclass(frozen=True)
class Findings:
    """What the analyses found."""

    from_flaw: LifeEstimate  # the life of the initial flaw, which is grown only if it is asked for
    life: Prediction
    plan: InspectionPlan | None = None
    fracture: Fracture | None = None
    reliability: Reliability | None = None
    sn: SNLife | None = None

    @property
    def to_critical(self) -> Prediction:
        """The life of the initial flaw, which a stated critical depth cuts short."""
        return (self.plan and self.plan.from_flaw) or self.life


def verdict_of(model: LifeModel, found: Findings) -> Verdict:
    """Return the most urgent action that any of the analyses calls for."""
    given, unit, fracture, reliability = model.given, found.life.unit, found.fracture, found.reliability
    today = _converted(model, given.today, unit)
    a, c, judged = _judged_size(model)
    diagram = [fracture.in_words() if fracture else NO_DIAGRAM]

    def verdict(action: Action, due: float | None, *reasons: str) -> Verdict:
        by_year, by_cycles = (due, None) if unit == "years" else (None, due)
        reason = " ".join(dict.fromkeys(filter(None, reasons)))
        return Verdict(action=action, reason=reason, by_year=by_year, by_cycles=by_cycles, a_mm=a, c_mm=c, today=today)

    if critical := _critical_today(model, found.to_critical, found.plan, fracture):
        return verdict("repair_now", today, judged, critical, *(diagram if fracture else ()))
    deadlines = sorted(_deadlines(model, found), key=lambda each: each.time)
    if not deadlines:
        advice = "The study gives a life, but too little for a verdict: add [fracture], [inspection] or [reliability]."
        return verdict("unchecked", None, advice)
    first, indices = deadlines[0], _indices(reliability) if reliability else ""
    failed = _code_deadline(given, found.sn).reason if found.sn and found.sn.passes is False and not given.found else ""
    reasons = [judged if given.found or fracture else "", first.reason, failed, indices, _counts_on(given, first)]
    reasons += diagram
    if first.time <= today and given.found:
        return verdict("repair_now", today, *reasons)
    if first.time <= today:
        overdue = f"The inspection is overdue since {date(first.time)}." * bool(given.service and first.time < today)
        return verdict("inspect", today, overdue, *reasons)
    if math.isfinite(first.time) and first.time <= _horizon(model, found, today):
        return verdict("repair" if given.found else "inspect", first.time, *reasons)
    if any(each.has_margin for each in deadlines) or math.isfinite(first.time):
        last = "the end of the service life" if given.service else "the last time asked"
        return verdict("none", None, *reasons[:2], f"That is after {last}." * math.isfinite(first.time), *reasons[2:])
    doubt = "Real thresholds and loads scatter widely, so that is no verdict: add [reliability], or uncertain inputs."
    return verdict("unchecked", None, *reasons[:2], doubt, *diagram)


def code_verdict(given: LifeInputs, sn: SNLife) -> Verdict:
    """Return the verdict of a code check that stands alone."""
    deadline, today = _code_deadline(given, sn), given.opened + given.today
    due = (
        max(deadline.time, today) if deadline.time < (given.service.last_year if given.service else math.inf) else None
    )
    by_year, by_cycles = (None, due) if sn.years is None else (due, None)
    overdue = " An inspection is overdue." * (deadline.time < today)
    reason = f"{deadline.reason}{overdue} That holds for a detail with no known crack."
    return Verdict(
        action="none" if due is None else "inspect", reason=reason, by_year=by_year, by_cycles=by_cycles, today=today
    )


def _code_deadline(given: LifeInputs, sn: SNLife) -> _Deadline:
    if sn.failure_year is None or sn.damage_today is None or sn.damage_at_end is None:
        life = sn.counted_in(given.time_unit)
        lasts = f"reaches one after {count(life)} {given.time_unit}" if math.isfinite(life) else "stays at zero"
        return _Deadline(life, f"The damage by the code {lasts}.")
    reason = (
        f"The code check {'passes' if sn.passes else 'fails'}: the damage is {rounded(sn.damage_today, 3)} today, and "
        f"{rounded(sn.damage_at_end, 3)} at the end of the service life."
    )
    reason += f" It reaches one in {date(sn.failure_year)}." * (not sn.passes)
    if sn.next_failure_year is None:
        return _Deadline(sn.failure_year, reason)
    again = f" Counted from the last inspection, it reaches one again in {date(sn.next_failure_year)}."
    return _Deadline(sn.next_failure_year, reason + again * math.isfinite(sn.next_failure_year))


def _horizon(model: LifeModel, found: Findings, today: float) -> float:
    """Return the time after which nothing needs to be done."""
    if service := model.given.service:
        return service.last_year
    asked = _converted(model, float(found.reliability.times.max()), found.life.unit) if found.reliability else 0.0
    return asked if asked > today else math.inf


def _counts_on(given: LifeInputs, deadline: _Deadline) -> str:
    planned = [
        f"{each.name} in {date(each.year)}"
        for era in given.eras
        for each in era.measures
        if given.today <= era.start and each.year < deadline.time
    ]
    return f"That counts on these measures: {'; '.join(planned)}." * bool(planned)


def _judged_size(model: LifeModel) -> tuple[float, float | None, str]:
    """Return the depth and the half length of the crack that is judged, and say where they come from."""
    given = model.given
    if found := given.found:
        start, basis = model.from_found(found, judged=True).initial(), found.basis
        a, c = float(start.a), None if start.c is None else float(start.c)
    else:
        a, c = safe_side(given.initial_a), None if given.initial_c is None else safe_side(given.initial_c)
        stated = (model.value(key) for key in model.start)
        basis = "That is the safe side of its uncertain size." * any(
            judged > size for judged, size in zip((a, c or 0.0), stated, strict=False)
        )
    name = "The crack that was found" if found else "The initial crack"
    length = f" and a half length of {rounded(c, 3)} mm" if c else ""
    return a, c, f"{name} is judged at a depth of {rounded(a, 3)} mm{length}. {basis}".strip()


def _critical_today(model: LifeModel, life: Prediction, plan: InspectionPlan | None, fracture: Fracture | None) -> str:
    """Say why the crack may be critical today or has no life left, if that is so."""
    if fracture and not fracture.is_safe:
        return "It may be critical today."
    remaining = plan.remaining if plan else None
    left = remaining.judged if remaining else life.life
    if left.cycles == 0 and left.end in ("fracture", "collapse"):
        return f"With nominal inputs it {left.end}s under the first load."
    if left.cycles == 0:
        return "It has reached the size at which its life ends."
    if (remaining or life).safe_life("cycles")[0] == 0:
        return "With some of the inputs that the study allows, it has no life left."
    return ""


def _deadlines(model: LifeModel, found: Findings) -> Iterator[_Deadline]:
    given, life, plan, reliability = model.given, found.to_critical, found.plan, found.reliability
    unit = life.unit
    if reliability:
        due = reliability.next_inspection
        yield _Deadline(due if given.service else _converted(model, due, unit), _index_in_words(reliability))
    if found.sn and given.service and not given.found:
        yield _code_deadline(given, found.sn)
    if given.service and plan and plan.remaining:
        for years, doubt in doubts(found.from_flaw, plan.remaining.life):
            yield _Deadline(given.service.today + years, doubt)
    for era in given.eras if given.found else ():
        for repair in (each for each in era.measures if each.repair and era.start >= given.today):
            yield _Deadline(repair.year, f"{repair.name} is planned for {date(repair.year)}.")
    if given.found and plan and (remaining := plan.remaining):
        since, (safe, basis) = _converted(model, given.found.time, unit), remaining.safe_life(unit)
        if (judged := remaining.judged.counted_in(unit)) < safe:
            safe, basis = judged, "nominal" if basis == "nominal" else "judged"
        yield _life_deadline(since, safe, _basis_in_words(remaining, basis), unit, "From that size it", basis)
    elif plan and (interval := plan.interval):
        every, words = interval.counted_in(unit), _basis_in_words(interval.growth, interval.basis)
        size = f"a crack of {rounded(interval.from_a_mm, 3)} mm, which an inspection may miss,"
        reason = f"Inspect every {at_least(every)} {unit}: {words}, {size} is then looked for again before it fails."
        reason = reason if math.isfinite(every) else f"{size.capitalize()} never fails {words}."
        yield _Deadline(_converted(model, given.last_inspection, unit) + every, reason, interval.basis != "nominal")
    elif (found.fracture or given.service or (plan and plan.from_flaw)) and not reliability:
        safe, basis = life.safe_life(unit)
        subject = "Up to the critical depth, the initial crack" if plan and plan.from_flaw else "It"
        yield _life_deadline(
            _converted(model, given.origin, unit), safe, _basis_in_words(life, basis), unit, subject, basis
        )


def _life_deadline(since: float, life: float, words: str, unit: LifeUnit, subject: str, basis: str) -> _Deadline:
    if math.isinf(life):
        return _Deadline(life, f"{subject} never fails {words}.", basis != "nominal")
    margin = " That has no margin for scatter, so act well before then." * (basis == "nominal")
    until = f", until {date(since + life)}" * (unit == "years" and since >= FIRST_DATE)
    return _Deadline(since + life, f"{subject} lasts {count(life)} {unit} {words}{until}.{margin}", basis != "nominal")


def _basis_in_words(prediction: Prediction, basis: str) -> str:
    if basis == "interval":
        return "with the worst inputs"
    if basis in ("nominal", "judged") or prediction.analysis is None:
        return "with nominal inputs"
    return f"at {percent(prediction.analysis.reliability)} reliability"


def _index_in_words(found: Reliability) -> str:
    target = f"its target of {found.target_index:g}" + (" for each year" * (found.target_period == "annual"))
    if found.next_inspection <= found.today:
        return f"The reliability index is already under {target}."
    if math.isinf(found.next_inspection):
        return f"The reliability index never falls to {target}."
    return f"The reliability index stays above {target} until {moment(found.next_inspection, found.unit)}."


def _indices(found: Reliability) -> str:
    last = int(found.times.argmax())
    time, chance = moment(float(found.times[last]), found.unit), float(found.failure_probability[last])
    if chance == 0 or found.times[last] <= found.today:
        return ""
    index = f", which is an index of {rounded(float(found.index[last]), 3)}" * (chance < 1)
    return f"If nothing is done, the chance of failure by {time} is {percent(chance, 2)}{index}."


def _converted(model: LifeModel, time: float, unit: LifeUnit) -> float:
    """From the unit of the record to that of the life, at the nominal yearly volume. A calendar makes it a date."""
    if model.given.service:
        return model.given.opened + time
    return float(model.to_years(time)) if time and unit != model.given.time_unit else time

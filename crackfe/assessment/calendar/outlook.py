"""The crack today, the date at which its life ends, and what the measures gain."""

import math

import numpy as np

from crackfe.assessment.calendar.repairs import RULES, objection
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.observed_growth import LARGEST_SCALE
from crackfe.result.calendar import EraShown, ServiceOutlook
from crackfe.result.lives import Prediction
from crackfe.result.reliability import Reliability
from crackfe.uncertainty.quantity import nominal
from crackfe.wording import date

FAR_FASTER = 2.0  # a factor on the load


def todays_crack(model: LifeModel) -> LifeModel:
    """Return the nominal life from the last measurement, or else from the initial flaw."""
    given, model = model.given, model.until_critical()
    return model.from_found(given.found, judged=False) if given.found else model


def outlook_of(crack: LifeEstimate, bounded: Prediction, reliability: Reliability | None) -> ServiceOutlook:
    """`crack` is the estimate of `todays_crack`, and `bounded` the same life with its uncertainty."""
    model, given = crack.model, crack.model.given
    service = given.service
    assert service
    start, (course, repeats) = service.opened + model.since, crack.course
    failure, (safe, basis) = start + crack.life.counted_in("years"), bounded.safe_life("years")
    safe_years = [start + safe] * (basis != "nominal") + ([reliability.next_inspection] if reliability else [])
    safe_years += [failure] * bool(safe_years and model.load_scale > 1)
    passed = float(model.repeats_until(service.age))
    a, c = crack.nominal.at(passed, course.crack) if passed > 0 else (course.a, course.c)
    dates = service.opened + model.time_after(repeats)
    sizes = np.column_stack([course.a, course.c if model.cracks.cracks[course.crack].has_length else np.nan * course.c])
    years = np.linspace(0, service.life, 401)
    return ServiceOutlook(
        opened=service.opened,
        today=service.today,
        end=service.last_year,
        a_mm=float(f"{a[0]:.14g}"),
        c_mm=float(f"{c[0]:.14g}") if model.cracks.cracks[course.crack].has_length else None,
        failure_year=failure,
        safe_year=min(safe_years, default=None),
        failure_band=reliability.failure_band if reliability else None,
        years_gained=_years_gained(model, failure),
        observed_load_factor=model.load_scale if model.load_scale > 1 else None,
        course=np.column_stack([dates, sizes]),
        measured=np.array(
            [
                [service.opened + each.time, *(nominal(size or np.nan) for size in (each.depth, each.half_length))]
                for each in given.record.measurements
            ]
        ).reshape(-1, 3),
        eras=_eras_shown(model),
        volume=np.column_stack(
            [service.opened + (years[1:] + years[:-1]) / 2, np.diff(given.clock.count_by(years)) / np.diff(years)]
        ),
    )


def _years_gained(model: LifeModel, failure_year: float) -> float | None:
    if len((unchanged := model.as_it_stands()).eras) == len(model.eras):
        return None
    without = model.given.opened + model.since + float(unchanged.years()[0])
    return 0.0 if math.isclose(failure_year, without, abs_tol=1e-3) else failure_year - without


def _eras_shown(model: LifeModel) -> tuple[EraShown, ...]:
    given = model.given
    return tuple(
        EraShown(
            given.opened + era.start,
            tuple(each.name for each in era.measures),
            tuple(
                (name, share, situation.severity(given))
                for name, (situation, share) in zip(plan.names, era.seasons, strict=True)
            ),
        )
        for era, plan in zip(model.eras, given.eras, strict=True)
    )


def calendar_notes(model: LifeModel) -> list[str]:
    given, notes = model.given, []
    if any(len(era.seasons) > 1 for era in model.eras):
        notes.append(
            "The seasons alternate so often that their growth is mixed by their shares, and a crack that fails in any "
            "of them has failed. K, the stress and the diagram are shown for today's season with the widest range of K."
        )
    if given.service and given.service.asphalt and "moduli" not in given.service.asphalt.model_fields_set:
        notes.append(
            "The asphalt has 15,000 MPa at 0 °C, 4,000 at 20 °C and 500 at 40 °C, which is the soft end of what is "
            "reported (unconfirmed). It stays bonded and uncracked."
        )
    if model.observed_scale > 1:
        notes.append(
            "The crack has grown faster than the model predicts, so its remaining life is for "
            f"{model.observed_scale:.3g} times the load."
            + " That explains its growth up to the last measurement."
            * (model.observed_scale < LARGEST_SCALE)
        )
    if given.origin:
        notes.append(f"The detail was rewelded in {date(given.opened + given.origin)}, and its life counts from then.")
    return notes + [RULES[each.repair] for era in model.eras for each in era.measures if each.repair]


def calendar_cautions(model: LifeModel) -> list[str]:
    given = model.given

    def when(time: float) -> str:
        return f"in {date(given.opened + time)}" if given.service else f"at {time:g} {given.time_unit}"

    found = [
        f"The crack's {name.replace('_', ' ')} fell from {nominal(getattr(early, name)):g} mm {when(early.time)} to "
        f"{nominal(getattr(late, name)):g} mm {when(late.time)}, which is more than the errors of sizing explain. The "
        "larger size is kept. Check the record, or list the repair in between as a measure."
        for name, early, late in given.record.shrinkages()
    ]
    if clean := given.record.clean_after_finding:
        found.append(
            f"The inspection {when(clean.time)} found nothing where an earlier one found a crack. That crack is kept. "
            "If it was repaired, list the repair as a measure, or remove the crack from the register."
        )
    if model.observed_scale > FAR_FASTER:
        found.append(
            f"The crack has grown as if its load were at least {model.observed_scale:.2g} times the study's. Check the "
            "measurements, the load and its position: other sites may be loaded more than the model says too."
        )
    found += [
        f"The inspection {when(each.time)} could not reach the face on which this crack starts, so it says only that "
        'the detail had not failed. Use method = "ultrasonic" or "tofd", or set reachable = true.'
        for each in given.record.observations
        if each.blind
    ]
    return found + [
        f"{measure.name} in {date(measure.year)} is credited with no gain, because {reason}."
        for era in given.eras
        for measure in era.measures
        if (reason := objection(measure, given))
    ]

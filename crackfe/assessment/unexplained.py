"""Cracks that the model cannot explain. Their remaining life is in doubt, so they must soon be measured again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crackfe.assessment.calendar.outlook import todays_crack
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.observed_growth import LARGEST_SCALE
from crackfe.assessment.record import Record
from crackfe.result.lives import Life
from crackfe.uncertainty.quantity import nominal
from crackfe.wording import date

YEARS_TO_MEASURE_AGAIN = 2.0
MUCH_SLOWER = 5
"""The usual scatter of the growth law and the load does not make a crack this many times as fast as the model's."""


def doubts(from_flaw: LifeEstimate, remaining: Life) -> Iterator[tuple[float, str]]:
    """Yield each reason to doubt the remaining life of a found crack, after the years within which to measure it again.

    A crack that has appeared quickly is given no longer than it took. Measures that are only planned explain nothing.
    """
    model, given = from_flaw.model, from_flaw.model.given
    assert given.found
    if model.observed_scale >= LARGEST_SCALE:
        took = given.found.time - given.record.growth_starts[-1].time
        reason = "No load makes the model's crack grow as fast as this one did, so its remaining life is too long."
        yield min(took, YEARS_TO_MEASURE_AGAIN), f"{reason} Check the site and the load, and measure it again."
    if given.record.growth_starts or any(given.origin < era.start < given.today for era in given.eras):
        return
    if (unchanged := model.as_it_stands()) is not model:
        from_flaw, remaining = LifeEstimate(unchanged), LifeEstimate(todays_crack(unchanged)).life
    if remaining.end == "arrest":
        reason = "The model has this crack stop, and so cannot explain how it grew."
        yield YEARS_TO_MEASURE_AGAIN, f"{reason} Measure it again, to see if it does."
        return
    for start, crack, time in _starts(from_flaw):
        took = given.found.time - start.model.since
        if _years_to_grow(start, remaining) > MUCH_SLOWER * took:
            reason = (
                f"In the model, {crack} does not reach this size in {MUCH_SLOWER} times {time}, so the remaining life "
                "may be far too long. Measure it again, to see how fast it grows."
            )
            yield min(took, YEARS_TO_MEASURE_AGAIN), reason


def _years_to_grow(start: LifeEstimate, remaining: Life) -> float:
    """Return how long a crack needs to become as dangerous as the one that was found, and as deep."""
    model, years = start.model, start.life.counted_in("years") - remaining.counted_in("years")
    depth = max((nominal(each.depth or 0.0) for each in model.given.record.measurements), default=0.0)
    if not float(np.max(model.initial().a)) < depth < model.last_depth:
        return years
    return max(years, float(model.until(depth).years()[0]))


def _starts(from_flaw: LifeEstimate) -> Iterator[tuple[LifeEstimate, str, str]]:
    """Yield the lives from the sizes that the crack had at most, each with the words for that crack and its time."""
    model, given = from_flaw.model, from_flaw.model.given
    assert given.found
    yield from_flaw, "the initial flaw", "the crack's age"
    first = min(each.time for each in given.record.observations if each.found)
    clean = [each for each in given.record.dated if each.time < first and each.curve and not each.blind]
    if clean and (missed := given.found_in(Record((replace(clean[-1], found=True),)))):
        if missed.judged_c is None and given.found.judged_c:  # it had the shape of the crack that was then found
            missed = replace(missed, judged_c=missed.judged_a * given.found.judged_c / given.found.judged_a)
        crack = f"a crack that the inspection of {date(given.opened + missed.time)} could have missed"
        yield LifeEstimate(model.from_found(missed, judged=True)), crack, "the years since then"

"""The life with the load in its worst position, beside that in the position asked for."""

import math
from dataclasses import replace

from crackfe.assessment.calendar.eras import Situation
from crackfe.assessment.estimate import LifeEstimate
from crackfe.result.lives import Life
from crackfe.result.service import WorstPosition
from crackfe.result.verdict import Verdict
from crackfe.wording import rounded


def worst_position(estimate: LifeEstimate) -> tuple[WorstPosition | None, list[LifeEstimate]]:
    """Return it with any further life behind it. The search is rough, so the position asked may still prove worse."""
    if (moved := estimate.model.service.elsewhere()) is None:
        return None, []
    found, position, life, others = moved.search, moved.asked, estimate.life, []
    if (found.across, found.along) != moved.asked:

        def move(situation: Situation) -> Situation:
            own = moved if situation is estimate.model.lead else situation.service.elsewhere()
            return replace(situation, service=own.service) if own else situation

        others.append(there := LifeEstimate(estimate.model.with_situations(move)))
        if _length(there.life) <= _length(life):
            position, life = (found.across, found.along), there.life
    return WorstPosition(
        *position, life=life, asked=moved.asked, offsets=found.offsets, relative=found.relative_lives
    ), others


def lane_cautions(estimate: LifeEstimate, worst: WorstPosition | None) -> list[str]:
    if worst is None or not _lane_is_assumed(estimate):
        return []
    return [
        "The study does not say where the lane lies, so one wheel line was put over the middle rib's centre, where "
        f"the nominal life is {_years(estimate.life)}. In the worst place, at {worst.offset_across_mm:g} mm, it is "
        f'{_years(worst.life)}. Give load.offset_across_mm, as a distance or as "worst".'
    ]


def verdict_with_lane(verdict: Verdict, estimate: LifeEstimate, worst: WorstPosition | None) -> Verdict:
    """Return the verdict with a word on a lane that was only assumed, which cannot show that nothing is needed."""
    if worst is None or not _lane_is_assumed(estimate) or verdict.action in ("repair_now", "unchecked"):
        return verdict
    if (worst.offset_across_mm, worst.offset_along_mm) == worst.asked:
        return verdict
    doubt = (
        "The lane was assumed to lie at an offset of 0 mm, and the crack grows faster with it at "
        f'{worst.offset_across_mm:g} mm. Give load.offset_across_mm, as a distance or as "worst". What follows '
        "holds for the assumed lane alone."
    )
    action = "unchecked" if verdict.action == "none" else verdict.action
    return replace(verdict, action=action, reason=f"{doubt} {verdict.reason}")


def _lane_is_assumed(estimate: LifeEstimate) -> bool:
    return (rolled := estimate.model.service.rolled) is not None and not rolled.load.names_lane


def _length(life: Life) -> float:
    """A vehicle causes more cycles in one lane than in another."""
    return life.cycles if life.vehicles is None else life.vehicles


def _years(life: Life) -> str:
    years = life.counted_in("years")
    return f"{rounded(years, 3)} years" if math.isfinite(years) else "unbounded"

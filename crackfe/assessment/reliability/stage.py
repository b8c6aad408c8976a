"""The reliability of a study, from start to end."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.coverage import PARTS, Visit, errors_along
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.observed_growth import from_measurement
from crackfe.assessment.record import Observation
from crackfe.assessment.reliability import remarks
from crackfe.assessment.reliability.detection import DetectionCurve, detection_curve
from crackfe.assessment.reliability.outrun import OUTRUN, at_observed_speed, is_outrun
from crackfe.assessment.reliability.population import WeightedCracks
from crackfe.assessment.reliability.sampler import SamplingEffort, sample
from crackfe.assessment.reliability.simulation import ASPECT, Simulation, uncertain_inputs, weighs_lengths
from crackfe.assessment.reliability.table import ReliabilityTable
from crackfe.assessment.reliability.timeline import Bounded, Programme, Timeline
from crackfe.result.reliability import FailureChances, Importance, InspectionSchedule, Reliability

CURVE_POINTS = 400
TRIAL_CRACKS = 300
CHECKED_CRACKS = 40


def assess_reliability(model: LifeModel) -> tuple[Reliability | None, list[Visit]]:
    """Return the reliability if the study asks for it, and the courses of the cracks that matter most to it."""
    from scipy.special import ndtr

    if (table := model.given.reliability) is None:
        return None, []
    in_years, planned = table.unit == "years", _planned_curve(table, model.given)
    target = float(ndtr(-table.target_index))
    today, opened = model.given.today, model.given.opened
    programme = Programme(table.times, _findings(model.given), target, table.target_period == "annual", planned, today)
    simulation = simulation_of(model, programme)
    effort = SamplingEffort(table.samples, table.relative_error, table.seed)
    populations = _sampled(simulation, effort)
    if outrun := model.observed_scale > 1 and is_outrun(populations[0], programme.findings, model.given):
        simulation = at_observed_speed(model, programme := replace(programme, findings=()))
        populations = _sampled(simulation, effort)
    known = Timeline.of(populations, programme.findings)
    chances = partial(_chances, table.unit, bool(simulation.imprecise), opened)
    times, years = np.array(table.times), np.arange(np.ceil(programme.horizon) + 1 if in_years else 0)

    def curves(timeline: Timeline) -> dict[str, Any]:
        even = np.linspace(0, programme.horizon, CURVE_POINTS + 1)
        just_after = timeline.times[:, None] + np.array([0, even[1]])
        clear = np.searchsorted(just_after[:, 0], even) == np.searchsorted(just_after[:, 1], even, side="right")
        close = np.unique([*even[1:][clear[1:]], *just_after.ravel(), programme.horizon]).clip(max=programme.horizon)
        yearly = {"annual": chances(years[1:], timeline.between(years))} if in_years else {}
        return {"curve": chances(close, timeline.cumulative(close)), **yearly}

    plan = None
    if planned and len(known.findings) == len(programme.findings) and today < programme.horizon:
        whole = known.planned(programme)
        in_all = float(whole.between(np.array([today, programme.horizon])).greatest.probability[0])
        further = opened + whole.times[len(known.findings) :]
        plan = InspectionSchedule(inspections=further, method=planned.name, failure_probability=in_all, **curves(whole))
    due = programme.due(known.periods[-1])
    then = chances(np.array([due]), known.cumulative(np.array([due])))
    middle = Timeline.of(populations[:1], programme.findings).periods[-1][0]
    found = Reliability(
        **vars(chances(times, known.cumulative(times))) | curves(known),
        target_index=table.target_index,
        target_period=table.target_period,
        next_inspection=opened + due,
        start=opened,
        next_inspection_error=float(then.error[0]) if model.given.record.last_time < due < np.inf else None,
        plan=plan,
        importance=_importance(simulation, middle),
        samples=sum(len(each.life) for each in populations),
        median_life=opened + min(each.time_at(0.5) for each in known.periods[-1]),
        failure_band=(
            opened + min(each.time_at(0.05) for each in known.periods[-1]),
            opened + max(each.time_at(0.95) for each in known.periods[-1]),
        ),
        made=tuple(remarks.described(each.curve, each, opened) for each in model.given.record.dated),
        planned_method=remarks.described(planned) if plan else None,
        inputs=remarks.listed(simulation),
        notes=remarks.notes(simulation),
        warnings=(),
    )
    unexplained = programme.findings[len(known.findings) :]
    warnings = remarks.warnings(simulation, middle, found, unexplained, _rough_share(simulation, middle))
    return replace(found, warnings=(*[OUTRUN] * outrun, *warnings)), _typical_courses(simulation, middle)


def _findings(given: LifeInputs) -> tuple[Observation, ...]:
    """Return the inspections that weigh the sampled cracks."""
    if not weighs_lengths(given):
        return given.record.dated
    return tuple(replace(each, tips=given.tips) for each in given.record.since(given.record.measurements[0].time).dated)


def simulation_of(model: LifeModel, programme: Programme) -> Simulation:
    given, inputs = model.given, uncertain_inputs(model.given)
    model = replace(model.until_critical(), observed_scale=1.0)
    found = model.from_found(given.found, judged=False) if given.found else None
    if found and not programme.findings:
        return Simulation(found, inputs, programme)
    if weighs_lengths(given):
        return Simulation(from_measurement(model, given.record.measurements[0]), inputs, programme, found)
    if ASPECT in inputs and given.initial_c is not None:
        model = model.starting("crack.", given.initial_a, given.initial_c)
    return Simulation(model, inputs, programme, found)


def _planned_curve(table: ReliabilityTable, given: LifeInputs) -> DetectionCurve | None:
    """None once a crack has been found: no later inspection can be expected to find nothing."""
    if given.record.has_crack:
        return None
    if table.plan is not None:
        return table.plan.curve
    made = [each for each in given.record.dated if not each.blind]
    return made[-1].curve if made else detection_curve("ultrasonic" if given.hidden else "mpi")


def _sampled(simulation: Simulation, effort: SamplingEffort) -> list[WeightedCracks]:
    """First with all evidence at the middle of its focal elements, and then at the corners that may be extreme.

    Those are the corners with the shortest and the longest lives, and their neighbours, since an inspection can turn
    an input's effect round: a crack that starts larger is also easier to find. Up to three inputs, that is all of them.
    """
    keys = simulation.imprecise
    runs = 1 + min(2 ** len(keys), 2 * len(keys) + 2) if keys else 1
    effort = replace(effort, samples=max(effort.samples // runs, 1000))
    middle = sample(simulation, simulation.programme, effort)
    trial = middle.scores[:: len(middle.life) // TRIAL_CRACKS + 1]
    worst = np.array(list(simulation.worst_corner(trial).values()), bool)
    flips = np.vstack([np.zeros(len(keys), bool), np.eye(len(keys), dtype=bool)])
    places = np.unique(np.vstack([worst ^ flips, ~worst ^ flips]), axis=0) if keys else np.empty((0, 0))
    corners = [replace(simulation, corner=dict(zip(keys, map(float, row), strict=True))) for row in places]
    return [middle, *(sample(corner, simulation.programme, effort, middle) for corner in corners)]


def _chances(unit: str, imprecise: bool, opened: float, times: FloatArray, bounded: Bounded) -> FailureChances:
    from scipy.special import ndtri

    belief, plausibility = bounded.least.probability, bounded.greatest.probability
    bounds = 0.0 - ndtri(np.column_stack([plausibility, belief]))
    error = np.divide(bounded.greatest.error, plausibility, out=np.full(len(times), np.inf), where=plausibility > 0)
    evidence = {"belief": belief, "plausibility": plausibility, "index_bounds": bounds} if imprecise else {}
    return FailureChances(
        **{unit: opened + times}, failure_probability=plausibility, index=bounds[:, 0], error=error, **evidence
    )


def _failing(programme: Programme, population: WeightedCracks) -> FloatArray:
    """The weights of the cracks that fail by the next inspection, or by the horizon if none is due."""
    due = population.time_at(programme.target)
    return population.weight * (population.life <= (due if np.isfinite(due) else programme.horizon))


def _typical_courses(simulation: Simulation, population: WeightedCracks) -> list[Visit]:
    """Grow the average of the early failures, and of all, so that a surrogate has the shapes that matter solved."""
    everyone = population.weight * (population.life <= simulation.programme.horizon)
    groups = [weights for weights in (_failing(simulation.programme, population), everyone) if weights.any()]
    return _courses(simulation, np.array([weights @ population.scores / weights.sum() for weights in groups]))


def _rough_share(simulation: Simulation, population: WeightedCracks) -> float:
    """Return the share of the early failures that pass through sizes where K is only roughly known."""
    if not (weights := _failing(simulation.programme, population)).any():
        return 0.0
    rows = np.searchsorted(np.cumsum(weights) / weights.sum(), (np.arange(CHECKED_CRACKS) + 0.5) / CHECKED_CRACKS)
    errors = [errors_along(*visit).mean() for visit in _courses(simulation, population.scores[rows])]
    return float(np.sum(np.greater(errors, remarks.ROUGH_K)) / CHECKED_CRACKS)


def _courses(simulation: Simulation, scores: FloatArray) -> list[Visit]:
    if not len(scores) or simulation.model.cracks.provenance.error is None:
        return []
    model = simulation.found or simulation.model
    return [(model.cracks, course) for course in model.grow(simulation.values(scores), parts=PARTS).courses()]


def _importance(simulation: Simulation, population: WeightedCracks) -> tuple[Importance, ...]:
    """By how far each score lies from its usual value, among the cracks that fail by the next inspection."""
    failed = _failing(simulation.programme, population)
    if not (simulation.scored and failed.any()):
        return ()
    scores = population.scores
    shift = (failed / failed.sum() - population.weight) @ scores
    values, shares = simulation.drawn(scores), shift**2 / ((shift**2).sum() or 1.0)

    def median(key: str, weights: FloatArray) -> float:
        return float(np.quantile(values[key], 0.5, weights=weights, method="inverted_cdf"))

    ranked = sorted(zip(shares.tolist(), simulation.scored, strict=True), reverse=True)
    return tuple(Importance(key, share, median(key, population.weight), median(key, failed)) for share, key in ranked)

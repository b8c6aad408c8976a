"""The assessment, from start to end."""

from dataclasses import dataclass, replace

import numpy as np

from crackfe.assessment.answerable import require_answerable
from crackfe.assessment.calendar.eras import Situation
from crackfe.assessment.calendar.outlook import calendar_cautions, calendar_notes, outlook_of, todays_crack
from crackfe.assessment.cautions import cautions, inspection_cautions
from crackfe.assessment.coalescence import coalescence_of
from crackfe.assessment.code_check import code_check
from crackfe.assessment.coverage import Visit, coverage, in_every_situation, visits_of
from crackfe.assessment.cross_checks import miner_life
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.fracture.criterion import DiagramCriterion
from crackfe.assessment.fracture.stage import assess_fracture
from crackfe.assessment.gauge import gauge_cautions
from crackfe.assessment.history import effective_fronts, growth_history, k_curve, size_bounds
from crackfe.assessment.inspection import inspection_plan
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.observed_growth import observed_scale
from crackfe.assessment.reliability import jcss
from crackfe.assessment.reliability.stage import assess_reliability
from crackfe.assessment.traffic_damage import traffic_damage
from crackfe.assessment.verdict import Findings, verdict_of
from crackfe.assessment.what_if import what_ifs
from crackfe.assessment.worst_position import lane_cautions, verdict_with_lane, worst_position
from crackfe.life.crack_model import CrackModel
from crackfe.life.spectrum import Spectrum
from crackfe.loads.applying import apply_load
from crackfe.result import Result
from crackfe.result.calendar import ServiceOutlook
from crackfe.result.growth import ClosureEffect
from crackfe.result.solves import Coverage
from crackfe.result.verdict import Verdict
from crackfe.uncertainty.quantity import Uncertain, notes


def situation_of(cracks: CrackModel, given: LifeInputs) -> Situation:
    """Return a crack model under its load, once it is known that the study can be answered."""
    require_answerable(given, cracks.offer(given.closure.profile_rows, needs_steady=given.closure.has_steady_k))
    criterion = DiagramCriterion(given.fracture, given) if given.fracture else None
    return Situation(cracks, apply_load(given.load, given.load_setting, cracks), criterion)


def life_model(cracks: CrackModel, given: LifeInputs) -> LifeModel:
    """Return the life of the initial crack of a study that has no seasons and no measures."""
    return LifeModel.of(given, [situation_of(cracks, given)])


def assess(cracks: CrackModel, given: LifeInputs) -> Result:
    return assess_model(life_model(cracks, given))


@dataclass(frozen=True)
class Judgement:
    """All that a verdict rests on, with the lives and the further courses along which K was read for it."""

    estimate: LifeEstimate
    findings: Findings
    verdict: Verdict
    outlook: ServiceOutlook | None
    lives: list[LifeEstimate]  # from the sizes of inspections
    visits: list[Visit]

    def coverage(self, *others: LifeEstimate) -> Coverage | None:
        """Return None for a formula or a table, which holds throughout its range."""
        model, lives = self.estimate.model, [*others, *(each for each in self.lives if not each.starts_at_its_end)]
        if model.cracks.provenance.error is None:
            return None
        visits = in_every_situation(model, [*(visit for each in lives for visit in visits_of(each)), *self.visits])
        return coverage(visits, ((each.model.cracks, each.course[0]) for each in lives))


def judge(model: LifeModel, *, briefly: bool = False) -> Judgement:
    """Return the verdict. `briefly` leaves out the bounds on the initial flaw where a crack was found in its place."""
    model, given = replace(model, observed_scale=observed_scale(model)), model.given
    briefly = briefly and given.found is not None
    estimate = LifeEstimate(model) if briefly else LifeEstimate.of(model)
    (inspection, lives), (fracture, on_diagram) = inspection_plan(estimate), assess_fracture(estimate)
    prediction = (briefly and inspection and inspection.remaining) or estimate.prediction()
    (reliability, sampled), outlook = assess_reliability(model), None
    findings = Findings(
        estimate, prediction, inspection, fracture, reliability, code_check(model, given.sn) if given.sn else None
    )
    if given.service:
        crack = lives[0] if given.found and given.found.is_exact else LifeEstimate(todays_crack(model))
        lives += [crack] * all(crack is not each for each in lives)
        outlook = outlook_of(crack, (inspection and inspection.remaining) or findings.to_critical, reliability)
    return Judgement(estimate, findings, verdict_of(model, findings), outlook, lives, [*on_diagram, *sampled])


def assess_model(model: LifeModel) -> Result:
    judged = judge(model)
    estimate, found, model = judged.estimate, judged.findings, judged.estimate.model
    service, law, history = model.service, model.law(), growth_history(estimate)
    worst, moved = worst_position(estimate)
    warnings = [
        *cautions(estimate, history),
        *lane_cautions(estimate, worst),
        *judged_cautions(judged),
        *gauge_cautions(model.gauge),
    ]
    return Result(
        **vars(found.life),
        verdict=verdict_with_lane(judged.verdict, estimate, worst),
        service=judged.outlook,
        curve=k_curve(estimate, history),
        closure=ClosureEffect(
            service.loading.closure.kind, (not service.rolled and effective_fronts(estimate)) or None
        ),
        traffic=traffic_damage(estimate) if service.rolled else None,
        worst_position=worst,
        miner=miner_life(estimate) if service.blocks else None,
        sn=found.sn,
        gauge=model.gauge,
        inspection=found.plan,
        coalescence=coalescence_of(model),
        fracture=found.fracture,
        reliability=found.reliability,
        what_ifs=what_ifs(judged.lives[0].model if model.given.found else model),
        history=history,
        size_bounds=size_bounds(estimate),
        spectrum=_first_spectrum(estimate),
        threshold=float(law.threshold * law.units.k),
        assumptions=(*assumptions(model), *(found.sn.notes if found.sn else ())),
        warnings=tuple(warnings),
        coverage=judged.coverage(estimate, *moved),
    )


def judged_cautions(judged: Judgement) -> list[str]:
    model, found = judged.estimate.model, judged.findings
    sampled = found.reliability.warnings if found.reliability else ()
    return [*inspection_cautions(found.plan), *model.service.warnings, *sampled, *calendar_cautions(model)]


def _first_spectrum(estimate: LifeEstimate) -> Spectrum | None:
    service, course = estimate.model.service, estimate.course[0]
    if service.is_constant or service.sequence:
        return None
    state = estimate.model.condition().state(course.crack, int(course.stage[0]), course.a[:1], course.c[:1])
    point = state.points[0]
    return state.cycles.spectra[int(np.ravel(point.which)[0])].scaled(float(point.k[0]))


def assumptions(model: LifeModel, *, of_load: bool = True) -> list[str]:
    given, first = model.given, model.cracks.cracks[0]
    quantities = {**model.quantities, **dict([given.volume] if given.volume else [])}
    quantities |= given.inspection.sizes if given.inspection else {}
    found = [
        f"Growth law: {given.law.describe()}",
        given.closure.describe(given.welded, given.law),
        *(model.service.notes if of_load else ()),
    ]
    missed = given.inspection and given.inspection.detectable_a_mm is not None
    if first.has_free_length:
        found.append("Depth and length each grow by their own K under this law, and the crack stays elliptical.")
        if missed:
            found.append(
                "A crack that an inspection may miss has the greatest length that the nominal crack has at that "
                "depth; where that never gets so deep, the length that a load well above the threshold gives it."
            )
    elif first.has_length and (missed or isinstance(given.initial_a, Uncertain)):
        found.append("A crack that starts at another depth is taken to have the shape that the solved crack has there.")
    if given.found and len(model.cracks.cracks) > 1:
        found.append(
            "What an inspection found is taken to be the crack of [crack]. The others are larger than stated in the "
            "same proportion, but no deeper than it on that account."
        )
    if not (model.law().can_fracture or given.fracture):
        found.append("No toughness is given, so fracture before the final size is not checked.")
    found += [*jcss.notes(given.jcss_inputs), *calendar_notes(model)]
    return found + [note for key, quantity in quantities.items() for note in notes(quantity, key)]

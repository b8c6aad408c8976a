"""The assessment, from start to end."""

from crackfe.assessment.cautions import cautions, inspection_cautions
from crackfe.assessment.cross_checks import miner_life, sn_life
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.fracture.stage import assess_fracture, with_diagram
from crackfe.assessment.history import effective_fronts, growth_history, k_curve, size_bounds
from crackfe.assessment.inspection import inspection_plan
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.reliability import jcss
from crackfe.assessment.reliability.stage import assess_reliability
from crackfe.assessment.service_load import ServiceLoad, pattern_service
from crackfe.assessment.what_if import what_ifs
from crackfe.assessment.wheels.damage import traffic_damage
from crackfe.assessment.wheels.traffic import roll_traffic
from crackfe.assessment.wheels.worst import worst_wheel
from crackfe.life.intensity import KDescription, KShapes
from crackfe.life.spectrum import Spectrum
from crackfe.loads.blocks import Blocks
from crackfe.loads.traffic import Traffic
from crackfe.result import Result
from crackfe.result.growth import ClosureEffect, GrowthHistory
from crackfe.uncertainty.quantity import Uncertain, nominal, notes


def assess(k: KDescription, given: LifeInputs) -> Result:
    given.check()
    load, rolled = given.load, None
    if isinstance(load, Traffic):
        rolled = roll_traffic(k, given, load)
        service = rolled.service
    else:
        service = pattern_service(k, given, load)
    model = with_diagram(LifeModel.of(given, service), k)
    estimate = LifeEstimate.of(model)
    history, law = growth_history(estimate), model.law()
    fronts = () if rolled else effective_fronts(model, k.steps)
    inspection = inspection_plan(given.inspection, estimate, history) if given.inspection else None
    warnings = cautions(estimate, history) + inspection_cautions(inspection)
    worst = rolled.worst(estimate) if rolled else worst_wheel(k, estimate)
    warnings += rolled.warnings(estimate, worst) if rolled else []
    reliability = assess_reliability(model)
    warnings += reliability.warnings if reliability else []
    return Result(
        **vars(estimate.prediction()),
        curve=k_curve(model, history),
        closure=ClosureEffect(service.loading.closure.kind, fronts or None),
        traffic=traffic_damage(rolled, history) if rolled else None,
        worst_position=worst,
        miner=miner_life(estimate, load) if isinstance(load, Blocks) else None,
        sn=sn_life(model, given.sn) if given.sn else None,
        inspection=inspection,
        fracture=assess_fracture(model),
        reliability=reliability,
        what_ifs=what_ifs(model),
        history=history,
        size_bounds=size_bounds(estimate),
        spectrum=_first_spectrum(service, history),
        threshold=float(law.threshold * law.units.k),
        assumptions=tuple(_assumptions(model)),
        warnings=tuple(warnings),
    )


def _first_spectrum(service: ServiceLoad, history: GrowthHistory) -> Spectrum | None:
    if service.loading.is_constant or service.sequence:
        return None
    aspect = None if history.c is None else history.a[:1] / history.c[:1]
    spectrum = service.loading.spectra[service.loading.which(history.a[:1], aspect).item()]
    return spectrum.scaled(float(history.k[0] * nominal(service.factor)))


def _assumptions(model: LifeModel) -> list[str]:
    given = model.given
    quantities = {**model.quantities, **dict([given.volume] if given.volume else [])}
    quantities |= given.inspection.starts if given.inspection else {}
    found = [
        f"Growth law: {given.law.describe()}",
        given.closure.describe(given.welded, given.law),
        *model.service.notes,
    ]
    if isinstance(model.service.k, KShapes):
        found.append("Depth and length each grow by their own K under this law, and the crack stays elliptical.")
        if given.inspection and len(given.inspection.starts) > (given.inspection.measured_c_mm is not None):
            found.append(
                "A crack of which only the depth is given has the greatest length that the nominal crack has at that "
                "depth; where that never gets so deep, the length that a load well above the threshold gives it."
            )
    elif given.initial_c is not None and (given.inspection or isinstance(given.initial_a, Uncertain)):
        found.append("A crack that starts at another depth is taken to have the shape that the solved crack has there.")
    if not (model.law().can_fracture or given.fracture):
        found.append("No toughness is given, so fracture before the final size is not checked.")
    found += jcss.notes(given.jcss_inputs)
    return found + [note for key, quantity in quantities.items() for note in notes(quantity, key)]

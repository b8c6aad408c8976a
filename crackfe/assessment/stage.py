"""The assessment, from start to end."""

import numpy as np

from crackfe.assessment.cautions import cautions
from crackfe.assessment.cross_checks import miner_life, sn_life
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.history import effective_curve, effective_fronts, growth_history, size_bounds
from crackfe.assessment.inspection import inspection_plan
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.service_load import ServiceLoad, pattern_service
from crackfe.assessment.traffic import roll_traffic
from crackfe.errors import InputError
from crackfe.life.intensity import KDescription, KShapes
from crackfe.life.spectrum import Spectrum
from crackfe.loads.blocks import Blocks
from crackfe.loads.traffic import Traffic
from crackfe.result import Result
from crackfe.result.growth import ClosureEffect, GrowthHistory
from crackfe.uncertainty.quantity import Uncertain, extent, nominal, notes


def assess(k: KDescription, given: LifeInputs) -> Result:
    given.check()
    load, rolled = given.load, None
    if isinstance(load, Traffic):
        rolled = roll_traffic(k, given, load)
        service = rolled.service
    else:
        service = pattern_service(k, given, load)
    model = _model(given, service)
    estimate = LifeEstimate.of(model)
    history, law = growth_history(estimate), model.law()
    fronts = () if rolled else effective_fronts(service, k.steps)
    warnings = [*cautions(estimate, history), *(estimate.cycles.warnings if estimate.cycles else ())]
    warnings += rolled.warnings if rolled else []
    return Result(
        **vars(estimate.prediction()),
        curve=effective_curve(history),
        closure=ClosureEffect(service.loading.closure.kind, fronts or None),
        traffic=rolled.damage(law, history) if rolled else None,
        miner=miner_life(estimate, load) if isinstance(load, Blocks) else None,
        sn=sn_life(model, given.sn) if given.sn else None,
        inspection=inspection_plan(given.inspection, estimate, history) if given.inspection else None,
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
    spectrum = service.loading.spectra[int(np.searchsorted(service.loading.changes, history.a[0]))]
    return spectrum.scaled(float(history.k[0] * nominal(service.factor)))


def _model(given: LifeInputs, service: ServiceLoad) -> LifeModel:
    if service.loading.closure.kind == "profile" and service.k.residual_deepest is None:
        raise InputError(
            "closure.residual_stress_mpa needs the K of that stress, which only finite elements give. "
            'Use sif.source = "fe", or closure.kind = "as_welded" or "tension_only".'
        )
    low, high = service.k.a_range
    for key, size in ("crack.a_mm", extent(given.initial_a)[0]), ("crack.final_a_mm", given.final_a):
        if not low * (1 - 1e-9) <= size <= high * (1 + 1e-9):
            raise InputError(
                f"{key} reaches {size:g}, but K is known from {low:g} to {high:g} mm and is never extrapolated. "
                "Keep it inside that range."
            )
    start = {"crack.a_mm": given.initial_a}
    if isinstance(service.k, KShapes):
        start["crack.c_mm"] = nominal(given.initial_a) if given.initial_c is None else given.initial_c
    elif isinstance(given.initial_c, Uncertain) or (given.inspection and given.inspection.measured_c_mm):
        key = "An uncertain crack.c_mm" if isinstance(given.initial_c, Uncertain) else "inspection.measured_c_mm"
        raise InputError(
            f"{key} needs K over a and a/c, but this life follows a single curve of K, as under any traffic. "
            "Ask for a surrogate over a/c, or keep to the curve's own shape."
        )
    return LifeModel(given, service, start, given.final_a)


def _assumptions(model: LifeModel) -> list[str]:
    given = model.given
    quantities = {**model.quantities, **dict([given.volume] if given.volume else [])}
    quantities |= given.inspection.starts if given.inspection else {}
    found = [f"Growth law: {given.law.describe()}", given.closure.describe(given.welded), *model.service.notes]
    if isinstance(model.service.k, KShapes):
        found.append("Depth and length each grow by their own K under this law, and the crack stays elliptical.")
    elif given.initial_c is not None and (given.inspection or isinstance(given.initial_a, Uncertain)):
        found.append("A crack that starts at another depth is taken to have the shape that the solved crack has there.")
    if not model.law().can_fracture:
        found.append("No toughness is given, so fracture before the final size is not checked.")
    return found + [note for key, quantity in quantities.items() for note in notes(quantity, key)]

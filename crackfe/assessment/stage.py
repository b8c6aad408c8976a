"""The assessment, from start to end."""

from typing import Any

import numpy as np

from crackfe.errors import InputError
from crackfe.assessment.result import Assessment, EffectiveFront
from crackfe.life.intensity import KDescription, KShapes
from crackfe.assessment.cautions import cautions
from crackfe.assessment.cross_checks import miner_entry, sn_entry
from crackfe.assessment.duty import Duty, pattern_duty
from crackfe.assessment.history import effective_fronts, growth_history, size_bounds
from crackfe.assessment.inspection import inspection_entries
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.outlook import Outlook
from crackfe.assessment.question import Question
from crackfe.assessment.traffic import roll_traffic
from crackfe.loads.traffic import Traffic
from crackfe.loads.patterns import Blocks
from crackfe.uncertainty.quantity import Uncertain, extent, nominal, notes


def assess(k: KDescription, question: Question) -> Assessment:
    question.check()
    load, rolled = question.load, None
    if isinstance(load, Traffic):
        rolled = roll_traffic(k, question, load)
        duty = rolled.duty
    else:
        duty = pattern_duty(k, question, load)
    model = _model(question, duty)
    outlook = Outlook.of(model)
    history, law = growth_history(outlook), model.law()
    found = Assessment(outlook.entries(), history, outlook.cycles, outlook.years, size_bounds(outlook))
    found.threshold = float(law.threshold * law.units.k)
    found.assumptions = _assumptions(model)
    found.warnings = [*cautions(outlook, history), *(outlook.cycles.warnings if outlook.cycles else ())]
    if not duty.loading.is_constant and not duty.sequence:
        spectrum = duty.loading.spectra[int(np.searchsorted(duty.loading.changes, history.a[0]))]
        found.spectrum = spectrum.scaled(float(history.k[0] * nominal(duty.factor)))
    if rolled is None:
        found.fronts = effective_fronts(duty, k.steps)
    else:
        shares = rolled.damage_shares(law, history)
        found.results["traffic"], found.traffic = rolled.entry(shares), rolled.details(shares)
        found.warnings += rolled.warnings
    found.results["closure"] = _closure_entry(duty, found.fronts)
    if isinstance(load, Blocks):
        found.results["miner"] = miner_entry(outlook, load)
    if question.sn is not None:
        found.results["sn"] = sn_entry(model, question.sn)
    if question.inspection is not None:
        found.results["inspection"] = inspection_entries(question.inspection, outlook, history)
    return found


def _model(question: Question, duty: Duty) -> LifeModel:
    if duty.loading.closure.kind == "profile" and duty.k.residual_deepest is None:
        raise InputError(
            "closure.residual_stress_mpa needs the K of that stress, which only finite elements give. "
            'Use sif.source = "fe", or closure.kind = "as_welded" or "tension_only".'
        )
    low, high = duty.k.a_range
    for key, size in ("crack.a_mm", extent(question.initial_a)[0]), ("crack.final_a_mm", question.final_a):
        if not low * (1 - 1e-9) <= size <= high * (1 + 1e-9):
            raise InputError(
                f"{key} reaches {size:g}, but K is known from {low:g} to {high:g} mm and is never extrapolated. "
                "Keep it inside that range."
            )
    start = {"crack.a_mm": question.initial_a}
    if isinstance(duty.k, KShapes):
        start["crack.c_mm"] = nominal(question.initial_a) if question.initial_c is None else question.initial_c
    elif isinstance(question.initial_c, Uncertain) or (question.inspection and question.inspection.measured_c_mm):
        key = "An uncertain crack.c_mm" if isinstance(question.initial_c, Uncertain) else "inspection.measured_c_mm"
        raise InputError(
            f"{key} needs K over a and a/c, but this life follows a single curve of K, as under any traffic. "
            "Ask for a surrogate over a/c, or keep to the curve's own shape."
        )
    return LifeModel(question, duty, start, question.final_a)


def _closure_entry(duty: Duty, fronts: tuple[EffectiveFront, ...]) -> dict[str, Any]:
    along = [
        {
            "a_mm": front.a,
            "position": front.position.tolist(),
            "k_residual_mpa_sqrt_mm": front.k_residual.tolist(),
            "effective_range_mpa_sqrt_mm": front.cycle.delta_k.tolist(),
            "ratio": front.cycle.ratio.tolist(),
        }
        for front in fronts
    ]
    return {"kind": duty.loading.closure.kind} | ({"fronts": along} if along else {})


def _assumptions(model: LifeModel) -> list[str]:
    question = model.question
    quantities = {**model.quantities, **dict([question.volume] if question.volume else [])}
    quantities |= question.inspection.starts if question.inspection else {}
    found = [f"Growth law: {question.law.describe()}", question.closure.describe(question.welded), *model.duty.notes]
    if isinstance(model.duty.k, KShapes):
        found.append("Depth and length each grow by their own K under this law, and the crack stays elliptical.")
    elif question.initial_c is not None and (question.inspection or isinstance(question.initial_a, Uncertain)):
        found.append("A crack that starts at another depth is taken to have the shape that the solved crack has there.")
    if not model.law().can_fracture:
        found.append("No toughness is given, so fracture before the final size is not checked.")
    return found + [note for key, quantity in quantities.items() for note in notes(quantity, key)]

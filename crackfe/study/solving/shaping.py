"""The rate by which a grown front takes its shape, when that is the study's own law under its own load."""

from typing import TYPE_CHECKING

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.service_load import pattern_service
from crackfe.life.intensity import KCurve, KDescription
from crackfe.life.loading import PointK
from crackfe.study.file.schema import Study
from crackfe.study.life_inputs import life_inputs
from crackfe.uncertainty.quantity import nominal

if TYPE_CHECKING:
    from crackfe.fracture.growth.rate import Rate
    from crackfe.fracture.solver import CrackSolver


def growth_rate(study: Study, solver: "CrackSolver") -> "Rate | None":
    """With nominal inputs. None where the study states an exponent."""
    if study.growth.shape_exponent != "law":
        return None
    given = life_inputs(study)
    unit = KDescription(KCurve(np.ones_like, (0, np.inf)), hot_spot_stress=solver.uncracked().hot_spot_stress)
    service, law = pattern_service(unit, given, given.load), given.law.nominal_law(given.youngs_modulus_mpa)
    factor, k_factor = nominal(service.factor), nominal(given.k_factor)

    def rate(k: FloatArray, residual: FloatArray) -> FloatArray:
        point = PointK(k * factor * k_factor, residual * k_factor, np.zeros((), int))
        return np.broadcast_to(service.loading.rate(law, point), k.shape)

    return rate

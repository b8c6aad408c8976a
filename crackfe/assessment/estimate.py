"""One life: nominal, and by each uncertainty method, in cycles and in years."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.life_model import LifeModel
from crackfe.life.driving import End, Lives
from crackfe.result.lives import Life, Prediction
from crackfe.uncertainty.analysis import Analysis, analyse
from crackfe.uncertainty.sampling import Samples


@dataclass(frozen=True)
class LifeEstimate:
    model: LifeModel
    nominal: Lives
    cycles: Analysis | None = None
    years: Analysis | None = None

    @classmethod
    def of(cls, model: LifeModel, *, sensitivity: bool = True) -> "LifeEstimate":
        given, nominal = model.given, model.lives()
        if given.uncertainty is None and not model.inputs(years=True):
            return cls(model, nominal)
        settings = given.settings
        plain = settings.model_copy(update={"sensitivity": False})
        settings = settings if sensitivity else plain
        if model.inputs(years=True).keys() != model.inputs().keys():
            years = analyse(model.years, model.inputs(years=True), settings, model.accuracy)
            return cls(model, nominal, analyse(model.cycles, model.inputs(), plain, model.accuracy), years)
        cycles = analyse(model.cycles, model.inputs(), settings, model.accuracy)
        return cls(model, nominal, cycles, _converted(cycles, model.to_years) if given.volume else None)

    @property
    def nominal_cycles(self) -> float:
        return float(self.nominal.repeats[0] * self.model.service.cycles_per_repeat)

    @property
    def warnings(self) -> list[str]:
        """Of the uncertainty methods."""
        return list(dict.fromkeys(warning for each in (self.years, self.cycles) if each for warning in each.warnings))

    def prediction(self) -> Prediction:
        model, traffic = self.model, self.model.given.load.rolls
        life = Life(
            cycles=self.nominal_cycles,
            vehicles=float(self.nominal.repeats[0]) if traffic else None,
            years=float(model.to_years(self.nominal_cycles)) if model.given.volume else None,
            end=End(self.nominal.end[0]).name,
            a_mm=float(self.nominal.a[0]),
            c_mm=None if self.nominal.c is None else float(self.nominal.c[0]),
        )
        return Prediction(
            life=life,
            analysis_cycles=self.cycles,
            analysis_years=self.years,
            cycles_per_vehicle=model.service.cycles_per_repeat if traffic else None,
        )


def _converted(analysis: Analysis, rising: Callable[[FloatArray], FloatArray]) -> Analysis:
    """The same findings for a rising function of the output."""
    bounds, interval = analysis.bounds, analysis.interval
    return Analysis(
        analysis.reliability,
        bounds and replace(bounds, lower=rising(bounds.lower), upper=rising(bounds.upper)),
        interval and tuple(rising(np.array(interval)).tolist()),
        analysis.sensitivity,
        {method: Samples(rising(samples.values)) for method, samples in analysis.samples.items()},
        warnings=analysis.warnings,
    )

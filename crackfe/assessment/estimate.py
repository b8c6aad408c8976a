"""One life: nominal, and by each uncertainty method, in cycles and in years."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.life_model import LifeModel
from crackfe.life.integral import End, Lives
from crackfe.loads.traffic import Traffic
from crackfe.uncertainty.analysis import Analysis, analyse
from crackfe.uncertainty.bounds import Bounds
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
            years = analyse(model.years, model.inputs(years=True), settings)
            return cls(model, nominal, analyse(model.cycles, model.inputs(), plain), years)
        cycles = analyse(model.cycles, model.inputs(), settings)
        return cls(model, nominal, cycles, _converted(cycles, model.to_years) if given.volume else None)

    @property
    def nominal_cycles(self) -> float:
        return float(self.nominal.repeats[0] * self.model.service.cycles_per_repeat)

    def entries(self) -> dict[str, Any]:
        """`life` and each method's entry of results.json."""
        given, per_repeat = self.model.given, self.model.service.cycles_per_repeat
        life = {"cycles": finite(self.nominal_cycles), "end": End(self.nominal.end[0]).name}
        life["a_mm"] = float(self.nominal.a[0])
        if self.nominal.c is not None:
            life["c_mm"] = float(self.nominal.c[0])
        if isinstance(given.load, Traffic):
            life["vehicles"] = finite(self.nominal.repeats[0])
        if given.volume:
            life["years"] = finite(self.model.to_years(self.nominal_cycles))
        methods = self.cycles.summary("cycles") if self.cycles else {}
        for method, entry in (self.years.summary("years") if self.years else {}).items():
            methods[method] = methods.get(method, {}) | entry
        for entry in methods.values() if isinstance(given.load, Traffic) else ():
            for name in {"life", "range"} & {key.removesuffix("_cycles") for key in entry}:
                entry[f"{name}_vehicles"] = _divided(entry[f"{name}_cycles"], per_repeat)
        return {"life": life, **methods}


def finite(value: float | np.floating | FloatArray) -> float | None:
    """For JSON, in which an unbounded life is null."""
    return float(value) if np.isfinite(value) else None


def _divided(value: Any, divisor: float) -> Any:
    return [_divided(each, divisor) for each in value] if isinstance(value, list) else value and value / divisor


def _converted(analysis: Analysis, rising: Callable[[FloatArray], FloatArray]) -> Analysis:
    """The same findings for a rising function of the output."""
    bounds, interval = analysis.bounds, analysis.interval
    return Analysis(
        analysis.reliability,
        bounds and Bounds(rising(bounds.lower), rising(bounds.upper), bounds.mass),
        interval and tuple(rising(np.array(interval)).tolist()),
        analysis.sensitivity,
        {method: Samples(rising(samples.values)) for method, samples in analysis.samples.items()},
        warnings=analysis.warnings,
    )

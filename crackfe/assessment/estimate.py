"""One life: nominal, and by each uncertainty method, in cycles and in years."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.life_model import LifeModel
from crackfe.life.trajectories import Course, End, Trajectories
from crackfe.result.lives import Life, Prediction, RaisedK
from crackfe.uncertainty.analysis import Analysis, analyse, life_bounds
from crackfe.uncertainty.quantity import Spread
from crackfe.uncertainty.sampling import Samples

PARTS = 8  # of each step of the nominal crack, at which its size is kept


@dataclass(frozen=True)
class LifeEstimate:
    """Made from the model alone, it has only the nominal life."""

    model: LifeModel
    cycles: Analysis | None = None
    years: Analysis | None = None

    @classmethod
    def of(cls, model: LifeModel, *, sensitivity: bool = True) -> "LifeEstimate":
        given = model.given
        if not given.analyses_life or (given.uncertainty is None and not model.inputs(years=True)):
            return cls(model)
        settings = given.settings
        plain = settings.model_copy(update={"sensitivity": False})
        settings = settings if sensitivity else plain
        if model.inputs(years=True).keys() != model.inputs().keys():
            years = analyse(model.years, model.inputs(years=True), settings, model.accuracy)
            return cls(model, analyse(model.cycles, model.inputs(), plain, model.accuracy), years)
        cycles = analyse(model.cycles, model.inputs(), settings, model.accuracy)
        return cls(model, cycles, _converted(cycles, model.to_years) if given.volume else None)

    @cached_property
    def nominal(self) -> Trajectories:
        return self.model.grow(parts=PARTS)

    @cached_property
    def course(self) -> tuple[Course, FloatArray]:
        """The sizes of the nominal crack that ends the life, and the repeats of the load at each."""
        course, repeats = self.nominal.of(0)
        first, last = float(f"{course.a[0]:.14g}"), self.nominal.a[0]  # without the round-off of their logarithms
        course.a[0], course.a[-1] = min(first, last) if first < 1.001 * last else first, last
        at_ends = [np.isclose(course.a, end, rtol=1e-3, atol=0) for end in (course.a[0], last)]
        a = np.select(
            at_ends, [course.a.clip(*sorted([course.a[0], last]))] * 2, course.a
        )  # a repair takes it beyond them
        return replace(course, a=a), repeats

    @property
    def life(self) -> Life:
        return self._life(self.nominal)

    @property
    def nominal_cycles(self) -> float:
        return float(self.nominal.repeats[0] * self.model.service.cycles_per_repeat)

    @property
    def starts_at_its_end(self) -> bool:
        """Whether the crack certainly has its final size already, so that its life needs no K."""
        is_certain = not any(isinstance(size, Spread) for size in self.model.start.values())
        return is_certain and self.nominal_cycles == 0 and self.life.end == "final_size"

    @property
    def may_arrest(self) -> bool:
        """With nominal inputs, or with any that a method tried."""
        longest, analysis = [self.nominal_cycles], self.cycles
        if analysis is not None:
            longest += [each.values[-1] for each in analysis.samples.values()]
            longest += [*(analysis.bounds.range if analysis.bounds else ()), *(analysis.interval or ())]
        return bool(np.isinf(longest).any())

    @cached_property
    def raised_k(self) -> RaisedK | None:
        model, error = self.model, self.model.cracks.provenance.error
        if error is None:
            return None
        raised, safe = replace(model, k_scale=1 + error), None
        if self.cycles and self.cycles.bounds:
            function, inputs = raised.years if self.years else raised.cycles, model.inputs(years=True)
            bounds = life_bounds(function, inputs, model.given.settings, model.accuracy)
            safe = bounds.quantile(1 - self.cycles.reliability)[0]
        return RaisedK(error, self._life(raised.grow()), *((None, safe) if self.years else (safe, None)))

    def prediction(self) -> Prediction:
        return Prediction(
            life=self.life,
            raised_k=self.raised_k,
            analysis_cycles=self.cycles,
            analysis_years=self.years,
            cycles_per_vehicle=self.model.service.cycles_per_repeat if self.model.given.load.rolls else None,
        )

    def _life(self, lives: Trajectories) -> Life:
        model, repeats = self.model, float(lives.repeats[0])
        cycles = repeats * model.service.cycles_per_repeat
        crack, end = model.cracks.cracks[lives.crack[0]], End(lives.end[0])
        has_length = crack.has_free_length or model.given.final_c is not None
        return Life(
            cycles=cycles,
            vehicles=repeats if model.given.load.rolls else None,
            years=float(model.to_years(cycles)) if model.given.volume else None,
            end=(end == End.last_solve and model.cracks.provenance.stop) or end.name,
            a_mm=float(lives.a[0]),
            c_mm=float(lives.c[0]) if has_length else None,
            crack=crack.key if len(model.cracks.cracks) > 1 else None,
        )


def _converted(analysis: Analysis, rising: Callable[[FloatArray], FloatArray]) -> Analysis:
    """Return the findings of an analysis for a rising function of the output."""
    bounds, interval = analysis.bounds, analysis.interval
    return Analysis(
        analysis.reliability,
        bounds and replace(bounds, lower=rising(bounds.lower), upper=rising(bounds.upper)),
        interval and tuple(rising(np.array(interval)).tolist()),
        analysis.sensitivity,
        {method: Samples(rising(samples.values)) for method, samples in analysis.samples.items()},
        warnings=analysis.warnings,
    )

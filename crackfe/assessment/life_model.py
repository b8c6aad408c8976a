"""The life as a function of a study's named inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.service_load import ServiceLoad
from crackfe.errors import InputError
from crackfe.life.driving import Failure, Lives
from crackfe.life.growth import Growth
from crackfe.life.intensity import KShapes, OfSize
from crackfe.life.laws import Constant, GrowthLaw
from crackfe.life.loading import EffectiveLoading
from crackfe.life.years import count_by, years_to_reach
from crackfe.uncertainty.model import Input
from crackfe.uncertainty.quantity import Quantity, Spread, Uncertain, extent, nominal, to_input

LONG_CRACK = 0.05  # an a/c below which K at the deepest point hardly depends on c

Values = Mapping[str, Constant] | None
"""Values for any of the inputs, by their keys in the study. The rest are nominal."""


class Criterion(Protocol):
    """A further way for a life to end."""

    @property
    def quantities(self) -> Mapping[str, float | Spread]: ...

    def at(self, values: Values) -> Failure: ...


@dataclass(frozen=True)
class LifeModel:
    given: LifeInputs
    service: ServiceLoad
    start: Mapping[str, Quantity]  # a, and then c if it is given and the shape is integrated, by their keys
    final_a: Constant
    half_length: OfSize | None = None  # against the initial depth, where `start` has no c
    criterion: Criterion | None = None
    k_scale: float = 1.0  # multiplies K again, to show what its errors mean
    goes_through: bool = False  # at `final_a`

    @classmethod
    def of(cls, given: LifeInputs, service: ServiceLoad) -> "LifeModel":
        """From the study's initial crack. Refuses what this K cannot answer."""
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
        if given.final_c and not (isinstance(service.k, KShapes) and (service.k.wall or not given.goes_through)):
            raise InputError(
                "crack.final_c_mm needs K of a crack of that length, which this surrogate lacks. Have it solved: "
                "remove [sif], or run with --fresh."
            )
        model, c = cls(given, service, {}, given.final_a, goes_through=given.goes_through), given.initial_c
        if isinstance(service.k, KShapes):
            return model.starting("crack.", given.initial_a, nominal(given.initial_a) if c is None else c)
        return model.starting("crack.", given.initial_a, c if isinstance(c, Uncertain) else None)

    def starting(self, prefix: str, a: Quantity, c: Quantity | None) -> "LifeModel":
        """From another crack, whose keys in the study are the `prefix` with `a_mm` and `c_mm`."""
        if c is None:
            return replace(self, start={f"{prefix}a_mm": a})
        if not isinstance(shapes := self.service.k, KShapes):
            raise InputError(
                f"{prefix}c_mm needs K for any length, but this life follows one curve of K, whose shape is fixed. "
                "Only a single flat crack with an elliptical front, solved by this release, has any length."
            )
        flattest = shapes.aspect_range[0] * (shapes.aspect_range[0] > LONG_CRACK)
        longest = min(shapes.longest_c, extent(a)[0] / flattest if flattest else np.inf)
        if extent(c)[1] > longest * (1 + 1e-9):
            raise InputError(
                f"{prefix}c_mm reaches {extent(c)[1]:g}, but at a depth of {extent(a)[0]:g} mm this K holds only up to "
                f'c = {longest:.4g} mm, and is never extrapolated. Use less, or sif.source = "fe".'
            )
        return replace(self, start={f"{prefix}a_mm": a, f"{prefix}c_mm": c})

    def until(self, final_a: Constant) -> "LifeModel":
        return replace(self, final_a=final_a, goes_through=False)

    @cached_property
    def quantities(self) -> dict[str, float | Spread]:
        """Everything that the life in cycles depends on."""
        factors = {self.service.factor_key: self.service.factor, "sif.factor": self.given.k_factor}
        further = self.criterion.quantities if self.criterion else {}
        return {**self.given.law.quantities(), **factors, **self.start, **further}

    @property
    def accuracy(self) -> float:
        """The relative error of integration, at its worst."""
        exact = not isinstance(self.service.k, KShapes) and self.service.loading.is_constant
        return 1e-6 if exact else 0.005

    def inputs(self, *, years: bool = False) -> dict[str, Input]:
        volume = dict([self.given.volume]) if years and self.given.volume else {}
        return {key: to_input(each) for key, each in (self.quantities | volume).items() if isinstance(each, Spread)}

    def value(self, key: str, values: Values = None) -> Constant:
        """Of one of the `quantities`, or of the yearly volume."""
        if values is not None and key in values:
            return values[key]
        quantity = (self.quantities | dict([self.given.volume] if self.given.volume else []))[key]
        if isinstance(quantity, Spread) and not isinstance(quantity, Uncertain):
            return 0.0  # a scatter about a line
        return nominal(quantity)

    def law(self, values: Values = None) -> GrowthLaw:
        return self.given.law.law(values, self.given.youngs_modulus_mpa)

    def growth(self, values: Values = None) -> Growth:
        service, fails = self.service, None
        factors = self.value(service.factor_key, values), self.value("sif.factor", values) * self.k_scale
        if self.criterion:  # whose inputs alone may tell the cases apart
            fails = self.criterion.at({**(values or {}), "sif.factor": factors[1]})
            factors = np.broadcast_arrays(factors[0], *values.values())[0] if values else factors[0], factors[1]
        ends = self.given.final_c or np.inf, self.goes_through
        growth = Growth(service.k, self.law(values), service.loading, *factors, fails, (), *ends)
        if not service.sequence:
            return growth
        *earlier, last = self._blocks
        return replace(growth, loading=last, before=list(zip(earlier, service.loading.spectra[0].count, strict=False)))

    def initial(self, values: Values = None) -> tuple[Constant, Constant | None]:
        """a and c. A crack that is deeper than the nominal one is not taken to be deeper than it is long."""
        a_key, *c_key = self.start
        a = self.value(a_key, values)
        if not c_key:
            return a, self.half_length(np.asarray(a)) if self.half_length else None
        c = self.value(c_key[0], values)
        return a, c if c_key[0] in (values or ()) else np.maximum(c, a * np.minimum(c / self.value(a_key), 1.0))

    def lives(self, values: Values = None) -> Lives:
        return self.growth(values).life(*self.initial(values), self.final_a)

    def block_lives(self, values: Values = None) -> list[Lives]:
        """The life under each block alone."""
        growth, start = self.growth(values), self.initial(values)
        return [replace(growth, loading=block, before=()).life(*start, self.final_a) for block in self._blocks]

    def cycles(self, **values: FloatArray) -> FloatArray:
        """One for each case, even where the only uncertain input is the volume."""
        cycles = self.lives(values).repeats * self.service.cycles_per_repeat
        return np.broadcast_to(cycles, np.broadcast(cycles, *values.values()).shape)

    def years(self, **values: FloatArray) -> FloatArray:
        return self.to_years(self.cycles(**values), values)

    def to_years(self, cycles: FloatArray | float, values: Values = None) -> FloatArray:
        return years_to_reach(cycles, self._cycles_per_year(values), self.given.load.annual_growth)

    def to_cycles(self, years: FloatArray | float, values: Values = None) -> FloatArray:
        return count_by(years, self._cycles_per_year(values), self.given.load.annual_growth)

    def _cycles_per_year(self, values: Values) -> Constant:
        assert self.given.volume is not None
        return self.value(self.given.volume[0], values) * self.service.cycles_per_volume

    @cached_property
    def _blocks(self) -> list[EffectiveLoading]:
        spectrum, closure = self.service.loading.spectra[0], self.service.loading.closure
        return [
            EffectiveLoading.constant(high, low, closure) for high, low in zip(spectrum.high, spectrum.low, strict=True)
        ]

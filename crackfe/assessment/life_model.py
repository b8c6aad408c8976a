"""The life as a function of a study's named inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.service_load import ServiceLoad
from crackfe.life.integral import Lives, life
from crackfe.life.intensity import KShapes
from crackfe.life.laws import Constant, GrowthLaw
from crackfe.life.loading import Loading
from crackfe.life.miner import life_in_sequence
from crackfe.life.shape import life_of_shape
from crackfe.life.years import years_to_reach
from crackfe.uncertainty.model import Input
from crackfe.uncertainty.quantity import Quantity, Spread, Uncertain, nominal, to_input

Values = Mapping[str, Constant] | None
"""A value for each uncertain input, by its key in the study. None stands for the nominal case."""


@dataclass(frozen=True)
class LifeModel:
    given: LifeInputs
    service: ServiceLoad
    start: Mapping[str, Quantity]  # a, and then c if the shape is integrated, by their keys
    final_a: Constant

    @cached_property
    def quantities(self) -> dict[str, float | Spread]:
        """Everything that the life in cycles depends on."""
        return {**self.given.law.quantities(), self.service.factor_key: self.service.factor, **self.start}

    def inputs(self, *, years: bool = False) -> dict[str, Input]:
        volume = dict([self.given.volume]) if years and self.given.volume else {}
        return {key: to_input(each) for key, each in (self.quantities | volume).items() if isinstance(each, Spread)}

    def until(self, final_a: Constant) -> "LifeModel":
        return replace(self, final_a=final_a)

    def law(self, values: Values = None) -> GrowthLaw:
        fixed = {key: each for key, each in self.quantities.items() if not isinstance(each, Spread)}
        return self.given.law.law(None if values is None else {**fixed, **values}, self.given.youngs_modulus_mpa)

    def lives(self, values: Values = None) -> Lives:
        if not self.service.sequence:
            return self._grow(values, self.service.loading)
        blocks, counts = self.block_lives(values), self.service.loading.spectra[0].count[:-1]
        cycles = life_in_sequence(counts, np.array([block.repeats for block in blocks]))
        last = np.searchsorted(np.cumsum(counts), cycles), np.arange(len(cycles))
        c = None if blocks[0].c is None else np.array([block.c for block in blocks])[last]
        return Lives(
            cycles, np.array([block.end for block in blocks])[last], np.array([each.a for each in blocks])[last], c
        )

    def block_lives(self, values: Values = None) -> list[Lives]:
        """The life under each block alone."""
        spectrum, closure = self.service.loading.spectra[0], self.service.loading.closure
        ends = zip(spectrum.high, spectrum.low, strict=True)
        return [self._grow(values, Loading.constant(high, low, closure)) for high, low in ends]

    def cycles(self, **values: FloatArray) -> FloatArray:
        return self._shaped(self.lives(values).repeats * self.service.cycles_per_repeat, values)

    def years(self, **values: FloatArray) -> FloatArray:
        return self.to_years(self.cycles(**values), values)

    def to_years(self, cycles: FloatArray | float, values: Values = None) -> FloatArray:
        assert self.given.volume is not None
        per_year = _value(*self.given.volume, values) * self.service.cycles_per_volume
        return years_to_reach(cycles, per_year, self.given.load.annual_growth)

    def _grow(self, values: Values, loading: Loading) -> Lives:
        k, law, factor = self.service.k, self.law(values), _value(self.service.factor_key, self.service.factor, values)
        a, *c = (_value(key, size, values) for key, size in self.start.items())
        if isinstance(k, KShapes):
            return life_of_shape(k, law, loading, a, c[0], self.final_a, factor)
        return life(k, law, loading, a, self.final_a, factor)

    @staticmethod
    def _shaped(result: FloatArray, values: Mapping[str, FloatArray]) -> FloatArray:
        """One for each case, even where the only uncertain input is the volume."""
        return np.broadcast_to(result, np.broadcast(result, *values.values()).shape)


def _value(key: str, quantity: Quantity, values: Values) -> Constant:
    return values[key] if values is not None and isinstance(quantity, Uncertain) else nominal(quantity)

"""The life as a function of a study's named inputs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.calendar.eras import Era, FurtherEnd, Situation, eras_of, governing
from crackfe.assessment.calendar.repairs import RepairRule, remaining_wall
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.life_inputs import Values as Values
from crackfe.assessment.record import LONG_ASPECT, FoundCrack
from crackfe.life.conditions import Condition, Loading, Period
from crackfe.life.crack_model import CrackModel
from crackfe.life.driving import Criterion
from crackfe.life.growth import Ends, Start, grow
from crackfe.life.laws import Constant, GrowthLaw
from crackfe.life.trajectories import Trajectories
from crackfe.loads.service_load import ServiceLoad
from crackfe.result.service import GaugeComparison
from crackfe.uncertainty.model import Input
from crackfe.uncertainty.quantity import Quantity, Spread, Uncertain, nominal, to_input

MEASURED, FIRST_MEASURED = "inspection.measured_", "inspection.first_measured_"


@dataclass(frozen=True)
class LifeModel:
    """`lead` is the situation that stands for all where only one can be shown. Cycles are counted as its own."""

    given: LifeInputs
    eras: tuple[Era, ...]
    lead: Situation
    start: Mapping[str, Quantity]  # a, and then c if it is given, by their keys
    final_a: Constant
    checks_fracture: bool = True  # by the criteria of its situations
    free_length: bool = False  # its cracks may start with another shape than the solved one
    merging: bool = False  # neighbours along their toe join cracks that would otherwise be lone ones
    load_scale: float = 1.0  # multiplies the load again
    observed_scale: float = 1.0  # the `load_scale` under which a found crack grows as fast as it was seen to
    gauge: GaugeComparison | None = None
    half_length: Callable[[FloatArray], FloatArray] | None = None  # against the initial depth, where `start` has no c
    since: float = 0.0  # the time at which it starts, in the unit of the record
    every_crack: bool = False  # starts at least that deep
    k_scale: float = 1.0  # multiplies K again, to show what its errors mean

    @classmethod
    def of(cls, given: LifeInputs, situations: Sequence[Situation]) -> "LifeModel":
        """From the study's initial crack, with one situation for each variant that its calendar has."""
        eras, c = eras_of(given, situations), given.initial_c
        model = cls(given, eras, governing(given, eras), {}, given.end_depth, since=given.origin)
        if model.cracks.cracks[0].has_free_length:
            return model.starting("crack.", given.initial_a, nominal(given.initial_a) if c is None else c)
        return model.starting("crack.", given.initial_a, c if isinstance(c, Uncertain) else None)

    def starting(self, prefix: str, a: Quantity, c: Quantity | None) -> "LifeModel":
        """From another crack, whose keys in the study are the `prefix` with `a_mm` and `c_mm`."""
        if c is None:
            return replace(self, start={f"{prefix}a_mm": a})
        return replace(self, free_length=True, start={f"{prefix}a_mm": a, f"{prefix}c_mm": c})

    def from_found(self, found: FoundCrack, *, judged: bool, prefix: str = MEASURED) -> "LifeModel":
        """From a crack that was found: at the size that is `judged`, or else with the uncertainty of its sizes."""
        sizes = (found.judged_a, found.judged_c) if judged else (found.a, found.c)
        model = replace(self, free_length=True, since=found.time, load_scale=self.observed_scale).starting(
            prefix, *sizes
        )
        model = replace(model, merging=self.merging or self.cracks.merges_if_found)
        if not model.cracks.cracks[0].has_free_length:
            return model
        aspect = max(LONG_ASPECT, model.cracks.cracks[0].stages[0].length_limits()[1])
        return replace(model, half_length=lambda a: a / aspect)

    def cracks_in(self, situation: Situation) -> CrackModel:
        cracks = situation.cracks
        return (self.merging and cracks.with_merging) or (self.free_length and cracks.with_free_length) or cracks

    @property
    def cracks(self) -> CrackModel:
        return self.cracks_in(self.lead)

    @property
    def service(self) -> ServiceLoad:
        return self.lead.service

    @property
    def criterion(self) -> FurtherEnd | None:
        return self.lead.criterion if self.checks_fracture else None

    @property
    def situations(self) -> list[Situation]:
        return list(dict.fromkeys(situation for era in self.eras for situation, _ in era.seasons))

    @property
    def stress_scales(self) -> list[float]:
        """For each era, the factor by which all the grinding up to then has raised the stress."""
        scales = [1.0]
        for era in self.eras:
            scales.append(scales[-1] / math.prod(remaining_wall(each, self.given) for each in era.measures) ** 2)
        return scales[1:]

    def with_situations(self, change: Callable[[Situation], Situation]) -> "LifeModel":
        new = {each: change(each) for each in self.situations}
        eras = (replace(era, seasons=tuple((new[each], share) for each, share in era.seasons)) for era in self.eras)
        return replace(self, eras=tuple(eras), lead=new[self.lead])

    def as_it_stands(self) -> "LifeModel":
        """Return it without the measures that are taken from today on."""
        eras = self.eras[: self.given.eras_so_far]
        if len(eras) == len(self.eras):
            return self
        given = replace(self.given, eras=self.given.eras[: len(eras)])
        return replace(self, given=given, eras=eras)

    def without_repairs(self) -> "LifeModel":
        return replace(self, eras=tuple(era.without_repairs() for era in self.eras))

    def until(self, final_a: Constant) -> "LifeModel":
        return replace(self, final_a=final_a)

    def until_critical(self) -> "LifeModel":
        """Return it with `inspection.critical_a_mm` as its final depth, if the study gives that."""
        table = self.given.inspection
        return self.until(table.critical_a_mm) if table and table.critical_a_mm else self

    @property
    def last_depth(self) -> float:
        """The depth at which the nominal crack ends, breaks through its wall, or leaves the solves."""
        return min(self.given.final_a, self.cracks.depths[1])

    @cached_property
    def quantities(self) -> dict[str, float | Spread]:
        """Everything that the life in cycles depends on."""
        inputs = self.given.quantities
        later = {key: each for key, each in inputs.items() if key.startswith("fracture.")}
        return {**{key: each for key, each in inputs.items() if key not in later}, **self.start, **later}

    @property
    def accuracy(self) -> float:
        """The relative error of integration, at its worst."""
        by_quadrature = all([stage.variables for stage in each.stages] == [("a",)] for each in self.cracks.cracks)
        return (
            1e-6
            if by_quadrature and self.service.is_constant and len(self.situations) == len(self.eras) == 1
            else 0.005
        )

    def inputs(self, *, years: bool = False) -> dict[str, Input]:
        volume = dict([self.given.volume]) if years and self.given.volume else {}
        return {key: to_input(each) for key, each in (self.quantities | volume).items() if isinstance(each, Spread)}

    def value(self, key: str, values: Values = None) -> Constant:
        """Return the value of one of the `quantities`, or of the yearly volume."""
        if values is not None and key in values:
            return values[key]
        quantity = (self.quantities | dict([self.given.volume] if self.given.volume else []))[key]
        if isinstance(quantity, Spread) and not isinstance(quantity, Uncertain):
            return 0.0  # a scatter about a line
        return nominal(quantity)

    def law(self, values: Values = None) -> GrowthLaw:
        return self.given.law.law(values, self.given.youngs_modulus_mpa)

    def condition(self, values: Values = None, loading: Loading | None = None) -> Condition:
        """Return the cracks of the lead under its whole load, or under a part of it."""
        return self._condition(self.lead, values, loading or self.service.loading)

    def _condition(self, situation: Situation, values: Values, loading: Loading, scale: float = 1.0) -> Condition:
        """The level of every situation is uncertain in the same proportion as the study's own."""
        key, k_factor = self.given.load.level[0], self.value("sif.factor", values) * self.k_scale
        factor = self.value(key, values) * (
            nominal(situation.service.factor) / self.value(key) * scale * self.load_scale
        )
        if self.criterion and values:  # whose inputs alone may tell the cases apart
            factor = np.broadcast_arrays(factor, *values.values())[0]
        return Condition(self.cracks_in(situation), loading, 1.0, factor, k_factor)

    def _periods(self, values: Values) -> list[Period]:
        """Return one for each era, or for each block within it where blocks come once."""
        given, periods = self.given, []
        starts = [self.repeats_at(era.start, values) if era.start else 0.0 for era in self.eras]
        for era, scale, start, end in zip(self.eras, self.stress_scales, starts, [*starts[1:], np.inf], strict=True):
            repairs = tuple(RepairRule(each, given, *self._flaw(values)) for each in era.measures if each.repair)
            for block, begins in enumerate(era.seasons[0][0].service.block_starts):
                conditions = tuple(
                    replace(
                        self._condition(each, values, each.service.in_turn(block), scale),
                        share=share * each.repeats_per_volume / self.lead.repeats_per_volume,
                    )
                    for each, share in era.seasons
                )
                periods.append(Period(conditions, np.clip(begins, start, end), () if block else repairs))
        return periods

    def _flaw(self, values: Values) -> tuple[Constant, Constant]:
        """Return the depth and the c / a of the initial crack, which is also what a repair leaves."""
        given, values = self.given, values or {}
        a = values.get("crack.a_mm", nominal(given.initial_a))
        usual = nominal(given.initial_c or given.initial_a) / nominal(given.initial_a)
        return a, values["crack.c_mm"] / np.asarray(a) if "crack.c_mm" in values else usual

    def _criterion(self, values: Values) -> Criterion | None:
        if self.criterion is None:
            return None
        by_model = {self.cracks_in(each): each.criterion.at(values) for each in self.situations if each.criterion}
        return lambda state: by_model[state.condition.model](state)

    def initial(self, values: Values = None) -> Start:
        """A crack that is deeper than the nominal one is not taken to be deeper than it is long."""
        a_key, *c_key = self.start
        a, c = self.value(a_key, values), None
        if c_key:
            c = self.value(c_key[0], values)
            c = c if c_key[0] in (values or ()) else np.maximum(c, a * np.minimum(c / self.value(a_key), 1.0))
        elif self.half_length:
            c = self.half_length(np.asarray(a))
        if a_key in (values or ()) or "measured" in a_key:  # a smaller crack than K is known for is made larger
            a = np.maximum(a, self.cracks.depths[0])
        a = np.minimum(a, self.given.wall or np.inf)
        return Start(a, c, self.cycles_before(values) / self.service.cycles_per_repeat, self.every_crack)

    def grow(
        self, values: Values = None, *, parts: int = 0, tolerance: float = 0.0, alone: Loading | None = None
    ) -> Trajectories:
        """Grow a crack for each case of the values: under the study's load, or under one of its blocks `alone`."""
        periods = self._periods(values) if alone is None else [Period((self.condition(values, alone),))]
        ends = Ends(self.final_a, self.given.final_c or np.inf, self._criterion(values))
        return grow(periods, self.law(values), self.initial(values), ends, parts=parts, tolerance=tolerance)

    def cycles(self, **values: FloatArray) -> FloatArray:
        """One for each case, even where the only uncertain input is the volume."""
        cycles = self.grow(values).repeats * self.service.cycles_per_repeat
        return np.broadcast_to(cycles, np.broadcast(cycles, *values.values()).shape)

    def years(self, **values: FloatArray) -> FloatArray:
        return self.to_years(self.cycles(**values), values)

    def to_years(self, cycles: FloatArray | float, values: Values = None) -> FloatArray:
        """Return how long so many cycles take from the start."""
        clock, scale = self.given.clock, self._cycles_per_count(values)
        before = self.cycles_before(values) / scale
        return clock.years_to_reach(before + cycles / scale) - clock.years_to_reach(before)

    def cycles_at(self, time: Constant, values: Values = None) -> Constant:
        """Return the cycles from the opening to a time in the unit of the record."""
        if self.given.time_unit == "cycles":
            return time
        return self.given.clock.count_by(time) * self._cycles_per_count(values)

    def repeats_at(self, time: Constant, values: Values = None) -> Constant:
        return self.cycles_at(time, values) / self.service.cycles_per_repeat

    def time_after(self, repeats: FloatArray, values: Values = None) -> FloatArray:
        """Return the time, in the unit of the record, at which so many repeats have passed since the start."""
        cycles = repeats * self.service.cycles_per_repeat
        return self.since + (self.to_years(cycles, values) if self.given.time_unit == "years" else cycles)

    def repeats_until(self, time: Constant, values: Values = None) -> Constant:
        """Return the inverse of `time_after`."""
        return self.repeats_at(time, values) - self.cycles_before(values) / self.service.cycles_per_repeat

    def cycles_before(self, values: Values = None) -> Constant:
        return self.cycles_at(self.since, values) if self.since else 0.0

    def _cycles_per_count(self, values: Values) -> Constant:
        """For each thing that the nominal clock counts."""
        assert self.given.volume is not None
        key = self.given.volume[0]
        return self.value(key, values) / self.value(key) * self.service.cycles_per_volume

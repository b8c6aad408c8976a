"""A growth law calibrated on a series of specimens, and how well its bounds predict them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.calibration.constants import LawTemplate
from crackfe.calibration.population import FEWEST_SPECIMENS, Population, PopulationSettings, describe_population
from crackfe.calibration.rates import RateMethod
from crackfe.calibration.records import Record
from crackfe.calibration.specimens import Rig, Specimen, fit_specimen
from crackfe.errors import InputError
from crackfe.uncertainty.bounds import Bounds, interval_analysis, propagate

POOR_LIFE = 0.1
STRAY_RATE = 4.0
MOST_CROSS_CHECKED = 100


@dataclass(frozen=True)
class HeldOut:
    """A measured life beside the range that the other specimens predict for it."""

    name: str
    cycles: float
    range_cycles: tuple[float, float]

    @property
    def inside(self) -> bool:
        return self.range_cycles[0] <= self.cycles <= self.range_cycles[1]


@dataclass(frozen=True)
class Comparison:
    """The life over the sizes that every record spans, with C correlated with m and independent of it."""

    sizes: tuple[float, float]
    correlated: Bounds
    independent: Bounds


@dataclass(frozen=True)
class GrowthFit:
    """Ready pairs come without a `rig`, and so without lives."""

    template: LawTemplate
    specimens: list[Specimen]
    population: Population
    rig: Rig | None = None
    method: RateMethod | None = None
    held_out: list[HeldOut] = field(default_factory=list)
    comparison: Comparison | None = None

    @property
    def warnings(self) -> list[str]:
        found = []
        for each in self.specimens:
            if each.measurement is None or each.integrated_cycles is None:
                found += [f"No fit for specimen {each.name}: {each.reason}."] * bool(each.reason)
                continue
            if count := each.measurement.unreachable:
                found.append(
                    f"Specimen {each.name}: {count} rates were left out, as the law gives no finite growth at their K."
                )
            assert self.rig
            cycle = self.rig.cycle(each.measurement.a)
            factors = each.measurement.rates / self.template(each.constants).rate(cycle.delta_k, cycle.ratio)
            worst = np.abs(np.log(factors)).argmax()
            if not 1 / STRAY_RATE < factors[worst] < STRAY_RATE:
                found.append(
                    f"Specimen {each.name}: the rate at {each.measurement.a[worst]:.4g} mm is {factors[worst]:.2g} "
                    "times the fitted one, and pulls the fit. If a reading there is wrong, use --skip-row."
                )
            if abs(miss := each.integrated_cycles / each.measurement.cycles - 1) > POOR_LIFE:
                found.append(
                    f"Specimen {each.name}: its own constants miss its life by {miss:+.0%}. Look at its record."
                )
        population = self.population
        if population.dropped:
            found.append(
                f"Screening dropped specimens {', '.join(each.name for each in population.dropped)}, which the bounds "
                "therefore need not cover. --drop 0 keeps them."
            )
        if not population.inputs:
            found.append(
                f"Scatter takes {FEWEST_SPECIMENS} or more specimens, so the law has plain numbers and no bounds."
            )
        if population.is_loose:
            found.append(
                "The law relates only each coefficient to its exponent. Its other fitted constants also compensate for "
                "each other, so its bounds are wider than the tests."
            )
        return found


def fit_records(
    records: Sequence[Record], rig: Rig, template: LawTemplate, method: RateMethod, settings: PopulationSettings
) -> GrowthFit:
    specimens = [fit_specimen(record, rig, template, method) for record in records]
    fitted = [each for each in specimens if each.constants]
    if not fitted:
        raise InputError(f"no specimen can be fitted. For specimen {specimens[0].name}, {specimens[0].reason}.")
    fit = GrowthFit(template, specimens, describe_population(fitted, settings), rig, method)
    if fit.population.is_loose:
        return fit  # independent bounds on many constants hold every life, which would prove nothing
    return replace(
        fit,
        held_out=_hold_out(fitted, rig, template, settings),
        comparison=_compare(fit.population, rig, template, settings),
    )


def fit_pairs(pairs: dict[str, dict[str, float]], template: LawTemplate, settings: PopulationSettings) -> GrowthFit:
    specimens = [Specimen(name, constants) for name, constants in pairs.items()]
    return GrowthFit(template, specimens, describe_population(specimens, settings))


@dataclass(frozen=True)
class _Life:
    population: Population
    rig: Rig
    template: LawTemplate
    sizes: tuple[float, float]

    def __call__(self, **values: FloatArray) -> FloatArray:
        return self.rig.cycles(self.template(self.population.constants(values)), *self.sizes)


def _hold_out(fitted: list[Specimen], rig: Rig, template: LawTemplate, settings: PopulationSettings) -> list[HeldOut]:
    """Each specimen in turn is predicted from the others alone: their screening, their line and their own bins."""
    if not FEWEST_SPECIMENS + (settings.drop or 0) < len(fitted) <= MOST_CROSS_CHECKED:
        return []
    found = []
    for each in fitted:
        assert each.measurement is not None
        others = describe_population([other for other in fitted if other is not each], replace(settings, edges={}))
        a = each.measurement.record.a
        ends = interval_analysis(_Life(others, rig, template, (a[0], a[-1])), others.inputs)
        found.append(HeldOut(each.name, each.measurement.cycles, ends))
    return found


def _compare(
    population: Population, rig: Rig, template: LawTemplate, settings: PopulationSettings
) -> Comparison | None:
    records = [each.measurement.record for each in population.kept if each.measurement]
    sizes = float(max(record.a[0] for record in records)), float(min(record.a[-1] for record in records))
    if population.pair is None or sizes[0] >= sizes[1]:
        return None
    if settings.form == "independent":
        both = describe_population(population.kept, PopulationSettings("scatter", drop=0)), population
    else:
        both = population, describe_population(population.kept, PopulationSettings("independent", drop=0))
    return Comparison(sizes, *(propagate(_Life(each, rig, template, sizes), each.inputs) for each in both))

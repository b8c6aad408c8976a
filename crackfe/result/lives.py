"""Lives: nominal, by each uncertainty method, by Miner's rule, and measured."""

from dataclasses import dataclass, field
from typing import Any, Literal

from crackfe.arrays import FloatArray
from crackfe.entries import UNLISTED, Part
from crackfe.life.spectrum import Spectrum
from crackfe.uncertainty.analysis import Analysis

LifeUnit = Literal["cycles", "years"]


@dataclass(frozen=True, kw_only=True)
class Duration(Part):
    """A length of time, which is infinite if the crack never reaches its end.

    It has `vehicles` only under traffic, and `years` only if the load has a yearly volume.
    """

    cycles: float
    vehicles: float | None = None
    years: float | None = None

    def counted_in(self, unit: LifeUnit) -> float:
        value = self.years if unit == "years" else self.cycles
        assert value is not None
        return value


@dataclass(frozen=True, kw_only=True)
class Life(Duration):
    """The life with every input at its nominal value, why it ends, and the crack's size then."""

    end: str
    a_mm: float
    c_mm: float | None = None
    crack: str | None = None  # the table of the crack that ends it, where there are several


@dataclass(frozen=True)
class RaisedK(Part):
    """The life when K is raised by its estimated error."""

    error: float  # of the fit and the solves together, as a share of K
    life: Life
    safe_cycles: float | None = None  # the lower bound at the study's reliability, by evidence theory
    safe_years: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Prediction(Part):
    """One life: nominal, and by each uncertainty method. In JSON, each method has an entry of its own."""

    life: Life
    raised_k: RaisedK | None = None
    analysis_cycles: Analysis | None = field(default=None, metadata=UNLISTED)
    analysis_years: Analysis | None = field(default=None, metadata=UNLISTED)
    cycles_per_vehicle: float | None = field(default=None, metadata=UNLISTED)

    @property
    def unit(self) -> LifeUnit:
        """The unit of the lives in a report: years if the load has a yearly volume, and otherwise cycles."""
        return "cycles" if self.life.years is None else "years"

    @property
    def nominal_life(self) -> float:
        """The life with every input at its nominal value, in `unit`."""
        return self.life.counted_in(self.unit)

    @property
    def analysis(self) -> Analysis | None:
        """The bounds and samples of the life in `unit`, if any input is uncertain."""
        return self.analysis_in(self.unit)

    def analysis_in(self, unit: LifeUnit) -> Analysis | None:
        return self.analysis_years if unit == "years" else self.analysis_cycles

    def safe_life(self, unit: LifeUnit) -> tuple[float, str]:
        """Return the life at the stated reliability by the most cautious method that gives one, and its name."""
        analysis = self.analysis_in(unit)
        if analysis is not None and analysis.bounds is not None:
            return analysis.bounds.quantile(1 - analysis.reliability)[0], "evidence"
        if analysis is not None and analysis.samples:
            return min((each.quantile(1 - analysis.reliability), method) for method, each in analysis.samples.items())
        if analysis is not None and analysis.interval is not None:
            return analysis.interval[0], "interval"
        return self.life.counted_in(unit), "nominal"

    def entries(self) -> dict[str, Any]:
        methods = self.analysis_cycles.summary("cycles") if self.analysis_cycles else {}
        for method, entry in (self.analysis_years.summary("years") if self.analysis_years else {}).items():
            methods[method] = methods.get(method, {}) | entry
        if self.cycles_per_vehicle is not None:
            for entry in methods.values():
                for name in [name for name in ("life", "range") if f"{name}_cycles" in entry]:
                    entry[f"{name}_vehicles"] = _divided(entry[f"{name}_cycles"], self.cycles_per_vehicle)
        return {"life": self.life, **methods} | super().entries()


def _divided(value: Any, divisor: float) -> Any:
    return [_divided(each, divisor) for each in value] if isinstance(value, list) else value and value / divisor


@dataclass(frozen=True)
class MinerLife(Part):
    """Miner's rule over load blocks, each with its own crack-growth life."""

    block_cycles: tuple[float | None, ...]  # None for a last block that lasts until failure
    block_lives_cycles: FloatArray
    damage: float  # of the counted cycles
    once: bool = field(metadata=UNLISTED)  # whether the blocks run once, so that `cycles` is what remains of the last
    cycles: float = field(metadata=UNLISTED)
    bounds: tuple[float, float] | None = field(default=None, metadata=UNLISTED)  # at the study's reliability
    full_range: tuple[float, float] | None = field(default=None, metadata=UNLISTED)

    def entries(self) -> dict[str, Any]:
        key = "remaining_cycles" if self.once else "life_cycles"
        evidence = {"evidence": {key: self.bounds, "range_cycles": self.full_range}} if self.bounds else {}
        return super().entries() | {key: self.cycles} | evidence


@dataclass(frozen=True, kw_only=True)
class SNLife(Duration):
    """The code check on the hot-spot stress. The damages, the date and `passes` need `[service]`."""

    code: str
    detail_category: float | str
    partial_factor: float
    largest_range_mpa: float
    fatigue_limit_mpa: float
    damage_today: float | None = None
    damage_at_end: float | None = None  # of the service life
    failure_year: float | None = None  # when the damage reaches one
    passes: bool | None = None
    next_failure_year: float | None = field(default=None, metadata=UNLISTED)
    """If an inspection came after `failure_year`, the date at which the damage since that inspection reaches one."""

    spectrum: Spectrum = field(metadata=UNLISTED)  # of one repeat or of the average vehicle, in MPa
    notes: tuple[str, ...] = field(default=(), metadata=UNLISTED)

    @property
    def category(self) -> str:
        return self.detail_category if isinstance(self.detail_category, str) else f"{self.detail_category:g}"


@dataclass(frozen=True)
class Coalescence(Part):
    """Whether neighbouring cracks along an as-welded toe join the crack."""

    initial_crack: bool
    found_crack: bool | None = None  # if one was found
    life_with_merging: Life | None = None  # nominal, of an initial crack that is a lone one
    k_error: float = field(default=0.0, metadata=UNLISTED)  # the worst that is likely in that life

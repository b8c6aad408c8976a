"""What an assessment finds: the entries of `results.json`, and what the report draws."""

from dataclasses import dataclass, field
from typing import Any

from crackfe.arrays import FloatArray
from crackfe.fracture.results import Influence
from crackfe.life.closure import EffectiveCycle
from crackfe.life.spectrum import Spectrum
from crackfe.uncertainty.analysis import Analysis


@dataclass(frozen=True)
class GrowthHistory:
    """The nominal crack, at rising sizes up to its end. K is that of the deepest point, in MPa sqrt(mm)."""

    a: FloatArray
    c: FloatArray | None  # where the shape was integrated with the life
    cycles: FloatArray
    years: FloatArray | None
    k: FloatArray  # signed, per unit load; under traffic, the widest range at a load factor of one
    effective_range: FloatArray  # under a spectrum, the widest
    k_max: FloatArray
    k_residual: FloatArray


@dataclass(frozen=True)
class EffectiveFront:
    """The widest cycle of K_I along a solved front, after closure."""

    a: float
    position: FloatArray
    k_residual: FloatArray
    cycle: EffectiveCycle


@dataclass(frozen=True)
class SizeBounds:
    """Bounds on the years by which the crack reaches each size, at the study's reliability."""

    a: FloatArray
    earliest: FloatArray
    latest: FloatArray


@dataclass(frozen=True)
class Passage:
    name: str
    position: FloatArray  # mm from the crack to the first axle
    k: FloatArray


@dataclass(frozen=True)
class TrafficDetails:
    """At the solved size `a` nearest the initial one, with the load factors applied."""

    a: float
    influence: Influence
    wheel_lines: tuple[float, float]
    passages: tuple[Passage, ...]
    lanes: tuple[FloatArray, FloatArray] | None  # offsets tried in the search for the worst, and their years


@dataclass
class Assessment:
    results: dict[str, Any]  # `life`, one entry for each uncertainty method, and the optional parts
    history: GrowthHistory
    analysis: Analysis | None = None  # of the life in cycles
    analysis_years: Analysis | None = None
    size_bounds: SizeBounds | None = None
    spectrum: Spectrum | None = None  # K of one repeat at the initial size, unless the amplitude is constant
    threshold: float = 0.0  # nominal, in MPa sqrt(mm)
    traffic: TrafficDetails | None = None
    fronts: tuple[EffectiveFront, ...] = ()  # the first and the last
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

"""The crack in service: what traffic does to it, and when to inspect it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from crackfe.arrays import FloatArray
from crackfe.entries import UNLISTED, Part
from crackfe.fracture.results import Influence
from crackfe.result.lives import Duration, LifeUnit, Prediction


@dataclass(frozen=True)
class Passage:
    name: str
    position: FloatArray  # mm from the crack to the first axle
    k: FloatArray


@dataclass(frozen=True)
class ClassShare(Part):
    name: str
    traffic_share: float
    damage_share: float


@dataclass(frozen=True)
class TrafficDamage(Part):
    """Who does the damage. K is at the solved size `a` nearest the initial one, with the load factors applied."""

    offset_across_mm: float
    cycles_per_vehicle: float
    classes: tuple[ClassShare, ...]
    a: float = field(metadata=UNLISTED)
    influence: Influence = field(metadata=UNLISTED)
    wheel_lines: tuple[float, float] = field(metadata=UNLISTED)
    passages: tuple[Passage, ...] = field(metadata=UNLISTED)
    lanes: tuple[FloatArray, FloatArray] | None = field(metadata=UNLISTED)  # offsets tried for the worst; their years


@dataclass(frozen=True, kw_only=True)
class RemainingLife(Prediction):
    from_a_mm: float


@dataclass(frozen=True, kw_only=True)
class InspectionInterval(Duration):
    """The safe life from the detectable size, shared among the `opportunities` to find the crack."""

    from_a_mm: float
    opportunities: int
    basis: str  # the method that gave the safe life, or "nominal"
    growth: Prediction


@dataclass(frozen=True)
class FailureBy(Part):
    """Whether the nominal crack has failed by a time, and the chance that it has."""

    unit: LifeUnit = field(metadata=UNLISTED)
    time: float = field(metadata=UNLISTED)
    nominal: bool
    belief: float | None = None
    plausibility: float | None = None
    sampled: Mapping[str, float] = field(default_factory=dict, metadata=UNLISTED)  # by method

    def entries(self) -> dict[str, Any]:
        return {self.unit: self.time, **super().entries(), **self.sampled}


@dataclass(frozen=True)
class InspectionPlan(Part):
    critical_a_mm: float
    remaining: RemainingLife | None = None
    interval: InspectionInterval | None = None
    failure: tuple[FailureBy, ...] | None = None

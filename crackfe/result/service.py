"""The crack in service: what traffic does to it, and when to inspect it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from crackfe.arrays import FloatArray
from crackfe.entries import UNLISTED, Part
from crackfe.fracture.results import Influence
from crackfe.life.spectrum import Spectrum
from crackfe.result.lives import Duration, Life, LifeUnit, Prediction


@dataclass(frozen=True)
class Passage:
    name: str
    position: FloatArray  # mm from the crack to the first axle
    k: FloatArray  # K_I
    shear: FloatArray  # (mode, position): K_II and K_III / sqrt(1 - nu), or no rows for a single curve


@dataclass(frozen=True)
class ClassShare(Part):
    name: str
    traffic_share: float
    damage_share: float


@dataclass(frozen=True)
class TrafficDamage(Part):
    """The share of the damage that each class of vehicle does.

    K is for the solved size `a` that is nearest to the initial one, with the load factors applied.
    """

    offset_across_mm: float
    cycles_per_vehicle: float
    classes: tuple[ClassShare, ...]
    a: float = field(metadata=UNLISTED)
    influence: Influence = field(metadata=UNLISTED)
    wheel_lines: tuple[float, ...] = field(metadata=UNLISTED)
    passages: tuple[Passage, ...] = field(metadata=UNLISTED)


@dataclass(frozen=True)
class WorstPosition(Part):
    """Where the same wheel, or the same lane, gives the shortest nominal life. A lane has no offset along the deck."""

    offset_across_mm: float
    offset_along_mm: float | None = None
    _: KW_ONLY
    life: Life
    asked: tuple[float, float | None] = field(metadata=UNLISTED)  # the study's own offsets
    offsets: FloatArray = field(metadata=UNLISTED)  # those tried across the deck
    relative: FloatArray = field(metadata=UNLISTED)  # the rough life at each, as a multiple of the worst


@dataclass(frozen=True, kw_only=True)
class RemainingLife(Prediction):
    """The life of a crack that was found, from its last measurement."""

    from_a_mm: float
    from_c_mm: float | None = None
    judged: Life  # with nominal inputs, from the size that the verdict judges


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
    critical_c_mm: float | None = None  # if the crack is followed through its wall, and fails at this half length
    from_flaw: Prediction | None = None  # to a stated critical depth, if no crack was found


@dataclass(frozen=True)
class GaugeComparison(Part):
    """The hot-spot stress of the average vehicle, as measured and as computed. Each range is equivalent in damage."""

    factor: float  # the measured range over the computed one
    scaled: bool  # whether the load was multiplied by it
    measured_range_mpa: float
    computed_range_mpa: float
    measured: Spectrum = field(metadata=UNLISTED)
    computed: Spectrum = field(metadata=UNLISTED)

"""The crack on the failure assessment diagram."""

from dataclasses import dataclass, field

from crackfe.arrays import FloatArray
from crackfe.entries import UNLISTED, Part


@dataclass(frozen=True, kw_only=True)
class DiagramPoint(Part):
    """One crack. `reserve_factor` times the cycle and the dead load brings it to the diagram's edge."""

    a_mm: float
    c_mm: float | None = None
    lr: float
    kr: float  # of the `governing_point`
    governing_point: str  # "deepest" or "surface"
    reserve_factor: float


@dataclass(frozen=True)
class DiagramPath:
    """The growing crack, and the edge of the diagram."""

    a: FloatArray
    lr: FloatArray
    kr: FloatArray  # a row for the deepest point, and one for any surface point
    edge_lr: FloatArray
    edge_kr: FloatArray


@dataclass(frozen=True, kw_only=True)
class Fracture(DiagramPoint):
    """The initial crack, and the size at which it becomes critical. All inputs are nominal."""

    critical_a_mm: float  # infinite if the crack is still sound at `checked_to_a_mm`
    critical_c_mm: float | None = None
    mode: str | None = None  # "fracture" or "collapse"
    checked_to_a_mm: float
    toughness_mpa_sqrt_m: float
    reference_stress: str
    found: DiagramPoint | None = None  # the crack that an inspection measured
    path: DiagramPath = field(metadata=UNLISTED)
    notes: tuple[str, ...]

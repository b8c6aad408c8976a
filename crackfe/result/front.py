"""K along the initial front."""

from dataclasses import dataclass

from crackfe.arrays import FloatArray
from crackfe.entries import DictResult, Part


@dataclass(frozen=True)
class InitialFront(Part):
    """The three modes of K at each `position`, which runs from 0 to 1 along the front."""

    a_mm: float
    position: FloatArray
    k1_mpa_sqrt_mm: FloatArray
    k2_mpa_sqrt_mm: FloatArray
    k3_mpa_sqrt_mm: FloatArray
    error: float | None = None  # estimated, as a share of the largest K; of finite elements only
    points_mm: FloatArray | None = None
    k_residual_mpa_sqrt_mm: FloatArray | None = None


@dataclass(frozen=True, eq=False, repr=False)
class SifResult(DictResult):
    """K under the load's maximum: typed attributes, and also the dict that `crackfe sif --json` prints."""

    cracks: tuple[InitialFront, ...]  # one for each front: a centre crack has two
    load: str
    source: str
    fe_solves: int = 0
    warnings: tuple[str, ...] = ()
    hot_spot_stress_mpa: float | None = None
    largest_displacement_mm: float | None = None

    def __repr__(self) -> str:
        k = [float(k) for front in self.cracks for k in front.k1_mpa_sqrt_mm]
        return f"<SifResult: K_I from {min(k):.4g} to {max(k):.4g} MPa sqrt(mm) under {self.load}, from {self.source}>"

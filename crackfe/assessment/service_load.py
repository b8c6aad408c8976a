"""Any kind of `[load]`, reduced to what the life integral takes."""

from dataclasses import dataclass, field

from crackfe.assessment.life_inputs import LifeInputs
from crackfe.geometry.loads import LoadKind
from crackfe.life.intensity import KCurve, KDescription, KShapes
from crackfe.life.loading import EffectiveLoading
from crackfe.life.spectrum import Spectrum
from crackfe.uncertainty.quantity import Quantity


@dataclass(frozen=True, kw_only=True)
class ServiceLoad:
    """The load is `loading` times `factor`. It repeats, unless it is a `sequence` of blocks that each come once."""

    k: KCurve | KShapes
    loading: EffectiveLoading
    factor_key: str
    factor: Quantity
    stress: Spectrum | None  # one repeat at the hot spot, in MPa for a factor of one
    cycles_per_repeat: float = 1.0
    cycles_per_volume: float = 1.0  # in each thing that the yearly volume counts
    sequence: bool = False
    notes: list[str] = field(default_factory=list)


def pattern_service(k: KDescription, given: LifeInputs, load: LoadKind) -> ServiceLoad:
    """For a load of one pattern, whose level alone varies."""
    source, standing = k.shapes or k.curve, load.constant or given.standing
    assert source is not None
    cycles = load.cycles(given.standing, k.hot_spot_stress)
    spectrum = Spectrum(cycles.high, cycles.low, cycles.count)
    hot_spot = k.hot_spot_stress or (standing and standing.surface_stress)
    return ServiceLoad(
        k=source,
        loading=EffectiveLoading((spectrum,), given.crack_closure),
        factor_key=cycles.factor_key,
        factor=cycles.factor if given.level is None else given.level,
        stress=spectrum.scaled(hot_spot) if hot_spot and not cycles.sequence else None,
        cycles_per_repeat=1.0 if cycles.sequence else float(cycles.count.sum()),
        cycles_per_volume=cycles.per_volume,
        sequence=cycles.sequence,
        notes=list(cycles.notes),
    )

"""Any kind of `[load]`, reduced to what the life integral takes."""

from dataclasses import dataclass, field

import numpy as np

from crackfe.assessment.life_inputs import LifeInputs
from crackfe.geometry.loads import CyclicLoad, Stress
from crackfe.life.intensity import KCurve, KDescription, KShapes
from crackfe.life.loading import Loading
from crackfe.life.spectrum import Spectrum, count_repeating
from crackfe.loads.patterns import Blocks, History, unit_loads
from crackfe.uncertainty.quantity import Quantity


@dataclass(frozen=True, kw_only=True)
class ServiceLoad:
    """The load is `loading` times `factor`. It repeats, unless it is a `sequence` of blocks that each come once."""

    k: KCurve | KShapes
    loading: Loading
    factor_key: str
    factor: Quantity
    stress: Spectrum | None  # one repeat at the hot spot, in MPa for a factor of one
    cycles_per_repeat: float = 1.0
    cycles_per_volume: float = 1.0  # in each thing that the yearly volume counts
    sequence: bool = False
    notes: list[str] = field(default_factory=list)


def pattern_service(k: KDescription, given: LifeInputs, load: CyclicLoad | Blocks | History) -> ServiceLoad:
    """For a load of one pattern, whose level alone varies."""
    closure, source = given.closure.closure(given.welded), k.shapes or k.curve
    assert source is not None
    standing = load if isinstance(load, CyclicLoad) else given.standing
    hot_spot = k.hot_spot_stress or (sum(standing.mix) if isinstance(standing, Stress) else None)
    if isinstance(load, CyclicLoad):
        level = getattr(load, load.level_key) if given.level is None else given.level
        spectrum = Spectrum.constant(1.0, load.ratio).scaled(load.scale(k.hot_spot_stress))
        stress = spectrum.scaled(hot_spot) if hot_spot else None
        loading = Loading((spectrum,), closure)
        return ServiceLoad(k=source, loading=loading, factor_key=f"load.{load.level_key}", factor=level, stress=stress)

    measure, levels, notes = load.levels()
    levels = levels * load.dynamic_factor * unit_loads(measure, given.standing, k.hot_spot_stress)
    sequence = isinstance(load, Blocks) and len(load.counts) < len(levels)
    if isinstance(load, Blocks):
        spectrum = Spectrum(levels.max(axis=1), levels.min(axis=1), np.append(load.counts, [0.0] * sequence))
    else:
        spectrum = count_repeating(levels)
        notes.append(f"Rainflow counts {spectrum.count.sum():,g} cycles in the history, which is taken to repeat.")
    if measure == "stress" and not isinstance(given.standing, Stress):
        notes.append("The stresses are those at the hot spot, and always come with the same pattern of load.")
    cycles = 1.0 if sequence else float(spectrum.count.sum())
    return ServiceLoad(
        k=source,
        loading=Loading((spectrum,), closure),
        factor_key="load.load_factor",
        factor=load.load_factor,
        stress=spectrum.scaled(hot_spot) if hot_spot and not sequence else None,
        cycles_per_repeat=cycles,
        cycles_per_volume=cycles if isinstance(load, History) else 1.0,
        sequence=sequence,
        notes=notes,
    )

"""A study in sentences."""

from crackfe.geometry.crack import Flaw
from crackfe.geometry.decks.deck import Deck
from crackfe.geometry.loads import CyclicLoad, Force, Stress, Wheel
from crackfe.loads.patterns import Blocks, History, unit_loads
from crackfe.loads.traffic import Traffic
from crackfe.study.file.schema import Study
from crackfe.uncertainty.quantity import extent, nominal


def describe(study: Study) -> list[str]:
    """The structure, its cracks and its load."""
    crack = study.crack
    final = "" if crack.final_a_mm is None else f", followed to a = {crack.final_a_mm:g} mm"
    lines = [study.geometry.describe()] if study.geometry else []
    lines += [f"Crack: {_flaw(crack)}{final}.", *(f"Further crack: {_flaw(flaw)}." for flaw in crack.others)]
    lines += [f"Load: {_load(study)}."] if study.load else []
    for key, quantity in study.uncertain.items():
        lines.append("{} is uncertain, from {:.4g} to {:.4g}.".format(key, *extent(quantity)))
    return lines


def shown_load(study: Study, hot_spot_stress: float | None) -> tuple[float, str]:
    """The load under which K along a front is shown, in unit loads, and its name."""
    if isinstance(study.load, CyclicLoad):
        return study.load.extremes(hot_spot_stress)[0], "the maximum load"
    if isinstance(study.load, Blocks | History):
        measure, levels, _ = study.load.levels()
        peak = max(levels.max(), levels.min(), key=abs) * study.load.dynamic_factor * nominal(study.load.load_factor)
        return float(peak * unit_loads(measure, study.loading, hot_spot_stress)), "the largest load"
    if isinstance(study.geometry, Deck):
        wheel = study.geometry.reference_wheel
        return wheel.extremes()[0], f"a standing wheel of {wheel.force_kn:g} kN on {_patch(wheel)}"
    return 1000.0, "a standing wheel of 1 kN"


def _flaw(flaw: Flaw) -> str:
    parts = [(flaw.location or "").replace("_", " "), flaw.shape, f"a = {flaw.a_mm:g} mm"]
    parts += [f"c = {flaw.c_mm:g} mm" if flaw.c_mm else ""]
    parts += [f"offset by {flaw.offset_mm:g} mm" if flaw.offset_mm else ""]
    parts += [f"tilted by {flaw.tilt_deg:g} degrees" if flaw.tilt_deg else ""]
    return ", ".join(filter(None, parts))


def _patch(wheel: Wheel) -> str:
    return (
        f"{wheel.width_mm:g} by {wheel.length_mm:g} mm, {wheel.offset_across_mm:g} mm across from the rib's centre "
        f"and {wheel.offset_along_mm:g} mm along from the crack"
    )


def _load(study: Study) -> str:
    match load := study.load:
        case Traffic():
            return f"traffic, {load.describe()}"
        case Blocks():
            return f"{len(load.blocks)} block{'s' * (len(load.blocks) > 1)} of cycles"
        case History():
            return f"the history in {load.file.name}"
        case Force():
            level = f"a force of up to {load.max_kn:g} kN"
        case Stress():
            level = f"up to {load.tension_mpa:g} MPa of tension and {load.bending_mpa:g} MPa of bending"
        case Wheel(force_kn=None):
            level = f"a wheel that gives a hot-spot range of {load.hot_spot_range_mpa:g} MPa, on {_patch(load)}"
        case Wheel():
            level = f"a wheel of {load.force_kn:g} kN on {_patch(load)}"
        case _:
            assert load
            level = f"{load.factor:g} times the model's own loads"
    return f"{level}; R = {load.ratio:g}"

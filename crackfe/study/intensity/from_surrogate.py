"""K from a surrogate, whether the cache supplied it or the study names its file."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.fracture.results import Step
from crackfe.life.intensity import KCurve, KDescription, KInfluence, KShapes
from crackfe.report.inputs import flatten
from crackfe.study.file.dotted import with_values
from crackfe.study.file.schema import Study
from crackfe.study.intensity.request import inputs_of
from crackfe.study.intensity.source import Source
from crackfe.surrogate.cache import canonical
from crackfe.surrogate.fit import ASPECT, SIZE
from crackfe.surrogate.model import Surrogate

POOR_FIT = 0.01
POOR_SOLVE = 0.03

STOPS = {
    "cracks_meet": "two cracks meet",
    "overtaken": "another crack has overtaken the tracked one (put that one first, as [crack], to follow it)",
    "break_through": "the crack breaks through to another surface",
    "closed": "the load no longer opens the crack",
    "turned_too_far": "the crack has turned too far to follow",
}


def surrogate_source(study: Study, surrogate: Surrogate) -> Source:
    fit = surrogate.fit
    sizes, *further = fit.variables
    axes = [variable for variable in further if variable.name != ASPECT]
    place = [study.geometry_value(axis.name) for axis in axes]
    for axis, value in zip(axes, place, strict=True):
        axis.require(value)

    def of(quantity: str) -> Callable[..., FloatArray]:
        return lambda *size_and_shape: fit(quantity, *size_and_shape, *place)

    residuals = (of("residual_deepest"), of("residual_surface")) if study.closure.has_steady_k else (None, None)
    curve, shapes, a_range = None, None, (sizes.low, sizes.high)
    if len(axes) < len(further):
        shapes = KShapes(of("deepest"), of("surface"), a_range, (further[0].low, further[0].high), *residuals)
    else:
        curve = KCurve(of("deepest"), a_range, fit.breakpoints, residuals[0], of("surface"), residuals[1])
    stress = surrogate.uncracked.hot_spot_stress if surrogate.uncracked else None
    steps = tuple(steps_in_use(study, surrogate))
    k = KDescription(curve, shapes, _influence(surrogate), stress, surrogate.hot_spot_influence, steps)
    exponent = json.loads(surrogate.origin.inputs).get("growth", {}).get("shape_exponent")
    k = replace(k, error=fit.error + surrogate.solve_error, shape_exponent=exponent)
    name = "finite elements" + (f", through a surrogate over {_names(surrogate)}" if further else "")
    stop = surrogate.stop if surrogate.stop in STOPS else None
    half_length = of("c") if curve and surrogate.steps[0].cracks[0].c else None
    notes = {"assumptions": _assumptions(study, surrogate), "warnings": _warnings(study, surrogate)}
    return Source(k, name, surrogate, stop, half_length, **notes)


def steps_in_use(study: Study, surrogate: Surrogate) -> list[Step]:
    """The solves from the study's initial size up to the first that reaches its final one.

    A surrogate in several variables has none, since its solves are no one crack's history.
    """
    if len(surrogate.fit.variables) > 1:
        return []
    a, final = surrogate.points[:, 0], study.crack.final_a_mm or np.inf
    first = max(int(np.searchsorted(a, study.crack.a_mm * (1 + 1e-9))) - 1, 0)
    return list(surrogate.steps[first : np.searchsorted(a, final * (1 - 1e-9)) + 1])


def check_file(study: Study, surrogate: Surrogate, name: str) -> None:
    """Refuse a surrogate file that was solved for something other than what the study states."""
    stored, stated = json.loads(surrogate.origin.inputs), json.loads(canonical(inputs_of(study)))
    for axis in stored.get("axes", ()):
        if study.geometry_value(axis) is None:
            raise InputError(f"{name} varies {axis}, so the study must state it. Add [geometry].")
        stated = with_values(stated, {axis: None})
    compared = ["load", "residual_stress", *(t for t in ("geometry", "material", "mesh") if t in study.tables)]
    if study.geometry is not None:
        compared.append("files")
    if "growth" in stored and "growth" in study.tables:
        compared.append("growth")
    # A curve may be entered at any size, and a crack's place may be left to the file.
    written = study.tables["crack"].keys() - {"a_mm", "c_mm", "final_a_mm"}
    for inputs in (stored, stated):
        inputs["crack"] = {key: value for key, value in inputs["crack"].items() if key in written}
    ours, theirs = (dict(flatten({key: side.get(key) for key in [*compared, "crack"]})) for side in (stated, stored))
    for key in sorted(ours.keys() | theirs.keys()):
        if ours.get(key) != theirs.get(key):
            raise InputError(
                f"{key} is {ours.get(key, 'not given')}, but in {name} it is {theirs.get(key, 'not given')}, and K "
                "depends on it. Make them agree, or remove [sif] to solve this study."
            )
    if "a_over_c" in stored and study.crack.c_mm is None:
        raise InputError(f"crack.c_mm is missing, and {name} gives K for any shape. Add it.")
    sizes = surrogate.fit.variables[0]
    sizes.require(study.crack.a_mm if study.crack.final_a_mm is None else study.sizes[0])
    if surrogate.stop not in STOPS:
        sizes.require(study.crack.final_a_mm or study.crack.a_mm)


def solve_warnings(steps: Sequence[Step]) -> list[str]:
    found = list(dict.fromkeys(warning for step in steps for warning in step.warnings))
    if (worst := max((step.cracks[0] for step in steps), key=lambda crack: crack.error)).error > POOR_SOLVE:
        found.append(
            f"The estimated error of K reaches {worst.error:.1%}, at a = {worst.a:.3g} mm, and the life's is about m "
            "times as large. Raise mesh.refinement, and compare."
        )
    return found


def _names(surrogate: Surrogate) -> str:
    return ", ".join({SIZE: "a", ASPECT: "a/c"}.get(v.name, v.name) for v in surrogate.fit.variables)


def _influence(surrogate: Surrogate) -> KInfluence | None:
    by_size = {step.cracks[0].a: step.influence for step in surrogate.steps if step.influence is not None}
    return KInfluence(np.array(list(by_size)), tuple(by_size.values())) if by_size else None


def _assumptions(study: Study, surrogate: Surrogate) -> tuple[str, ...]:
    found = [
        f"K is linear elastic, from {len(surrogate.steps)} cracked models whose estimated error is at most "
        f"{surrogate.solve_error:.1%}. The fit misses solves left out of it by at most {surrogate.fit.error:.2%}."
    ]
    if surrogate.pictures and (largest := surrogate.steps[-1].cracks[0].a) > (study.crack.final_a_mm or np.inf) * 1.001:
        found.append(f"The cracked mesh that is pictured is the surrogate's last, at a = {largest:g} mm.")
    inputs = json.loads(surrogate.origin.inputs)
    if "growth" in inputs and "c_mm" in inputs["crack"]:
        found.append(
            f"The crack's shape evolved by a Paris exponent of {inputs['growth']['shape_exponent']:g} on the size of "
            "K, whatever the law, threshold and closure."
            + ("" if study.loading is None else " With surrogate.a_over_c, the law itself sets the shape.")
        )
        if "crack.a_mm" in study.uncertain:
            found.append(
                "An initial crack smaller than the nominal one has the nominal shape; a larger one has the shape "
                "that the nominal crack grows into."
            )
    return tuple(found)


def _warnings(study: Study, surrogate: Surrogate) -> tuple[str, ...]:
    fit, single = surrogate.fit, len(surrogate.fit.variables) == 1
    steps = steps_in_use(study, surrogate) or surrogate.steps
    found = solve_warnings(steps)
    if fit.error > POOR_FIT:
        remedy = "Lower growth.step" if single else "Narrow its ranges"
        if any(variable.name not in (SIZE, ASPECT) for variable in fit.variables):
            remedy = "List more values on its axes, or narrow them"
        else:
            remedy += ", or raise mesh.refinement if K scatters between solves"
        found.append(f"The surrogate misses solves that were left out of its fit by up to {fit.error:.1%}. {remedy}.")
    if len(surrogate.steps) < 3:
        found.append("K was solved at only two sizes, so the error of the fit is not known. Lower growth.step.")
    if single and study.crack.c_mm and not np.isclose(c := fit("c", study.crack.a_mm), study.crack.c_mm, rtol=0.05):
        found.append(
            f"crack.c_mm is {study.crack.c_mm:g}, but the surrogate follows one crack, which has c = {c:.3g} mm at "
            "that depth. The life is for the surrogate's shape."
        )
    return tuple(found)

"""K from a surrogate, whether the cache supplied it or the study names its file."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.fracture.results import Step, Stop
from crackfe.life.intensity import KCurve, KDescription, KInfluence, KShapes, OfSize
from crackfe.report.inputs import flatten
from crackfe.study.file.dotted import with_values
from crackfe.study.file.schema import Study
from crackfe.study.intensity.from_site import site_source
from crackfe.study.intensity.key import curve_inputs, has_two_freedoms, site_inputs
from crackfe.study.intensity.outdated import outdated
from crackfe.study.intensity.source import POOR_FIT, KSource, solve_warnings
from crackfe.surrogate.cache import canonical
from crackfe.surrogate.fit import ASPECT, SIZE, Fit
from crackfe.surrogate.model import Surrogate
from crackfe.surrogate.polynomial import Variable


def surrogate_source(study: Study, surrogate: Surrogate) -> KSource:
    source = _curve_source(study, surrogate, surrogate.fit) if surrogate.fit else site_source(study, surrogate)
    source = replace(source, warnings=(*source.warnings, *outdated(study, surrogate)))
    if source.fit_error is None or source.fit_error <= POOR_FIT:
        return source
    remedy = "Raise mesh.refinement if K scatters between solves"
    if json.loads(surrogate.origin.inputs).get("axes"):
        remedy = "List more values on its axes, or narrow them"
    elif surrogate.fit:
        remedy = "Lower growth.step, or raise mesh.refinement if K scatters between solves"
    poor = f"The surrogate misses solves that were left out of its fit by up to {source.fit_error:.1%}. {remedy}."
    return replace(source, warnings=(*source.warnings, poor))


def _curve_source(study: Study, surrogate: Surrogate, fit: Fit) -> KSource:
    """Of a crack that was grown under one load, or of the first format's grid over a/c."""
    sizes, *further = fit.variables
    axes = [variable for variable in further if variable.name != ASPECT]
    place = [study.geometry_value(axis.name) for axis in axes]
    for axis, value in zip(axes, place, strict=True):
        axis.require(value)

    def of(quantity: str) -> Callable[..., FloatArray]:
        return lambda *size_and_shape: fit(quantity, *size_and_shape, *place)

    residuals = (of("residual_deepest"), of("residual_surface")) if study.closure.has_steady_k else (None, None)
    stop, last = _end(study, surrogate)
    curve, shapes, a_range = None, None, (sizes.low, last)
    if len(axes) < len(further):
        shapes = KShapes(of("deepest"), of("surface"), a_range, (further[0].low, further[0].high), *residuals)
    else:
        curve = KCurve(of("deepest"), a_range, fit.breakpoints, residuals[0], of("surface"), residuals[1])
        curve = _led(curve, surrogate.steps) if not further else curve
    stress = surrogate.uncracked.hot_spot_stress if surrogate.uncracked else None
    steps = tuple(steps_in_use(study, surrogate))
    k = KDescription(curve, shapes, _influence(surrogate), stress, surrogate.hot_spot_influence, steps)
    exponent = json.loads(surrogate.origin.inputs).get("growth", {}).get("shape_exponent")
    k = replace(k, error=fit.error + surrogate.solve_error, shape_exponent=None if exponent == "law" else exponent)
    name = "finite elements" + (f", through a surrogate over {_names(fit)}" if further else "")
    half_length = of("c") if curve and surrogate.steps[0].cracks[0].c else None
    notes = _assumptions(study, surrogate), _warnings(study, surrogate, fit)
    return KSource(k, name, surrogate, stop, half_length, *notes, fit.error, surrogate.solve_error)


def _end(study: Study, surrogate: Surrogate) -> tuple[Stop | None, float]:
    """What ends the curve, and at which depth of the first crack. Another may be the first to reach the final size."""
    stop, last = None if surrogate.stop == "final_size" else surrogate.stop, surrogate.depths[1]
    if (final := study.crack.final_a_mm) and surrogate.points.shape[1] == 1:
        grown = [step for step in surrogate.steps if step.cracks[0].a >= study.crack.a_mm * (1 - 1e-9)]
        deep = sum(crack.a >= final for crack in grown[0].cracks)  # from the start, which ends nothing
        others = [
            sorted((crack.a for crack in step.cracks), reverse=True)[min(deep, len(step.cracks) - 1)] for step in grown
        ]
        if others[-1] >= final * (1 - 1e-9):
            then = float(np.interp(final, others, [step.cracks[0].a for step in grown]))
            return ("final_size", then) if then < final * (1 - 1e-6) else (stop, last)
    return stop, last


def _led(curve: KCurve, steps: Sequence[Step]) -> KCurve:
    """With the K of the fastest point in those steps in which the deepest all but stood still."""
    if all(step.lead is None for step in steps):
        return curve
    sizes = np.array([step.cracks[0].a for step in steps])
    leads = np.array([np.full(5, np.nan) if step.lead is None else step.lead for step in steps])

    def patched(usual: OfSize, before: int, after: int) -> OfSize:
        def of_size(a: FloatArray) -> FloatArray:
            step = np.searchsorted(sizes, a).clip(1, len(sizes) - 1)
            share = (a - sizes[step - 1]) / (sizes[step] - sizes[step - 1])
            led = leads[step, before] + share * (leads[step, after] - leads[step, before])
            return np.where(np.isnan(led), usual(a), led)

        return of_size

    residual = curve.residual_deepest and patched(curve.residual_deepest, 3, 4)
    return replace(
        curve, deepest=patched(curve.deepest, 1, 2), residual_deepest=residual, pace=patched(np.ones_like, 0, 0)
    )


def steps_in_use(study: Study, surrogate: Surrogate) -> list[Step]:
    """The solves from the study's initial size up to the first that reaches its final one.

    A surrogate in several variables has none, since its solves are no one crack's history.
    """
    if surrogate.points.shape[1] > 1:
        return []
    a, final = surrogate.points[:, 0], study.crack.final_a_mm or np.inf
    first = max(int(np.searchsorted(a, study.crack.a_mm * (1 + 1e-9))) - 1, 0)
    return list(surrogate.steps[first : np.searchsorted(a, final * (1 - 1e-9)) + 1])


def check_file(study: Study, surrogate: Surrogate, name: str) -> None:
    """Refuse a surrogate file that was solved for something other than what the study states."""
    stored, stated = (
        json.loads(surrogate.origin.inputs),
        json.loads(canonical((curve_inputs if surrogate.fit else site_inputs)(study))),
    )
    for axis in stored.get("axes", ()):
        if study.geometry_value(axis) is None:
            raise InputError(f"{name} varies {axis}, so the study must state it. Add [geometry].")
        stated = with_values(stated, {axis: None})
    compared = [
        "load",
        "residual_stress",
        "residual_field",
        *(t for t in ("geometry", "material", "mesh") if t in study.tables),
    ]
    if study.geometry is not None:
        compared.append("files")
    if "growth" in stored and "growth" in study.tables:
        compared += ["growth", "driven_by"]
    if surrogate.sites and not has_two_freedoms(study):
        raise InputError(f"{name} is for one flat crack, not for several or a free front. Remove [sif] to solve those.")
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
    any_shape = "a_over_c" in stored or any(site.shapes and not site.shapes.room.straight for site in surrogate.sites)
    if any_shape and study.crack.c_mm is None:
        raise InputError(f"crack.c_mm is missing, and {name} gives K for any shape. Add it.")
    sizes = Variable(SIZE, *surrogate.depths)
    sizes.require(study.crack.a_mm if study.crack.final_a_mm is None else study.sizes[0])
    if not (surrogate.stop not in (None, "final_size") or (surrogate.fit and _end(study, surrogate)[0])):
        sizes.require(study.crack.final_a_mm or study.crack.a_mm)


def _names(fit: Fit) -> str:
    return ", ".join({SIZE: "a", ASPECT: "a/c"}.get(v.name, v.name) for v in fit.variables)


def _influence(surrogate: Surrogate) -> KInfluence | None:
    by_size = {step.cracks[0].a: step.influence for step in surrogate.steps if step.influence is not None}
    return KInfluence(np.array(list(by_size)), tuple(by_size.values())) if by_size else None


def _assumptions(study: Study, surrogate: Surrogate) -> tuple[str, ...]:
    found = [
        f"K is linear elastic, from {len(surrogate.steps)} cracked models whose estimated error is at most "
        f"{surrogate.solve_error:.1%}. "
        + (
            f"The fit misses solves left out of it by at most {surrogate.fit_error:.2%}."
            if surrogate.fit_error
            else "K runs straight from one solve to the next, with an error that is not known."
        )
    ]
    if surrogate.pictures and (largest := surrogate.steps[-1].cracks[0].a) > (study.crack.final_a_mm or np.inf) * 1.001:
        found.append(f"The cracked mesh that is pictured is the surrogate's last, at a = {largest:g} mm.")
    inputs = json.loads(surrogate.origin.inputs)
    if inputs.get("growth", {}).get("shape_exponent") == "law":
        found.append("The crack's shape evolved by the nominal law under the nominal load, whatever their uncertainty.")
    elif "growth" in inputs and "c_mm" in inputs["crack"]:
        found.append(
            f"The crack's shape evolved by a Paris exponent of {inputs['growth']['shape_exponent']:g} on the size of "
            "K, whatever the law, threshold and closure."
        )
        if "crack.a_mm" in study.uncertain:
            found.append(
                "An initial crack smaller than the nominal one has the nominal shape; a larger one has the shape "
                "that the nominal crack grows into."
            )
    return tuple(found)


def _warnings(study: Study, surrogate: Surrogate, fit: Fit) -> tuple[str, ...]:
    single = len(fit.variables) == 1
    found = solve_warnings(steps_in_use(study, surrogate) or surrogate.steps)
    if len(surrogate.steps) < 3:
        found.append("K was solved at only two sizes, so the error of the fit is not known. Lower growth.step.")
    if single and study.crack.c_mm and not np.isclose(c := fit("c", study.crack.a_mm), study.crack.c_mm, rtol=0.05):
        found.append(
            f"crack.c_mm is {study.crack.c_mm:g}, but the surrogate follows one crack, which has c = {c:.3g} mm at "
            "that depth. The life is for the surrogate's shape."
        )
    return tuple(found)

"""K of a solved crack site under a study's own load: the weight functions, contracted with it."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fracture.modes import equivalent_k, mode_scales
from crackfe.fracture.results import CrackK, FrontK, Influence, RoadSurfaces, Step
from crackfe.life.intensity import KCurve, KDescription, KInfluence, KShapes, OfShape, OfSize
from crackfe.life.roadway import RoadwayK
from crackfe.study.file.schema import Study
from crackfe.study.intensity.source import POOR_SOLVE, KSource, solve_warnings
from crackfe.surrogate.blend import Blend, axis_error
from crackfe.surrogate.model import Surrogate
from crackfe.surrogate.plan import own_shapes, pierced_shapes
from crackfe.surrogate.regions import ASPECTS
from crackfe.surrogate.solved_shapes import Pattern, SolvedShapes, contracted, resampled, residual_k, under_wheel

_TINY_MM = 1e-6


def site_source(study: Study, surrogate: Surrogate) -> KSource:
    blend = Blend.at(surrogate, {axis: study.geometry_value(axis) for axis in surrogate.axes})
    pattern = study.loading.pattern if study.loading else None
    profile = None if study.closure.profile is None else np.array(study.closure.profile)
    driving = blend.driving(pattern)
    applied = blend.deepening(pattern, driving[:, 0]), blend.function(driving[:, 1])
    residual = blend.pressed(pattern, profile, steady=True) if study.closure.has_steady_k else (None, None)
    room, wall = blend.solved[0].room, _wall(study, blend)
    a_range, straight = (_TINY_MM, wall or surrogate.depths[1]), room.straight
    depths = study.crack.a_mm, wall or study.crack.final_a_mm or a_range[1]
    fit_error = blend.misses(pattern, depths) + axis_error(surrogate, pattern)
    steps = [_steps(site, pattern, profile, depths) for site in blend.sites]
    solve_error = max(step.cracks[0].error for own in steps for step in own)

    ranges = a_range, (ASPECTS[0], 1e3)
    shapes = KShapes(*applied, *ranges, residual[0], residual[1], blend.largest_c, from_notch=room.at_notch, wall=wall)
    k = KDescription(
        KCurve(_of_depth(applied[0]), a_range, (), residual[0] and _of_depth(residual[0])) if straight else None,
        None if straight else shapes,
        influence=_influence(blend.solved[0]) if straight and len(blend.sites) == 1 else None,
        hot_spot_stress=blend.mean(lambda site: _hot_spot_stress(site, pattern)),
        hot_spot_influence=_hot_spot_influence(blend),
        steps=steps[0] if len(steps) == 1 else (),
        roadway=None if straight else _roadway(blend, pattern),
        error=fit_error + solve_error,
        shape_exponent=None,
        of_stress=partial(blend.pressed, pattern, steady=False),
    )
    notes = [warning for each in blend.solved for warning in each.warnings]
    return KSource(
        k,
        "finite elements"
        + "".join(f", through a surrogate over {name}" for name in [", ".join(surrogate.axes)] if name),
        surrogate,
        surrogate.stop,
        assumptions=_assumptions(blend, depths, fit_error, solve_error),
        warnings=tuple(dict.fromkeys([*notes, *solve_warnings([step for own in steps for step in own])])),
        fit_error=fit_error,
        solve_error=solve_error,
        uncovered=blend.uncovered,
    )


def _wall(study: Study, blend: Blend) -> float | None:
    """Its thickness, if the study follows the crack through it and the solves do too."""
    site = blend.sites[0]
    if not (study.goes_through and site.shapes and site.depths[1] >= study.final_a * (1 - 1e-6)):
        return None
    own = own_shapes(site.table.fits, pierced_shapes(site.shapes.room, study.crack.final_c_mm or 0.0))
    return site.shapes.room.depth if all(fit.likely_error(a, c).max() < POOR_SOLVE for fit, a, c in own) else None


def _of_depth(k: OfShape) -> OfSize:
    return lambda a: k(a, np.ones(()))


def _steady(solved: SolvedShapes, profile: FloatArray | None) -> FloatArray:
    return solved.steady + (0 if profile is None else residual_k(solved.weights, profile))


def _hot_spot_stress(site: Surrogate, pattern: Pattern | None) -> float:
    assert site.uncracked
    assert site.shapes
    if pattern and "width_mm" in pattern and (surface := site.hot_spot_influence):
        surfaces = RoadSurfaces(surface.across, surface.along, surface.deepest)
        return float(under_wheel(surfaces, pattern, site.shapes.spread))
    if pattern and (cases := site.uncracked.cases):
        return sum(float(pattern[name]) * stress for name, stress in cases.items())
    return site.uncracked.hot_spot_stress


def _common_grid(surfaces: Sequence[RoadSurfaces]) -> RoadSurfaces:
    across, along = (np.unique(np.hstack([getattr(each, name) for each in surfaces])) for name in ("across", "along"))
    return RoadSurfaces(across, along, np.empty((0, len(across), len(along))))


def _hot_spot_influence(blend: Blend) -> Influence | None:
    given = [site.hot_spot_influence for site in blend.sites]
    if not (surfaces := [RoadSurfaces(each.across, each.along, each.deepest) for each in given if each]):
        return None
    grid = _common_grid(surfaces)
    values = np.tensordot(blend.shares, [resampled(each, grid) for each in surfaces], 1)
    return Influence(grid.across, grid.along, values, values)


def _roadway(blend: Blend, pattern: Pattern | None) -> RoadwayK | None:
    if not (surfaces := [each.surfaces for each in blend.solved if each.surfaces]):
        return None
    grid, ranks, mixes = _common_grid(surfaces), np.cumsum([0, *(len(each.values) for each in surfaces)]), []
    for each, before, after in zip(blend.solved, ranks, ranks[1:], strict=False):
        assert each.roadway is not None
        scaled = (
            np.einsum("nar,nr...->na...", each.drivers(pattern), each.roadway)
            * mode_scales(each.room.poisson_ratio)[:, None]
        )
        mixes.append(np.pad(scaled, [(0, 0)] * 3 + [(before, ranks[-1] - after)]))
    a, c = (np.concatenate([getattr(each, name) for each in blend.solved]) for name in "ac")
    values = np.concatenate([resampled(each, grid) for each in surfaces]).astype(float)
    c = np.where(c > 0, c, blend.largest_c)
    functions = blend.function, blend.nearest, partial(blend.deepening, pattern)
    return RoadwayK(a, c, grid.across, grid.along, values, np.concatenate(mixes), *functions)


def _influence(solved: SolvedShapes) -> KInfluence | None:
    """Of a straight front, for which the three modes are not kept apart."""
    if solved.roadway is None or not (shared := solved.surfaces):
        return None
    values = np.tensordot(solved.roadway[:, :2, 0], shared.values, 1)
    return KInfluence(solved.a, tuple(Influence(shared.across, shared.along, *each) for each in values))


def _steps(
    site: Surrogate, pattern: Pattern | None, profile: FloatArray | None, depths: tuple[float, float]
) -> tuple[Step, ...]:
    """The solves round the study's depths, under its load. Only the first and the last have a front."""
    solved = site.shapes
    assert solved
    k, steady = solved.under(pattern)[:, :2], _steady(solved, profile)[:, :2]
    driving, steps = equivalent_k(k, solved.room.poisson_ratio), {}
    shown = {(step.cracks[0].a, step.cracks[0].c): step for step in site.steps}
    for row, size in enumerate(zip(solved.a.tolist(), solved.c.tolist(), strict=True)):
        if size in shown or depths[0] / 1.2 < size[0] < 1.05 * depths[1]:
            part_way = size[1] and size[0] <= solved.deepest
            stage = shown[size].cracks[0].stage if size in shown else "surface" if part_way else "through"
            values = (*k[row], *driving[row].tolist(), *steady[row].tolist(), float(solved.error[row]), np.empty(0))
            crack = CrackK(*size, stage, (), *values)  # type: ignore[arg-type]
            steps[size] = Step((crack,), int(solved.unknowns[row]))
    for size, step in shown.items():
        crack = replace(steps[size].cracks[0], fronts=_fronts(site, step, pattern, profile))
        steps[size] = replace(steps[size], cracks=(crack,))
    first, *last = list(shown) or [next(iter(steps))]
    return tuple(steps[size] for size in dict.fromkeys([first, *(size for size in steps if size not in last), *last]))


def _fronts(site: Surrogate, step: Step, pattern: Pattern | None, profile: FloatArray | None) -> tuple[FrontK, ...]:
    """As solved; or else the first front, through the stations at which its weight functions are kept."""
    fronts, weights = step.cracks[0].fronts, step.weights
    as_solved = pattern in (None, json.loads(site.solved_load))
    if as_solved and profile is None:
        return fronts
    from scipy.interpolate import CubicSpline

    assert weights
    assert site.shapes
    front = fronts[0]
    if not as_solved and (k := contracted(weights, step.surfaces, pattern or {}, site.shapes.spread)) is not None:
        k = CubicSpline(weights.stations, k[3:])(front.position)
        front = replace(front, k=k, k_opening=np.nan * k, k_energy=np.nan * front.k_energy)
    if profile is not None:
        pressed = CubicSpline(weights.stations, residual_k(weights, profile)[3:])(front.position)
        front = replace(front, k_residual=front.k_residual + pressed)
    return (front,)


def _assumptions(blend: Blend, depths: tuple[float, float], fit_error: float, solve_error: float) -> tuple[str, ...]:
    solved = blend.solved[0]
    found = [
        f"K is linear elastic, from {sum(len(each.a) for each in blend.solved)} cracked models whose estimated error "
        f"is at most {solve_error:.1%}. The fit misses solves left out of it by at most {fit_error:.2%}.",
        "The crack stays in its plane, and is driven by the K that releases the same energy as all three modes.",
    ]
    if solved.room.at_notch and not solved.room.straight:
        found.append(
            "The crack starts from a sharp notch, along which the ends of a real front run ahead. They are taken to "
            "run as fast as those of any convex front could, which is on the safe side."
        )
    if solved.room.pierced_by(depths[1]):
        found.append(
            "Once it has broken through, the crack is longer by the wall's thickness and has straight fronts. It grows "
            "by the largest K on the wall's faces, which is on the safe side."
        )
    if not solved.room.straight and blend.largest_c < 3 * depths[1]:
        found.append(
            f"Once c reaches {blend.largest_c:.3g} mm, close to the far face, the front is taken to run straight "
            "through at its full depth, which is on the safe side."
        )
    if blend.sites[0].pictures and blend.sites[0].steps:
        crack = blend.sites[0].steps[-1].cracks[0]
        length = f" and c = {crack.c:.3g} mm" if crack.c else ""
        found.append(f"The cracked mesh that is pictured is one of the solves, at a = {crack.a:.3g} mm{length}.")
    return tuple(found)

"""The shipped surrogates against direct solves, at sizes and under loads that they were not fitted to."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crackfe.errors import ComputationError
from crackfe.fracture.growth.stepping import grow
from crackfe.geometry.model import Traction
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.reading import load_study
from crackfe.study.file.schema import Study
from crackfe.study.intensity.key import site_load
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.solving.finite_elements import build_model, make_solver, site_solver
from crackfe.surrogate.cache import Cache
from crackfe.surrogate.design_interpolation import DesignInterpolation
from crackfe.surrogate.model import Surrogate
from crackfe.verification.check import Check, paris_integral, worst
from crackfe.verification.shipped_runs import run_shipped

WHEELS = (
    (0, 0),
    (150, 0),
    (300, 60),
    (-250, -150),
    (200, 400),
    (450, -1200),
    (0, 2300),
    (300, 3600),
    (-300, -2200),
    (150, -4000),
)
"""Across and along. Four are beyond a diaphragm."""

PROFILES = {
    "straight": [[0, 100], [14, 224]],
    "steep": [[0, 355], [2, 355], [6, -100], [14, 0]],
    "peened": [[0, -300], [0.3, -400], [1, 50], [14, 20]],
}
SIZES = ((1.4, 2.3), (4.4, 13.0), (8.3, 40.0))


def shipped(name: str) -> tuple[Study, Surrogate]:
    study = load_study(shipped_studies()[name])
    request, folder = SurrogateRequest.of(study), Cache.at(None).shipped
    found = folder and Cache(folder).find(request.current_names, request.served_by, lambda _: None)
    if not found:
        raise ComputationError(f"The surrogate of {name} is not shipped.")
    return study, found[0]


def unsolved_misses(name: str, sizes: int) -> list[tuple[float, float]]:
    """Depths along the study's nominal crack, each with the surrogate's error in K_I there.

    A straight front is solved in the middle of every gap between the surrogate's own solves.
    """
    study, surrogate = shipped(name)
    assert surrogate.shapes
    a, c = np.sqrt([low * high for low, high in pairwise(surrogate.shapes.a)]), None
    if not surrogate.shapes.limits.straight:
        history = run_shipped(study.replace({"uncertainty": {"methods": ["interval"]}})).history
        assert history.c is not None
        edges = np.geomspace(study.crack.a_mm, study.final_a, sizes + 1)
        a = np.sqrt(edges[1:] * edges[:-1])
        c = np.interp(a, history.a, history.c)
    solver = site_solver(study, build_model(study, study.crack, site_load(study)), study.final_a, 6 * study.final_a)
    solved = [solver.at_shape(size, 0 if c is None else c[row]).cracks[0].deepest[0] for row, size in enumerate(a)]
    fitted = DesignInterpolation.at(surrogate, {}).function(surrogate.shapes.k[:, 0, 0])(a, a if c is None else c)
    return list(zip(a.tolist(), (fitted / solved - 1).tolist(), strict=True))


def toe_curve() -> Iterator[Check]:
    for name, title in ("rib_to_deck_toe", "toe"), ("ct_q345", "compact tension"):
        misses = np.array(unsolved_misses(name, 18))[:, 1]
        yield Check(
            f"The shipped {title} surrogate: {len(misses)} solves that it was not fitted to", worst(misses), 0.005
        )


def direct_growth() -> Iterator[Check]:
    study = load_study(shipped_studies()["plate_surface_crack"])
    stored = run_shipped(study.replace({"uncertainty": {"methods": ["interval"]}, "load.tension_mpa": 80})).life.cycles
    solver = make_solver(study, build_model(study, study.crack, study.loading), study.final_a)
    direct = paris_integral(list(grow(solver, study.growth))) / (10**-12.7 * (0.9 * 80) ** 3)
    yield Check("Life from the shipped plate surrogate: an ellipse grown solve by solve", stored / direct - 1, 0.01)


def weight_functions() -> Iterator[Check]:
    """Errors are shares of the largest K among the wheels, or of that of each profile."""
    study, surrogate = shipped("rib_to_deck_traffic")
    model, solved, design = (
        build_model(study, study.crack, None),
        surrogate.shapes,
        DesignInterpolation.at(surrogate, {}),
    )
    assert solved
    assert model.roadway
    half, cases, stored = np.array([150 + solved.spread, 1, 100 + solved.spread]), {}, []
    for x, z in WHEELS:
        centre = model.roadway.origin + np.array([x, 0, z])
        wheel = Traction(
            model.roadway.faces, lambda _, n: -n / (4 * half[0] * half[2]), np.array([centre - half, centre + half])
        )
        cases[f"{x} {z}"] = replace(model, loads=(wheel,))
        stored.append(solved.under({"width_mm": 300, "length_mm": 200, "offset_across_mm": x, "offset_along_mm": z}))
    solver, wheels, profiles = site_solver(study, replace(model, cases=cases), study.final_a, SIZES[-1][1]), [], []
    points = np.tile(np.eye(2, 3), (len(solved.a), 1, 1))
    for a, c in SIZES:
        weights, at = solver.at_shape(a, c).weights, (np.array(a), np.array(c))
        assert weights
        direct = np.array(list(weights.cases.values()))[:, :2]
        found = [[[design.function(k[:, point, mode])(*at) for mode in range(3)] for point in (0, 1)] for k in stored]
        wheels.append((found - direct) / np.abs(direct).max(axis=(0, 2), keepdims=True))
        for profile in map(np.array, PROFILES.values()):
            crack = solver.last.measure(residual=lambda depth, rows=profile: np.interp(depth, *rows.T))[0]  # type: ignore[misc]
            face_stress_k = design.sites[0].table.face_stress_k(profile, points, 0 * solved.steady)(*at)
            profiles.append(np.array([face_stress_k, [crack.residual_deepest, crack.residual_surface]]))
    sizes = f"at {len(SIZES)} sizes that were not solved"
    yield Check(
        f"Stored K of three modes, for ten wheel positions {sizes}: direct solves", worst(np.array(wheels)), 0.01
    )
    for name, pairs in zip(PROFILES, np.reshape(profiles, (len(SIZES), -1, 2, 2)).swapaxes(0, 1), strict=True):
        errors = (pairs[:, 0] - pairs[:, 1]) / np.abs(pairs[:, 1]).max()
        yield Check(f"Stored K of a {name} residual stress, {sizes}: direct solves", worst(errors), 0.01)

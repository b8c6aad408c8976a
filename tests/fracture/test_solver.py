"""Coarse meshes throughout: each test compares two routes on the same mesh, or allows for its error."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.interpolate import RegularGridInterpolator

from crackfe.errors import ComputationError
from crackfe.fe.cutting import refine
from crackfe.fe.cutting.cracking import MeshingError
from crackfe.fracture import solver as solver_module
from crackfe.fracture import zoning
from crackfe.fracture.settings import MeshSettings
from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.crack import Crack
from crackfe.geometry.loads import Stress
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.selection import clamp, faces_among, on_plane
from crackfe.geometry.model import BodyForce, Roadway, Traction
from crackfe.geometry.specimens.plate import Plate
from crackfe.surrogate.solved_shapes import residual_k
from crackfe.verification.check import solver_for

COARSE = MeshSettings(refinement=0.6)


@pytest.fixture(scope="module")
def bar():
    plate = Plate(width_mm=20, length_mm=120, thickness_mm=10)
    return plate.build(Crack(location="surface", a_mm=4, c_mm=6), Stress(tension_mpa=1), Material())


def k_of(model, **options):
    return CrackSolver(model, COARSE, **options).initial().cracks[0].fronts[0]


def test_a_zone_in_a_redundant_structure_sheds_load_as_the_whole_model_does(bar, monkeypatch):
    monkeypatch.setattr(zoning, "SMALLEST_FAR_FIELD", 0)
    low, high = (on_plane(bar.mesh, 1, y) for y in (-60, 60))
    pulled = [replace(support, displacement=0.01 * (support.axis == 1)) for support in clamp(high)]
    model = replace(bar, supports=(*clamp(low), *pulled), loads=())
    solver = CrackSolver(model, COARSE)
    zone = solver.initial().cracks[0].fronts[0]
    assert solver.last.system.outer is not None
    assert zone.k[4:-4, 0] == pytest.approx(k_of(model, whole=True).k[4:-4, 0], rel=0.01)


def test_a_body_force_that_leaves_no_stress_on_the_cracks_plane_gives_no_k(bar):
    force = np.tile([0, 1.0, 0], (len(bar.mesh.cells), 1))
    ends = bar.loads[0].faces
    balance = Traction(ends, lambda points, normals: -points[:, 1:2] * normals)
    front = k_of(replace(bar, loads=(BodyForce(force), balance)), residual=np.ones_like)
    assert np.abs(front.k[4:-4, 0]).max() < 0.02 * front.k_residual.min()


def test_the_influence_surface_gives_the_k_of_a_direct_solve(bar, monkeypatch):
    monkeypatch.setattr(zoning, "SMALLEST_FAR_FIELD", 0)
    top = faces_among(bar.mesh, on_plane(bar.mesh, 1, 60))
    wheel = Traction(top, lambda _, normals: -normals / 24, np.array([[-9.0, 59, 1], [-3, 61, 5]]))
    supports = tuple(clamp(on_plane(bar.mesh, 1, -60)))
    model = replace(bar, supports=supports, loads=(wheel,), roadway=Roadway(top, np.array([0, 60.0, 0])))
    solver = CrackSolver(model, COARSE, influence=True)
    step = solver.initial()
    surface, crack = step.surfaces, step.cracks[0]
    deepest, ends = np.tensordot(crack.roadway[:, 0], surface.values, 1)
    x, z = np.linspace(-9, -3, 31), np.linspace(1, 5, 31)
    for table, values, direct in (
        (surface, deepest, crack.deepest[0]),
        (surface, ends, crack.surface[0]),
        (spot := solver.hot_spot_influence(), spot.deepest, solver.uncracked().hot_spot_stress),
    ):
        under = RegularGridInterpolator((table.across, table.along), values)((x[:, None], z))
        assert trapezoid(trapezoid(under, z), x) / 24 == pytest.approx(direct, rel=2e-3)
    # The wheel is 2 mm off the bar's axis, towards the crack's face.
    assert solver.uncracked().hot_spot_stress == pytest.approx(-1 / 200 - 2 * 6 / 2000, rel=0.01)


def test_a_failed_mesh_is_tried_again_and_reported_if_all_fail(bar, monkeypatch):
    insert, failures = solver_module.insert_cracks, [1]

    def flaky(*arguments):
        if failures[0]:
            failures[0] -= 1
            raise MeshingError("curved elements fold over")
        return insert(*arguments)

    monkeypatch.setattr(solver_module, "insert_cracks", flaky)
    solver = CrackSolver(bar, COARSE, residual=np.ones_like)
    front = solver.initial().cracks[0].fronts[0]
    assert front.k[:, 0] == pytest.approx(front.k_residual, rel=0.02)
    failures[0] = 4
    with pytest.raises(ComputationError, match="a = 4 mm could not be meshed in 4 tries: curved elements fold over"):
        solver.initial()


def test_a_refinement_that_would_pass_the_limit_on_elements_is_lowered_but_not_below_the_default(bar, monkeypatch):
    usual = CrackSolver(bar, MeshSettings()).initial()
    monkeypatch.setattr(refine, "MAX_CELLS", 15_000)
    step = CrackSolver(bar, MeshSettings(refinement=3)).initial()
    (warning,) = set(step.warnings) - set(usual.warnings)
    assert "mesh.refinement = 3 would pass the limit" in warning
    assert step.cracks[0].deepest[0] == pytest.approx(usual.cracks[0].deepest[0], rel=0.005)
    monkeypatch.setattr(refine, "MAX_CELLS", 100)
    with pytest.raises(ComputationError, match="more than 100 elements"):
        CrackSolver(bar, MeshSettings(refinement=3)).initial()


def test_shear_drives_the_crack_and_a_loaded_mouth_is_warned_of(bar):
    mouth = faces_among(bar.mesh, on_plane(bar.mesh, 2, 0))
    pressure = Traction(mouth, lambda _, normals: -1e-6 * normals)
    normal, inward = np.array([[0, 1, -1], [0, 1, 1]]) / np.sqrt(2)
    site = replace(bar.sites[0], normal=normal, a_direction=inward)
    step = CrackSolver(replace(bar, loads=(*bar.loads, pressure), sites=(site,)), COARSE).initial()
    (crack,) = step.cracks
    assert abs(crack.deepest[1]) > 0.25 * crack.deepest[0]
    assert crack.driving_deepest == pytest.approx(crack.fronts[0].k_energy[40], rel=0.02)
    assert any("loaded face" in warning for warning in step.warnings)


def test_a_stress_on_the_faces_gives_the_k_of_the_load_behind_it_in_all_modes(bar):
    normal, inward = np.array([[0.3, 1, -0.5], [0, 0.5, 1]])
    bar = replace(bar, sites=(replace(bar.sites[0], normal=normal, a_direction=inward),))
    given = replace(bar, loads=(), uncracked_stress=lambda points: np.tile(np.diag([0, 1.0, 0]), (len(points), 1, 1)))
    pulled, solver = k_of(bar).k[4:-4], CrackSolver(given, COARSE)
    assert (np.abs(pulled).max(axis=0) > 0.3).all()
    assert solver.initial().cracks[0].fronts[0].k[4:-4] == pytest.approx(pulled, abs=0.01 * pulled.max())
    assert solver.uncracked().hot_spot_stress == pytest.approx(1 / 1.34)


def test_a_fluid_that_presses_from_all_sides_and_enters_the_crack_gives_no_k(bar):
    skin = faces_among(bar.mesh, np.ones(len(bar.mesh.points), dtype=bool))
    fluid = Traction(skin, lambda _, normals: -normals, pressure=lambda points: np.ones(len(points)))
    front = k_of(replace(bar, loads=(fluid,), steady=bar))
    assert np.abs(front.k[4:-4]).max() < 0.01 * front.k_residual.min()
    assert front.k_residual == pytest.approx(k_of(bar).k[:, 0], rel=0.02)


def test_a_temperature_gives_the_k_of_its_stress(bar):
    """A parabola through the thickness bends no plate, and with no nu its stress is E times itself."""
    depth = bar.mesh.points[bar.mesh.cells, 2]
    model = replace(bar, loads=(), expansion=-((depth / 5 - 1) ** 2 - 1 / 3) / bar.youngs_modulus[0])
    model = replace(model, poisson_ratio=0 * bar.poisson_ratio)
    front = k_of(model, residual=lambda depth: (depth / 5 - 1) ** 2 - 1 / 3)
    assert front.k[4:-4, 0] == pytest.approx(front.k_residual[4:-4], abs=0.02 * front.k_residual.max())
    assert front.k_energy[4:12] == pytest.approx(front.k[4:12, 0], rel=0.03)


def test_the_weight_functions_give_the_k_of_direct_solves(bar):
    def profile(depth):
        return np.interp(depth, [0, 1.3, 3, 4], [300, -100, 50, 20])

    model = replace(bar, cases={"pull": bar})
    step = CrackSolver(model, COARSE, residual=profile, weights=True).at_shape(4, 6, along_front=True)
    (crack,), weights = step.cracks, step.weights
    direct = [crack.residual_deepest, crack.residual_surface, *crack.fronts[0].k_residual[::5]]
    assert np.delete(weights.faces @ profile(weights.depths), 2) == pytest.approx(
        direct, abs=0.01 * np.abs(direct).max()
    )
    assert weights.cases["pull"][:2] == pytest.approx(np.stack([crack.deepest, crack.surface]))


def test_a_thin_band_of_stress_at_the_mouth_of_a_deep_crack_counts_by_its_force():
    plate = Plate(width_mm=200, length_mm=400, thickness_mm=20)
    solver = solver_for(plate, Crack(location="surface", a_mm=10, c_mm=30), Stress(tension_mpa=1), 0.7)
    solver.initial()
    thin, wide = (
        solver.last.measure(residual=lambda depth, t=t: np.interp(depth, [0, t], [2 / t, 0]))[0].residual_deepest
        for t in (0.5, 2.0)
    )
    assert thin == pytest.approx(wide, rel=0.04)  # the weight function hardly changes over a fifteenth of the depth


def test_k_of_a_thin_layer_of_stress_runs_smoothly_with_the_cracks_shape():
    plate, crack = Plate(width_mm=40, length_mm=60, thickness_mm=10), Crack(location="surface", a_mm=1.4, c_mm=2)
    solver = solver_for(plate, crack, Stress(tension_mpa=1), weights=True)
    layer = np.array([[0, 300], [0.3, 400], [1, -50], [2, -50]])
    k = np.array([residual_k(solver.at_shape(1.4, 1.4 * 1.15**n).weights, layer)[:2] for n in range(2, 6)])
    assert np.abs(np.diff(k, 2, axis=0)).max() < 0.01 * k.max()

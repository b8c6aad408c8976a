from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from crackfe.errors import ComputationError, InputError
from crackfe.fe import factor, limits, structure
from crackfe.fe.elasticity import stiffness
from crackfe.fe.forces import nodal_forces
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space
from crackfe.fe.structure import Structure
from crackfe.geometry.meshing.selection import faces_among, on_plane
from crackfe.geometry.model import BodyForce, Mesh, NodalForces, Traction

PROBES = np.random.default_rng(0).uniform(0.5, [9.5, 29.5, 9.5], (20, 3))


def solve(model, zone):
    solid = Solid.of(model)
    split = Structure(solid, zone(solid.shapes.mean(axis=1)[:, 1]))
    return split.uncracked(lambda centres, _: np.full(len(centres), 6.0)).solve()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_stiffness_is_that_of_sfepys_elastic_term(stretched_bar):
    from sfepy.discrete import FieldVariable, Integral, Material
    from sfepy.discrete.fem import FEDomain, Field
    from sfepy.discrete.fem import Mesh as TheirMesh
    from sfepy.mechanics.matcoefs import stiffness_from_youngpoisson
    from sfepy.terms import Term

    solid = Solid.of(stretched_bar((1, 2, 1)))
    space = Space.on(solid.tets, solid.shapes, 3)
    used, cells = np.unique(solid.tets.cells, return_inverse=True)
    groups = [np.zeros(len(cells), dtype=np.int32)]
    mesh = TheirMesh.from_data("bar", solid.tets.points[used], None, [cells.astype(np.int32)], groups, ["3_4"])
    region = FEDomain("bar", mesh).create_region("all", "all")
    field = Field.from_args("displacement", np.float64, 3, region, approx_order=3)
    u = FieldVariable("u", "parameter", field, primary_var_name="(set-to-None)")
    material = Material("steel", D=stiffness_from_youngpoisson(3, 200e3, 0.3))
    term = Term.new("dw_lin_elastic(steel.D, u, u)", Integral("i", order=4), region, steel=material, u=u)
    term.setup()
    upper = stiffness(space, solid.elastic)
    for waves in np.random.default_rng(1).normal(size=(3, 3, 3)):
        u.set_data(np.sin(field.get_coor() @ waves).ravel())
        ours = np.sin(space.points @ waves).ravel()
        assert 2 * ours @ upper @ ours - ours**2 @ upper.diagonal() == pytest.approx(term.evaluate(), rel=1e-9)


@pytest.mark.parametrize("far_field", ["cubic", "quadratic", "without PARDISO"])
def test_zone_and_far_field_together_carry_a_uniform_strain_exactly(stretched_bar, far_field, monkeypatch):
    if far_field == "quadratic":
        monkeypatch.setattr(structure, "MAX_CUBIC_CELLS", 0)
    if far_field == "without PARDISO":
        monkeypatch.setattr(factor, "_mkl", lambda: None)
        assert factor.solver_name() == "SciPy SuperLU"
    field = solve(stretched_bar(), lambda y: (y > 10) & (y < 30))
    assert field.system.structure.far.space.order == (2 if far_field == "quadratic" else 3)
    assert field.stress(PROBES) == pytest.approx(np.tile(np.diag([0, 200.0, 0]), (20, 1, 1)), abs=1e-6)


def test_two_materials_in_series_share_one_stress(stretched_bar):
    model = stretched_bar()
    modulus = np.where(model.mesh.points[model.mesh.cells].mean(axis=1)[:, 1] < 10, 70e3, 200e3)
    field = solve(replace(model, youngs_modulus=modulus, poisson_ratio=0 * modulus), lambda y: y < 15)
    assert field.stress(PROBES)[:, 1, 1] == pytest.approx(0.03 / (10 / 70e3 + 20 / 200e3))


def test_a_hanging_bar_carries_its_own_weight(stretched_bar):
    model = stretched_bar()
    weight = BodyForce(np.tile([0, 2.0, 0], (len(model.mesh.cells), 1)))
    supports = (model.supports[0], *model.supports[2:])
    model = replace(model, supports=supports, loads=(weight,), poisson_ratio=0 * model.poisson_ratio)
    assert solve(model, lambda y: y > 15).stress(PROBES)[:, 1, 1] == pytest.approx(2 * (30 - PROBES[:, 1]))


def test_a_patch_and_a_point_load_keep_their_force_and_moment_on_any_mesh(stretched_bar):
    model = stretched_bar()
    top = faces_among(model.mesh, on_plane(model.mesh, 2, 10.0))
    patch = Traction(top, lambda _, normals: -2 * normals, np.array([[1.0, 3.3, 9], [7.0, 12.3, 11]]))
    point = NodalForces(np.array([40]), np.array([[0, 0, 5.0]]))
    solid = Solid.of(replace(model, loads=(patch, point)))
    space = Space.on(solid.tets, solid.shapes, 3)
    forces = nodal_forces(solid, space, np.ones(len(model.mesh.points), dtype=bool))[:, 2]
    assert forces.sum() == pytest.approx(5 - 2 * 54)
    assert forces @ space.points == pytest.approx(5 * model.mesh.points[40] - 108 * np.array([4, 7.8, 10]))


@pytest.mark.parametrize("solver", [factor.factorise, factor.SuperLU])
def test_condensation_equals_dense_elimination(solver):
    root = np.random.default_rng(2).normal(size=(40, 40))
    matrix, kept = root @ root.T + np.eye(40), np.array([3, 4, 17, 39])
    factors = solver(sparse.csr_array(np.triu(matrix)), kept)
    assert factors.condensed == pytest.approx(np.linalg.inv(np.linalg.inv(matrix)[np.ix_(kept, kept)]))
    reduced = factors.reduce(root[:, :1].copy())
    reduced[kept] = np.linalg.solve(factors.condensed, reduced[kept])
    assert factors.expand(reduced) == pytest.approx(np.linalg.solve(matrix, root[:, :1]))


def test_a_body_that_is_free_to_move_is_reported(stretched_bar):
    model = stretched_bar()
    pull = NodalForces(np.array([40]), np.array([[0, 0, 5.0]]))
    for zone in (lambda y: y > 15, lambda y: y > 0):
        with pytest.raises(ComputationError, match="supports do not hold"):
            solve(replace(model, supports=model.supports[:1], loads=(pull,)), zone)


def test_an_inverted_element_is_located(stretched_bar):
    model = stretched_bar()
    cells = model.mesh.cells.copy()
    cells[5] = cells[5, [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]]
    with pytest.raises(InputError, match=r"1 elements are inverted .* at \["):
        Solid.of(replace(model, mesh=Mesh(model.mesh.points, cells)))


def test_a_model_too_large_for_the_limit_or_the_memory_is_refused(monkeypatch):
    with pytest.raises(InputError, match="the limit is 3,000,000"):
        limits.check_size(3_000_001, 2)
    monkeypatch.setattr(limits.os, "sysconf", lambda name: 2**15)
    with pytest.raises(InputError, match="this computer has 1 GB"):
        limits.check_size(500_000, 2)

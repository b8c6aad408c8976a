import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.crack import Crack
from crackfe.geometry.loads import Stress
from crackfe.geometry.material import Material
from crackfe.geometry.model import EDGES
from crackfe.geometry.specimens.plate import Plate

SIZE, DIVISIONS = (40, 80, 10), (5, 7, 2)
CRACK = {"centre_mm": (20, 40, 0), "a_mm": 3, "c_mm": 5}
AWAY_FROM_THE_ENDS = np.linspace(0.05, 0.95, 37)


def k_along(model, positions=AWAY_FROM_THE_ENDS):
    (front,) = CrackSolver(model).initial().cracks[0].fronts
    return np.interp(positions, front.position, front.k[:, 0])


@pytest.fixture(scope="module")
def built_in():
    plate = Plate(width_mm=40, length_mm=80, thickness_mm=10)
    return 100 * k_along(plate.build(Crack(location="surface", a_mm=3, c_mm=5), Stress(tension_mpa=1), Material()))


def pins(block, prefix=""):
    corners = (block.node(0, 0, 0), "1, 3"), (block.node(1, 0, 0), "2, 3"), (block.node(0, 1, 0), "3")
    return "".join(f"{prefix}{node}, {axes}\n" for node, axes in corners)


def test_linear_bricks_under_nodal_forces_have_the_k_of_the_built_in_plate(bar, build, built_in):
    block = bar("C3D8R", SIZE, DIVISIONS)
    end = np.flatnonzero(block.shares[:, 1] == 1)
    areas = np.where(block.shares[end, ::2] % 1 == 0, 0.5, 1).prod(axis=1)
    forces = "".join(f"{node + 1}, 2, {4e4 * area / areas.sum()}\n" for node, area in zip(end, areas, strict=True))
    model = build(block.deck(f"*CLOAD\n{forces}*DSLOAD\nSY0, P, -100.\n", pins(block)), crack=CRACK)
    assert k_along(model) == pytest.approx(built_in, rel=0.02)


def test_so_have_tetrahedra_under_an_imposed_displacement(bar, build, built_in):
    """The plate is ten times as long, so that the crack hardly softens it and its held ends hardly stop it bending."""

    def lengthen(points):
        return points + np.outer(360 * (points[:, 1] / 40 - 1) ** 5, (0, 1, 0))

    block = bar("C3D10", SIZE, (5, 11, 2), lengthen)
    block.points[block.elements[:, 4:]] = block.points[block.elements[:, EDGES]].mean(axis=2)
    stretch = 100 / 200000 * 800
    model = build(block.deck(f"*BOUNDARY\nY1, 2, 2, {stretch}\n", "Y0, 2\n" + pins(block)), crack=CRACK)
    assert k_along(model) == pytest.approx(built_in, rel=0.02)


def test_so_has_a_half_model_cut_across_the_crack(bar, build, built_in):
    block = bar("C3D8R", (20, 80, 10), (3, 7, 2))
    supports = f"X0, XSYMM\n{block.node(0, 0, 0)}, 2, 3\n{block.node(0, 1, 0)}, 3\n"
    text = block.deck("*DSLOAD\nSY0, P, -100.\nSY1, P, -100.\n", supports)
    half = k_along(build(text, crack=CRACK | {"centre_mm": (0, 40, 0)}), 2 * AWAY_FROM_THE_ENDS[:19])
    assert half == pytest.approx(built_in[:19], rel=0.02)


def test_so_has_a_moved_and_turned_instance(bar, build, built_in):
    block, shift, pivot = bar("C3D20R", SIZE, DIVISIONS), np.array([500, -20, 70]), np.array([1, 2, 3])
    turn = Rotation.from_rotvec(np.radians(35) * np.array([1, 2, 2]) / 3)
    text = (
        f"*Part, name=Plate\n{block.mesh()}*Solid Section, elset=EALL, material=Steel\n*End Part\n*Assembly\n"
        "*Instance, name=P, part=Plate\n500, -20, 70\n1, 2, 3, 2, 4, 5, 35\n*End Instance\n*End Assembly\n"
        f"*Material, name=Steel\n*Elastic\n206000, 0.3\n*Step\n*Static\n*Boundary\n{pins(block, 'P.')}"
        "*Dsload\nP.SY0, P, -100\nP.SY1, P, -100\n*End Step\n"
    )
    vectors = turn.apply([CRACK["centre_mm"] + shift - pivot, (0, 1, 0), (0, 0, 1)]) + np.outer([1, 0, 0], pivot)
    place = dict(zip(("centre_mm", "normal", "a_direction"), vectors.round(4).tolist(), strict=True))
    assert k_along(build(text, crack=CRACK | place)) == pytest.approx(built_in, rel=0.02)

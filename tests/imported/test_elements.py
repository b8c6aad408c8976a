import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.geometry.imported.elements.shapes import BRICK, TETRAHEDRON, CellBlock
from crackfe.geometry.imported.elements.splitting import split
from crackfe.geometry.meshing.quality import distortion, volumes
from crackfe.geometry.meshing.skin import Skin, face_areas

INNER = np.random.default_rng(0).uniform((1, 1, 1), (19, 59, 9), (20, 3))
CUBE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], dtype=float)


def outer_area(mesh):
    return face_areas(mesh.points[Skin.of(mesh.cells).faces]).sum()


@pytest.mark.parametrize("kind", ["C3D4", "C3D10", "C3D10MH", "C3D6", "C3D15", "C3D8", "c3d8i", "C3D8RH", "C3D20R"])
def test_every_element_type_carries_uniform_tension_exactly(bar, build, solve, kind):
    model = build(bar(kind).deck())
    assert volumes(model.mesh).sum() == pytest.approx(20 * 60 * 10)
    assert outer_area(model.mesh) == pytest.approx(2 * (20 * 60 + 60 * 10 + 10 * 20))
    assert np.allclose(solve(model).stress(INNER), np.diag([0, 100, 0]), atol=1e-6)


@pytest.mark.parametrize("kind", ["C3D4", "C3D15", "C3D8"])
@pytest.mark.parametrize("side", ["X0", "X1", "Y0", "Y1", "Z0", "Z1"])
def test_face_numbers_mean_what_they_do_in_abaqus(bar, build, kind, side):
    model = build(bar(kind).deck(f"*DSLOAD\nS{side}, P, 1\n"))
    corners, axis = model.mesh.points[model.loads[0].faces], "XYZ".index(side[0])
    assert np.all(corners[..., axis] == int(side[1]) * (20, 60, 10)[axis])
    area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1).sum() / 2
    assert area == pytest.approx(12000 / (20, 60, 10)[axis])


def test_new_nodes_are_held_only_on_held_edges_and_faces(bar, build):
    block = bar("C3D8", divisions=(1, 1, 1))
    three_corners = "".join(f"{block.node(*corner)}, 3\n" for corner in [(0, 0, 0), (1, 0, 0), (0, 1, 0)])
    model = build(block.deck(supports="X0, 1\nY0, 2\n" + three_corners))
    held = {support.axis: model.mesh.points[support.nodes].tolist() for support in model.supports}
    assert len(held[0]) == len(held[1]) == 9
    assert sorted(held[2]) == [[0, 0, 0], [0, 30, 0], [0, 60, 0], [10, 0, 0], [20, 0, 0]]


def test_displacements_imposed_node_by_node_reach_the_new_nodes(bar, build, solve):
    block = bar("C3D8", warp=lambda p: p + np.outer(np.sin(p[:, 0] * np.pi / 20) * p[:, 2] / 5, (1, 0, 0)))
    end = np.flatnonzero(block.shares[:, 1] == 1)
    turned = "".join(f"{node + 1}, 2, 2, {1e-3 * block.points[node, 0]:.12g}\n" for node in end)
    model = build(block.deck("*BOUNDARY\n" + turned))
    support = model.supports[1]
    x, y, _ = model.mesh.points[support.nodes].T
    assert np.count_nonzero(y == 60) == 25
    assert support.displacement == pytest.approx(1e-3 * x * (y == 60))


@pytest.mark.parametrize("kind", ["C3D20", "C3D15", "C3D10"])
def test_curved_faces_stay_curved(bar, build, kind):
    def quarter_tube(points):
        radius, angle = 20 + points[:, 0], points[:, 1] * np.pi / 120
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]])

    block = bar(kind, divisions=(2, 4, 2), warp=quarter_tube)
    mesh = build(block.deck(supports="Y0, 1, 3\n"), crack={"centre_mm": (21, 21, 0)}).mesh
    assert volumes(mesh).sum() == pytest.approx(np.pi / 4 * (40**2 - 20**2) * 10, rel=2e-4)
    radii = np.hypot(*mesh.points[:, :2].T)
    assert radii[radii < 22] == pytest.approx(20, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_distorted_bricks_fill_their_box_without_gaps(bar, build, seed):
    def shake(points):
        free = (points > 0) & (points < (20, 60, 10))
        return points + free * np.random.default_rng(seed).uniform(-0.3, 0.3, points.shape) * (5, 15, 2.5)

    mesh = build(bar("C3D8", divisions=(4, 4, 4), warp=shake).deck()).mesh
    assert distortion(mesh).min() > 0
    assert volumes(mesh).sum() == pytest.approx(12000)
    assert outer_area(mesh) == pytest.approx(4000)


@pytest.mark.parametrize("seed", range(12))
def test_bricks_collapsed_to_wedges_fit_each_other(seed):
    order = np.random.default_rng(seed).permutation(8)
    nodes = order[np.array([[0, 1, 2, 2, 4, 5, 6, 6], [0, 2, 3, 3, 4, 6, 7, 7]])]
    mesh = split(CUBE[np.argsort(order)], [CellBlock(BRICK, nodes, np.arange(2))], str).mesh
    assert volumes(mesh).sum() == pytest.approx(1)
    assert outer_area(mesh) == pytest.approx(6)


@pytest.mark.parametrize("tetrahedra", [[[4, 5, 6, 8], [4, 6, 7, 8]], [[4, 5, 7, 8], [5, 6, 7, 8]]])
def test_a_brick_follows_the_diagonal_of_tetrahedra_that_stand_on_it(tetrahedra):
    blocks = [
        CellBlock(BRICK, np.arange(8)[None], np.array([0])),
        CellBlock(TETRAHEDRON, np.array(tetrahedra), np.array([1, 2])),
    ]
    mesh = split(np.vstack([CUBE, (0.5, 0.5, 1.5)]), blocks, str).mesh
    assert volumes(mesh).sum() == pytest.approx(1 + 1 / 6)
    assert outer_area(mesh) == pytest.approx(5 + np.sqrt(2))


@pytest.mark.parametrize(("kind", "mirror"), [("C3D8", [4, 5, 6, 7, 0, 1, 2, 3]), ("C3D4", [1, 0, 2, 3])])
def test_an_inverted_element_is_named_with_its_line(bar, build, kind, mirror):
    block = bar(kind)
    block.elements[4] = block.elements[4, mirror]
    with pytest.raises(InputError, match=r"model.inp, line 43: element 5 is inverted.*\(1 of"):
        build(block.deck())

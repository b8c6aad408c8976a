import io
import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from crackfe.geometry.meshing.skin import Skin
from crackfe.geometry.model import EDGES, Site
from crackfe.report.pictures.crack_section import CrackSection
from crackfe.report.pictures.notes import noted_scale, noted_section
from crackfe.report.pictures.site import draw_site

X, Y, Z = np.eye(3)


def block(cubes):
    """Ten-node tetrahedra that fill the unit cubes at the given places."""
    cells = []
    for cube, order in itertools.product(cubes, itertools.permutations(np.eye(3))):
        corners = cube + np.cumsum([np.zeros(3), *order], axis=0)
        corners = corners if np.linalg.det(corners[1:] - corners[0]) > 0 else corners[[1, 0, 2, 3]]
        cells.append(np.vstack([corners, corners[EDGES].mean(axis=1)]))
    points, nodes = np.unique(np.vstack(cells), axis=0, return_inverse=True)
    return points, nodes.reshape(-1, 10)


def section_of(cubes, site):
    points, cells = block(cubes)
    return CrackSection.cut(points, Skin.of(cells).faces[:, :3], site)


def area(loop):
    return (loop[:-1, 0] * loop[1:, 1] - loop[1:, 0] * loop[:-1, 1]).sum() / 2


TUBE = [place for place in itertools.product(range(3), range(3), range(2)) if place[:2] != (1, 1)]


@pytest.mark.parametrize("z", [0.3, 1.0])
def test_a_tube_has_an_outline_and_a_hole_that_runs_the_other_way(z):
    section = section_of(TUBE, Site(np.array([1.5, 0, z]), Z, Y, "ellipse", 0.2, 0.2))
    small, large = sorted(map(area, section.loops), key=abs)
    assert (abs(large), small / large) == pytest.approx((9, -1 / 9))
    assert section.contains(np.array([(0, 0.5), (0, 1.5), (1, 1.5), (0, -0.1), (2, 1)])).tolist() == [1, 0, 1, 0, 0]
    assert section.chord(np.array([0.0, 0.25]), axis=1) == pytest.approx([-0.25, 0.75])


def test_the_solid_behind_a_one_sided_crack_is_left_out():
    site = Site(np.array([0.5, 0.75, 0.4]), Z, Y, "ellipse", 0.2, 0.2, one_sided=True)
    assert abs(sum(map(area, section_of(TUBE, site).loops))) == pytest.approx(3 * 2.25 - 1)


@pytest.mark.parametrize("load", [3.0, -3.0])
def test_the_scale_reads_the_stress_of_a_bent_plate_from_its_picture(load):
    points, cells = block(list(itertools.product(range(-4, 4), [0], range(-4, 4))))
    bent = SimpleNamespace(points=points, cells=cells, normal_stress=50 - 80 * points[:, 1])
    front = SimpleNamespace(points=0.2 * np.array([-X, Y, X]))
    crack = SimpleNamespace(a=0.2, c=0.2, stage="surface", fronts=[front])
    png = draw_site(bent, Site(np.zeros(3), Z, Y, "ellipse", 0.2, 0.2), crack)
    scale = noted_scale(png, load, "")
    assert scale.last == pytest.approx(50 * load)
    assert noted_section(png).chord(np.array([0.0, 0.5]), axis=1) == pytest.approx([-0.5, 0.5])
    column = np.array(Image.open(io.BytesIO(png)).convert("RGB"), dtype=float)[:, 800]
    top = column[np.flatnonzero(column[:, 2] - column[:, 0] > 40)[4]]  # just under the far face
    stresses = load * np.linspace(-49, 49, 50)
    hues = scale.paint(stresses) / scale.paint(stresses).sum(axis=1, keepdims=True)  # shading changes no hue
    assert stresses[np.abs(hues - top / top.sum()).sum(axis=1).argmin()] == pytest.approx(-30 * load, abs=7 * 3)

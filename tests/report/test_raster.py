import numpy as np
import pytest

from crackfe.report.pictures.raster import Camera, rasterise

FLAT = np.array([[100.0, 100, 0], [500, 100, 0], [100, 500, 0]])


def test_a_triangle_covers_its_area_less_what_is_cut_away():
    assert (rasterise(FLAT[None])[0] == 0).sum() == pytest.approx(400 * 400 / 2, rel=0.01)
    assert (rasterise(FLAT[None], np.array([[-1.0, 1, 1]]))[0] == 0).sum() == pytest.approx(200 * 200 / 2, rel=0.02)


def test_of_two_crossing_triangles_each_is_seen_where_it_is_nearer():
    tilted = FLAT + np.outer(FLAT[:, 0] - 200, (0, 0, 1))
    owner = rasterise(np.array([FLAT, tilted]))[0]
    assert [owner[150, column] for column in (50, 190, 210)] == [-1, 0, 1]


def test_the_view_is_not_mirrored():
    camera = Camera.framing(np.eye(3), towards=np.array([0.0, 0, 1]), up=np.array([0.0, 1, 0]))
    right, down, nearer = (camera.project(np.eye(3)) - camera.project(np.zeros((1, 3)))).diagonal()
    assert right == pytest.approx(-down) == pytest.approx(nearer)
    assert right > 0

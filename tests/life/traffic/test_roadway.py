import numpy as np
import pytest

from crackfe.life.roadway import patch_mean

ACROSS, ALONG = np.array([-300.0, -40, 0, 15, 300]), np.array([-900.0, -100, 30, 900])


def test_a_patch_on_a_bilinear_surface_gives_the_value_at_its_centre():
    surface = np.outer(2 + 0.01 * ACROSS, 1 - 0.002 * ALONG)
    found = patch_mean(ACROSS, ALONG, np.array([surface, -surface]), offset=(20, -70), size=(200, 320))
    assert found == pytest.approx([2.2 * 1.14, -2.2 * 1.14])


def test_the_part_of_a_patch_beside_the_roadway_adds_nothing():
    assert patch_mean(ACROSS, ALONG, np.ones((5, 4)), offset=(250, 0), size=(200, 320)) == pytest.approx(0.75)


def test_a_patch_over_a_ridge_gives_the_ridge_s_area():
    ridge = np.outer([0, 0, 1, 0, 0], np.ones(4))
    assert patch_mean(ACROSS, ALONG, ridge, offset=(0, 0), size=(100, 50)) == pytest.approx(55 / 2 / 100)

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from crackfe.fracture.results import CrackK, FrontK, Step
from crackfe.report.pictures.crack_plane import crack_axes

ORIGIN, (ACROSS, ALONG, _) = np.array([5.0, -3, 8]), Rotation.from_rotvec([0.3, -1.1, 0.5]).as_matrix()


def step(stage, a, c, turns):
    angle, k = 2 * np.pi * np.linspace(*turns, 81), np.zeros((81, 3))
    points = ORIGIN + np.outer(-c * np.cos(angle), ACROSS) + np.outer(a * np.sin(angle), ALONG)
    front = FrontK(points, np.linspace(0, 1, 81), k, k, k[:, 0], k[:, 0])
    return Step((CrackK(a, c, stage, (front,), k[0], k[0], 0, 0, 0, 0, 0, k[0]),), 0)


@pytest.mark.parametrize("sizes", [[(2, 2), (8, 5)], [(2, 2), (5, 8)], [(1, 3), (6, 5)], [(3, 1), (5, 6)]])
@pytest.mark.parametrize(
    ("stage", "turns"), [("embedded", (0, 1)), ("surface", (0, 0.5)), ("corner", (0, 0.25)), ("corner", (0.25, 0.5))]
)
def test_fronts_are_drawn_from_the_cracks_centre_with_a_upwards(stage, turns, sizes):
    origin, axes = crack_axes([step(stage, a, c, turns) for a, c in sizes])
    assert origin == pytest.approx(ORIGIN)
    assert axes[1] == pytest.approx(ALONG)
    assert abs(axes[0] @ ACROSS) == pytest.approx(1)

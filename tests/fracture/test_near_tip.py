import numpy as np
import pytest

from crackfe.fe.elasticity import Elastic
from crackfe.fracture.growth.kink import kink_angle
from crackfe.fracture.integrals.williams import displacement_gradients
from crackfe.fracture.modes import equivalent_k
from crackfe.fracture.shape.front import Front

CRITERIA = ("max_hoop_stress", "max_energy_release", "min_strain_energy_density")


def stress(mode, radius, angle):
    gradient = displacement_gradients(np.array([[radius]]), np.array([[angle]]), shear_modulus=1, poisson_ratio=0.3)
    return Elastic(np.array(2.6), np.array(0.3)).stress(gradient[mode, 0])[0, 0]


@pytest.mark.parametrize(("mode", "traction"), [(0, [0, 1, 0]), (1, [1, 0, 0]), (2, [0, 0, 1])])
def test_each_unit_field_has_its_defining_stress_ahead_and_free_faces(mode, traction):
    assert stress(mode, 0.2, 0.0)[1] * np.sqrt(2 * np.pi * 0.2) == pytest.approx(traction, abs=1e-12)
    for angle in (-np.pi, np.pi):
        assert stress(mode, 0.2, angle)[1] == pytest.approx([0, 0, 0], abs=1e-12)


def test_pure_mode_two_turns_by_the_closed_form_angles():
    angles = [np.degrees(kink_angle(np.zeros(1), np.ones(1), criterion, 0.3)[0]) for criterion in CRITERIA]
    # Hussain, Pu and Underwood (1974) give 75.2 degrees.
    assert angles == pytest.approx([-np.degrees(np.arccos(1 / 3)), -75.2, -np.degrees(np.arccos(0.4 / 3))], abs=0.05)


@pytest.mark.parametrize(("criterion", "slope"), list(zip(CRITERIA, (2, 1 / (0.25 + 2 / np.pi**2), 2), strict=True)))
def test_a_little_shear_turns_the_crack_as_each_criterions_series_says(criterion, slope):
    shear = np.array([-0.01, 0, 0.01])
    assert kink_angle(np.ones(3), shear, criterion, 0.3) == pytest.approx(-slope * shear, abs=1e-4)


def test_the_equivalent_k_releases_the_same_energy_and_keeps_the_sign_of_mode_one():
    k = np.array([[3.0, 4, 0], [-3, 4, 0], [0, 0, 0.7**0.5]])
    assert equivalent_k(k, 0.3) == pytest.approx([5, -5, 1])


def test_a_fronts_frame_is_right_handed_and_points_out_of_the_crack():
    turns = np.append(np.linspace(0, 2 * np.pi, 100, endpoint=False), 0)
    circle = 2 * np.column_stack([-np.cos(turns), np.sin(turns), 0 * turns])
    front = Front(circle, lambda points: np.tile([0, 0, 1.0], (len(points), 1)))
    local = front.locate(np.array([[0, 2.5, 0.1], [1.5, 0, -0.2]]))
    assert np.linalg.det(local.frames) == pytest.approx(1)
    assert np.column_stack([local.ahead, local.above]) == pytest.approx(np.array([[0.5, 0.1], [-0.5, -0.2]]), abs=1e-5)

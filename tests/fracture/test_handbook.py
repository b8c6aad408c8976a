import math

import numpy as np
import pytest
from scipy.integrate import quad

from crackfe.errors import InputError
from crackfe.fracture.handbook import infinite_body, newman_raju, through
from crackfe.fracture.handbook.lookup import handbook_solution
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.loads import Force, Stress
from crackfe.geometry.specimens.compact_tension import CompactTension
from crackfe.geometry.specimens.plate import Plate

ANGLES = np.linspace(0, math.pi / 2, 7)
SHARES = np.linspace(0.05, 0.6, 12)
PLATE = Plate(width_mm=200, length_mm=400, thickness_mm=10)


def test_compact_tension_matches_the_table_of_astm_e399():
    k = through.compact_tension_srawley1976(np.array([0.45, 0.5, 0.55]), width=1, thickness=1)
    assert k == pytest.approx([8.34, 9.66, 11.36], abs=0.006)


def test_the_two_bend_formulas_agree_with_each_other():
    a = np.linspace(10, 40, 7)
    guinea = through.three_point_bend_guinea1998(a, depth=50, span=200, thickness=25)
    assert guinea == pytest.approx(through.three_point_bend_srawley1976(a, depth=50, thickness=25), rel=0.01)


def test_edge_and_centre_cracks_match_brown_and_srawleys_and_isidas_figures():
    root = np.sqrt(np.pi * SHARES)
    tension = np.polyval([30.382, -21.71, 10.55, -0.231, 1.122], SHARES)
    bending = np.polyval([14.0, -13.08, 7.33, -1.40, 1.122], SHARES)
    assert through.edge_tension_tada1973(SHARES, width=1) / root == pytest.approx(tension, rel=0.015)
    assert through.edge_bending_guinea1998(SHARES, width=1) / root == pytest.approx(bending, rel=0.015)
    a = np.array([0.2, 0.5, 0.8])
    factor = through.centre_tension_tada1973(a, width=2) / np.sqrt(np.pi * a)
    assert factor == pytest.approx([1.0246, 1.1867, 1.8160], rel=1.5e-3)


def test_collinear_cracks_match_westergaards_function_closed_by_quadrature():
    def moment(power):
        return quad(lambda x: x**power / math.sqrt((x + 1) * (x + 5)), 1, 5, weight="alg", wvar=(-0.5, -0.5))[0]

    zero = moment(2) / moment(0)

    def k(tip, ahead):
        x = tip + ahead
        return abs(x**2 - zero) / math.sqrt((x**2 - 1) * (x**2 - 25)) * math.sqrt(2 * math.pi * abs(ahead))

    assert through.collinear_willmore1949(2, spacing=6) == pytest.approx((k(1, -1e-8), k(5, 1e-8)), rel=1e-6)
    assert through.collinear_willmore1949(2, spacing=1e3) == pytest.approx((math.sqrt(2 * math.pi),) * 2, rel=1e-4)


@pytest.mark.parametrize("c", [0.5, 1, 4])
def test_a_small_embedded_crack_tends_to_irwins_exact_solution(c):
    fitted = newman_raju.embedded_newman_raju1984(1, c, ANGLES, thickness=1e3, width=1e4)
    assert fitted == pytest.approx(infinite_body.ellipse_irwin1962(1, c, ANGLES), rel=2e-3)


def test_a_sheared_penny_releases_the_energy_of_its_known_opening():
    angle, nu = np.linspace(0, 2 * math.pi, 8, endpoint=False), 0.3
    outward = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    stress = np.array([[0, 0, 1], [0, 0, 0], [1, 0, 2.0]])
    k = infinite_body.penny_kassir_sih1966(3, outward, normal=np.array([0, 0, 1.0]), stress=stress, poisson_ratio=nu)
    release = 2 * math.pi * 3 * np.mean((1 - nu**2) * k[:, 1] ** 2 + (1 + nu) * k[:, 2] ** 2)
    assert release == pytest.approx(16 * (1 - nu**2) * 3**2 / (2 - nu))  # the slope of 16 (1 - nu^2) a^3 / 3 (2 - nu)
    assert k[:, 0] == pytest.approx(2 * infinite_body.ellipse_irwin1962(3, 3, angle))
    assert k[0, 1] > 0  # the shear points outwards
    assert k[2, 2] > 0  # it points along y cross z


@pytest.mark.parametrize("formula", [newman_raju.surface_newman_raju1984, newman_raju.corner_newman_raju1984])
@pytest.mark.parametrize("load", [{"tension": 1}, {"tension": 0, "bending": 1}])
def test_newman_and_rajus_two_branches_meet_at_a_circle(formula, load):
    long, deep = (formula(6, c, ANGLES, thickness=10, width=1e3, **load) for c in (6 + 1e-9, 6 - 1e-9))
    assert long == pytest.approx(deep, abs=0.005 * long.max())


def test_a_long_shallow_surface_crack_tends_to_an_edge_crack():
    k = newman_raju.surface_newman_raju1984(0.01, 10, math.pi / 2, thickness=10, width=1e4, bending=1)
    assert k == pytest.approx(2 * 1.1215 * math.sqrt(math.pi * 0.01), rel=0.01)


def test_a_crack_at_a_large_hole_is_a_corner_crack_in_three_times_the_stress():
    at_hole = newman_raju.hole_corner_newman_raju1984(2, 2, ANGLES[1:-1], radius=1e3, thickness=10, width=1e6)
    corner = newman_raju.corner_newman_raju1984(2, 2, ANGLES[1:-1], thickness=10, width=1e6, tension=3)
    assert at_hole == pytest.approx(corner, rel=0.06)


def test_a_study_gets_its_formula_per_unit_load():
    crack, load = Crack(location="surface", a_mm=2, c_mm=5), Stress(tension_mpa=50, bending_mpa=100)
    direct = newman_raju.surface_newman_raju1984(
        2, 5, ANGLES[[0, -1, 0]], thickness=10, width=200, tension=50, bending=100
    )
    front = handbook_solution(PLATE, crack, load).front(crack, np.array([0, 0.5, 1]))
    assert load.extremes()[0] * front == pytest.approx(direct)


@pytest.mark.parametrize(
    ("geometry", "crack", "load", "message"),
    [
        (CompactTension(width_mm=50, thickness_mm=10), {"a_mm": 5}, Force(max_kn=1), "crack.a_mm is 5.*from 10"),
        (PLATE, {"location": "surface", "a_mm": 1, "c_mm": 1, "final_a_mm": 9}, Stress(tension_mpa=1), "final_a_mm"),
        (PLATE, {"location": "corner", "a_mm": 1, "c_mm": 9}, Stress(tension_mpa=1), "crack.c_mm is 9"),
        (PLATE, {"location": "edge", "a_mm": 9, "tilt_deg": 45}, Stress(tension_mpa=1), "crack.tilt_deg"),
        (RibToDeck(preset="humen"), {"location": "toe", "a_mm": 1, "c_mm": 1}, None, "no formula"),
    ],
)
def test_a_formula_is_not_used_outside_its_range(geometry, crack, load, message):
    with pytest.raises(InputError, match=message):
        handbook_solution(geometry, Crack(**crack), load)

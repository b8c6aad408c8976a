import math
from dataclasses import replace

import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.geometry.crack import Crack
from crackfe.geometry.loads import Force, Stress, Wheel
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.quality import volumes
from crackfe.geometry.specimens.compact_tension import CompactTension
from crackfe.geometry.specimens.plate import Plate
from crackfe.geometry.specimens.three_point_bend import ThreePointBend

PLATE = Plate(width_mm=100, length_mm=200, thickness_mm=10)
SURFACE = {"location": "surface", "a_mm": 2, "c_mm": 4}
TENSION = Stress(tension_mpa=100)


def rigid_motions_held(model):
    rows = [
        np.append(np.eye(3)[support.axis], np.cross(point, np.eye(3)[support.axis]))
        for support in model.supports
        for point in model.mesh.points[support.nodes]
    ]
    return len(rows), np.linalg.matrix_rank(rows)


def test_compact_tension_has_the_standards_volume_and_a_newton_on_each_pin(resultants):
    model = CompactTension(width_mm=50, thickness_mm=12.5).build(Crack(a_mm=15), Force(max_kn=10), Material())
    assert volumes(model.mesh).sum() == pytest.approx((62.5 * 60 - 2 * math.pi * 6.25**2) * 12.5, rel=1e-5)
    assert resultants(model)[:, :3] == pytest.approx(np.array([[0, -1, 0], [0, 1, 0]]), abs=3e-4)
    assert rigid_motions_held(model) == (6, 6)


@pytest.mark.parametrize(
    ("crack", "moment"),
    [(SURFACE, [-5 * 1000 + 0.5 * 100 * 10**2 / 6, 0, 0]), ({"location": "edge", "a_mm": 20}, [-5000, 0, -1e5 / 12])],
)
def test_plate_ends_balance_and_put_the_cracked_side_in_tension(resultants, crack, moment):
    model = PLATE.build(Crack(**crack), Stress(tension_mpa=80, bending_mpa=40), Material())
    (ends,) = model.loads
    far_end = replace(ends, faces=ends.faces[model.mesh.points[ends.faces[:, 0], 1] > 0])
    assert resultants(replace(model, loads=(far_end,)))[0] == pytest.approx([0, 1000, 0, *moment], rel=1e-3, abs=1e-6)
    assert resultants(model)[0] == pytest.approx(np.zeros(6), abs=1)
    assert rigid_motions_held(model) == (6, 6)


def test_plane_strain_holds_both_faces_and_nothing_between():
    plate = Plate(width_mm=100, length_mm=300, thickness_mm=5, plane_strain=True)
    model = plate.build(Crack(location="centre", a_mm=10), TENSION, Material())
    held = np.concatenate([support.nodes for support in model.supports if support.axis == 2])
    assert set(held) == set(np.flatnonzero(np.isclose(np.abs(model.mesh.points[:, 2] - 2.5), 2.5)))
    assert rigid_motions_held(model) == (len(held) + 3, 6)


def test_bend_rollers_carry_one_newton_over_the_span():
    model = ThreePointBend(depth_mm=200, span_mm=500, thickness_mm=100).build(
        Crack(a_mm=40), Force(max_kn=1), Material()
    )
    centres = np.array([load.window.mean(axis=0) for load in model.loads])
    forces = [np.ptp(load.window, axis=0)[1:].prod() * load.traction(centres, centres)[0, 0] for load in model.loads]
    assert centres == pytest.approx(np.array([[200, 0, 50], [0, -250, 50], [0, 250, 50]]))
    assert forces == pytest.approx([-1, 0.5, 0.5])


def test_tilt_turns_an_embedded_crack_about_the_width_axis():
    (site,) = PLATE.build(Crack(location="embedded", a_mm=2, c_mm=2, tilt_deg=30), TENSION, Material()).sites
    assert site.normal[1] == pytest.approx(math.cos(math.radians(30)))
    assert np.abs(np.cross(site.normal, site.a_direction)) == pytest.approx([1, 0, 0])


@pytest.mark.parametrize(
    ("crack", "message"),
    [
        (SURFACE | {"final_a_mm": 15}, "crack.final_a_mm is 15, but the plate is 10 mm thick"),
        (SURFACE | {"final_a_mm": 1}, "crack.final_a_mm is 1, but crack.a_mm is already 2"),
        (SURFACE | {"c_mm": 50}, "crack.c_mm is 50"),
        (SURFACE | {"offset_mm": 47}, "crack.c_mm is 4"),
        (SURFACE | {"offset_mm": 70}, "crack.offset_mm is 70"),
        (SURFACE | {"c_mm": None}, "crack.c_mm is missing"),
        (SURFACE | {"location": "toe"}, 'crack.location is "toe"'),
        (SURFACE | {"location": "embedded", "a_mm": 5}, "crack.a_mm is 5"),
        (SURFACE | {"location": "edge"}, "crack.c_mm does not apply"),
        (SURFACE | {"normal": (0, 1, 0)}, "crack.normal does not apply"),
        ({"location": "centre", "a_mm": 50}, "crack.a_mm is 50"),
        (SURFACE | {"others": [SURFACE | {"offset_mm": 7.9}]}, r"crack.others\[0\] overlaps crack"),
        (SURFACE | {"others": [{"location": "edge", "a_mm": 47}]}, r"crack.others\[0\] overlaps crack"),
        (SURFACE | {"others": [SURFACE | {"a_mm": 11, "offset_mm": 30}]}, r"crack.others\[0\].a_mm is 11"),
    ],
)
def test_a_bad_crack_is_refused_by_its_key(crack, message):
    with pytest.raises(InputError, match=message):
        PLATE.check(Crack(**crack), TENSION)


@pytest.mark.parametrize(("gap", "refused"), [(0.39, True), (0.41, False)])
def test_cracks_must_be_a_fifth_of_their_size_apart(gap, refused):
    crack = Crack(**SURFACE, others=[SURFACE | {"offset_mm": 8 + gap}])
    if refused:
        with pytest.raises(InputError, match="overlaps"):
            PLATE.check(crack, TENSION)
    else:
        assert len(PLATE.build(crack, TENSION, Material()).sites) == 2


def test_the_wrong_kind_of_load_is_refused():
    with pytest.raises(InputError, match=r'load.kind is "force".*Use "stress"'):
        PLATE.check(Crack(**SURFACE), Force(max_kn=1))


@pytest.mark.parametrize(("tension", "bending"), [(100, 30), (0, 30), (-10, 70), (0, -5)])
def test_level_times_pattern_gives_back_the_stresses(tension, bending):
    load = Stress(tension_mpa=tension, bending_mpa=bending, ratio=0.1)
    maximum, minimum = load.extremes()
    assert maximum * np.array(load.mix) == pytest.approx([tension, bending])
    assert maximum > minimum
    assert load.pattern == Stress(tension_mpa=0.7 * tension, bending_mpa=0.7 * bending).pattern


def test_a_wheel_scales_to_a_stated_hot_spot_range():
    maximum, minimum = Wheel(hot_spot_range_mpa=40, ratio=-0.25, width_mm=600, length_mm=200).extremes(-8e-4)
    assert (maximum - minimum) * 8e-4 == pytest.approx(40)


def test_a_sheet_too_slender_to_mesh_is_refused_only_when_it_is_built():
    sheet, crack = Plate(width_mm=1e4, length_mm=1e5, thickness_mm=2), Crack(location="centre", a_mm=5)
    sheet.check(crack, TENSION)
    with pytest.raises(InputError, match="limit on their ratio is 1000"):
        sheet.build(crack, TENSION, Material())

import numpy as np
import pytest

from crackfe import load_study
from crackfe.errors import InputError

AT_PEAK = dict.fromkeys(("centre_mm", "normal", "a_direction")) | {"at_peak": True, "a_mm": 1, "c_mm": 1}


@pytest.mark.parametrize(
    ("crack", "message"),
    [
        ({"centre_mm": (10, 30, -7)}, r"outside the body and misses it.*7 mm away, at \[10, 30, 0\]"),
        ({"a_mm": 11}, "a_mm is 11, which puts the crack's tip outside"),
        ({"final_a_mm": 12}, "final_a_mm is 12, but the body ends about 10"),
        ({"normal": (0, 0, 0)}, "has no direction"),
        ({"a_direction": (0, 1, 1)}, "45 degrees out of the crack's plane"),
        ({"normal": None}, "crack.normal is missing"),
        ({"c_mm": None}, "crack.c_mm is missing"),
        ({"location": "embedded"}, "but 50% of the crack's outline"),
        ({"location": "toe"}, "does not have"),
        ({"location": "edge"}, "c_mm does not apply"),
        ({"location": "edge", "c_mm": None, "a_direction": (0, 0, -1)}, "tip outside the body"),
        ({"group": "X0"}, "group does not apply"),
        ({"at_peak": True}, "radius_mm is missing"),
    ],
)
def test_a_crack_that_does_not_fit_gets_its_cause(bar, build, crack, message):
    with pytest.raises(InputError, match=message):
        build(bar().deck(), crack=crack)


def test_an_ellipse_grows_into_the_body_whichever_way_its_axis_points(bar, build):
    (site,) = build(bar().deck(), crack={"a_direction": (0, 0.1, -3), "normal": (0, 5, 0), "final_a_mm": 9}).sites
    assert site.a_direction == pytest.approx([0, 0, 1])
    assert site.normal == pytest.approx([0, 1, 0])


def test_a_through_crack_at_a_hole_leaves_the_far_side_whole(build, meshes):
    crack = {"location": "edge", "centre_mm": (10, 0, 5), "a_direction": (1, 0, 0), "c_mm": None, "final_a_mm": 30}
    assert build(meshes / "plate_with_hole.inp", crack=crack).sites[0].one_sided


def test_the_peak_of_a_plate_with_a_hole_is_where_kirsch_puts_it(build, solve, meshes):
    choices = [{}, {"location": "corner"}, {"centre_mm": (-12, 0, 5), "radius_mm": 8, "location": "edge", "c_mm": None}]
    models = [build(meshes / "plate_with_hole.inp", crack=AT_PEAK | keys) for keys in choices]
    field = solve(models[0])
    anywhere, corner, left = (peak.place(field.stress(peak.candidates)) for peak in (m.sites[0] for m in models))
    for site in anywhere, corner, left:
        assert np.abs(site.origin[:2]) == pytest.approx([10, 0])
        assert site.normal == pytest.approx([0, 1, 0], abs=0.03)
    assert anywhere.a_direction == pytest.approx([np.sign(anywhere.origin[0]), 0, 0], abs=0.01)
    assert corner.origin[2] in (0, 10)
    assert corner.a_direction == pytest.approx([np.sign(corner.origin[0]), 0, 0], abs=0.01)
    assert (left.shape, left.origin[0]) == ("edge", -10)


def test_a_model_in_compression_has_no_peak(bar, build, solve):
    model = build(bar(divisions=(4, 4, 3)).deck("*DSLOAD\nSY1, P, 100.\n"), crack=AT_PEAK)
    with pytest.raises(InputError, match="finds no tension"):
        model.sites[0].place(solve(model).stress(model.sites[0].candidates))


@pytest.mark.parametrize("location", [None, "corner", "edge"])
def test_the_peak_of_a_thin_sheet_cut_by_three_planes_of_symmetry_is_found(model_of, tmp_path, location):
    (path := tmp_path / "eighth.geo").write_text(
        'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 25, 40, 0.6};\nCylinder(2) = {0, 0, -1, 0, 0, 7, 5};\n'
        "BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};\n"
    )
    geometry = {"kind": "imported", "file": path, "length_unit": "mm", "element_size_mm": 4}
    geometry["supports"] = [{f"{axis}_mm": 0, "fix": [axis]} for axis in "xyz"]
    geometry["loads"] = [{"y_mm": 40, "pressure_mpa": -100}]
    crack = {"at_peak": True, "a_mm": 0.3, "final_a_mm": 5} | ({"location": location} if location else {})
    crack |= {} if location == "edge" else {"c_mm": 0.3}
    model = model_of(load_study({"geometry": geometry, "crack": crack, "load": {"kind": "model"}}))
    (site,) = model.sites
    assert site.origin[:2] == pytest.approx([5, 0], abs=1e-6)
    assert site.a_direction == pytest.approx([1, 0, 0], abs=0.02)
    assert (site.origin[2] == pytest.approx(0.6)) == (location == "corner")
    assert model.mesh.points[:, 1].min() == pytest.approx(-40)

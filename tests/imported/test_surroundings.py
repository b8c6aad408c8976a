import re

import numpy as np
import pytest

from crackfe.errors import InputError

PULL = "*DSLOAD\nSY1, P, -100.\n"
AT_THE_HOLE = {"centre_mm": (10, 0, 0), "a_mm": 2, "c_mm": 2}


def two_layers(text):
    """The upper half of a `Bar` of 2 x 3 x 2 bricks becomes aluminium."""
    sections = (
        "*ELSET, ELSET=LOW, GENERATE\n1, 12, 2\n*ELSET, ELSET=HIGH, GENERATE\n2, 12, 2\n*MATERIAL, NAME=AL\n"
        "*ELASTIC\n70000, 0.33\n*SOLID SECTION, ELSET=HIGH, MATERIAL=AL\n*SOLID SECTION, ELSET=LOW"
    )
    return text.replace("*SOLID SECTION, ELSET=EALL", sections)


@pytest.mark.parametrize("crack", [{}, {"final_a_mm": 8}, {"centre_mm": (0, 30, 0)}])
def test_an_ordinary_model_draws_no_warning(bar, build, meshes, crack):
    assert build(bar().deck(), crack=crack).notes == ()
    assert build(meshes / "plate_with_hole.inp", crack=crack | AT_THE_HOLE).notes == ()


@pytest.mark.parametrize("y", [0, 1e-3, -1e-6])
@pytest.mark.parametrize("crack", [{}, {"location": "edge", "c_mm": None}])
def test_a_half_model_cut_along_the_crack_is_mirrored_if_it_is_held_as_one(bar, build, crack, y):
    model = build(bar().deck(), crack=crack | {"centre_mm": (10, y, 0)})
    assert model.notes == ("crack lies along the plane of symmetry y = 0 mm, so the model was mirrored in that plane.",)
    with pytest.raises(InputError, match="plane of symmetry, mirror the model"):
        build(bar().deck(supports="Y0, 1, 3\n"), crack=crack | {"centre_mm": (10, y, 0)})


def test_a_mirrored_model_has_the_stress_of_its_half_on_both_sides(bar, build, solve):
    block = bar("C3D20", divisions=(2, 3, 1))
    loads = "*DSLOAD\nSY1, P, -100.\nSX1, TRVEC, 9., 0, 1, 1\n*DLOAD\nEALL, BY, 2.\n"
    loads += f"*CLOAD\n{block.node(1, 1, 1)}, 2, 500.\n"
    text = block.deck(f"{loads}*TEMPERATURE\nX1, 30.\n").replace("*DENSITY", "*EXPANSION\n1e-5\n*DENSITY")
    points, flip = np.array([[13.0, 7, 4], [6, 43, 8]]), np.diag([1, -1, 1])
    half, whole = (solve(build(text, crack={"centre_mm": (10, y, 0)})) for y in (30, 0))
    assert whole.stress(points) == pytest.approx(half.stress(points), abs=1e-5)
    assert whole.stress(points @ flip) == pytest.approx(flip @ half.stress(points) @ flip, abs=1e-5)


def test_a_crack_at_a_shoulder_stays_out_of_the_shoulders_face(bar, build):
    block = bar(divisions=(2, 2, 2))
    block.elements = block.elements[~(block.shares[block.elements].mean(axis=1)[:, 1:] > 0.5).all(axis=1)]
    crack = {"centre_mm": (10, 30, 5), "a_direction": (0, 0, 1)}
    (site,) = build(block.deck(), crack=crack).sites
    assert site.one_sided
    assert site.a_direction == pytest.approx([0, 0, -1])


def test_a_crack_may_not_start_in_two_materials_and_is_warned_of_the_second(bar, build):
    text = two_layers(bar().deck())
    assert build(text, crack={"final_a_mm": 4}).notes == ()
    assert "may reach a second material" in build(text, crack={"final_a_mm": 6}).notes[0]
    with pytest.raises(InputError, match="lies in two materials"):
        build(text, crack={"a_mm": 6})


def test_a_point_force_is_refused_at_the_crack_and_warned_of_on_its_way(bar, build):
    block = bar(divisions=(2, 2, 2))
    with pytest.raises(InputError, match=r"point force at \[10.0, 30.0, 0.0\]"):
        build(block.deck(f"*CLOAD\n{block.node(0.5, 0.5, 0)}, 2, 5.\n"))
    opposite = block.deck(f"*CLOAD\n{block.node(0.5, 0.5, 1)}, 3, 5.\n")
    assert build(opposite).notes == ()
    assert "[10.0, 30.0, 10.0]" in build(opposite, crack={"final_a_mm": 6}).notes[0]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (PULL + "*BOUNDARY\nZ0, 2\n", "holds it shut"),
        ("*BOUNDARY\nTIP, 2, 2, 0.1\n", "imposed on points or lines"),
        (PULL + "*END STEP\n*STEP\n*STATIC\n*CLOAD\nTIP, 1, 5.\n", "step 2 keeps loads from an earlier step"),
        ("*BOUNDARY\nY1, 2, 2, 0.1\n*END STEP\n*STEP\n*STATIC\n*CLOAD\nTIP, 1, 5.\n", "step 2 keeps loads"),
        (PULL + "*END STEP\n*STEP\n*STATIC\n" + PULL, None),
        ("*BOUNDARY\nY1, 2, 2, 0.1\n", None),
    ],
)
def test_loads_and_supports_that_may_surprise_draw_one_warning(bar, build, step, message):
    block = bar(divisions=(2, 2, 2))
    text = block.deck(step.replace("TIP", str(block.node(1, 1, 1))))
    assert [message in note for note in build(text, step=text.count("*STATIC")).notes] == [True] * bool(message)


@pytest.mark.parametrize(
    "crack", [AT_THE_HOLE, dict.fromkeys(("centre_mm", "normal", "a_direction")) | {"at_peak": True}]
)
def test_a_hole_of_linear_elements_is_a_polygon(build, meshes, crack):
    text = (meshes / "plate_with_hole.inp").read_text().replace("C3D20R", "C3D8R")
    (note,) = build(re.sub(r"(?m)^((?:\d+, ){8}\d+), [\d, ]*,\n.*", r"\1", text), crack=crack).notes
    assert "meet at 15 degrees" in note


def test_the_one_kink_of_a_flat_weld_is_not_taken_for_a_polygon(bar, build):
    def ramp(points):
        return points + np.outer((points[:, 1] - 30).clip(0) * points[:, 2] / 30, (0, 0, 1))

    crack = {"centre_mm": (10, 30, 10), "a_direction": (0, 0, -1)}
    assert build(bar(divisions=(2, 4, 2), warp=ramp).deck(), crack=crack).notes == ()


def test_a_peak_found_at_a_point_force_is_refused_too(bar, build):
    block = bar(divisions=(2, 2, 2))
    search = {"at_peak": True, "radius_mm": 1, "centre_mm": (10, 30, 10), "a_direction": (0, 0, -1)}
    (peak,) = build(block.deck(f"*CLOAD\n{block.node(0.5, 0.5, 1)}, 2, 5.\n"), crack=search).sites
    with pytest.raises(InputError, match="point force"):
        peak.place(np.diag([0.0, 1, 0])[None])
